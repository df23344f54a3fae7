//! What a user chooses. Nothing here depends on the sample rate.

use super::{Bandwidth, Window};

/// E0 with A4 at 440 Hz, so that logarithmic bins sit on notes.
const E0_HZ: f64 = 20.601_722_307_054_366;

/// Where the bins sit and how wide they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Evenly spaced in pitch, each bin as wide as the step to the next.
    Cqt,
    /// As `Cqt`, but below the crossover every bin keeps the crossover's bandwidth.
    Hybrid,
    /// Spaced and sized like the ear's filters.
    Erb,
    /// As `Cqt`, with another number of bins per octave from the crossover up.
    Split,
    /// The bins of one DFT of the longest window.
    Stft,
    /// The centres of `Cqt`, all with the longest window.
    LogStft,
    /// The centres of `Stft`. The bandwidth doubles at the crossover and at each octave above it.
    MrFft,
    /// The bands listed in [`Settings::custom_bands`].
    Custom,
}

/// Where each bin's window lies in relation to the frame's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Alignment {
    /// Windows end just before the frame's time: least delay, but treble leads bass.
    Right,
    /// Windows are centred on the frame's time: chords line up, at half a window of delay.
    Center,
    /// Windows start at the frame's time.
    Left,
}

impl Alignment {
    /// How many of a window's samples lie before the frame's time.
    pub(crate) fn samples_before(self, window_samples: usize) -> usize {
        match self {
            Self::Right => window_samples,
            Self::Center => window_samples / 2,
            Self::Left => 0,
        }
    }

    /// From the frame's time to the window's middle, which may lie between two samples.
    pub(crate) fn middle_samples(self, window_samples: usize) -> f64 {
        (window_samples - 1) as f64 / 2.0 - self.samples_before(window_samples) as f64
    }

    /// How many of a window's samples lie at or after the frame's time.
    pub(crate) fn samples_after(self, window_samples: usize) -> usize {
        window_samples - self.samples_before(window_samples)
    }
}

/// A length of time, given in seconds or in samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// The same time at every sample rate.
    Seconds(f64),
    /// The same count at every sample rate.
    Samples(usize),
}

impl Span {
    /// The nearest whole number of samples. Negative and NaN times give 0.
    pub fn samples(self, sample_rate_hz: f64) -> usize {
        match self {
            Self::Seconds(seconds) => (seconds * sample_rate_hz).round() as usize,
            Self::Samples(samples) => samples,
        }
    }
}

/// One row of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The centre.
    pub frequency_hz: f64,
    /// The width, in the sense that [`Settings::bandwidth`] gives.
    pub bandwidth_hz: f64,
}

/// Everything that defines a transform. Start from [`Settings::for_mode`] and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The layout. It decides which of the next seven fields matter.
    pub mode: Mode,
    /// No bin lies below this.
    pub min_hz: f64,
    /// No bin lies above this, nor at or above half the sample rate.
    pub max_hz: f64,
    /// For `Cqt`, `Hybrid`, `LogStft`, and `Split` below its crossover.
    pub bins_per_octave: u32,
    /// For `Split` above its crossover.
    pub upper_bins_per_octave: u32,
    /// For `Erb`: the number of centres from `min_hz` to `max_hz` inclusive.
    pub bands: usize,
    /// For `Hybrid`, `Split` and `MrFft`.
    pub crossover_hz: f64,
    /// For `Custom`, in any order. `min_hz` and `max_hz` do not apply to them.
    pub custom_bands: Vec<Band>,
    /// The shape of every bin's window.
    pub window: Window,
    /// What a bandwidth means.
    pub bandwidth: Bandwidth,
    /// Widens every filter by this factor and keeps the centres.
    pub bandwidth_scale: f64,
    /// Where windows lie in relation to a frame's time.
    pub alignment: Alignment,
    /// The max window (N_max). No window is longer, so it bounds the lag.
    pub max_window: Option<Span>,
}

impl Settings {
    /// The defaults that suit `mode`.
    pub fn for_mode(mode: Mode) -> Self {
        let is_split = mode == Mode::Split;
        Self {
            mode,
            min_hz: E0_HZ,
            max_hz: 20_000.0,
            bins_per_octave: if is_split { 96 } else { 48 },
            upper_bins_per_octave: 24,
            bands: 256,
            crossover_hz: if is_split { 4000.0 } else { 500.0 },
            custom_bands: Vec::new(),
            window: Window::Hann,
            bandwidth: if mode == Mode::Erb { Bandwidth::Noise } else { Bandwidth::Bin },
            bandwidth_scale: 1.0,
            alignment: Alignment::Right,
            max_window: Some(Span::Seconds(0.2)),
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::for_mode(Mode::Cqt)
    }
}
