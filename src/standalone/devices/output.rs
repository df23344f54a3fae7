//! An output, at its own rate and in its own kind of samples.

use std::time::Instant;

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use super::Direction;
use super::direction::reason;
use super::health::Health;
use crate::editor::panels::player_bar::player::DeviceChoice;
use crate::standalone::audio::{CardFormat, Engine, Sound};
use crate::threads::TryLockCell;

/// It runs the engine until it is dropped.
pub(crate) struct Output {
    pub(crate) choice: DeviceChoice,
    pub(crate) format: CardFormat,
    pub(crate) health: Health,
    _stream: Stream,
}

impl Output {
    /// No other output may be open. The error is a reason that does not name the device.
    pub(crate) fn open(
        choice: &DeviceChoice,
        engine: &TryLockCell<Engine>,
        clip_rate_hz: u32,
    ) -> Result<Self> {
        let device = Direction::Output.device(choice)?;
        let config = device.default_output_config().map_err(reason)?;
        let format =
            CardFormat { sample_rate_hz: config.sample_rate(), channels: config.channels().into() };
        let build = match config.sample_format() {
            SampleFormat::I32 => build::<i32>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::I16 => build::<i16>,
            SampleFormat::F64 => build::<f64>,
            SampleFormat::F32 => build::<f32>,
            other => bail!("it takes {other} samples, which are not supported"),
        };
        let sound = Sound::new(clip_rate_hz, format)?;
        engine.lock().change_sound(Some(sound));
        let health = Health::new(Instant::now());
        let stream = build(&device, config.config(), engine.clone(), &health).map_err(reason)?;
        stream.play().map_err(reason)?;
        Ok(Self { choice: choice.clone(), format, health, _stream: stream })
    }
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    engine: TryLockCell<Engine>,
    health: &Health,
) -> Result<Stream, cpal::Error> {
    let signs = health.signs.clone();
    let fill = move |buffer: &mut [T], _: &_| {
        signs.note_call();
        match engine.try_lock() {
            Some(mut engine) => engine.fill(buffer),
            None => buffer.fill(T::EQUILIBRIUM),
        }
    };
    device.build_output_stream(config, fill, health.error_callback(), None)
}
