//! From an audio file to a reference.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::analysis::spectrum::Welch;
use crate::files::audio::AudioReader;
use crate::settings::ReferenceFile;
use crate::threads::Progress;

const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
/// The channels times the sample rate. It keeps the windows under 250 MB.
const MAX_SAMPLES_PER_S: usize = 6_200_000;

pub(super) struct Measured {
    pub(super) file: ReferenceFile,
    /// What was wrong with a file that could be read nonetheless.
    pub(super) damage: Option<String>,
}

pub(super) fn measure(path: &Path, name: &str, progress: &Progress) -> Result<Measured> {
    let mut reader = AudioReader::open_built_in(path, name)?;
    let (rate_hz, channels) = (reader.sample_rate_hz(), reader.channels());
    ensure!(
        RATES_HZ.contains(&rate_hz) && channels * rate_hz as usize <= MAX_SAMPLES_PER_S,
        "cannot use {name}: {channels} channel(s) at {rate_hz} Hz are out of a reference's range"
    );
    let expected_frames = reader.expected_frames().map_or(f64::INFINITY, |frames| frames as f64);
    let mut welch = Welch::new(rate_hz.into(), channels);
    let mut frames = 0;
    while let Some(block) = reader.read()? {
        for part in block.chunks(Welch::PART_FRAMES * channels) {
            progress.report(frames as f64 / expected_frames)?;
            frames += part.len() / channels;
            welch.push(part);
        }
    }
    let densities = welch.finish().with_context(|| format!("cannot use {name}: it is silent"));
    let [stereo, mid, side, left, right] = densities?;
    let path = std::path::absolute(path).ok().and_then(|path| path.to_str().map(str::to_owned));
    let file = ReferenceFile { id: 0, name: name.to_owned(), path, stereo, mid, side, left, right };
    Ok(Measured { file, damage: reader.warning() })
}
