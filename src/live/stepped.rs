//! The whole live path on the caller's thread, for tests and benchmarks.

use std::ops::Range;
use std::sync::Arc;

use crossbeam::channel::{Receiver, Sender, unbounded};

use super::threads::plan;
use super::worker::pace::Clock;
use super::worker::{Planned, ToPlan, Worker};
use super::{Feed, Live};
use crate::audio::{Inlet, Tap, Transport};
use crate::link::{Label, LocalTracks, TrackId};
use crate::recording::{DEFAULT_BYTES, MemoryBudget};

const BLOCK_S: f64 = 0.02;

pub(crate) struct SteppedLive {
    /// Goes with the next audio, and moves on as that plays.
    pub(crate) transport: Transport,
    pub(super) tap: Tap,
    pub(super) worker: Worker,
    pub(crate) live: Live,
    ring: Box<dyn Inlet>,
    to_planner: Receiver<ToPlan>,
    plans: Sender<Planned>,
    pub(super) sample_rate_hz: f64,
    pub(super) has_failed: bool,
    tracks: Arc<LocalTracks>,
    /// Of the other tracks, in the order in which they were added.
    pub(super) other_taps: Vec<Tap>,
    played_frames: u64,
    /// The time that has gone by without audio.
    waited_s: f64,
}

fn new_worker(budget: MemoryBudget) -> (Worker, Receiver<ToPlan>, Sender<Planned>) {
    let (request_sender, to_planner) = unbounded();
    let (plans, plan_receiver) = unbounded();
    let mut worker = Worker::new(request_sender, plan_receiver);
    (worker.max_waiting_events, worker.budget) = (usize::MAX, budget);
    (worker, to_planner, plans)
}

impl SteppedLive {
    /// Poll the feed once before playing, or the worker does not know what is wanted.
    pub(crate) fn new(sample_rate_hz: f64) -> (Self, Feed) {
        let (mut tap, live) = Live::new();
        tap.set_sample_rate(sample_rate_hz);
        let ring = live.audio().open();
        let (worker, to_planner, plans) = new_worker(MemoryBudget::new(DEFAULT_BYTES));
        let feed = live.feed();
        let tracks = Arc::<LocalTracks>::default();
        live.link(tracks.clone());
        let stepped = Self {
            transport: Transport::RUNNING,
            tap,
            worker,
            live,
            ring,
            to_planner,
            plans,
            sample_rate_hz,
            has_failed: false,
            tracks,
            other_taps: Vec::new(),
            played_frames: 0,
            waited_s: 0.0,
        };
        (stepped, feed)
    }

    /// Another instance, which can then be linked.
    pub(crate) fn add_track(&mut self, label: Label) -> TrackId {
        let (mut tap, live) = Live::new();
        tap.set_sample_rate(self.sample_rate_hz);
        self.other_taps.push(tap);
        self.tracks.add(label, live.audio())
    }

    /// Plays and analyses audio of any length, as on an infinitely fast machine.
    pub(crate) fn play(&mut self, channels: &[&[f32]]) {
        self.play_tracks(&[channels]);
    }

    /// The channels of our own track, and then those of the others.
    pub(crate) fn play_tracks(&mut self, tracks: &[&[&[f32]]]) {
        self.play_on(tracks);
        self.settle();
    }

    /// Likewise, but with no wait after it, as if more were about to come.
    pub(crate) fn play_on(&mut self, tracks: &[&[&[f32]]]) {
        let (block_frames, length) =
            ((BLOCK_S * self.sample_rate_hz).ceil() as usize, tracks[0][0].len());
        for start in (0..length).step_by(block_frames) {
            self.push_tracks(tracks, start..length.min(start + block_frames));
            self.work();
        }
    }

    /// Only the audio threads' part of playing these frames.
    pub(crate) fn push_tracks(&mut self, tracks: &[&[&[f32]]], frames: Range<usize>) {
        let clock_us = (self.played_frames as f64 * 1e6 / self.sample_rate_hz) as u64;
        let taps = [&mut self.tap].into_iter().chain(&mut self.other_taps);
        for (tap, channels) in taps.zip(tracks) {
            let block: Vec<_> = channels.iter().map(|channel| &channel[frames.clone()]).collect();
            if tap.has_readers() {
                tap.push_at(&block, &self.transport, clock_us);
            } else {
                tap.push(&block, &self.transport);
            }
        }
        self.played_frames += frames.len() as u64;
        self.transport = self.transport.after(frames.len() as f64 / self.sample_rate_hz);
    }

    /// From now on the worker waits for the editor to take its events, as the real one does.
    #[cfg(feature = "bench")]
    pub(crate) fn bound_queue(&mut self) {
        self.worker.max_waiting_events = super::messages::feed::MAX_WAITING_EVENTS;
    }

    /// Works for as long as there is work, and takes no time for it. Returns true if there was any.
    pub(crate) fn work(&mut self) -> bool {
        let now_s = self.played_frames as f64 / self.sample_rate_hz + self.waited_s;
        let mut has_worked = false;
        while !self.has_failed && self.turn(&|| now_s) {
            has_worked = true;
        }
        has_worked
    }

    /// Waits until the latest request is met, the past is redrawn and all figures are final.
    pub(crate) fn settle(&mut self) {
        self.work();
        loop {
            self.waited_s += 1.0;
            if !self.work() {
                break;
            }
        }
    }

    /// Closes the window, lets `while_closed` play, and opens it again.
    #[cfg(test)]
    pub(crate) fn reopen(&mut self, while_closed: impl FnOnce(&mut Self)) {
        let worker;
        (worker, self.to_planner, self.plans) = new_worker(self.worker.budget.clone());
        self.live.park(std::mem::replace(&mut self.worker, worker), false);
        while_closed(self);
        self.ring = self.live.audio().open();
        self.live.unpark(&mut self.worker);
    }

    /// One turn of the worker, then of the planner. Returns true if more is waiting.
    pub(crate) fn turn(&mut self, clock: Clock) -> bool {
        let is_busy = self.worker.turn(&mut *self.ring, &self.live.mailbox, clock);
        self.to_planner.try_recv().is_ok_and(|to_plan| self.plans.send(plan(to_plan)).is_ok())
            || is_busy
    }
}
