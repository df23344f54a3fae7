//! The loudness of all audio that reaches the worker, whether or not the picture is paused.

use std::sync::Arc;

use crate::analysis::loudness::{Loudness, LoudnessMeter};
use crate::analysis::speakers::{NamedLayout, Origin, Speaker, Speakers};
use crate::audio::{Format, MAX_PLANES, PACKET_FRAMES, Packet};

/// The meter's own step.
const READ_EVERY_S: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Metered {
    pub(crate) figures: Loudness,
    /// Some audio since the reset was dropped, or was no number.
    pub(crate) is_incomplete: bool,
}

/// The figures start afresh when any of this changes.
#[derive(PartialEq)]
pub(super) struct MeterSetup {
    pub(super) resets: u32,
    /// By the user. It counts only where it fits.
    pub(super) chosen: Option<NamedLayout>,
    /// By the host or the file.
    pub(super) stated: Arc<[Speaker]>,
}

pub(super) struct Metering {
    pub(super) setup: MeterSetup,
    pub(super) speakers: (Speakers, Origin),
    meter: Result<LoudnessMeter, String>,
    unread_frames: u64,
    latest: Metered,
}

impl Metering {
    pub(super) fn new(format: Format, setup: MeterSetup) -> Self {
        let speakers =
            match setup.chosen.and_then(|layout| Speakers::of_layout(layout, format.channels)) {
                Some(chosen) => (chosen, Origin::User),
                None => Speakers::stated_or_guessed(&setup.stated, format.channels),
            };
        let meter = meter(&speakers.0, format);
        Self { setup, speakers, meter, unread_frames: 0, latest: Metered::default() }
    }

    pub(super) fn push(&mut self, packet: &Packet) {
        let Ok(meter) = &mut self.meter else { return };
        let format = packet.header.format;
        meter.push_planar(packet.planes());
        self.latest.is_incomplete |= packet.header.lost_frames > 0;
        self.unread_frames += PACKET_FRAMES as u64;
        if format.seconds(self.unread_frames) >= READ_EVERY_S {
            self.unread_frames -= format.samples(READ_EVERY_S).min(self.unread_frames);
            self.latest.figures = meter.read();
            self.latest.is_incomplete |= self.latest.figures.broken_samples > 0;
            if format.channels > MAX_PLANES {
                // A channel that was not measured may have a higher one.
                self.latest.figures.true_peak_dbtp = None;
            }
        }
    }

    /// Or why there are no figures.
    pub(super) fn latest(&self) -> Result<Metered, String> {
        self.meter.as_ref().map(|_| self.latest).map_err(String::clone)
    }
}

/// Packets do not keep more than [`MAX_PLANES`] channels apart, but ambisonics needs only its first.
fn meter(speakers: &Speakers, format: Format) -> Result<LoudnessMeter, String> {
    let measured = match format.channels {
        ..=MAX_PLANES => speakers.clone(),
        _ if speakers.is_ambisonic() => Speakers::new(speakers.as_slice()[..1].to_vec()),
        count => {
            return Err(format!(
                "loudness is measured in up to {MAX_PLANES} channels, not {count}"
            ));
        }
    };
    LoudnessMeter::new(&measured, format.sample_rate_hz.round() as u32)
        .map_err(|error| error.to_string())
}
