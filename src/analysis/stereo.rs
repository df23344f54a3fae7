//! Where each partial sits between the speakers.
//!
//! With L and R the coefficients of the first two channels, and ⟨·⟩ the mean over the last 0.15 s:
//!
//! ```text
//! pan = (⟨|R|²⟩ − ⟨|L|²⟩) / (⟨|R|²⟩ + ⟨|L|²⟩)        correlation = Re⟨L·R*⟩ / √(⟨|L|²⟩ · ⟨|R|²⟩)
//! ```
//!
//! Any further channel, or the only one, counts as sound in the centre.

use fearless_simd::{Level, dispatch};

use super::ring::Ring;
use crate::transform::Frame;

/// The mean moves on in blocks, so that it forgets wholly and is the same after a seek.
const BLOCK_S: f64 = 0.02;
const BLOCKS: i64 = 7;
/// −200 dB. A side under it is silent.
const SILENT_POWER: f32 = 1e-20;
/// −80 dB. So is one this far under the other, where the transform's own error begins.
const SILENT_SHARE: f32 = 1e-8;

/// One bin's stereo power, taken apart. `left` and `right` add up to it, and `cross` equals it if
/// the two sides are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StereoPower {
    pub(crate) left: f32,
    pub(crate) right: f32,
    /// Twice Re(L·R*), on the same scale.
    pub(crate) cross: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StereoPosition {
    /// From −1, left, to 1. It is 0 in silence.
    pub(crate) pan: f32,
    /// From −1, out of phase, to 1. It is 0 where either side is silent.
    pub(crate) correlation: f32,
}

impl StereoPosition {
    /// The part of the power that is left when the two sides are summed to mono.
    #[cfg(feature = "plugin")]
    #[inline]
    pub(crate) fn mono_share(self) -> f32 {
        (1.0 + self.correlation * (1.0 - self.pan * self.pan).max(0.0).sqrt()) / 2.0
    }
}

impl std::ops::Add for StereoPower {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (left, right) = (self.left + other.left, self.right + other.right);
        Self { left, right, cross: self.cross + other.cross }
    }
}

impl StereoPower {
    #[inline(always)]
    pub(crate) fn position(self) -> StereoPosition {
        let Self { left, right, cross } = self;
        let scale = (left + right).max(SILENT_POWER).recip();
        let (left, right) = (left * scale, right * scale);
        let correlation = cross * scale / (2.0 * (left * right).max(SILENT_SHARE).sqrt());
        let is_silent = left * right <= SILENT_SHARE || scale >= SILENT_POWER.recip();
        StereoPosition {
            pan: right - left,
            correlation: if is_silent { 0.0 } else { correlation.clamp(-1.0, 1.0) },
        }
    }
}

/// Turns columns of stereo power into stereo positions.
#[derive(Clone)]
pub(crate) struct PanMeter {
    isa: Level,
    /// The column to add next: all of `left`, of `right` and of `cross`.
    pub(super) newest: [Vec<f32>; 3],
    /// Sums over the block so far, over each finished block, and over the last few of those.
    open: [Vec<f32>; 3],
    blocks: [Ring; 3],
    closed: [Vec<f32>; 3],
    block_columns: i64,
    positions: Vec<StereoPosition>,
}

impl PanMeter {
    pub(super) fn new(bin_count: usize, hop_s: f64) -> Self {
        let rows = || [0; 3].map(|_| vec![0.0; bin_count]);
        let block_columns = ((BLOCK_S / hop_s).round() as i64).max(1);
        let blocks = (BLOCKS as f64 * BLOCK_S / (block_columns as f64 * hop_s)).round().max(1.0);
        Self {
            isa: Level::new(),
            newest: [0; 3].map(|_| Frame::power_buffer(bin_count)),
            open: rows(),
            blocks: [0; 3].map(|_| Ring::new(bin_count, blocks as i64)),
            closed: rows(),
            block_columns,
            positions: vec![StereoPosition::default(); bin_count],
        }
    }

    /// Forgets the past. Returns how many earlier columns a position depends on.
    pub(super) fn restart(&mut self) -> i64 {
        self.open.iter_mut().chain(&mut self.closed).for_each(|sums| sums.fill(0.0));
        self.blocks.iter_mut().for_each(|ring| ring.fill(0.0));
        (self.blocks[0].depth() + 1) * self.block_columns
    }

    /// Evaluates the frame, and writes its stereo power times each bin's gain.
    pub(super) fn measure(&mut self, frame: Frame, gains: &[f32], powers: &mut [f32]) {
        let column = frame.index as i64;
        frame.mean_stereo_power(&mut self.newest);
        let [left, right, _] = &self.newest;
        for ((power, gain), (left, right)) in
            powers.iter_mut().zip(gains).zip(left.iter().zip(right))
        {
            *power = (left + right) * gain;
        }
        self.add(column);
    }

    /// Counts `newest` as this column, and brings the positions up to date.
    pub(super) fn add(&mut self, column: i64) {
        dispatch!(self.isa, _simd => self.add_vectorised(column));
    }

    #[inline(always)]
    fn add_vectorised(&mut self, column: i64) {
        for (open, newest) in self.open.iter_mut().zip(&self.newest) {
            open.iter_mut().zip(newest).for_each(|(sum, power)| *sum += power);
        }
        let count = self.positions.len();
        let [open, closed] =
            [&self.open, &self.closed].map(|sums| sums.each_ref().map(|sums| &sums[..count]));
        for (bin, position) in self.positions.iter_mut().enumerate() {
            let sum = |part: usize| open[part][bin] + closed[part][bin];
            *position = StereoPower { left: sum(0), right: sum(1), cross: sum(2) }.position();
        }
        if (column + 1) % self.block_columns == 0 {
            self.close_block(column / self.block_columns);
        }
    }

    #[inline(always)]
    fn close_block(&mut self, block: i64) {
        for ((open, blocks), closed) in
            self.open.iter_mut().zip(&mut self.blocks).zip(&mut self.closed)
        {
            blocks.row_mut(block).copy_from_slice(open);
            open.fill(0.0);
            closed.fill(0.0);
            for row in (0..blocks.depth()).map(|row| blocks.row(row)) {
                closed.iter_mut().zip(row).for_each(|(sum, power)| *sum += power);
            }
        }
    }

    pub(crate) fn positions(&self) -> &[StereoPosition] {
        &self.positions
    }

    /// The newest column, before any averaging or calibration, as far as `powers` goes.
    pub(super) fn copy_newest(&self, powers: &mut [StereoPower]) {
        let [left, right, cross] = &self.newest;
        let parts = left.iter().zip(right).zip(cross).take(self.positions.len());
        for (power, ((&left, &right), &cross)) in powers.iter_mut().zip(parts) {
            *power = StereoPower { left, right, cross };
        }
    }
}
