//! Keeps the engine running: on the chosen output, or else the system's, or else by the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::audio::{Deck, Engine, Sound};
use super::devices::{Direction, Output};
use super::remote::Shared;
use crate::editor::panels::player_bar::player::DeviceChoice;
use crate::threads::TryLockCell;

/// When a card has asked for no audio for this long, the clock keeps the display going.
const TIMEOUT: Duration = Duration::from_millis(500);
/// After a suspend, playing goes on where it was.
const MAX_CATCHING_UP: Duration = Duration::from_secs(1);

pub(super) struct Playback {
    shared: Arc<Shared>,
    engine: TryLockCell<Engine>,
    clip_rate_hz: u32,
    /// `None` for no sound.
    wanted: Option<DeviceChoice>,
    output: Option<Output>,
    /// How far the clock has run the engine.
    clock: Instant,
}

impl Playback {
    pub(super) fn new(shared: Arc<Shared>, engine: Engine, clip_rate_hz: u32) -> Self {
        let (engine, clock) = (TryLockCell::new(engine), Instant::now());
        Self { shared, engine, clip_rate_hz, wanted: None, output: None, clock }
    }

    pub(super) fn output(&self) -> Option<&Output> {
        self.output.as_ref()
    }

    /// If it refuses, the one before it goes on, or else the system's.
    pub(super) fn choose(&mut self, wanted: Option<DeviceChoice>) {
        let before = self.output.take().map(|output| output.choice);
        self.wanted = wanted.clone();
        if let Some(wanted) = wanted {
            let choices = [Some(wanted), before, Some(DeviceChoice::Default)];
            self.open_first(choices.into_iter().flatten().collect(), None);
        }
    }

    /// With no fallback and no complaint.
    pub(super) fn insist_on(&mut self, wanted: DeviceChoice) -> Result<()> {
        (self.wanted, self.output) = (Some(wanted.clone()), None);
        self.open(&wanted)
    }

    /// An output may have been plugged in since. That none has is no news.
    pub(super) fn try_again(&mut self) {
        if let Some(wanted) = self.wanted.clone().filter(|_| self.output.is_none()) {
            _ = self.open(&wanted).or_else(|_| self.open(&DeviceChoice::Default));
        }
    }

    fn open(&mut self, choice: &DeviceChoice) -> Result<()> {
        let output = Output::open(choice, &self.engine, self.clip_rate_hz);
        let failure = || format!("cannot play through {}", Direction::Output.name(choice));
        self.output = Some(output.with_context(failure)?);
        Ok(())
    }

    /// Says in one line what went wrong first, and what came of it.
    fn open_first(&mut self, mut choices: Vec<DeviceChoice>, mut fault: Option<String>) {
        choices.dedup();
        let opened = choices.into_iter().find(|choice| {
            let result = self.open(choice);
            result.map_err(|error| _ = fault.get_or_insert(format!("{error:#}"))).is_ok()
        });
        let Some(fault) = fault else { return };
        self.shared.complain(match opened {
            Some(choice) => format!("{fault}; using {}", Direction::Output.name(&choice)),
            None => format!("showing without sound: {fault}"),
        });
    }

    /// Returns when the old deck is freed.
    pub(super) fn change_deck(&mut self, deck: Deck, clip_rate_hz: u32) {
        self.clip_rate_hz = clip_rate_hz;
        let sound = self.output.as_ref().map(|output| Sound::new(clip_rate_hz, output.format));
        let sound = sound.transpose().unwrap_or_else(|error| {
            self.shared.complain(format_args!("showing without sound: {error:#}"));
            self.output = None;
            None
        });
        let old = self.engine.lock().change_deck(deck, sound);
        drop(old);
        self.clock = Instant::now();
    }

    /// Call it every few milliseconds.
    pub(super) fn tick(&mut self) {
        if let Some(lost) = self.output.take_if(|output| output.health.is_lost(Instant::now())) {
            let (choice, has_worked) = (lost.choice.clone(), lost.health.has_worked());
            drop(lost);
            // A system ends a stream when its default or its rate changes, and a new one works.
            if !has_worked || self.open(&choice).is_err() {
                let fault = format!("{} has stopped", Direction::Output.name(&choice));
                let others = (choice != DeviceChoice::Default).then_some(DeviceChoice::Default);
                self.open_first(others.into_iter().collect(), Some(fault));
            }
        }

        let now = Instant::now();
        let has_card = self.output.as_mut().is_some_and(|output| output.health.idle(now) < TIMEOUT);
        let due = now.saturating_duration_since(self.clock);
        if has_card || due > MAX_CATCHING_UP {
            self.clock = now;
            return;
        }
        let frames = (due.as_secs_f64() * f64::from(self.clip_rate_hz)) as usize;
        self.clock += Duration::from_secs_f64(frames as f64 / f64::from(self.clip_rate_hz));
        self.engine.lock().run(frames);
    }
}
