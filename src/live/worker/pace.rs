//! Time budgets, and the column rate of a machine that cannot keep up.

const MAX_SLOWDOWN: u32 = 8;
/// The load is judged over this much audio, so that one late turn changes nothing.
const PERIOD_S: f64 = 1.0;
const HEAVY_LOAD: f64 = 0.8;
/// Still under `HEAVY_LOAD` when doubled.
const LIGHT_LOAD: f64 = 0.35;

/// Seconds since any fixed moment. Tests supply their own.
pub(crate) type Clock<'a> = &'a dyn Fn() -> f64;

#[derive(Clone, Copy)]
pub(crate) struct TimeBudget<'a> {
    clock: Clock<'a>,
    start_s: f64,
    length_s: f64,
}

impl<'a> TimeBudget<'a> {
    pub(super) fn new(clock: Clock<'a>, length_s: f64) -> Self {
        Self { clock, start_s: clock(), length_s }
    }

    /// As long again, from now.
    pub(super) fn renewed(self) -> Self {
        Self::new(self.clock, self.length_s)
    }

    pub(super) fn spent_s(&self) -> f64 {
        (self.clock)() - self.start_s
    }

    pub(super) fn is_left(&self) -> bool {
        self.spent_s() < self.length_s
    }
}

pub(super) struct Pace {
    slowdown: u32,
    busy_s: f64,
    audio_s: f64,
    has_skipped: bool,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self { slowdown: 1, busy_s: 0.0, audio_s: 0.0, has_skipped: false }
    }

    /// How many times longer than asked for the hop should be.
    pub(super) fn slowdown(&self) -> u32 {
        self.slowdown
    }

    pub(super) fn is_behind(&self) -> bool {
        self.slowdown > 1 || self.has_skipped
    }

    pub(super) fn note_skip(&mut self) {
        self.has_skipped = true;
    }

    /// Notes that analysing `audio_s` took `busy_s`.
    pub(super) fn note_work(&mut self, busy_s: f64, audio_s: f64) {
        self.busy_s += busy_s;
        self.audio_s += audio_s;
        if self.audio_s.max(self.busy_s) >= PERIOD_S {
            let load = self.busy_s / self.audio_s;
            if load > HEAVY_LOAD {
                self.slowdown = (self.slowdown * 2).min(MAX_SLOWDOWN);
            } else if load < LIGHT_LOAD {
                self.slowdown = (self.slowdown / 2).max(1);
            }
            *self = Self { slowdown: self.slowdown, ..Self::new() };
        }
    }
}

/// Keeps what is worked out again and again to a rate that a reader can follow.
#[derive(Default)]
pub(super) struct Throttle {
    last_s: Option<f64>,
}

impl Throttle {
    /// If so, the next is due after `interval_s`.
    pub(super) fn is_due(&mut self, now_s: f64, interval_s: f64) -> bool {
        let is_due = self.last_s.is_none_or(|last_s| (now_s - last_s).abs() >= interval_s);
        if is_due {
            self.last_s = Some(now_s);
        }
        is_due
    }
}
