//! A quick look at a block, which spares most music a long FFT.

use std::f64::consts::PI;
use std::ops::Range;

use super::block_spectrum::BlockSpectrum;
use super::sums::{energy_of_second_differences, sum_of};

/// The bass is looked at in the means of so many samples.
const MEAN_SAMPLES: usize = 64;
/// Up to this line of their spectrum, as a share of its length, they keep 95 % of the energy.
const TRUE_SHARE: f64 = 0.125;
/// A block with no more than this outside the band counts as all inside.
const NEGLIGIBLE_SHARE: f64 = 0.05;

pub(super) struct BandCheck {
    lines_below: usize,
    /// The least by which a second difference raises the energy above the band.
    treble_gain: f64,
    means: Vec<f32>,
    bass: BlockSpectrum,
}

impl BandCheck {
    /// `band` counts lines of a block's spectrum. `None` if it starts too high to tell.
    pub(super) fn new(band: Range<usize>, block_samples: usize) -> Option<Self> {
        let length = block_samples / MEAN_SAMPLES;
        (band.start as f64 <= TRUE_SHARE * length as f64).then(|| Self {
            lines_below: band.start,
            treble_gain: (2.0 * (PI * band.end as f64 / block_samples as f64).sin()).powi(4),
            means: Vec::new(),
            bass: BlockSpectrum::new(length),
        })
    }

    /// The block's energy without its offset, if nearly all of that lies in the band.
    #[inline(always)]
    pub(super) fn energy_if_inside(&mut self, block: &[f32]) -> Option<f64> {
        // A short one could lose too much to the samples that are left over.
        let groups = block.as_chunks::<MEAN_SAMPLES>().0;
        if groups.len() < MEAN_SAMPLES {
            return None;
        }
        self.means.clear();
        for group in groups {
            let mut sums = [0.0; 16];
            for part in group.as_chunks::<16>().0 {
                sums.iter_mut().zip(part).for_each(|(sum, sample)| *sum += sample);
            }
            self.means.push(sums.iter().sum::<f32>() / MEAN_SAMPLES as f32);
        }
        let offset = sum_of(&self.means, |mean| mean) / groups.len() as f64;
        let energy = sum_of(block, |sample| (sample - offset).powi(2));
        self.bass.add(&self.means);
        let below = self.bass.take()[..self.lines_below].iter().sum::<f64>() * MEAN_SAMPLES as f64;
        let above = energy_of_second_differences(block) / self.treble_gain;
        (below + above <= NEGLIGIBLE_SHARE * energy).then_some(energy)
    }
}
