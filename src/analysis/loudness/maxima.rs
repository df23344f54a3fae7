//! The loudest 0.4 s and the loudest 3 s, wherever they start.
//!
//! Windows that move in the gate's steps of 0.1 s can miss a burst's loudness by 0.6 LU. These move
//! in ticks of 1 ms, and so miss it by 0.01 LU at most.

/// In steps of 0.1 s.
pub(super) const MOMENTARY_STEPS: usize = 4;
pub(super) const SHORT_TERM_STEPS: usize = 30;

pub(super) const TICK_MS: u32 = 1;

pub(super) struct Maxima {
    /// The energies of as many ticks as the longer window holds.
    ring: Vec<f64>,
    ticks: usize,
    /// Momentary and short-term.
    windows: [Window; 2],
}

struct Window {
    ticks: usize,
    /// A running sum keeps a residue, but one that is nothing beside the highest.
    sum: f64,
    highest_sum: f64,
}

impl Maxima {
    pub(super) fn new(step_frames: usize, tick_frames: usize) -> Self {
        let windows = [MOMENTARY_STEPS, SHORT_TERM_STEPS].map(|steps| {
            let ticks = (steps * step_frames + tick_frames / 2) / tick_frames;
            Window { ticks, sum: 0.0, highest_sum: 0.0 }
        });
        Self { ring: vec![0.0; windows[1].ticks], ticks: 0, windows }
    }

    pub(super) fn add(&mut self, energy: f64) {
        let length = self.ring.len();
        for window in &mut self.windows {
            window.sum += energy - self.ring[(self.ticks + length - window.ticks) % length];
            window.highest_sum = window.highest_sum.max(window.sum);
        }
        self.ring[self.ticks % length] = energy;
        self.ticks += 1;
    }

    /// Momentary and short-term. Before the first tick there is silence.
    pub(super) fn energies(&self) -> [f64; 2] {
        self.windows.each_ref().map(|window| window.highest_sum / window.ticks as f64)
    }
}
