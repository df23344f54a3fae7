//! The values of flags, as people type them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::analysis::Note;
use crate::analysis::spectrum::SmoothingWidth;
use crate::transform::Span;

/// A finite number. The typographic minus sign counts as a minus.
pub(crate) fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().replace('−', "-").parse::<f64>().ok();
    number.filter(|number| number.is_finite()).ok_or_else(|| "write a number, as in 1.5".to_owned())
}

/// A finite number above zero.
pub(crate) fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or_else(|| "it must be above 0".into())
}

/// A whole number above zero.
pub(crate) fn count(text: &str) -> Result<u32, String> {
    let count = text.trim().parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| format!("write a whole number from 1 to {}", u32::MAX))
}

/// A number inside `limits`.
pub(crate) fn within(text: &str, limits: RangeInclusive<f64>) -> Result<f64, String> {
    let number = Some(finite(text)?).filter(|number| limits.contains(number));
    number.ok_or_else(|| format!("the limits are {} to {}", limits.start(), limits.end()))
}

/// A number that is not negative, times the factor of the first of `units` that it ends with.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let (number, factor) =
        units.iter().find_map(|(unit, factor)| Some((text.strip_suffix(unit)?, factor)))?;
    let value = finite(number).ok()? * factor;
    (value >= 0.0 && value.is_finite()).then_some(value.abs())
}

/// A whole number of samples, or a time with its unit.
pub(crate) fn span(text: &str) -> Result<Span, String> {
    let lower = text.trim().to_lowercase();
    if let Ok(samples) = lower.strip_suffix("samples").unwrap_or(&lower).trim().parse() {
        return Ok(Span::Samples(samples));
    }
    quantity(text, &[("ms", 1e-3), ("s", 1.0)])
        .map(Span::Seconds)
        .ok_or_else(|| "write a whole number of samples (882) or a time (20ms, 1.5s)".to_owned())
}

/// A position in a recording: `12.5`, `12.5s`, `300ms` or `1:30`.
pub(crate) fn seconds(text: &str) -> Result<f64, String> {
    let clock = || {
        let mut fields = text.rsplit(':').map(|field| quantity(field, &[("", 1.0)]));
        let total = (0..3).zip(&mut fields).map(|(place, field)| Some(field? * 60_f64.powi(place)));
        total.sum::<Option<f64>>().filter(|total| total.is_finite() && fields.next().is_none())
    };
    quantity(text, &[("ms", 1e-3), ("s", 1.0)])
        .or_else(clock)
        .ok_or_else(|| "write a time, as in 12.5s, 300ms or 1:30".to_owned())
}

/// A frequency with or without its unit: `440`, `440Hz`, `16k` or `16kHz`.
pub(crate) fn frequency_hz(text: &str) -> Result<f64, String> {
    quantity(text, &[("khz", 1e3), ("k", 1e3), ("hz", 1.0), ("", 1.0)])
        .ok_or_else(|| "write a frequency in Hz, as in 440 or 16k".to_owned())
}

/// A frequency above zero.
pub(crate) fn positive_hz(text: &str) -> Result<f64, String> {
    Some(frequency_hz(text)?).filter(|&hz| hz > 0.0).ok_or_else(|| "it must be above 0".into())
}

/// A width in octaves, as in `1/6` or `0.5`, or `erb`, or `off`.
pub(crate) fn smoothing(text: &str) -> Result<SmoothingWidth, String> {
    let octaves = match (text.trim().to_lowercase().as_str(), text.split_once('/')) {
        ("erb", _) => return Ok(SmoothingWidth::Erb),
        ("off", _) => Some(0.0),
        (_, Some((above, below))) => {
            finite(above).ok().zip(finite(below).ok()).map(|(above, below)| above / below)
        }
        (_, None) => finite(text).ok(),
    };
    let octaves = octaves.filter(|octaves| (0.0..=2.0).contains(octaves));
    octaves
        .map(SmoothingWidth::Octaves)
        .ok_or_else(|| "write up to 2 octaves, as in 1/6, or erb, or off".to_owned())
}

/// A frequency, given in Hz or as a note whose frequency depends on the tuning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pitch {
    Hz(f64),
    Note(Note),
}

impl Pitch {
    pub(crate) fn hz(self, a4_hz: f64) -> f64 {
        match self {
            Self::Hz(hz) => hz,
            Self::Note(note) => note.frequency_hz(a4_hz),
        }
    }
}

impl FromStr for Pitch {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let note = |_| text.parse().map(Self::Note);
        frequency_hz(text).map(Self::Hz).or_else(note).map_err(|_| {
            "write a frequency in Hz that is not negative (55, 16k) or a note (A1, F#2, Bb3)".into()
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    #[test]
    fn a_bare_number_is_samples_and_a_unit_makes_it_a_time() {
        assert_eq!(span("882"), Ok(Span::Samples(882)));
        assert_eq!(span("882 samples"), Ok(Span::Samples(882)));
        assert_eq!(span("20ms"), Ok(Span::Seconds(0.02)));
        assert_eq!(span(" 1.5 S"), Ok(Span::Seconds(1.5)));
        for text in ["", "0.2", "-5ms", "-5", "nans", "infms", "5 min", "ms", "1e999s"] {
            assert!(span(text).is_err(), "{text}");
        }
    }

    #[test]
    fn positions_are_seconds_or_clock_times() {
        for (text, expected) in [("12.5", 12.5), ("2s", 2.0), ("250ms", 0.25), ("1:02:03", 3723.0)]
        {
            assert_eq!(seconds(text), Ok(expected));
        }
        for text in ["", "-1", "1:", ":30", "1:2:3:4", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_note_follows_the_tuning_and_hertz_do_not() {
        let hz = |text: &str| text.parse::<Pitch>().map(|pitch| pitch.hz(432.0));
        assert_eq!(hz("a3"), Ok(216.0));
        assert_eq!(hz("220"), Ok(220.0));
        assert_eq!(hz("16.5 kHz"), Ok(16_500.0));
        assert_eq!(hz("1e3"), Ok(1000.0));
        assert!(hz("-20").is_err() && hz("H3").is_err() && hz("inf").is_err());
    }

    proptest! {
        #![proptest_config(seeded_cases(1024))]

        #[test]
        fn printed_times_read_back(milliseconds in 0.0..1e7_f64, samples: usize) {
            let time = milliseconds * 1e-3;
            prop_assert_eq!(span(&format!("{milliseconds}ms")), Ok(Span::Seconds(time)));
            prop_assert_eq!(seconds(&format!("{time}")), Ok(time));
            prop_assert_eq!(span(&samples.to_string()), Ok(Span::Samples(samples)));
        }

        #[test]
        fn whatever_parses_is_finite_and_not_negative(
            text in "[-−+ ]?([0-9.e:]{0,8}|inf|nan|[A-Gİ][#b]?[0-9])(ms|s|k|Hz|samples|é)?"
        ) {
            let time = span(&text).ok().map(|span| span.samples(48_000.0) as f64);
            let pitch = text.parse::<Pitch>().ok().map(|pitch| pitch.hz(440.0));
            for value in [time, pitch, seconds(&text).ok()].into_iter().flatten() {
                prop_assert!(value.is_finite() && value >= 0.0);
            }
        }
    }
}
