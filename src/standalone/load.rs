//! Reads files, or makes the demo, into a clip.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::audio::{Clip, Part};
use super::channel_map::ChannelMap;
use crate::analysis::speakers::Speaker;
use crate::audio::MusicalTime;
use crate::editor::panels::player_bar::player::Source;
use crate::files::audio::stems::{Placement, match_rates};
use crate::files::{audio::AudioReader, memory};
use crate::synthesis::demo;
use crate::threads::Progress;

const DEMO_RATE_HZ: u32 = 48_000;
const MAX_FILES: usize = crate::settings::MAX_LINKED;
/// 2 GiB for all files together: an hour and a half of stereo at 48 kHz.
pub(super) const MAX_SAMPLES: usize = 1 << 29;
/// What the window and the analysis need beside the files, for each of them.
const OVERHEAD_BYTES: u64 = 32 << 20;
const MEMORY_ADVICE: &str = "`basilar analyze` and `basilar compare` take any length";

/// Files that play together.
#[derive(Clone)]
pub(super) struct Files {
    pub(super) paths: Vec<PathBuf>,
    /// Whether each starts at its BWF time stamp.
    pub(super) uses_timecode: bool,
}

pub(super) struct Loaded {
    pub(super) clip: Clip,
    pub(super) source: Source,
    pub(super) name: String,
    /// What the files say that the clip's channels feed, if they do.
    pub(super) speakers: Vec<Speaker>,
    /// The files, if their time stamps differ.
    pub(super) stamped: Option<Files>,
    /// What is wrong with the files, or bears on how to read them.
    pub(super) warnings: Vec<String>,
}

impl Loaded {
    pub(super) fn new(clip: Clip, source: Source, name: String) -> Self {
        Self { clip, source, name, speakers: Vec::new(), stamped: None, warnings: Vec::new() }
    }
}

pub(super) fn demo() -> Loaded {
    let parts = demo::parts(DEMO_RATE_HZ.into()).into_iter();
    let parts =
        parts.map(|(name, pair)| Part { name: name.into(), start: 0, channels: pair.into() });
    let mut clip = Clip::new(parts.collect(), DEMO_RATE_HZ);
    let tempo_bpm = demo::TEMPO_BPM;
    clip.transport.musical_time = Some(MusicalTime {
        tempo_bpm,
        position_quarters: 0.0,
        beats_per_bar: 4,
        beat_unit: 4,
        bar: Some(0),
    });
    Loaded::new(clip, Source::Demo, "Demo".into())
}

/// What the bar calls these files.
pub(super) fn title(paths: &[PathBuf]) -> String {
    match paths {
        [path] => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
        _ => paths.iter().map(|path| track_name(path)).collect::<Vec<_>>().join(" + "),
    }
}

/// All at the highest of their rates, or none.
pub(super) fn files(files: &Files, max_samples: usize, progress: &Progress) -> Result<Loaded> {
    let (paths, count) = (&files.paths, files.paths.len());
    ensure!(count <= MAX_FILES, "at most {MAX_FILES} files play together, and these are {count}");
    let readers: Result<Vec<_>> = paths.iter().map(|path| AudioReader::open(path, None)).collect();
    let mut readers = readers?;
    let rate_hz = match_rates(&mut readers)?;
    check_lengths(&readers, max_samples)?;
    let (placement, mut warnings) = (Placement::of(&readers), Vec::new());
    let spread_s = placement.spread_s(rate_hz);
    if files.uses_timecode && count > 1 {
        placement.check(&readers)?;
        warnings.extend(placement.warning());
    } else if let Some(spread_s) = spread_s {
        warnings.push(format!(
            "the files' time stamps lie up to {spread_s:.3} s apart, but they start together; \
             Timecode places them by their stamps"
        ));
    }
    let channel_map = ChannelMap::of(&readers);

    let (mut parts, mut free_samples) = (Vec::new(), max_samples);
    for (index, (mut reader, path)) in readers.into_iter().zip(paths).enumerate() {
        let report = |share: f64| progress.report((index as f64 + share.min(1.0)) / count as f64);
        let max_frames = free_samples / reader.channels();
        let read = read(&mut reader, max_frames, report)?;
        let channels = read.ok_or_else(|| too_long(&reader, max_frames, index > 0))?;
        ensure!(!channels[0].is_empty(), "{} holds no audio", reader.name());
        free_samples -= channels.len() * channels[0].len();
        warnings.extend(reader.notes().chain(reader.warning()));
        let start = if files.uses_timecode { placement.starts[index].try_into()? } else { 0 };
        let channels = channel_map.arrange(index, channels);
        parts.push(Part { name: track_name(path), start, channels });
    }
    let clip = Clip::new(parts, rate_hz);
    let lowered_db = -20.0 * clip.gain.log10();
    if lowered_db >= 0.05 {
        warnings.push(format!(
            "the sum would clip, so it sounds {lowered_db:.1} dB lower than it is shown"
        ));
    }
    let (speakers, stamped) = (channel_map.speakers, spread_s.map(|_| files.clone()));
    Ok(Loaded { speakers, stamped, warnings, ..Loaded::new(clip, Source::Files, title(paths)) })
}

fn track_name(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Refuses, by their headers, files that would be read in vain.
fn check_lengths(readers: &[AudioReader], max_samples: usize) -> Result<()> {
    let expected_samples = |reader: &AudioReader| {
        reader.expected_frames().unwrap_or(0).saturating_mul(reader.channels() as u64)
    };
    let mut samples = readers.iter().map(expected_samples).fold(0, u64::saturating_add);
    if samples > max_samples as u64 {
        // A header may be wrong, so a file counts only if its sound does get that far.
        samples = 0;
        for (index, reader) in readers.iter().enumerate() {
            let max_frames = (max_samples - samples as usize) / reader.channels();
            let end = reader.expected_frames().unwrap_or(0).min(max_frames as u64 + 1);
            if end > 0 && reader.find_end(end - 1..end).is_ok_and(|found| found == end) {
                ensure!(end <= max_frames as u64, too_long(reader, max_frames, index > 0));
                samples += end * reader.channels() as u64;
            }
        }
    }
    let bytes = samples * size_of::<f32>() as u64 + OVERHEAD_BYTES * readers.len() as u64;
    memory::ensure_available(bytes, MEMORY_ADVICE).context("cannot hold the sound")
}

fn too_long(reader: &AudioReader, max_frames: usize, follows_others: bool) -> anyhow::Error {
    let name = reader.name();
    let minutes = (max_frames as f64 / f64::from(reader.sample_rate_hz()) / 6.0).floor() / 10.0;
    if follows_others {
        anyhow!(
            "{name} is longer than the {minutes} minutes that the files before it leave room for; \
             `basilar compare` takes any length"
        )
    } else {
        anyhow!("{name} is longer than {minutes} minutes; `basilar analyze` takes any length")
    }
}

/// Channel by channel, or `None` if there are more than `max_frames`.
fn read(
    reader: &mut AudioReader,
    max_frames: usize,
    report: impl Fn(f64) -> Result<()>,
) -> Result<Option<Vec<Vec<f32>>>> {
    let no_memory = format!("there is not enough memory for {}; {MEMORY_ADVICE}", reader.name());
    let expected = reader.expected_frames().filter(|&frames| frames <= max_frames as u64);
    let (count, expected) = (reader.channels(), expected.unwrap_or(0) as usize);
    let mut channels = vec![Vec::new(); count];
    for channel in &mut channels {
        ensure!(channel.try_reserve_exact(expected).is_ok(), "{no_memory}");
    }
    while let Some(block) = reader.read()? {
        if channels[0].len() + block.len() / count > max_frames {
            return Ok(None);
        }
        for (index, channel) in channels.iter_mut().enumerate() {
            ensure!(channel.try_reserve(block.len() / count).is_ok(), "{no_memory}");
            channel.extend(block.iter().skip(index).step_by(count));
        }
        report(if expected > 0 { channels[0].len() as f64 / expected as f64 } else { 0.0 })?;
    }
    channels.iter_mut().for_each(Vec::shrink_to_fit);
    Ok(Some(channels))
}
