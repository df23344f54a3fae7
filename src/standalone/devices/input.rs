//! A real input, analysed at its own rate. It goes to no output, so it cannot feed back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use super::Direction;
use super::direction::reason;
use super::health::Health;
use crate::audio::{Tap, Transport};
use crate::editor::panels::player_bar::player::DeviceChoice;
use crate::standalone::audio::{CardFormat, Controls};
use crate::threads::TryLockCell;

const BLOCK_FRAMES: usize = 128;
/// The other inputs of a large interface are mostly silent, and would only lower the mean.
const MAX_CHANNELS: usize = 2;

pub(crate) struct Input {
    pub(crate) choice: DeviceChoice,
    /// As the tap gets it.
    pub(crate) format: CardFormat,
    pub(crate) health: Health,
    is_connected: Arc<AtomicBool>,
    _stream: Stream,
}

/// Where the callback puts its audio, and when.
struct Drain {
    tap: TryLockCell<Tap>,
    controls: Arc<Controls>,
    is_connected: Arc<AtomicBool>,
}

impl Input {
    /// The error is a reason that does not name the device.
    pub(crate) fn open(
        choice: &DeviceChoice,
        tap: TryLockCell<Tap>,
        controls: Arc<Controls>,
    ) -> Result<Self> {
        let device = Direction::Input.device(choice)?;
        let config = device.default_input_config().map_err(reason)?;
        let channels = usize::from(config.channels()).clamp(1, MAX_CHANNELS);
        let format = CardFormat { sample_rate_hz: config.sample_rate(), channels };
        let build = match config.sample_format() {
            SampleFormat::F32 => build::<f32>,
            SampleFormat::F64 => build::<f64>,
            SampleFormat::I32 => build::<i32>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::I16 => build::<i16>,
            other => bail!("it gives {other} samples, which are not supported"),
        };
        let (health, is_connected) = (Health::new(Instant::now()), Arc::<AtomicBool>::default());
        let drain = Drain { tap, controls, is_connected: is_connected.clone() };
        let stream = build(&device, config.config(), drain, &health).map_err(reason)?;
        stream.play().map_err(reason)?;
        Ok(Self { choice: choice.clone(), format, health, is_connected, _stream: stream })
    }

    /// From now until it is dropped, it feeds the tap.
    pub(crate) fn connect(&self) {
        self.is_connected.store(true, Relaxed);
    }
}

fn build<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    drain: Drain,
    health: &Health,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, signs) = (usize::from(config.channels), health.signs.clone());
    let take = move |samples: &[T], _: &_| {
        signs.note_call();
        if samples.iter().any(|&sample| sample != T::EQUILIBRIUM) {
            signs.note_sound();
        }
        let is_wanted = drain.is_connected.load(Relaxed) && drain.controls.is_playing.load(Relaxed);
        let Some(mut tap) = is_wanted.then(|| drain.tap.try_lock()).flatten() else { return };
        tap.set_sample_rate(config.sample_rate.into());
        for block in samples.chunks(BLOCK_FRAMES * channels) {
            let planes = deinterleave(block, channels);
            let planes = planes.each_ref().map(|plane| &plane[..block.len() / channels]);
            tap.push(&planes[..channels.min(MAX_CHANNELS)], &Transport::RUNNING);
        }
    };
    device.build_input_stream(config, take, health.error_callback(), None)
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
