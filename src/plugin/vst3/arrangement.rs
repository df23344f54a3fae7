//! The speakers of a VST3 arrangement: a mask with a bit for each, in the order of the channels.

use crate::analysis::speakers::Speaker::{self, *};

/// Empty if the arrangement tells no more than the number of channels.
pub(super) fn speakers(arrangement: u64) -> Vec<Speaker> {
    let channels = arrangement.count_ones() as usize;
    if arrangement.trailing_ones() as usize == channels {
        match channels {
            // Stereo, 3.0, 3.1, 5.1, 7.1 with two more in front, and that with a rear centre.
            2..=4 | 6 | 8 | 9 => {}
            // Ambisonics of order 5 to 7 has run out of bits of its own.
            36 | 49 | 64 => return Speaker::ambisonics(W, channels),
            // No layout that is in use. Ardour, for one, sets the first bits by the count.
            _ => return Vec::new(),
        }
    }
    (0..u64::BITS).filter(|bit| arrangement >> bit & 1 == 1).map(of_bit).collect()
}

fn of_bit(bit: u32) -> Speaker {
    match bit {
        18 => Lfe,
        19 => Centre,
        20 => W,
        21..=23 | 38..=58 => Directional,
        24 => TopMiddleLeft,
        25 => TopMiddleRight,
        26 => LeftRear,
        27 => RightRear,
        28..=30 | 33..=37 => Bottom,
        59 => LeftWide,
        60 => RightWide,
        _ => Speaker::of_mask_bit(bit).unwrap_or(Discrete),
    }
}
