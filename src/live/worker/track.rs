//! One track: its recording, and what reads it.

use std::collections::BTreeMap;

use super::context::Context;
use super::measures::{self, Measurer};
use super::surveys::{self, Survey};
use crate::audio::Packet;
use crate::link::TrackId;
use crate::live::{Measure, TrackStatus};
use crate::recording::{Recording, Step};

pub(crate) struct Track {
    pub(super) id: TrackId,
    pub(super) recording: Recording,
    /// Of the newest sound.
    pub(super) measures: BTreeMap<Measure, Box<dyn Measurer>>,
    /// Of what is recorded.
    pub(super) surveys: BTreeMap<Measure, Box<dyn Survey>>,
    /// The system had no memory for its newest audio.
    pub(super) lacks_memory: bool,
}

impl Track {
    pub(super) fn new(id: TrackId, recording: Recording) -> Self {
        let (measures, surveys, lacks_memory) = Default::default();
        Self { id, recording, measures, surveys, lacks_memory }
    }

    /// A new measure draws the past up to `shown_until`.
    pub(super) fn update(&mut self, context: Context, shown_until: u64) {
        let Some(wanted) = context.request.track(self.id) else { return };
        self.measures.retain(|measure, _| wanted.measures.contains(measure));
        self.surveys.retain(|measure, _| wanted.measures.contains(measure));
        for &measure in &wanted.measures {
            if !self.measures.contains_key(&measure) {
                self.measures.extend(measures::start(measure, shown_until).map(|it| (measure, it)));
            }
            if !self.surveys.contains_key(&measure) {
                self.surveys.extend(surveys::start(measure, self.id).map(|it| (measure, it)));
            }
        }
        for measurer in self.measures.values_mut() {
            measurer.configure(self.recording.format(), wanted, context);
        }
    }

    pub(super) fn record(&mut self, step: &Step, packet: &Packet, is_cut: bool) {
        self.measures.values_mut().for_each(|measurer| measurer.push(packet));
        self.lacks_memory = !self.recording.record(step, packet, is_cut);
    }

    /// Keeps only the recording, and the figures that may be of audio that has gone.
    pub(super) fn park(&mut self) {
        self.recording.end_take();
        self.measures.clear();
        self.surveys.retain(|measure, _| matches!(measure, Measure::Average | Measure::Loudness));
    }

    pub(super) fn status(&self) -> TrackStatus {
        let channels = Some(self.recording.format().channels);
        let mut status = TrackStatus { channels, ..TrackStatus::default() };
        self.surveys.values().for_each(|survey| survey.report(&mut status));
        self.measures.values().for_each(|measurer| measurer.report(&mut status));
        status
    }
}
