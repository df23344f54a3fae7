//! What one channel feeds, and what people and programs call that.

/// In WAV's order, as far as that goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Speaker {
    Left,
    Right,
    Centre,
    Lfe,
    LeftRear,
    RightRear,
    /// Between the left and the centre.
    LeftCentre,
    RightCentre,
    RearCentre,
    /// Beside the listener, unless the layout has side speakers too. Then it is the rear one.
    LeftSurround,
    RightSurround,
    LeftSide,
    RightSide,
    LeftWide,
    RightWide,
    TopCentre,
    TopFrontLeft,
    TopFrontCentre,
    TopFrontRight,
    TopMiddleLeft,
    TopMiddleRight,
    TopRearLeft,
    TopRearCentre,
    TopRearRight,
    Bottom,
    /// A stereo downmix, which some files carry beside their surround mix.
    LeftTotal,
    RightTotal,
    /// The omnidirectional channel of ambiX.
    W,
    /// That of Furse-Malham B-format, which is stored 3 dB lower.
    FumaW,
    /// Any other channel of ambisonics.
    Directional,
    /// Part of the programme, at no known position.
    Discrete,
    /// No part of the programme, such as a commentary.
    Unused,
}

use Speaker::*;

/// Ours comes first. The others are those of FFmpeg, Apple, Steinberg and Pro Tools.
const NAMES: [(Speaker, &str); 32] = [
    (Left, "L FL Left"),
    (Right, "R FR Right"),
    (Centre, "C FC Centre Center"),
    (Lfe, "LFE LFE2 Lf"),
    (LeftRear, "Lrs BL Rls Lsr"),
    (RightRear, "Rrs BR Rsr"),
    (LeftCentre, "Lc FLC"),
    (RightCentre, "Rc FRC"),
    (RearCentre, "Cs BC"),
    (LeftSurround, "Ls"),
    (RightSurround, "Rs"),
    (LeftSide, "Lss SL SSL SDL Lsd"),
    (RightSide, "Rss SR SSR SDR Rsd"),
    (LeftWide, "Lw WL"),
    (RightWide, "Rw WR"),
    (TopCentre, "Tc"),
    (TopFrontLeft, "Ltf TFL"),
    (TopFrontCentre, "Ctf TFC"),
    (TopFrontRight, "Rtf TFR"),
    (TopMiddleLeft, "Ltm TSL Lts"),
    (TopMiddleRight, "Rtm TSR Rts"),
    (TopRearLeft, "Ltr TBL TTL TRL"),
    (TopRearCentre, "Ctr TBC TRC"),
    (TopRearRight, "Rtr TBR TTR TRR"),
    (Bottom, "Btm BFL BFC BFR"),
    (LeftTotal, "Lt DL"),
    (RightTotal, "Rt DR"),
    (W, "W"),
    (FumaW, "FuMaW"),
    (Directional, "XYZ"),
    (Discrete, "any"),
    (Unused, "none -"),
];

/// The bits of a WAV channel mask. Those of FLAC, CAF and VST3 start with the same.
const MASK_BITS: &str = "L R C LFE Ls Rs Lc Rc Cs Lss Rss Tc Ltf Ctf Rtf Ltr Ctr Rtr";

impl Speaker {
    /// In any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let has_it = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(name));
        NAMES.iter().find(|(_, names)| has_it(names)).map(|&(speaker, _)| speaker)
    }

    /// From names with spaces between them. One that is not known is [`Speaker::Discrete`].
    pub(crate) fn list(names: &str) -> Vec<Self> {
        names.split_whitespace().map(|name| Self::named(name).unwrap_or(Discrete)).collect()
    }

    pub(crate) fn of_mask_bit(bit: u32) -> Option<Self> {
        MASK_BITS.split(' ').nth(bit as usize).and_then(Self::named)
    }

    /// Empty if the mask names no speaker. As in WAV, surplus bits do not count, and surplus
    /// channels have no position.
    pub(crate) fn of_mask(mask: u64, channels: usize) -> Vec<Self> {
        let bits = (0..u64::BITS).filter(|bit| mask >> bit & 1 == 1);
        let mut speakers: Vec<_> = bits.map_while(Self::of_mask_bit).collect();
        if !speakers.is_empty() {
            speakers.resize(channels, Discrete);
        }
        speakers
    }

    /// `first` is [`Speaker::W`] or [`Speaker::FumaW`].
    pub(crate) fn ambisonics(first: Self, channels: usize) -> Vec<Self> {
        (0..channels).map(|channel| if channel == 0 { first } else { Directional }).collect()
    }

    pub(crate) fn name(self) -> &'static str {
        let names = NAMES.iter().find(|(speaker, _)| *speaker == self);
        names.and_then(|(_, names)| names.split(' ').next()).expect("every speaker has a name")
    }

    pub(super) fn is_at_ear_level(self) -> bool {
        self <= RightWide && self != Lfe
    }

    pub(super) fn is_overhead(self) -> bool {
        (TopCentre..=TopRearRight).contains(&self)
    }
}
