//! The loudness of all audio that reaches the worker, whether or not the spectrogram is paused.

use std::sync::Arc;

use super::measurer::Measurer;
use crate::analysis::loudness::LoudnessMeter;
use crate::analysis::speakers::{NamedLayout, Origin, Speaker, Speakers};
use crate::audio::{Format, MAX_PLANES, PACKET_FRAMES, Packet};
use crate::live::worker::context::Context;
use crate::live::{Metered, TrackRequest, TrackStatus};

/// The meter's own step.
const READ_EVERY_S: f64 = 0.1;

#[derive(Default)]
pub(super) struct LoudnessMeasurer(Option<Meter>);

impl Measurer for LoudnessMeasurer {
    fn configure(&mut self, format: Format, track: &TrackRequest, context: Context) {
        let (resets, chosen) = (context.request.loudness_resets, track.speakers);
        let setup =
            MeterSetup { resets, chosen, stated: context.mailbox.stated_speakers(track.id) };
        if self.0.as_ref().is_none_or(|meter| meter.setup != setup) {
            self.0 = Some(Meter::new(format, setup));
        }
    }

    fn push(&mut self, packet: &Packet) {
        if let Some(meter) = &mut self.0 {
            meter.push(packet);
        }
    }

    fn report(&self, status: &mut TrackStatus) {
        let Some(Meter { meter, latest, speakers, .. }) = &self.0 else { return };
        status.loudness = Some(meter.as_ref().map(|_| *latest).map_err(String::clone));
        status.speakers = Some(speakers.clone());
    }
}

/// The figures start afresh when any of this changes.
#[derive(PartialEq)]
struct MeterSetup {
    resets: u32,
    /// By the user. It counts only where it fits.
    chosen: Option<NamedLayout>,
    /// By the host or the file.
    stated: Arc<[Speaker]>,
}

struct Meter {
    setup: MeterSetup,
    speakers: (Speakers, Origin),
    meter: Result<LoudnessMeter, String>,
    unread_frames: u64,
    latest: Metered,
}

impl Meter {
    fn new(format: Format, setup: MeterSetup) -> Self {
        let speakers =
            match setup.chosen.and_then(|layout| Speakers::of_layout(layout, format.channels)) {
                Some(chosen) => (chosen, Origin::User),
                None => Speakers::stated_or_guessed(&setup.stated, format.channels),
            };
        let meter = meter(&speakers.0, format);
        Self { setup, speakers, meter, unread_frames: 0, latest: Metered::default() }
    }

    fn push(&mut self, packet: &Packet) {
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
}

/// Packets do not keep more than [`MAX_PLANES`] channels apart, but ambisonics needs only its first.
fn meter(speakers: &Speakers, format: Format) -> Result<LoudnessMeter, String> {
    let measured = match format.channels {
        ..=MAX_PLANES => speakers.clone(),
        _ if speakers.is_ambisonic() => Speakers::new(speakers.as_slice()[..1].to_vec()),
        count => Err(format!("loudness is measured in up to {MAX_PLANES} channels, not {count}"))?,
    };
    LoudnessMeter::new(&measured, format.sample_rate_hz.round() as u32)
        .map_err(|error| error.to_string())
}
