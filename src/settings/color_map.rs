//! The colour maps that a user can choose.

use serde::{Deserialize, Serialize};

/// Lightness rises with level, and in all but Contrast evenly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColorMap {
    /// Magma, with most of its steps spent on loud sound, which in music is the bass.
    #[serde(rename = "contrast")]
    Contrast,
    #[default]
    #[serde(rename = "magma")]
    Magma,
    #[serde(rename = "inferno")]
    Inferno,
    #[serde(rename = "viridis")]
    Viridis,
    #[serde(rename = "cividis")]
    Cividis,
    #[serde(rename = "grey")]
    Grey,
}

impl ColorMap {
    pub(crate) const ALL: [Self; 6] =
        [Self::Contrast, Self::Magma, Self::Inferno, Self::Viridis, Self::Cividis, Self::Grey];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Contrast => "Contrast",
            Self::Magma => "Magma",
            Self::Inferno => "Inferno",
            Self::Viridis => "Viridis",
            Self::Cividis => "Cividis",
            Self::Grey => "Grey",
        }
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Contrast => "Magma, with more contrast among loud sounds such as bass notes.",
            Self::Magma => "Black through violet and coral to cream.",
            Self::Inferno => "Black through crimson and orange to yellow.",
            Self::Viridis => "Violet through green to yellow.",
            Self::Cividis => "Blue to yellow. It reads the same with red-green colour blindness.",
            Self::Grey => "Black to white.",
        }
    }
}
