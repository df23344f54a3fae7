//! What is analysed of a track's or a file's channels.

use std::iter::Sum;
use std::ops::{Add, Div, Sub};

/// With one channel, left and right are that channel, and side is silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChannelMix {
    /// All channels apart, for the mean of their powers.
    Stereo,
    /// The mean of all channels.
    Mid,
    /// Half of left minus right.
    Side,
    Left,
    Right,
    /// Counted from 0.
    Index(usize),
}

impl ChannelMix {
    /// How many channels it makes of so many.
    pub(crate) fn outputs(self, channels: usize) -> usize {
        if self == Self::Stereo { channels } else { 1 }
    }

    /// The factor on its samples that multiplies its mean over the channels by `factor`.
    pub(crate) fn gain_for(self, factor: f32) -> f32 {
        match self {
            Self::Stereo => factor.sqrt(),
            Self::Mid => factor,
            _ => 1.0,
        }
    }

    /// The factor on a stem's samples that keeps silent channels from lowering it beside other
    /// stems. It then reads as if all its channels were added into a stereo pair.
    pub(crate) fn stem_gain(self, channels: usize) -> f32 {
        self.gain_for(channels.max(2) as f32 / 2.0)
    }

    /// As [`Self::append_with`], where left and right are the first channels.
    #[cfg(feature = "plugin")]
    pub(crate) fn append<T: Sample>(self, frames: &[T], channels: usize, mixed: &mut Vec<T>) {
        self.append_with(frames, channels, [0, usize::from(channels > 1)], mixed);
    }

    /// Mixes interleaved `frames`. Stereo puts the channels `left` and `right` first.
    pub(crate) fn append_with<T: Sample>(
        self,
        frames: &[T],
        channels: usize,
        [left, right]: [usize; 2],
        mixed: &mut Vec<T>,
    ) {
        let each = frames.chunks_exact(channels);
        match self {
            Self::Stereo | Self::Mid if channels == 1 => mixed.extend(frames),
            Self::Stereo if [left, right] == [0, 1] => mixed.extend(frames),
            Self::Stereo => {
                let others = (0..channels).filter(|&channel| channel != left && channel != right);
                let order: Vec<_> = [left, right].into_iter().chain(others).collect();
                mixed.extend(each.flat_map(|frame| order.iter().map(|&channel| frame[channel])));
            }
            // A fixed width lets the usual case vectorise.
            Self::Mid if channels == 2 => {
                mixed.extend(frames.as_chunks().0.iter().map(|&[a, b]| (a + b) / 2.0));
            }
            Self::Mid => mixed.extend(each.map(|it| T::sum(it.iter().copied()) / channels as f32)),
            Self::Side => mixed.extend(each.map(|frame| (frame[left] - frame[right]) / 2.0)),
            Self::Left => mixed.extend(each.map(|frame| frame[left])),
            Self::Right => mixed.extend(each.map(|frame| frame[right])),
            Self::Index(index) => mixed.extend(each.map(|frame| frame[index])),
        }
    }
}

/// Mixing is linear, so it takes the lines of a spectrum as well as samples.
pub(crate) trait Sample:
    Copy + Add<Output = Self> + Sub<Output = Self> + Div<f32, Output = Self> + Sum
{
}

impl Sample for f32 {}
impl Sample for crate::transform::Complex32 {}

#[cfg(test)]
mod tests {
    use super::ChannelMix::*;

    #[test]
    fn each_mix_is_what_its_definition_says() {
        // Film order: left, centre, right.
        for (mix, expected) in [
            (Stereo, &[8.0, 2.0, 5.0][..]),
            (Mid, &[5.0]),
            (Side, &[3.0]),
            (Left, &[8.0]),
            (Right, &[2.0]),
            (Index(1), &[5.0]),
        ] {
            let mut mixed = Vec::new();
            mix.append_with(&[8.0_f32, 5.0, 2.0], 3, [0, 2], &mut mixed);
            assert_eq!((mixed.len(), &mixed[..]), (mix.outputs(3), expected), "{mix:?}");
        }
    }

    #[test]
    fn silent_channels_do_not_lower_a_stem() {
        for mix in [Stereo, Mid, Side, Left, Right] {
            let power = |frame: &[f32]| {
                let mut mixed = Vec::new();
                mix.append_with(frame, frame.len(), [0, 1], &mut mixed);
                let powers =
                    mixed.iter().map(|sample| (sample * mix.stem_gain(frame.len())).powi(2));
                powers.sum::<f32>() / mixed.len() as f32
            };
            assert!(
                (power(&[0.8, 0.2, 0.0, 0.0, 0.0, 0.0]) - power(&[0.8, 0.2])).abs() < 1e-6,
                "{mix:?}"
            );
        }
    }
}
