//! The loudness of the present moment, whether or not the spectrogram is paused.

use super::measurer::Measurer;
use crate::analysis::loudness::{Loudness, LoudnessMeter};
use crate::audio::{Format, PACKET_FRAMES, Packet};
use crate::live::worker::context::Context;
use crate::live::worker::speakers::SpeakerSetup;
use crate::live::{Metered, TrackRequest, TrackStatus};

/// The meter's own step.
const READ_EVERY_S: f64 = 0.1;

#[derive(Default)]
pub(super) struct LoudnessMeasurer {
    setup: Option<SpeakerSetup>,
    meter: Option<LoudnessMeter>,
    unread_frames: u64,
    latest: Loudness,
}

impl Measurer for LoudnessMeasurer {
    fn configure(&mut self, format: Format, track: &TrackRequest, context: Context) {
        let setup = SpeakerSetup::new(format, track, context);
        if self.setup.as_ref() != Some(&setup) {
            // The survey of the range says why there is none.
            let meter = setup.meter(LoudnessMeter::new).ok().map(LoudnessMeter::without_true_peak);
            *self = Self { setup: Some(setup), meter, ..Self::default() };
        }
    }

    fn push(&mut self, packet: &Packet) {
        let Some(meter) = &mut self.meter else { return };
        let format = packet.header.format;
        meter.push_planar(packet.planes());
        self.unread_frames += PACKET_FRAMES as u64;
        if format.seconds(self.unread_frames) >= READ_EVERY_S {
            self.unread_frames -= format.samples(READ_EVERY_S).min(self.unread_frames);
            self.latest = meter.read();
        }
    }

    fn report(&self, status: &mut TrackStatus) {
        if let Some(Ok(Metered { figures, .. })) = &mut status.loudness {
            let Loudness { momentary_lufs, short_term_lufs, momentary_correlation, .. } =
                self.latest;
            *figures =
                Loudness { momentary_lufs, short_term_lufs, momentary_correlation, ..*figures };
        }
    }
}
