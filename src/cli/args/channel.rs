//! The value of `--channel`.

use std::fmt;
use std::str::FromStr;

use crate::analysis::ChannelMix;

impl FromStr for ChannelMix {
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

impl fmt::Display for ChannelMix {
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
