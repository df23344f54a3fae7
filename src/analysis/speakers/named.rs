//! The layouts that a user can name, and the guess for each number of channels.

/// Projects store these names, so they never change. A plain name has WAV's order, with the rear
/// speakers before those at the side.
const SPEAKER_LAYOUTS: [(&str, &str); 39] = [
    ("mono", "C"),
    ("stereo", "L R"),
    ("3.0", "L R C"),
    ("3.0-film", "L C R"),
    ("2.1", "L R LFE"),
    ("quad", "L R Ls Rs"),
    ("4.0", "L R C Cs"),
    ("3.1", "L R C LFE"),
    ("5.0", "L R C Ls Rs"),
    ("5.0-film", "L C R Ls Rs"),
    ("4.1", "L R C LFE Cs"),
    ("5.1", "L R C LFE Ls Rs"),
    ("5.1-film", "L C R Ls Rs LFE"),
    ("6.0", "L R C Cs Ls Rs"),
    ("6.1", "L R C LFE Cs Ls Rs"),
    ("7.0", "L R C Lrs Rrs Ls Rs"),
    ("7.0-film", "L C R Ls Rs Lrs Rrs"),
    ("7.1", "L R C LFE Lrs Rrs Ls Rs"),
    ("7.1-smpte", "L R C LFE Ls Rs Lrs Rrs"),
    ("7.1-film", "L C R Ls Rs Lrs Rrs LFE"),
    ("5.1.2", "L R C LFE Ls Rs Ltf Rtf"),
    ("5.0.4", "L R C Ls Rs Ltf Rtf Ltr Rtr"),
    ("7.0.2", "L R C Lrs Rrs Ls Rs Ltm Rtm"),
    ("7.1.2", "L R C LFE Lrs Rrs Ls Rs Ltm Rtm"),
    ("7.1.2-smpte", "L R C LFE Ls Rs Lrs Rrs Ltm Rtm"),
    ("5.1.4", "L R C LFE Ls Rs Ltf Rtf Ltr Rtr"),
    ("7.0.4", "L R C Lrs Rrs Ls Rs Ltf Rtf Ltr Rtr"),
    ("7.1.4", "L R C LFE Lrs Rrs Ls Rs Ltf Rtf Ltr Rtr"),
    ("7.1.4-smpte", "L R C LFE Ls Rs Lrs Rrs Ltf Rtf Ltr Rtr"),
    ("9.1.2", "L R C LFE Lrs Rrs Ls Rs Lw Rw Ltm Rtm"),
    ("7.0.6", "L R C Lrs Rrs Ls Rs Ltf Rtf Ltm Rtm Ltr Rtr"),
    ("9.0.4", "L R C Lrs Rrs Ls Rs Lw Rw Ltf Rtf Ltr Rtr"),
    ("9.1.4", "L R C LFE Lrs Rrs Ls Rs Lw Rw Ltf Rtf Ltr Rtr"),
    ("9.1.4-smpte", "L R C LFE Ls Rs Lrs Rrs Lw Rw Ltf Rtf Ltr Rtr"),
    ("7.1.6", "L R C LFE Lrs Rrs Ls Rs Ltf Rtf Ltm Rtm Ltr Rtr"),
    ("9.0.6", "L R C Lrs Rrs Ls Rs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr"),
    ("9.1.6", "L R C LFE Lrs Rrs Ls Rs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr"),
    ("9.1.6-smpte", "L R C LFE Ls Rs Lrs Rrs Lw Rw Ltf Rtf Ltm Rtm Ltr Rtr"),
    ("22.2", "L R C LFE Lrs Rrs Lc Rc Cs Ls Rs Tc Ltf Ctf Rtf Ltr Ctr Rtr LFE Ltm Rtm Btm Btm Btm"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NamedLayout {
    Speakers {
        name: &'static str,
        order: &'static str,
    },
    Ambix,
    Fuma,
    /// Every channel weighs the same.
    Discrete,
}

impl NamedLayout {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let speakers = SPEAKER_LAYOUTS.map(|(name, order)| Self::Speakers { name, order });
        speakers.into_iter().chain([Self::Ambix, Self::Fuma, Self::Discrete])
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::all().find(|layout| layout.name().eq_ignore_ascii_case(name))
    }

    /// The most usual one. A wrong guess of ambisonics would leave all channels but one out, so
    /// it is made only where hardly anything else has that many.
    pub(super) fn guess(channels: usize) -> Self {
        match channels {
            ..=8 | 10..=16 => Self::all().find(|layout| layout.fits(channels)),
            25 | 36 | 49 => Some(Self::Ambix),
            _ => None,
        }
        .unwrap_or(Self::Discrete)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Speakers { name, .. } => name,
            Self::Ambix => "ambix",
            Self::Fuma => "fuma",
            Self::Discrete => "discrete",
        }
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Speakers { order, .. } => order,
            Self::Ambix => "Ambisonics in ACN order, measured on W.",
            Self::Fuma => "Ambisonics in Furse-Malham B-format, measured on W plus 3 dB.",
            Self::Discrete => "Every channel counts, and all weigh the same.",
        }
    }

    pub(crate) fn fits(self, channels: usize) -> bool {
        match self {
            Self::Speakers { order, .. } => order.split(' ').count() == channels,
            Self::Ambix => channels >= 4 && channels.isqrt().pow(2) == channels,
            Self::Fuma => matches!(channels, 3..=9 | 11 | 16),
            Self::Discrete => true,
        }
    }
}
