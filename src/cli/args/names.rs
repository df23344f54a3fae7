//! What the library's choices are called in flags and in `.npz` files.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::analysis::Calibration;
use crate::transform::{Alignment, Bandwidth, Mode, Window};

pub(crate) trait Named: Copy + PartialEq + Send + Sync + 'static {
    /// Each choice with its name and a line of help.
    const NAMES: &'static [(Self, &'static str, &'static str)];

    fn name(self) -> &'static str {
        let entry = Self::NAMES.iter().find(|(choice, ..)| *choice == self);
        entry.expect("every choice has a name").1
    }

    fn from_name(text: &str) -> Option<Self> {
        let entry = Self::NAMES.iter().find(|(_, name, _)| name.eq_ignore_ascii_case(text));
        entry.map(|&(choice, ..)| choice)
    }

    fn parser() -> impl TypedValueParser<Value = Self> {
        let values = Self::NAMES.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help));
        PossibleValuesParser::new(values)
            .map(|name| Self::from_name(&name).expect("the parser passes only listed names"))
    }
}

impl Named for Mode {
    const NAMES: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Cqt, "cqt", "Constant-Q: the same number of bins in each octave"),
        (Self::Hybrid, "hybrid", "As cqt, with a constant bandwidth below --crossover"),
        (Self::Erb, "erb", "Spaced and sized like the ear's filters"),
        (Self::Split, "split", "As cqt, with --upper-bins-per-octave from --crossover up"),
        (Self::Stft, "stft", "The bins of one DFT of --max-window"),
        (Self::LogStft, "log-stft", "The centres of cqt, all with the longest window"),
        (Self::MrFft, "mr-fft", "As stft, with windows that halve each octave from --crossover up"),
        (Self::Custom, "custom", "The bands listed in --layout"),
    ];
}

impl Named for Window {
    const NAMES: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Rectangular, "rectangular", "Sidelobes at -13 dB"),
        (Self::Hann, "hann", "Sidelobes at -31 dB that fall fast"),
        (Self::Hamming, "hamming", "Sidelobes at -43 dB that fall slowly"),
        (Self::Blackman, "blackman", "Sidelobes at -58 dB"),
        (Self::BlackmanHarris, "blackman-harris", "Sidelobes at -92 dB"),
        (Self::Ffb, "ffb", "Flat top, sidelobes at -56 dB; needs a long --max-window"),
    ];
}

impl Named for Bandwidth {
    const NAMES: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Bin, "bin", "One DFT bin"),
        (Self::ThreeDb, "3db", "The width 3 dB below the top"),
        (Self::Noise, "noise", "The equivalent noise bandwidth"),
        (Self::MainLobe, "main-lobe", "The width between the first nulls"),
    ];
}

impl Named for Alignment {
    const NAMES: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Right, "right", "Windows end at the frame's time"),
        (Self::Center, "center", "Windows are centred on it"),
        (Self::Left, "left", "Windows start at it"),
    ];
}

impl Named for Calibration {
    const NAMES: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Tone, "tone", "A full-scale sine reads 0 dB"),
        (Self::Noise, "noise", "Power per third of an octave: pink noise reads flat"),
    ];
}
