//! One track: its history, and the measures that read it.

use std::collections::BTreeMap;

use super::budget::Reservation;
use super::context::Context;
use super::history::AudioHistory;
use super::measures::{self, Measurer};
use super::recorder::Step;
use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::{Measure, TrackStatus};

/// Outside the budget, audio beyond the screen is kept while it fits in this, for a longer history.
const SPARE_BYTES: f64 = 24e6;
/// What a track takes beside its history: its queues, its measures and its columns.
const OVERHEAD_BYTES: usize = 24 << 20;

pub(super) struct Track {
    pub(super) id: TrackId,
    pub(super) history: AudioHistory,
    pub(super) measures: BTreeMap<Measure, Box<dyn Measurer>>,
    reservation: Option<Reservation>,
}

impl Track {
    /// Its audio starts at `start` in display time. Without a reservation it is outside the budget.
    pub(super) fn new(
        id: TrackId,
        format: Format,
        start: u64,
        reservation: Option<Reservation>,
    ) -> Self {
        let history = AudioHistory::new(format, start);
        Self { id, history, measures: BTreeMap::new(), reservation }
    }

    /// A new measure draws the past up to `shown_until`. Returns false if the track is no longer
    /// wanted or there is not enough memory, and it must then be dropped.
    #[must_use]
    pub(super) fn update(&mut self, context: Context, shown_until: u64) -> bool {
        let Some(wanted) = context.request.track(self.id) else { return false };
        let spare_bytes = if self.reservation.is_none() { SPARE_BYTES } else { 0.0 };
        let frames = self.history.frames_for(context.request.history_s, spare_bytes);
        let bytes = frames * self.history.frame_bytes() + OVERHEAD_BYTES;
        let is_allowed = self.reservation.as_mut().is_none_or(|reserved| reserved.resize(bytes));
        if !is_allowed || self.history.set_capacity(frames).is_err() {
            // Nothing can be shown without our own audio. The editor names this as it does any fault.
            assert!(self.id != TrackId::OWN, "there is not enough memory for this history");
            return false;
        }
        self.measures.retain(|measure, _| wanted.measures.contains(measure));
        for &measure in &wanted.measures {
            let start = || measures::start(measure, shown_until);
            let measurer = self.measures.entry(measure).or_insert_with(start);
            measurer.configure(self.history.format(), wanted, context);
        }
        true
    }

    pub(super) fn record(&mut self, step: Step, packet: &Packet) {
        self.measures.values_mut().for_each(|measurer| measurer.push(packet));
        if let Some(end) = step.cut_at {
            self.history.truncate(end);
        }
        if step.is_kept && step.is_seam {
            self.history.soften_seam();
        }
        if step.is_kept {
            self.history.append(packet);
        }
    }

    pub(super) fn status(&self) -> TrackStatus {
        let channels = Some(self.history.format().channels);
        let mut status = TrackStatus { channels, ..TrackStatus::default() };
        self.measures.values().for_each(|measurer| measurer.report(&mut status));
        status
    }
}
