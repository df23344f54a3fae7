//! The values of the host parameters.
//!
//! Saved projects hold the `id` of each variant here, and automation holds its place in the list.
//! Neither may change.

use nice_plug::prelude::Enum;

use crate::analysis::{ChannelMix, Detail};
use crate::transform::{Alignment, Mode, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum ModeChoice {
    #[id = "cqt"]
    #[name = "CQT"]
    Cqt,
    #[id = "erb"]
    #[name = "ERB"]
    Erb,
    #[id = "hybrid"]
    Hybrid,
    #[id = "split"]
    Split,
    #[id = "stft"]
    #[name = "STFT"]
    Stft,
    #[id = "log-stft"]
    #[name = "Log STFT"]
    LogStft,
    #[id = "mr-fft"]
    #[name = "MR-FFT"]
    MrFft,
}

impl ModeChoice {
    /// Whether the max window sets the resolution at every frequency.
    pub(crate) fn is_dft(self) -> bool {
        matches!(self, Self::Stft | Self::LogStft | Self::MrFft)
    }
}

impl From<ModeChoice> for Mode {
    fn from(choice: ModeChoice) -> Self {
        match choice {
            ModeChoice::Cqt => Self::Cqt,
            ModeChoice::Erb => Self::Erb,
            ModeChoice::Hybrid => Self::Hybrid,
            ModeChoice::Split => Self::Split,
            ModeChoice::Stft => Self::Stft,
            ModeChoice::LogStft => Self::LogStft,
            ModeChoice::MrFft => Self::MrFft,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum WindowChoice {
    #[id = "rectangular"]
    Rectangular,
    #[id = "hann"]
    Hann,
    #[id = "hamming"]
    Hamming,
    #[id = "blackman"]
    Blackman,
    #[id = "blackman-harris"]
    #[name = "Blackman-Harris"]
    BlackmanHarris,
    #[id = "ffb"]
    #[name = "FFB"]
    Ffb,
}

impl From<WindowChoice> for Window {
    fn from(choice: WindowChoice) -> Self {
        match choice {
            WindowChoice::Rectangular => Self::Rectangular,
            WindowChoice::Hann => Self::Hann,
            WindowChoice::Hamming => Self::Hamming,
            WindowChoice::Blackman => Self::Blackman,
            WindowChoice::BlackmanHarris => Self::BlackmanHarris,
            WindowChoice::Ffb => Self::Ffb,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum AlignmentChoice {
    #[id = "right"]
    Right,
    #[id = "center"]
    Center,
}

impl From<AlignmentChoice> for Alignment {
    fn from(choice: AlignmentChoice) -> Self {
        match choice {
            AlignmentChoice::Right => Self::Right,
            AlignmentChoice::Center => Self::Center,
        }
    }
}

/// Which signal is analysed. On a mono track, left and right are the track and side is silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum Channel {
    /// The mean of all channels.
    #[id = "mid"]
    Mid,
    /// Half of left minus right.
    #[id = "side"]
    Side,
    #[id = "left"]
    Left,
    #[id = "right"]
    Right,
}

/// The host parameters' values at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ParamValues {
    pub(crate) mode: ModeChoice,
    pub(crate) bins_per_octave: u32,
    pub(crate) max_window_ms: f32,
    pub(crate) window: WindowChoice,
    pub(crate) alignment: AlignmentChoice,
    pub(crate) channel: Channel,
    pub(crate) stereo: bool,
    pub(crate) sharpen: bool,
    pub(crate) adaptive: bool,
    /// q: widens every filter.
    pub(crate) width: f32,
    /// For `Hybrid` and `MrFft`.
    pub(crate) crossover_hz: f32,
}

impl ParamValues {
    /// What a new instance starts with.
    pub(crate) fn factory() -> Self {
        Self { adaptive: true, stereo: true, max_window_ms: 400.0, ..Self::default() }
    }

    /// The DFT modes are there to show what one window gives, so they are never adaptive.
    pub(crate) fn detail(&self) -> Detail {
        Detail::of(self.sharpen, self.adaptive && !self.mode.is_dft())
    }

    /// Stereo stands in for Mid alone, so that a host can still pick any other channel.
    pub(crate) fn channel_mix(&self) -> ChannelMix {
        match self.channel {
            Channel::Mid if self.stereo => ChannelMix::Stereo,
            Channel::Mid => ChannelMix::Mid,
            Channel::Side => ChannelMix::Side,
            Channel::Left => ChannelMix::Left,
            Channel::Right => ChannelMix::Right,
        }
    }
}

/// The plain analysis. A stored project that lacks a value means this one, so it never changes.
impl Default for ParamValues {
    fn default() -> Self {
        Self {
            mode: ModeChoice::Cqt,
            bins_per_octave: 48,
            max_window_ms: 200.0,
            window: WindowChoice::Hann,
            alignment: AlignmentChoice::Right,
            channel: Channel::Mid,
            stereo: false,
            sharpen: false,
            adaptive: false,
            width: 1.0,
            crossover_hz: 500.0,
        }
    }
}
