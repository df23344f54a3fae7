//! Audio held in memory, to be played in a loop.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::warn;
use crate::demo;
use crate::files::audio::AudioReader;
use crate::live::{Meter, Transport};

const DEMO_RATE_HZ: u32 = 48_000;
/// 2 GiB of samples: an hour and a half of stereo at 48 kHz.
const MAX_SAMPLES: usize = 1 << 29;

pub(super) struct Clip {
    /// Equally long, and not empty.
    pub(super) channels: Vec<Vec<f32>>,
    pub(super) sample_rate_hz: u32,
    /// At the first frame.
    pub(super) transport: Transport,
}

impl Clip {
    pub(super) fn demo() -> Self {
        let tempo_bpm = demo::TEMPO_BPM;
        let meter = Meter { tempo_bpm, position_quarters: 0.0, beats_per_bar: 4, beat_unit: 4 };
        Self {
            channels: demo::stereo(DEMO_RATE_HZ.into()).into(),
            sample_rate_hz: DEMO_RATE_HZ,
            transport: Transport { meter: Some(meter), ..Transport::RUNNING },
        }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let mut reader = AudioReader::open(path, None)?;
        let sample_rate_hz = reader.sample_rate_hz();
        let max_frames = MAX_SAMPLES / reader.channels();
        let channels = reader.read_planar(max_frames)?.with_context(|| {
            let minutes = max_frames / sample_rate_hz as usize / 60;
            let path = path.display();
            format!("{path} is longer than {minutes} minutes; `basilar analyze` takes any length")
        })?;
        reader.notes().chain(reader.warning()).for_each(warn);
        ensure!(!channels[0].is_empty(), "{} holds no audio", path.display());
        Ok(Self { channels, sample_rate_hz, transport: Transport::RUNNING })
    }

    pub(super) fn frames(&self) -> usize {
        self.channels[0].len()
    }
}
