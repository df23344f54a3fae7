//! The transform of a whole signal as a linear map A, paired with its exact adjoint.
//!
//! The streaming engine has no adjoint and pays for an FFT in every frame. Here one FFT serves a
//! block of frames: a bin's frames are the block's spectrum times its kernel's, folded to one
//! value a frame and transformed back. The adjoint takes the same steps in reverse.

use std::ops::Range;

use super::group::{Block, Group, block_frames};
use crate::synthesis::FilterBank;
use crate::transform::{Complex32, SettingsError};

/// A frequency with less coverage than this lies in a gap.
pub(super) const WELL_COVERED: f32 = 0.1;

pub(super) struct Operator {
    groups: Vec<Group>,
    hop_samples: usize,
    longest_window_samples: usize,
}

impl Operator {
    pub(super) fn new(bank: &FilterBank, hop_samples: usize) -> Result<Self, SettingsError> {
        let frames_of = |&bin: &usize| block_frames(bank.bins[bin].window_samples, hop_samples);
        let mut order: Vec<usize> = (0..bank.bins.len()).collect();
        order.sort_by_key(|&bin| bank.bins[bin].window_samples);
        let mut bytes = 0;
        let groups = order
            .chunk_by(|a, b| frames_of(a) == frames_of(b))
            .map(|bins| Group::new(bank, bins, hop_samples, &mut bytes))
            .collect::<Result<_, _>>()?;
        Ok(Self { groups, hop_samples, longest_window_samples: bank.longest_window_samples() })
    }

    pub(super) fn hop_samples(&self) -> usize {
        self.hop_samples
    }

    pub(super) fn longest_window_samples(&self) -> usize {
        self.longest_window_samples
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.coverage(4 * self.longest_window_samples).iter().any(|&power| power < WELL_COVERED)
    }

    /// Adds Aᴴ·c to `output`, whose first sample lies at `start`.
    ///
    /// `edit(bin, first frame, run)` makes c, a run of one bin's frames at a time. Each run arrives
    /// holding A·`input`, which is as long as `output`, or zeros if there is no input.
    pub(super) fn add_adjoint(
        &self,
        start: usize,
        input: Option<&[f32]>,
        output: &mut [f32],
        mut edit: impl FnMut(usize, i64, &mut [Complex32]),
    ) {
        for group in &self.groups {
            let mut block = Block::new(group);
            let frames = group.frames_touching(start..start + output.len());
            for first_frame in frames.step_by(group.whole_frames()) {
                let first_sample = first_frame * self.hop_samples as i64;
                let offset = first_sample - (group.samples_before + start) as i64;
                let (in_signal, in_block) = overlap(offset, block.samples.len(), output.len());
                if let Some(input) = input {
                    block.samples.fill(0.0);
                    block.samples[in_block.clone()].copy_from_slice(&input[in_signal.clone()]);
                    block.take_spectrum();
                }
                block.pass_through_bins(input.is_some(), |bin, run| edit(bin, first_frame, run));
                for (sum, sample) in output[in_signal].iter_mut().zip(&block.samples[in_block]) {
                    *sum += sample;
                }
            }
        }
    }

    /// The bins' summed power response at each frequency of a real FFT of `fft_length` points.
    /// A lone bin gives 1 at its centre.
    pub(super) fn coverage(&self, fft_length: usize) -> Vec<f32> {
        let mut coverage = vec![0.0; fft_length / 2 + 1];
        for group in &self.groups {
            let power = group.summed_power();
            let length = power.len();
            let both_signs = |index: usize| power[index] + power[(length - index) % length];
            for (index, sum) in coverage.iter_mut().enumerate() {
                let position = index as f64 * length as f64 / fft_length as f64;
                let (below, share) = (position as usize, position.fract() as f32);
                *sum += both_signs(below) * (1.0 - share) + both_signs(below + 1) * share;
            }
        }
        coverage
    }
}

/// What a block at `offset` shares with a signal: as places in the signal, and in the block.
fn overlap(offset: i64, block_length: usize, signal_length: usize) -> (Range<usize>, Range<usize>) {
    let (from, to) = (offset.max(0), (offset + block_length as i64).min(signal_length as i64));
    (from as usize..to as usize, (from - offset) as usize..(to - offset) as usize)
}
