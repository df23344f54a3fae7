//! A source of audio, our own track or a linked one: its history and the analyses that read it.

use super::budget::Reservation;
use super::column_measure::{ColumnMeasure, Purpose};
use super::history::AudioHistory;
use super::recorder::Step;
use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::Request;

/// Our own audio beyond the screen is kept while it fits in this, ready for a longer history.
const OWN_SPARE_BYTES: f64 = 24e6;
/// What a linked track takes beside its history: its queues, its analyses and its columns.
const LINKED_OVERHEAD_BYTES: usize = 24 << 20;

pub(super) struct Track {
    /// `None` is our own.
    pub(super) track: Option<TrackId>,
    pub(super) history: AudioHistory,
    /// That for the picture comes first.
    pub(super) analyses: Vec<ColumnMeasure>,
    /// Our own needs none.
    reservation: Option<Reservation>,
}

impl Track {
    /// Its audio starts at `start` in picture time.
    pub(super) fn new(
        track: Option<TrackId>,
        format: Format,
        start: u64,
        reservation: Option<Reservation>,
    ) -> Self {
        Self { track, history: AudioHistory::new(format, start), analyses: Vec::new(), reservation }
    }

    /// An analysis that is new draws the past up to `shown_until`. Returns false if there is not
    /// enough memory, and the source must then be dropped.
    #[must_use]
    pub(super) fn update(&mut self, request: &Request, shown_until: u64) -> bool {
        let spare_bytes = if self.track.is_none() { OWN_SPARE_BYTES } else { 0.0 };
        let frames = self.history.frames_for(request.history_s, spare_bytes);
        let bytes = frames * self.history.frame_bytes() + LINKED_OVERHEAD_BYTES;
        let is_allowed = self.reservation.as_mut().is_none_or(|reserved| reserved.resize(bytes));
        if !is_allowed || self.history.set_capacity(frames).is_err() {
            return false;
        }
        let purposes = [Purpose::Spectrogram(self.track), Purpose::Masking(self.track)];
        let wanted = match request.shows_tracks {
            true => 1 + usize::from(request.masking),
            false => usize::from(self.track.is_none()),
        };
        self.analyses.truncate(wanted);
        let missing = &purposes[self.analyses.len()..wanted];
        self.analyses
            .extend(missing.iter().map(|&purpose| ColumnMeasure::new(purpose, shown_until)));
        true
    }

    pub(super) fn record(&mut self, step: Step, packet: &Packet) {
        step.cut_at.into_iter().for_each(|end| self.history.truncate(end));
        if step.is_kept && step.is_seam {
            self.history.soften_seam();
        }
        if step.is_kept {
            self.history.append(packet);
        }
    }
}
