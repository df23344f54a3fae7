//! What is analysed of a file's channels.

use std::str::FromStr;

/// The value of `--channel`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Channel {
    /// All channels apart, for the mean of their powers.
    Stereo,
    /// The mean of all channels.
    Mid,
    /// Half of the first channel minus the second.
    Side,
    /// The second channel, or the only one.
    Right,
    /// Counted from 0.
    Index(usize),
}

impl FromStr for Channel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.trim().to_lowercase().as_str() {
            "stereo" => Self::Stereo,
            "mid" => Self::Mid,
            "side" => Self::Side,
            "left" => Self::Index(0),
            "right" => Self::Right,
            number => {
                let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
                Self::Index(
                    index.ok_or("write stereo, mid, side, left, right, or a number from 1 up")?,
                )
            }
        })
    }
}

impl Channel {
    /// How many channels [`Self::mix`] makes of a file's.
    pub(super) fn count(self, channels: usize) -> usize {
        if self == Self::Stereo { channels } else { 1 }
    }

    pub(super) fn mix(self, block: &[f32], channels: usize, mixed: &mut Vec<f32>) {
        let (frames, right) = (block.chunks_exact(channels), 1.min(channels - 1));
        match self {
            Self::Stereo => mixed.extend_from_slice(block),
            // A fixed width lets the usual case vectorise.
            Self::Mid if channels == 2 => {
                mixed.extend(block.as_chunks().0.iter().map(|[left, right]| (left + right) / 2.0));
            }
            Self::Mid => mixed.extend(frames.map(|all| all.iter().sum::<f32>() / channels as f32)),
            Self::Side => mixed.extend(frames.map(|frame| (frame[0] - frame[right]) / 2.0)),
            Self::Right => mixed.extend(frames.map(|frame| frame[right])),
            Self::Index(index) => mixed.extend(frames.map(|frame| frame[index])),
        }
    }
}
