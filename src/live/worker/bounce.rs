//! The worker's part in an offline render: it says how far it has recorded, and puts analysis off
//! while the render runs fast.

use crate::audio::{PACKET_FRAMES, Pacing};

/// Our own audio may run so far ahead of the linked tracks', which the same thread may render next.
const LEAD_PACKETS: usize = 512;
/// A render that is slower than this many times real time leaves room for analysis.
const FAST: f64 = 4.0;
const ANALYSE_EVERY_S: f64 = 0.25;

#[derive(Default)]
pub(super) struct Bounce {
    /// Since the last turn that analysed.
    audio_s: f64,
    analysed_s: f64,
    is_holding: bool,
}

impl Bounce {
    /// Call it before the ring is emptied, and pass its result on after.
    pub(super) fn begin(&mut self, pacing: &Pacing) -> u64 {
        if !std::mem::replace(&mut self.is_holding, true) {
            pacing.hold();
        }
        pacing.sent_packets()
    }

    pub(super) fn note_packet(&mut self, sample_rate_hz: f64) {
        self.audio_s += PACKET_FRAMES as f64 / sample_rate_hz;
    }

    /// Returns whether this turn should only record.
    pub(super) fn end(
        &mut self,
        pacing: &Pacing,
        sent: u64,
        waiting_packets: usize,
        now_s: f64,
    ) -> bool {
        pacing
            .set_recorded(sent.saturating_sub(waiting_packets.saturating_sub(LEAD_PACKETS) as u64));
        let elapsed_s = now_s - self.analysed_s;
        let only_records =
            pacing.is_offline() && self.audio_s > FAST * elapsed_s && elapsed_s < ANALYSE_EVERY_S;
        if !only_records {
            (self.audio_s, self.analysed_s) = (0.0, now_s);
        }
        only_records
    }
}
