//! What is analysed of a file's channels.

use std::fmt;
use std::str::FromStr;

/// The value of `--channel`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Channel {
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

impl FromStr for Channel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.trim().to_lowercase().as_str() {
            "stereo" => Self::Stereo,
            "mid" => Self::Mid,
            "side" => Self::Side,
            "left" => Self::Left,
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

impl fmt::Display for Channel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Stereo => out.write_str("stereo"),
            Self::Mid => out.write_str("mid"),
            Self::Side => out.write_str("side"),
            Self::Left => out.write_str("left"),
            Self::Right => out.write_str("right"),
            Self::Index(index) => write!(out, "channel {}", index + 1),
        }
    }
}

impl Channel {
    /// How many channels [`Self::mix`] makes of a file's.
    pub(crate) fn count(self, channels: usize) -> usize {
        if self == Self::Stereo { channels } else { 1 }
    }

    /// `left` and `right` are channels of the file. Of all channels, those two come first.
    pub(crate) fn mix(
        self,
        block: &[f32],
        channels: usize,
        [left, right]: [usize; 2],
        mixed: &mut Vec<f32>,
    ) {
        let frames = block.chunks_exact(channels);
        match self {
            Self::Stereo if [left, right] == [0, 1] || channels == 1 => {
                mixed.extend_from_slice(block)
            }
            Self::Stereo => {
                let others = (0..channels).filter(|&channel| channel != left && channel != right);
                let order: Vec<_> = [left, right].into_iter().chain(others).collect();
                mixed.extend(frames.flat_map(|frame| order.iter().map(|&channel| frame[channel])));
            }
            // A fixed width lets the usual case vectorise.
            Self::Mid if channels == 2 => {
                mixed.extend(block.as_chunks().0.iter().map(|[left, right]| (left + right) / 2.0));
            }
            Self::Mid => mixed.extend(frames.map(|all| all.iter().sum::<f32>() / channels as f32)),
            Self::Side => mixed.extend(frames.map(|frame| (frame[left] - frame[right]) / 2.0)),
            Self::Left => mixed.extend(frames.map(|frame| frame[left])),
            Self::Right => mixed.extend(frames.map(|frame| frame[right])),
            Self::Index(index) => mixed.extend(frames.map(|frame| frame[index])),
        }
    }
}
