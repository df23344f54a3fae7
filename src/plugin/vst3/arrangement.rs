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

#[cfg(test)]
mod tests {
    use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::*;

    use super::*;
    use crate::analysis::speakers::Speakers;

    #[test]
    fn the_arrangements_of_the_sdk_are_told_apart() {
        for (arrangement, expected) in [
            (k30Music, "3.0 (L R Cs)"),
            (k31Cine, "3.1 (L R C LFE)"),
            (k40Music, "quad (L R Ls Rs)"),
            (k51, "5.1 (L R C LFE Ls Rs)"),
            (k70Music, "7.0 (L R C Lrs Rrs Ls Rs)"),
            (k71Cine, "7.1 (L R C LFE Ls Rs Lc Rc)"),
            (k71_2, "7.1.2 (L R C LFE Lrs Rrs Ls Rs Ltm Rtm)"),
            (k71_4, "7.1.4 (L R C LFE Lrs Rrs Ls Rs Ltf Rtf Ltr Rtr)"),
            (k91_6, "9.1.6 (L R C LFE Lrs Rrs Lc Rc Ls Rs Ltf Rtf Ltr Rtr Ltm Rtm)"),
            (k91_6_W, "9.1.6 (L R C LFE Lrs Rrs Ls Rs Ltf Rtf Ltr Rtr Ltm Rtm Lw Rw)"),
            (kAmbi1stOrderACN, "ambisonics (ambiX, measured on W alone)"),
            (kAmbi4thOrderACN, "ambisonics (ambiX, measured on W alone)"),
            (kAmbi7thOrderACN, "ambisonics (ambiX, measured on W alone)"),
        ] {
            assert_eq!(Speakers::new(speakers(arrangement)).to_string(), expected);
        }
        for count in [5, 7, 12, 16] {
            assert_eq!(speakers((1 << count) - 1), []);
        }
    }
}
