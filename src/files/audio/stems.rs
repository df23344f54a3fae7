//! Files that play together: at one rate, and each from its own start.

use anyhow::{Context, Result, ensure};

use super::AudioReader;

/// Time stamps count from midnight.
const DAY_S: f64 = 86_400.0;

/// Raises all to the highest of their rates, which it returns.
pub(crate) fn match_rates(readers: &mut [AudioReader]) -> Result<u32> {
    let rates_hz = readers.iter().map(AudioReader::sample_rate_hz);
    let rate_hz = rates_hz.max().context("no file is named")?;
    readers.iter_mut().try_for_each(|reader| reader.resample_to(rate_hz))?;
    Ok(rate_hz)
}

/// Where the files' BWF time stamps put them.
pub(crate) struct Placement {
    /// In frames after the earliest stamp. A file without one starts there.
    pub(crate) starts: Vec<u64>,
    /// The names of such files.
    unstamped: Vec<String>,
    /// Since midnight, if any file has a stamp.
    earliest_s: Option<f64>,
}

impl Placement {
    /// The readers have one rate.
    pub(crate) fn of(readers: &[AudioReader]) -> Self {
        let earliest_s = readers.iter().filter_map(AudioReader::time_stamp_s).reduce(f64::min);
        let start = |reader: &AudioReader| {
            let after_s = reader.time_stamp_s().zip(earliest_s).map_or(0.0, |(a, b)| a - b);
            (after_s * f64::from(reader.sample_rate_hz())).round() as u64
        };
        let unstamped = readers.iter().filter(|reader| reader.time_stamp_s().is_none());
        let mut unstamped: Vec<_> = unstamped.map(|reader| reader.name().to_owned()).collect();
        unstamped.dedup();
        Self { starts: readers.iter().map(start).collect(), unstamped, earliest_s }
    }

    /// From the earliest stamp to the latest, unless they agree. Stamps of one moment at two rates
    /// may differ by a frame of the lower.
    pub(crate) fn spread_s(&self, sample_rate_hz: u32) -> Option<f64> {
        let spread_s = *self.starts.iter().max()? as f64 / f64::from(sample_rate_hz);
        (spread_s > 1.0 / 8000.0).then_some(spread_s)
    }

    /// Refuses stamps that cannot be of one recording.
    pub(crate) fn check(&self, readers: &[AudioReader]) -> Result<()> {
        for (reader, &start) in readers.iter().zip(&self.starts) {
            let is_within_a_day = start as f64 <= DAY_S * f64::from(reader.sample_rate_hz());
            let name = reader.name();
            ensure!(is_within_a_day, "the time stamp of {name} is over a day after another's");
        }
        Ok(())
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let names = self.unstamped.join(", ");
        match (self.earliest_s, self.unstamped.len()) {
            (_, 0) => None,
            (None, _) => Some("the files have no time stamps, so they start together".to_owned()),
            (_, 1) => Some(format!("{names} has no time stamp, so it starts with the earliest")),
            _ => Some(format!("{names} have no time stamps, so they start with the earliest")),
        }
    }
}
