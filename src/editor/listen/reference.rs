//! A part of a reference file, ready to play in place of our own track.

use std::path::Path;

use anyhow::{Context, Result};

use crate::analysis::loudness::integrated_lufs;
use crate::audio::{Format, peak};
use crate::files::audio::AudioReader;
use crate::listen::{Clip, share};
use crate::threads::Progress;

const EXCERPT_S: f64 = 30.0;

pub(super) struct Wanted {
    /// Our own track's.
    pub(super) format: Format,
    /// Without one, the middle of the file is played.
    pub(super) position_s: Option<f64>,
    pub(super) loudness_lufs: f64,
}

pub(super) fn excerpt(
    path: &Path,
    name: &str,
    wanted: &Wanted,
    progress: &Progress,
) -> Result<Clip> {
    let (format, outputs) = (wanted.format, wanted.format.speaker_planes());
    let mut reader = AudioReader::open_built_in(path, name)?;
    reader.resample_to(format.sample_rate_hz.round() as u32)?;
    let frames = format.samples(EXCERPT_S);
    let last_start = reader.expected_frames().unwrap_or(0).saturating_sub(frames);
    reader.skip_to(
        wanted.position_s.map_or(last_start / 2, |it| format.samples(it).min(last_start)),
    )?;

    let (inputs, mut channels) = (reader.channels(), vec![Vec::new(); outputs]);
    let mut source_peak = 0.0;
    while (channels[0].len() as u64) < frames
        && let Some(block) = reader.read()?
    {
        progress.report(channels[0].len() as f64 / frames as f64)?;
        source_peak = peak(block).max(source_peak);
        for (output, channel) in channels.iter_mut().enumerate() {
            let shares =
                Vec::from_iter((0..inputs).map(|input| share(input, inputs, output, outputs)));
            let mixed = |frame: &[f32]| frame.iter().zip(&shares).map(|(a, b)| a * b).sum::<f32>();
            channel.extend(block.chunks_exact(inputs).map(mixed));
        }
    }
    // Folding many channels into two can add up to more than any of them.
    let mixed_peak = channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max);
    if mixed_peak > source_peak {
        channels.iter_mut().flatten().for_each(|sample| *sample *= source_peak / mixed_peak);
    }
    let clip = integrated_lufs(&channels, format.sample_rate_hz).and_then(|lufs| {
        Clip::matched(format.sample_rate_hz, channels, wanted.loudness_lufs - lufs, None)
    });
    clip.with_context(|| format!("cannot play {name}: it is silent here"))
}
