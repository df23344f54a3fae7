//! WAV files of 32-bit floats.

use std::io::Write;

use anyhow::{Context, Result};

const SAMPLE_BYTES: usize = 4;

/// Writes channels of equal length. Past 4 GiB the file is RF64.
pub(crate) fn write_wav(
    mut out: impl Write,
    sample_rate_hz: u32,
    channels: &[impl AsRef<[f32]>],
) -> Result<()> {
    let frames = channels.first().map_or(0, |channel| channel.as_ref().len());
    out.write_all(&wav_header(sample_rate_hz, channels.len(), frames as u64)?)?;
    write_wav_frames(out, channels)
}

/// Appends channels of equal length to a header.
pub(crate) fn write_wav_frames(mut out: impl Write, channels: &[impl AsRef<[f32]>]) -> Result<()> {
    const BLOCK_FRAMES: usize = 4096;
    let frames = channels.first().map_or(0, |channel| channel.as_ref().len());
    let mut bytes = Vec::new();
    for start in (0..frames).step_by(BLOCK_FRAMES) {
        let block = start..frames.min(start + BLOCK_FRAMES);
        bytes.resize(block.len() * channels.len(), [0; SAMPLE_BYTES]);
        for (index, channel) in channels.iter().enumerate() {
            let slots = bytes.chunks_exact_mut(channels.len());
            for (frame, sample) in slots.zip(&channel.as_ref()[block.clone()]) {
                frame[index] = sample.to_le_bytes();
            }
        }
        out.write_all(bytes.as_flattened())?;
    }
    Ok(())
}

pub(crate) fn wav_header(sample_rate_hz: u32, channels: usize, frames: u64) -> Result<Vec<u8>> {
    const FLOAT: u16 = 3;
    let frame_bytes = u16::try_from(channels * SAMPLE_BYTES)
        .ok()
        .with_context(|| format!("a WAV file of floats cannot hold {channels} channels"))?;
    let data_bytes = frames * u64::from(frame_bytes);
    let is_long = data_bytes > u64::from(u32::MAX - 100);
    let short = |number: u64| if is_long { u32::MAX } else { number as u32 }.to_le_bytes();

    let chunks: &[&[u8]] = &[
        b"fmt ",
        &18_u32.to_le_bytes(),
        &FLOAT.to_le_bytes(),
        &(channels as u16).to_le_bytes(),
        &sample_rate_hz.to_le_bytes(),
        &sample_rate_hz.saturating_mul(frame_bytes.into()).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &(8 * SAMPLE_BYTES as u16).to_le_bytes(),
        &0_u16.to_le_bytes(),
        b"fact",
        &4_u32.to_le_bytes(),
        &short(frames),
        b"data",
        &short(data_bytes),
    ];
    let chunks = chunks.concat();
    let riff_bytes = 4 + chunks.len() as u64 + data_bytes;
    let start: &[&[u8]] = if is_long {
        &[
            b"RF64\xff\xff\xff\xffWAVEds64",
            &28_u32.to_le_bytes(),
            &(riff_bytes + 36).to_le_bytes(),
            &data_bytes.to_le_bytes(),
            &frames.to_le_bytes(),
            &0_u32.to_le_bytes(),
        ]
    } else {
        &[b"RIFF", &short(riff_bytes), b"WAVE"]
    };
    Ok([start.concat(), chunks].concat())
}
