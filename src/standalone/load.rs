//! Reads files, or makes the demo, into a clip.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::audio::{Clip, Part};
use crate::demo;
use crate::editor::player_bar::player::Source;
use crate::files::audio::AudioReader;
use crate::live::Meter;
use crate::threads::Progress;

const DEMO_RATE_HZ: u32 = 48_000;
const MOST_FILES: usize = 16;
/// 2 GiB for all files together: an hour and a half of stereo at 48 kHz.
pub(super) const MOST_SAMPLES: usize = 1 << 29;
const CONVERTIBLE_RATES_HZ: RangeInclusive<u32> = 4000..=768_000;
/// The filter is twice as long, which keeps the band flat nearly to half the lower rate.
const RESAMPLER_FRAMES: usize = 1024;

pub(super) struct Loaded {
    pub(super) clip: Clip,
    pub(super) source: Source,
    pub(super) name: String,
    /// What is wrong with the files, or bears on how to read them.
    pub(super) warnings: Vec<String>,
}

pub(super) fn demo() -> Loaded {
    let parts = demo::parts(DEMO_RATE_HZ.into()).into_iter();
    let parts = parts.map(|(name, channels)| Part { name: name.into(), channels: channels.into() });
    let mut clip = Clip::new(parts.collect(), DEMO_RATE_HZ);
    let tempo_bpm = demo::TEMPO_BPM;
    clip.transport.meter =
        Some(Meter { tempo_bpm, position_quarters: 0.0, beats_per_bar: 4, beat_unit: 4 });
    Loaded { clip, source: Source::Demo, name: "Demo".into(), warnings: Vec::new() }
}

/// What the bar calls these files.
pub(super) fn title(paths: &[PathBuf]) -> String {
    match paths {
        [path] => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
        _ => paths.iter().map(|path| track_name(path)).collect::<Vec<_>>().join(" + "),
    }
}

/// All at the highest of their rates, or none.
pub(super) fn files(paths: &[PathBuf], most_samples: usize, progress: &Progress) -> Result<Loaded> {
    let count = paths.len();
    ensure!(count <= MOST_FILES, "at most {MOST_FILES} files play together, and these are {count}");
    let readers: Result<Vec<_>> = paths.iter().map(|path| AudioReader::open(path, None)).collect();
    let readers = readers?;
    let rate_hz =
        readers.iter().map(AudioReader::sample_rate_hz).max().context("no file is named")?;

    let (mut parts, mut warnings, mut room) = (Vec::new(), Vec::new(), most_samples);
    for (index, (mut reader, path)) in readers.into_iter().zip(paths).enumerate() {
        let (name, own_hz) = (reader.name().to_owned(), reader.sample_rate_hz());
        ensure!(
            own_hz == rate_hz
                || [own_hz, rate_hz].iter().all(|hz| CONVERTIBLE_RATES_HZ.contains(hz)),
            "{name} is at {own_hz} Hz, which cannot play together with {rate_hz} Hz"
        );
        let room_s = (room / reader.channels()) as f64 / f64::from(rate_hz);
        let report = |share: f64| progress.report((index as f64 + share.min(1.0)) / count as f64);
        let read = read(&mut reader, (room_s * f64::from(own_hz)) as usize, report)?;
        let mut channels = read.ok_or_else(|| too_long(&name, room_s, index > 0))?;
        ensure!(!channels[0].is_empty(), "{name} holds no audio");
        for channel in &mut channels {
            report(1.0)?;
            // One part's damage would else be the whole sum's, and a resampler would spread it.
            if count > 1 {
                channel.iter_mut().filter(|sample| !sample.is_finite()).for_each(|bad| *bad = 0.0);
            }
            if own_hz != rate_hz {
                *channel = resampled(channel, own_hz, rate_hz)
                    .with_context(|| format!("cannot bring {name} to {rate_hz} Hz"))?;
            }
            channel.shrink_to_fit();
            room = room.saturating_sub(channel.len());
        }
        warnings.extend(reader.notes().chain(reader.warning()));
        parts.push(Part { name: track_name(path), channels });
    }
    let clip = Clip::new(parts, rate_hz);
    let lowered_db = -20.0 * clip.gain.log10();
    if lowered_db >= 0.05 {
        warnings.push(format!(
            "the sum would clip, so it sounds {lowered_db:.1} dB lower than it is shown"
        ));
    }
    Ok(Loaded { clip, source: Source::Files, name: title(paths), warnings })
}

fn track_name(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn too_long(name: &str, room_s: f64, follows_others: bool) -> anyhow::Error {
    let minutes = (room_s / 60.0) as u64;
    match follows_others {
        true => anyhow!(
            "{name} is longer than the {minutes} minutes that the files before it leave room for; \
             `basilar compare` takes any length"
        ),
        false => {
            anyhow!("{name} is longer than {minutes} minutes; `basilar analyze` takes any length")
        }
    }
}

/// Channel by channel, or `None` if there are more than `most_frames`.
fn read(
    reader: &mut AudioReader,
    most_frames: usize,
    report: impl Fn(f64) -> Result<()>,
) -> Result<Option<Vec<Vec<f32>>>> {
    let (expected, most) = (reader.expected_frames().unwrap_or(0), most_frames as u64);
    // A header may be wrong, but it is worth a look before gigabytes are read in vain.
    if expected > most && reader.find_end(most..most + 1).is_ok_and(|end| end > most) {
        return Ok(None);
    }
    let (count, room) = (reader.channels(), if expected > most { 0 } else { expected as usize });
    let mut channels: Vec<Vec<f32>> = (0..count).map(|_| Vec::with_capacity(room)).collect();
    while let Some(block) = reader.read()? {
        if channels[0].len() + block.len() / count > most_frames {
            return Ok(None);
        }
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(block.iter().skip(index).step_by(count));
        }
        report(if expected > 0 { channels[0].len() as f64 / expected as f64 } else { 0.0 })?;
    }
    Ok(Some(channels))
}

fn resampled(samples: &[f32], from_hz: u32, to_hz: u32) -> Result<Vec<f32>> {
    let make = |frames| {
        let window = WindowFunction::BlackmanHarris2;
        Fft::<f32>::new_custom(from_hz as _, to_hz as _, frames, 1, 1, window, FixedSync::Both)
    };
    // An even length makes the delay whole frames, so the parts stay lined up.
    let mut resampler = make(2 * make(RESAMPLER_FRAMES)?.fft_size_in())?;
    let input = InterleavedSlice::new(samples, 1, samples.len())?;
    let mut output = resampler.process_all(&input, samples.len(), None)?.take_data();
    // The resampler's rounding can add a frame, and a loop would then have a seam.
    output.truncate((samples.len() as u64 * u64::from(to_hz)).div_ceil(from_hz.into()) as usize);
    Ok(output)
}
