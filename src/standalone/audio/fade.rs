//! A gain that moves between 0 and 1 without a click.

use crate::listen::ease;

pub(super) struct Fade {
    frames: usize,
    /// From 0, which is shut, to `frames`.
    open_frames: usize,
}

impl Fade {
    /// It starts shut.
    pub(super) fn new(frames: usize) -> Self {
        Self { frames, open_frames: 0 }
    }

    pub(super) fn frames_until_shut(&self) -> usize {
        self.open_frames
    }

    pub(super) fn jump(&mut self, is_open: bool) {
        self.open_frames = if is_open { self.frames } else { 0 };
    }

    /// The next frame's gain.
    pub(super) fn step(&mut self, is_opening: bool) -> f32 {
        self.open_frames = match is_opening {
            true => (self.open_frames + 1).min(self.frames),
            false => self.open_frames.saturating_sub(1),
        };
        eased(self.open_frames, self.frames)
    }
}

/// Exactly 1 from `frames` on.
pub(super) fn eased(frame: usize, frames: usize) -> f32 {
    ease(frame.min(frames) as f64 / frames as f64) as f32
}
