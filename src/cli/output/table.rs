//! Levels or coefficients as a table of frames by bins, in CSV or `.npz`.
//!
//! Rows are formatted into a `Vec`, where a write cannot fail.

use std::io::Write;

use anyhow::Result;
use fearless_simd::{Level, dispatch};

use super::decimal::push_field;
use super::format::Format;
use super::npz::{Description, Matrix, NpzWriter};
use crate::analysis::{AnalysisSettings, Streaming, stored_db};
use crate::cli::input::{Signal, runner};
use crate::files::Output;
use crate::transform::{Bin, Complex32};

/// An analysis that takes less than this in all is over before threads would pay.
const BRIEF_ANALYSIS_NS: f64 = 30e6;

/// A value for one bin and frame, as each format stores it.
pub(crate) trait Cell: Copy {
    /// What follows the frequency in the names of its CSV columns.
    const SUFFIXES: &[&str] = &[""];

    fn write_text(self, row: &mut Vec<u8>);
    fn write_bytes(cells: &[Self], row: &mut Vec<u8>);
}

/// A power.
impl Cell for f32 {
    fn write_text(self, row: &mut Vec<u8>) {
        push_field::<3>(row, stored_db(self).into());
    }

    fn write_bytes(cells: &[Self], row: &mut Vec<u8>) {
        let start = row.len();
        row.resize(start + size_of_val(cells), 0);
        let slots = row[start..].as_chunks_mut().0;
        dispatch!(Level::new(), _simd => {
            for (slot, &power) in slots.iter_mut().zip(cells) {
                *slot = stored_db(power).to_le_bytes();
            }
        });
    }
}

impl Cell for Complex32 {
    const SUFFIXES: &[&str] = &["_re", "_im"];

    fn write_text(self, row: &mut Vec<u8>) {
        let _ = write!(row, ",{:e},{:e}", self.re, self.im);
    }

    fn write_bytes(cells: &[Self], row: &mut Vec<u8>) {
        let start = row.len();
        row.resize(start + size_of_val(cells), 0);
        for ([re, im], cell) in
            row[start..].as_chunks_mut().0.as_chunks_mut().0.iter_mut().zip(cells)
        {
            (*re, *im) = (cell.re.to_le_bytes(), cell.im.to_le_bytes());
        }
    }
}

pub(crate) struct Table {
    about: Description,
    /// The index, among the signal's frames, of the first row.
    first_row: u64,
    /// What a frame's analysis takes, if that is known.
    pub(crate) frame_cost_ns: Option<f64>,
}

impl Table {
    pub(crate) fn new(
        settings: &AnalysisSettings,
        signal: &Signal,
        bins: &[Bin],
        hop_samples: usize,
    ) -> Result<Self> {
        let first_row = signal.frames(hop_samples)?.start;
        let about = Description {
            bins: bins.to_vec(),
            window: settings.transform.window,
            alignment: settings.transform.alignment,
            sample_rate_hz: signal.sample_rate_hz(),
            hop_samples,
            signal_samples: 0,
            first_frame: first_row as i64,
        };
        Ok(Self { about, first_row, frame_cost_ns: None })
    }

    pub(crate) fn bins(&self) -> &[Bin] {
        &self.about.bins
    }

    /// Pads `signal`, which adds frames past its ends. `before` is a multiple of the hop.
    pub(crate) fn pad(&mut self, signal: &mut Signal, before: usize, after: usize) {
        signal.pad(before, after);
        self.about.first_frame = -((before / self.about.hop_samples) as i64);
    }

    pub(crate) fn write<A: Streaming<Value: Cell>>(
        &self,
        (format, matrix): (Format, Matrix),
        signal: &mut Signal,
        analysis: &A,
        output: &mut Output,
    ) -> Result<()> {
        let stream = (analysis, self.bins());
        signal.expect_bins(self.bins());
        if format == Format::Npz {
            // An array's shape comes before its elements, so the length must be known first.
            let about = Description { signal_samples: signal.find_end()?, ..self.about.clone() };
            let rows = signal.frames(about.hop_samples)?.end - self.first_row;
            let mut npz = NpzWriter::new(output, &about, matrix, rows)?;
            let encode = |_, cells: &[A::Value], bytes: &mut _| Cell::write_bytes(cells, bytes);
            if self.frame_cost_ns.is_some_and(|ns| rows as f64 * ns < BRIEF_ANALYSIS_NS) {
                runner::run_here(signal, analysis, encode, |bytes| npz.write(bytes))?;
            } else {
                runner::run(signal, stream, encode, |bytes| npz.write(bytes))?;
            }
            return npz.finish().map(drop);
        }
        write!(output, "time_s")?;
        for bin in &self.about.bins {
            for suffix in A::Value::SUFFIXES {
                write!(output, ",{}{suffix}", bin.frequency_hz)?;
            }
        }
        writeln!(output)?;
        let encode = |frame: u64, cells: &[A::Value], text: &mut Vec<u8>| {
            let _ = write!(text, "{}", self.about.time_s(frame - self.first_row));
            cells.iter().for_each(|cell| cell.write_text(text));
            text.push(b'\n');
        };
        runner::run(signal, stream, encode, |text| Ok(output.write_all(text)?))
    }
}
