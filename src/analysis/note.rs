//! Notes of the equal-tempered scale.

use std::fmt;
use std::str::FromStr;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const A4_MIDI: i32 = 69;

/// A note in scientific pitch notation, where middle C is C4.
///
/// It parses from the forms that musicians type (`Bb3`, `A#3`, `a♯3`) and prints with `#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Note(i16);

impl Note {
    /// The note with this MIDI number: 60 is middle C. Numbers outside 0 to 127 work too.
    pub const fn from_midi(number: i16) -> Self {
        Self(number)
    }

    /// The MIDI number.
    pub const fn midi(self) -> i16 {
        self.0
    }

    /// The note's frequency when A4 is tuned to `a4_hz`.
    pub fn frequency_hz(self, a4_hz: f64) -> f64 {
        a4_hz * (f64::from(i32::from(self.0) - A4_MIDI) / 12.0).exp2()
    }

    /// The note nearest to a positive frequency, and the cents by which the frequency is sharp.
    pub fn nearest(frequency_hz: f64, a4_hz: f64) -> (Self, f64) {
        let midi = f64::from(A4_MIDI) + 12.0 * (frequency_hz / a4_hz).log2();
        (Self(midi.round() as i16), 100.0 * (midi - midi.round()))
    }

    pub(crate) fn name_and_octave(self) -> (&'static str, i16) {
        (NAMES[self.0.rem_euclid(12) as usize], self.0.div_euclid(12) - 1)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, octave) = self.name_and_octave();
        formatter.pad(&format!("{name}{octave}"))
    }
}

/// Text that names no note.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{text:?} is not a note: write a letter from A to G, an optional # or b, \
     and an octave from -1 to 13, as in C4, F#2 or Bb3"
)]
pub struct ParseNoteError {
    text: String,
}

impl FromStr for Note {
    type Err = ParseNoteError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(text.trim()).ok_or_else(|| ParseNoteError { text: text.to_owned() })
    }
}

fn parse(text: &str) -> Option<Note> {
    let letter = text.get(..1)?;
    let natural = NAMES.iter().position(|name| name.eq_ignore_ascii_case(letter))?;
    let (accidentals, octave) = text[1..].split_at(
        text[1..].find(|symbol: char| symbol.is_ascii_digit() || matches!(symbol, '-' | '−'))?,
    );
    let shift = match accidentals.trim() {
        "" | "♮" => 0,
        "#" | "♯" => 1,
        "b" | "B" | "♭" => -1,
        "##" | "♯♯" | "𝄪" => 2,
        "bb" | "♭♭" | "𝄫" => -2,
        _ => return None,
    };
    let octave: i16 = octave.replace('−', "-").parse().ok()?;
    (-1..=13).contains(&octave).then(|| Note((octave + 1) * 12 + natural as i16 + shift))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    #[test]
    fn notes_are_read_as_musicians_type_them() {
        for text in ["Bb3", "A#3", "a♯3", "bb3", "B♭3", " a# 3 ", "BB3", "Cbb4"] {
            assert_eq!(text.parse(), Ok(Note::from_midi(58)), "{text}");
        }
        assert_eq!("B#3".parse(), Ok(Note::from_midi(60)));
        assert_eq!("b3".parse(), Ok(Note::from_midi(59)));
        assert_eq!("C-1".parse(), Ok(Note::from_midi(0)));
    }

    #[test]
    fn a_bad_note_is_quoted_in_the_error() {
        for text in ["", "H4", "C", "C#", "4", "C44", "C#b4", "C4.5", "é4", "C-2"] {
            let message = text.parse::<Note>().unwrap_err().to_string();
            assert!(message.starts_with(&format!("{text:?} is not a note")), "{message}");
        }
    }

    #[test]
    fn cents_follow_the_tuning() {
        assert_eq!(Note::nearest(440.0, 440.0), (Note::from_midi(69), 0.0));
        let (note, cents) = Note::nearest(440.0, 432.0);
        assert_eq!((note.to_string().as_str(), cents.round()), ("A4", 32.0));
        assert!((Note::from_midi(60).frequency_hz(440.0) - 261.6256).abs() < 1e-4);
    }

    proptest! {
        #![proptest_config(seeded_cases(512))]

        #[test]
        fn a_printed_note_reads_back(midi in 0_i16..180) {
            let note = Note::from_midi(midi);
            prop_assert_eq!(note.to_string().parse(), Ok(note));
        }

        #[test]
        fn whatever_parses_is_near_the_range_of_octaves(text in "[A-Ha-h♯é]?[#b♭x ]{0,3}[-−0-9]{0,6}") {
            if let Ok(note) = text.parse::<Note>() {
                prop_assert!((-2..=181).contains(&note.midi()));
            }
        }
    }
}
