//! The table of margins, and the worst masked ranges in words.

use std::io::{self, Write};

use anyhow::Result;

use crate::analysis::masking::{MaskingModel, MaskingSummary};
use crate::cli::output::messages::note;
use crate::files::Output;
use crate::files::csv::text_cell;

pub(super) const PICKED_RANGES: usize = 4;
const RANGES_OF_EACH: usize = 2;

pub(super) struct Report<'a> {
    pub(super) names: &'a [String],
    /// One for each track.
    pub(super) maskings: Vec<MaskingSummary>,
}

impl Report<'_> {
    pub(super) fn write_table(&self, model: &MaskingModel, output: &mut Output) -> Result<()> {
        writeln!(output, "track,frequency_hz,level_db,margin_db,masked_share")?;
        for (name, masking) in self.names.iter().zip(&self.maskings) {
            let name = text_cell(name);
            for (hz, band) in model.centres_hz().iter().zip(masking.figures()) {
                let (level_db, margin_db, share) =
                    (band.level_db, band.margin_db, band.masked_share);
                writeln!(output, "{name},{hz:.2},{level_db:.2},{margin_db:.2},{share:.3}")?;
            }
        }
        Ok(())
    }

    /// Up to `count` sentences, and at least one.
    pub(super) fn ranges(&self, track: usize, count: usize) -> Vec<String> {
        let (names, masking) = (self.names, &self.maskings[track]);
        let name = &names[track];
        let worst = masking.worst(count);
        if !masking.has_sound() {
            return vec![format!("{name} is silent, or too quiet to hear")];
        }
        if worst.is_empty() {
            return vec![format!("{name} is in the clear")];
        }
        let masker = |other: usize| &names[other + usize::from(other >= track)];
        worst.iter().map(|range| range.describe(name, masker(range.masker))).collect()
    }

    pub(super) fn print_ranges(&self, picked: Option<usize>, is_stdout_taken: bool) -> Result<()> {
        let count = if picked.is_some() { PICKED_RANGES } else { RANGES_OF_EACH };
        let tracks =
            (0..self.names.len()).filter(|&track| picked.is_none_or(|picked| picked == track));
        for line in tracks.flat_map(|track| self.ranges(track, count)) {
            let line = line.replace(char::is_control, " ");
            if is_stdout_taken { note(line) } else { writeln!(io::stdout(), "{line}")? }
        }
        Ok(())
    }
}
