//! Reads coefficients back, also after numpy has loaded and saved them again.

use std::io::{BufReader, Read, Seek};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use zip::ZipArchive;
use zip::read::ZipFile;

use super::npy::Array;
use super::{Coefficients, Description, FORMAT_VERSION};
use crate::cli::args::Named;
use crate::files::{input, memory};
use crate::synthesis::working_bytes;
use crate::transform::{Bin, Complex32, MAX_BINS, MAX_WINDOW_SAMPLES, MIN_WINDOW_SAMPLES};

/// Far beyond any signal, and small enough that sums of such numbers stay exact.
const LARGEST: i64 = 1 << 48;

/// Reads a file, or standard input for `-`.
pub(crate) fn read_coefficients(path: &Path) -> Result<Coefficients> {
    let coefficients = input::open(path).and_then(|file| read(BufReader::new(file)));
    coefficients.with_context(|| format!("cannot read {}", input::name(path)))
}

pub(super) fn read(source: impl Read + Seek) -> Result<Coefficients> {
    let zip = ZipArchive::new(source).context("it is not an .npz file, or it is cut short")?;
    let mut archive = Archive(zip);
    archive.check_kind()?;
    let sample_rate_hz = archive.real("sample_rate")?;
    ensure!(
        (1.0..=f64::from(u32::MAX)).contains(&sample_rate_hz),
        "\"sample_rate\" is {sample_rate_hz}, which is no rate in Hz"
    );
    let description = Description {
        bins: archive.bins(sample_rate_hz)?,
        window: archive.choice("window")?,
        alignment: archive.choice("alignment")?,
        sample_rate_hz,
        hop_samples: archive.whole("hop_samples", 1..=MAX_WINDOW_SAMPLES as i64)? as usize,
        signal_samples: archive.whole("signal_samples", 0..=LARGEST)? as u64,
        first_frame: archive.whole("first_frame", -LARGEST..=LARGEST)?,
    };
    ensure!(
        description.first_frame <= 0,
        "its \"first_frame\" is {}, so it lacks the start of the sound; \
         analyze again without --from",
        description.first_frame
    );
    let matrix_bytes = archive.with("coefficients", |array| matrix_bytes(&array, &description))?;
    memory::ensure_available(
        matrix_bytes.saturating_add(working_bytes(description.signal_samples)),
        "cut the sound into shorter parts, and analyze and invert each",
    )?;
    let values = archive.with("coefficients", |array| matrix(array, &description))?;
    Ok(Coefficients { description, values })
}

struct Archive<R>(ZipArchive<R>);

impl<R: Read + Seek> Archive<R> {
    fn has(&self, name: &str) -> bool {
        self.0.index_for_name(&format!("{name}.npy")).is_some()
    }

    fn check_kind(&mut self) -> Result<()> {
        ensure!(
            self.has("format_version"),
            "it has no \"format_version\", so `basilar analyze` did not write it; to save an \
             edited file, keep all of its arrays: numpy.savez(path, **arrays)"
        );
        let version = self.whole("format_version", 1..=LARGEST)?;
        ensure!(
            version <= FORMAT_VERSION,
            "it has format version {version}, and this Basilar reads up to {FORMAT_VERSION}; \
             install a newer one"
        );
        ensure!(
            self.has("coefficients") || !self.has("levels_db"),
            "it holds levels, which have no phase; analyze again with --values complex"
        );
        Ok(())
    }

    fn with<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(Array<ZipFile<'_, R>>) -> Result<T>,
    ) -> Result<T> {
        ensure!(self.has(name), "the array {name:?} is missing; keep all arrays when you save");
        let open = || read(Array::open(self.0.by_name(&format!("{name}.npy"))?)?);
        open().with_context(|| format!("the array {name:?}"))
    }

    fn real(&mut self, name: &str) -> Result<f64> {
        self.with(name, |array| only(array.reals()?))
    }

    fn whole(&mut self, name: &str, range: RangeInclusive<i64>) -> Result<i64> {
        whole(name, self.real(name)?, range)
    }

    fn choice<T: Named>(&mut self, name: &str) -> Result<T> {
        let text = self.with(name, |array| only(array.texts()?))?;
        T::from_name(&text).with_context(|| format!("{text:?} is no known {name}"))
    }

    /// The file keeps no more of a bin than defines it, so its bandwidth is one DFT bin.
    fn bins(&mut self, sample_rate_hz: f64) -> Result<Vec<Bin>> {
        let frequencies = self.with("frequencies", |array| array.reals())?;
        let lengths = self.with("window_samples", |array| array.reals())?;
        let count = frequencies.len();
        ensure!((1..=MAX_BINS).contains(&count), "it has {count} bins; 1 to {MAX_BINS} will do");
        ensure!(
            lengths.len() == count,
            "it has {count} \"frequencies\" but {} \"window_samples\"",
            lengths.len()
        );
        let bin = |(frequency_hz, length)| {
            ensure!(
                (0.0..=sample_rate_hz / 2.0).contains(&frequency_hz),
                "\"frequencies\" holds {frequency_hz}, which is not from 0 to half the sample rate"
            );
            let limits = MIN_WINDOW_SAMPLES as i64..=MAX_WINDOW_SAMPLES as i64;
            let window_samples = whole("window_samples", length, limits)? as usize;
            let bandwidth_hz = sample_rate_hz / length;
            Ok(Bin { frequency_hz, bandwidth_hz, window_samples, capped: false })
        };
        frequencies.into_iter().zip(lengths).map(bin).collect()
    }
}

fn only<T>(mut elements: Vec<T>) -> Result<T> {
    ensure!(elements.len() == 1, "it must hold one value, not {}", elements.len());
    Ok(elements.remove(0))
}

fn whole(name: &str, value: f64, range: RangeInclusive<i64>) -> Result<i64> {
    ensure!(
        value.fract() == 0.0 && range.contains(&(value as i64)),
        "{name:?} holds {value}, but needs a whole number from {} to {}",
        range.start(),
        range.end()
    );
    Ok(value as i64)
}

/// Also checks its shape.
fn matrix_bytes(array: &Array<impl Read>, about: &Description) -> Result<u64> {
    let bins = about.bins.len();
    let frames = match array.shape[..] {
        [frames, columns] if columns == bins => frames,
        _ => bail!("its shape is {:?}, but must be frames × {bins} bins", array.shape),
    };
    let needed = about.first_frame.unsigned_abs() + about.signal_samples / about.hop_samples as u64;
    ensure!(
        frames as u64 > needed,
        "it has {frames} frames, but {} samples need at least {}; \
         if you cut frames off the end, lower \"signal_samples\" too",
        about.signal_samples,
        needed + 1
    );
    // Turning a column-major one takes a copy.
    let copies = 1 + usize::from(array.is_column_major);
    Ok((frames as u64).saturating_mul((copies * bins * size_of::<Complex32>()) as u64))
}

fn matrix(array: Array<impl Read>, about: &Description) -> Result<Vec<Complex32>> {
    let (is_column_major, bins) = (array.is_column_major, about.bins.len());
    let mut values = array.complexes()?;
    if is_column_major {
        let frames = values.len() / bins;
        values = (0..values.len()).map(|at| values[at % bins * frames + at / bins]).collect();
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(at) => bail!("frame {}, bin {} is not a finite number", at / bins, at % bins),
        None => Ok(values),
    }
}
