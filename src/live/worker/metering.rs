//! The loudness of all audio that reaches the worker, whether or not the picture is paused.

use crate::analysis::loudness::{Loudness, LoudnessMeter};
use crate::link::{Format, MAX_PLANES, PACKET_FRAMES, Packet};

/// The meter's own step.
const READ_EVERY_S: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Metered {
    pub(crate) figures: Loudness,
    /// Some audio since the reset was dropped, or was no number.
    pub(crate) is_incomplete: bool,
}

pub(super) struct Metering {
    /// Of the request that it was started for.
    pub(super) resets: u32,
    meter: Result<LoudnessMeter, String>,
    unread_frames: u64,
    latest: Metered,
}

impl Metering {
    pub(super) fn new(format: Format, resets: u32) -> Self {
        let meter = match format.channels {
            ..=MAX_PLANES => {
                LoudnessMeter::new(format.channels, format.sample_rate_hz.round() as u32)
                    .map_err(|error| error.to_string())
            }
            count => {
                Err(format!("loudness is measured in up to {MAX_PLANES} channels, not {count}"))
            }
        };
        Self { resets, meter, unread_frames: 0, latest: Metered::default() }
    }

    pub(super) fn push(&mut self, packet: &Packet) {
        let Ok(meter) = &mut self.meter else { return };
        meter.push_planar(packet.planes());
        self.latest.is_incomplete |= packet.header.lost_frames > 0;
        self.unread_frames += PACKET_FRAMES as u64;
        if packet.header.format.seconds(self.unread_frames) >= READ_EVERY_S {
            self.unread_frames -=
                packet.header.format.samples(READ_EVERY_S).min(self.unread_frames);
            self.latest.figures = meter.read();
            self.latest.is_incomplete |= self.latest.figures.broken_samples > 0;
        }
    }

    /// Or why there are no figures.
    pub(super) fn latest(&self) -> Result<Metered, String> {
        self.meter.as_ref().map(|_| self.latest).map_err(String::clone)
    }
}
