//! A real input, analysed at its own rate. It goes to no output, so it cannot feed back.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use crate::live::{Tap, Transport};

const BLOCK_FRAMES: usize = 128;
/// The other inputs of a large interface are mostly silent, and would only lower the mean.
const MAX_CHANNELS: usize = 2;

pub(super) fn list() -> Result<()> {
    let devices: Vec<_> = cpal::default_host().input_devices()?.collect();
    ensure!(!devices.is_empty(), "there is no audio input");
    let mut stdout = std::io::stdout().lock();
    for device in devices {
        writeln!(stdout, "{}\t{device}", device.id()?)?;
    }
    Ok(())
}

/// Feeds `tap` until the stream is dropped.
pub(super) fn listen(name: Option<&str>, mut tap: Tap) -> Result<Stream> {
    let device = find(name)?;
    let unusable = || format!("cannot listen to {device} (--list-inputs shows the inputs)");
    let config = device.default_input_config().with_context(unusable)?;
    tap.set_sample_rate(config.sample_rate().into());
    let open = match config.sample_format() {
        SampleFormat::F32 => open::<f32>,
        SampleFormat::F64 => open::<f64>,
        SampleFormat::I32 => open::<i32>,
        SampleFormat::I24 => open::<cpal::I24>,
        SampleFormat::I16 => open::<i16>,
        other => bail!("{device} gives {other} samples, which are not supported"),
    };
    open(&device, config.config(), tap).with_context(unusable)
}

/// By its ID, or else by a part of its ID or name.
fn find(name: Option<&str>) -> Result<Device> {
    let host = cpal::default_host();
    let Some(name) = name else {
        return host.default_input_device().context("there is no audio input");
    };
    let id = |device: &Device| device.id().map(|id| id.to_string()).unwrap_or_default();
    let matching = host.input_devices()?.filter(|device| {
        format!("{}\t{device}", id(device)).to_lowercase().contains(&name.to_lowercase())
    });
    matching
        .min_by_key(|device| id(device) != name)
        .with_context(|| format!("no audio input is called {name:?}; --list-inputs shows them"))
}

fn open<T: SizedSample>(device: &Device, config: StreamConfig, mut tap: Tap) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels);
    let take = move |samples: &[T], _: &_| {
        for block in samples.chunks(BLOCK_FRAMES * channels) {
            let planes = deinterleave(block, channels);
            let planes = planes.each_ref().map(|plane| &plane[..block.len() / channels]);
            let transport = Transport::RUNNING;
            tap.push(&planes[..channels.min(MAX_CHANNELS)], &transport);
        }
    };
    let stream = device.build_input_stream(config, take, super::report_once("input"), None)?;
    stream.play()?;
    Ok(stream)
}

fn deinterleave<T: SizedSample>(block: &[T], channels: usize) -> [[f32; BLOCK_FRAMES]; MAX_CHANNELS]
where
    f32: FromSample<T>,
{
    let mut planes = [[0.0; BLOCK_FRAMES]; MAX_CHANNELS];
    for (index, frame) in block.chunks_exact(channels).enumerate() {
        for (plane, sample) in planes.iter_mut().zip(frame) {
            plane[index] = sample.to_sample();
        }
    }
    planes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_two_channels_of_an_integer_input_are_taken_at_full_scale() {
        let [left, right] = deinterleave(&[i16::MIN, 16384, 1, 8192, 0, 1], 3);
        assert_eq!((&left[..2], &right[..2]), (&[-1.0, 0.25][..], &[0.5, 0.0][..]));
    }
}
