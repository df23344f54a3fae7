//! Which notes change, and by how much.

use std::ops::RangeInclusive;
use std::str::FromStr;

use clap::Args;

use crate::analysis::Note;
use crate::cli::args::parse;

const GAINS_DB: RangeInclusive<f64> = -200.0..=60.0;

#[derive(Args)]
pub(super) struct Mix {
    /// Notes or ranges to silence, as in C4,E4 or C2..B2
    #[arg(long, value_name = "NOTES", value_delimiter = ',')]
    mute: Vec<Notes>,

    /// Notes or ranges to keep; everything else is silenced
    #[arg(long, value_name = "NOTES", value_delimiter = ',')]
    solo: Vec<Notes>,

    /// Level changes in dB, as in G3=-6 or C5..C6=+3; the last one for a note holds
    #[arg(long, value_name = "NOTES=DB", value_delimiter = ',')]
    gain: Vec<Gain>,
}

impl Mix {
    /// Both ends of every range.
    pub(super) fn named_notes(&self) -> impl Iterator<Item = Note> {
        let ranges = self.mute.iter().chain(&self.solo);
        let ranges = ranges.chain(self.gain.iter().map(|gain| &gain.notes));
        ranges.flat_map(|Notes(range)| [*range.start(), *range.end()])
    }

    /// The lowest note of the highest range.
    pub(super) fn highest_start(&self) -> Option<Note> {
        self.named_notes().step_by(2).max()
    }

    /// The factor for a note's band, or for what lies outside all notes.
    pub(super) fn factor(&self, note: Option<Note>) -> f64 {
        let holds = |Notes(range): &Notes| note.is_some_and(|note| range.contains(&note));
        let is_heard = self.solo.is_empty() || self.solo.iter().any(holds);
        if !is_heard || self.mute.iter().any(holds) {
            return 0.0;
        }
        let gain = self.gain.iter().rfind(|gain| holds(&gain.notes));
        gain.map_or(1.0, |gain| 10.0_f64.powf(gain.db / 20.0))
    }
}

/// `C4`, or `A3..A4` with both ends included and in either order.
#[derive(Clone, Debug, PartialEq)]
struct Notes(RangeInclusive<Note>);

impl FromStr for Notes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let note = |text: &str| text.parse::<Note>().map_err(|error| error.to_string());
        let (first, last) = (note(first)?, note(last)?);
        Ok(Self(first.min(last)..=first.max(last)))
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Gain {
    notes: Notes,
    db: f64,
}

impl FromStr for Gain {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (notes, level) =
            text.rsplit_once('=').ok_or("write a note, = and a change in dB, as in G3=-6")?;
        let level = level.to_lowercase().replace('−', "-");
        let level = level.trim().trim_end_matches("db").trim();
        Ok(Self { notes: notes.parse()?, db: parse::within(level, GAINS_DB)? })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    fn list<T: FromStr<Err = String>>(text: &str) -> Vec<T> {
        text.split(' ').map(|item| item.parse().unwrap()).collect()
    }

    #[test]
    fn mute_beats_solo_and_the_last_gain_holds() {
        let mix =
            Mix {
                mute: list("C4"), solo: list("A4..A3"), gain: list("A2..B3=-20 b♭3=+20dB C4=6")
            };
        let factors =
            ["G#3", "A3", "A#3", "C4", "A4", "A#4"].map(|note| mix.factor(note.parse().ok()));
        assert_eq!(factors, [0.0, 0.1, 10.0, 0.0, 1.0, 0.0]);
        assert_eq!(mix.factor(None), 0.0);
    }

    proptest! {
        #![proptest_config(seeded_cases(512))]

        #[test]
        fn a_printed_gain_reads_back(low in 0_i16..100, count in 0_i16..70, db in GAINS_DB) {
            let (low, high) = (Note::from_midi(low), Note::from_midi(low + count));
            let gain = Gain { notes: Notes(low..=high), db };
            prop_assert_eq!(format!("{low}..{high}={db}").parse(), Ok(gain));
        }

        #[test]
        fn whatever_parses_is_a_usable_gain(
            text in "[A-H♯]?[#b]?[0-9]?\\.{0,3}([A-G][0-9])?=?[-+−]?([0-9.e]{0,4}|inf|nan)(dB)?"
        ) {
            if let Ok(gain) = text.parse::<Gain>() {
                prop_assert!(GAINS_DB.contains(&gain.db) && !gain.notes.0.is_empty());
            }
        }
    }
}
