//! Writes a file whose matrix arrives row by row.

use std::io::{Seek, Write};
use std::mem::ManuallyDrop;

use anyhow::{Result, ensure};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Description, FORMAT_VERSION, npy};
use crate::cli::args::Named;

/// Which matrix a file holds.
#[derive(Clone, Copy)]
pub(crate) enum Matrix {
    /// One `f32` a bin.
    LevelsDb,
    /// Two `f32` a bin: the real part, then the imaginary.
    Coefficients,
    /// One `f32` a bin, in an array of this name.
    Shares(&'static str),
}

pub(crate) struct NpzWriter<W: Write + Seek> {
    /// After a failure it is leaked, or it would try to finish the file and print its own error.
    zip: ManuallyDrop<ZipWriter<W>>,
    /// What the array being written still lacks.
    bytes_left: u64,
}

impl<W: Write + Seek> NpzWriter<W> {
    /// Writes all but the rows of the matrix, of which there must be `frames`.
    pub(crate) fn new(out: W, about: &Description, matrix: Matrix, frames: u64) -> Result<Self> {
        let mut writer = Self { zip: ManuallyDrop::new(ZipWriter::new(out)), bytes_left: 0 };
        let bins = about.bins.len() as u64;
        for (name, value) in [
            ("format_version", FORMAT_VERSION),
            ("hop_samples", about.hop_samples as i64),
            ("signal_samples", about.signal_samples as i64),
            ("first_frame", about.first_frame),
        ] {
            writer.array(name, "<i8", &[], [value.to_le_bytes()])?;
        }
        writer.array("sample_rate", "<f8", &[], [about.sample_rate_hz.to_le_bytes()])?;
        for (name, text) in [("window", about.window.name()), ("alignment", about.alignment.name())]
        {
            let descr = format!("<U{}", text.len());
            writer.start(name, &descr, &[], 4 * text.len())?;
            text.chars().try_for_each(|letter| writer.write(&u32::from(letter).to_le_bytes()))?;
        }

        let frequencies = about.bins.iter().map(|bin| bin.frequency_hz.to_le_bytes());
        writer.array("frequencies", "<f8", &[bins], frequencies)?;
        let lengths = about.bins.iter().map(|bin| (bin.window_samples as i64).to_le_bytes());
        writer.array("window_samples", "<i8", &[bins], lengths)?;
        let times = (0..frames).map(|row| about.time_s(row).to_le_bytes());
        writer.array("times", "<f8", &[frames], times)?;

        match matrix {
            Matrix::LevelsDb => writer.start("levels_db", "<f4", &[frames, bins], 4)?,
            Matrix::Coefficients => writer.start("coefficients", "<c8", &[frames, bins], 8)?,
            Matrix::Shares(name) => writer.start(name, "<f4", &[frames, bins], 4)?,
        }
        Ok(writer)
    }

    /// Appends little-endian elements to the matrix.
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        ensure!(bytes.len() as u64 <= self.bytes_left, "the input grew while it was being read");
        self.bytes_left -= bytes.len() as u64;
        Ok(self.zip.write_all(bytes)?)
    }

    pub(crate) fn finish(self) -> Result<W> {
        ensure!(self.bytes_left == 0, "the input shrank while it was being read");
        Ok(ManuallyDrop::into_inner(self.zip).finish()?)
    }

    fn array(
        &mut self,
        name: &str,
        descr: &str,
        shape: &[u64],
        elements: impl IntoIterator<Item = [u8; 8]>,
    ) -> Result<()> {
        self.start(name, descr, shape, 8)?;
        elements.into_iter().try_for_each(|element| self.write(&element))
    }

    fn start(&mut self, name: &str, descr: &str, shape: &[u64], item_bytes: usize) -> Result<()> {
        let header = npy::header(descr, shape);
        self.bytes_left = shape.iter().product::<u64>() * item_bytes as u64;
        // No clock, so that the same analysis gives the same file.
        let options = SimpleFileOptions::default()
            .last_modified_time(zip::DateTime::default())
            .compression_method(CompressionMethod::Stored)
            .large_file(self.bytes_left + header.len() as u64 >= u64::from(u32::MAX));
        self.zip.start_file(format!("{name}.npy"), options)?;
        Ok(self.zip.write_all(&header)?)
    }
}
