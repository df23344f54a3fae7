//! The rounded exponential filters of Glasberg and Moore (1990), sixteen centres at a time.
//!
//! Their lower sides follow the level, so the weights are worked out for each column, once for all
//! tracks.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::analysis::decibels::fast_db;
use crate::transform::erb_hz;

const LANES: usize = 16;
/// Bins that are summed side by side, so that no sum waits for the one before.
const STRIDE: usize = 4;
/// The p·g at which a filter is 158 dB down, and counts as shut.
const SHUT: f32 = 40.0;
/// Keeps the lower side from turning upwards, at levels past 128 dB.
const MIN_STEEPNESS: f32 = 0.1;

pub(super) struct Filters {
    isa: Level,
    /// For each block of centres, p·g at 51 dB for the bins that reach it, from the first bin on.
    /// Bins below a centre have it negated.
    distances: Vec<Vec<[f32; LANES]>>,
}

impl Filters {
    pub(super) fn new(centres_hz: &[f64]) -> Self {
        let distance = |bin_hz: f64, centre_hz: f64| {
            let is_in_reach = bin_hz <= 3.0 * centre_hz;
            if is_in_reach { (4.0 * (bin_hz - centre_hz) / erb_hz(centre_hz)) as f32 } else { SHUT }
        };
        let block = |block_hz: &[f64]| {
            let row = |&bin_hz: &f64| -> [f32; LANES] {
                std::array::from_fn(|lane| {
                    block_hz.get(lane).map_or(SHUT, |&centre_hz| distance(bin_hz, centre_hz))
                })
            };
            let rows = centres_hz.iter().map(row);
            let mut rows: Vec<_> =
                rows.take_while(|row| row.iter().any(|&distance| distance < SHUT)).collect();
            rows.resize(rows.len().next_multiple_of(STRIDE), [SHUT; LANES]);
            rows
        };
        Self { isa: Level::new(), distances: centres_hz.chunks(LANES).map(block).collect() }
    }

    /// The values that each track takes in and out, of which the last few are padding.
    pub(super) fn width(&self) -> usize {
        self.distances.len().max(1) * LANES
    }

    /// Each track's excitation from its powers, where 1 is 0 dB SPL. `levels` has the power of all
    /// tracks in the ERB around each bin.
    pub(super) fn excite(&self, powers: &[f32], levels: &[f32]) -> Vec<f32> {
        let steepness =
            |&level: &f32| (1.0 - 0.35 * (fast_db(level) - 51.0) / 30.2).max(MIN_STEEPNESS);
        let steepness: Vec<f32> = levels.iter().map(steepness).collect();
        let mut excitations = vec![0.0; powers.len()];
        dispatch!(self.isa, simd => self.sum(simd, powers, &steepness, &mut excitations));
        excitations
    }

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, powers: &[f32], steepness: &[f32], out: &mut [f32]) {
        let (width, zero) = (self.width(), f32x16::splat(simd, 0.0));
        let mut weights = vec![zero; width];
        for (block, distances) in self.distances.iter().enumerate() {
            let weights = &mut weights[..distances.len()];
            for ((weight, distance), &steepness) in weights.iter_mut().zip(distances).zip(steepness)
            {
                let distance = f32x16::load_array_ref(simd, distance);
                *weight = roex(simd, distance.max(distance * -steepness));
            }
            for (powers, out) in powers.chunks_exact(width).zip(out.chunks_exact_mut(width)) {
                let [mut a, mut b, mut c, mut d] = [zero; STRIDE];
                let powers = powers.as_chunks::<STRIDE>().0;
                for (weights, powers) in weights.as_chunks::<STRIDE>().0.iter().zip(powers) {
                    a = weights[0].mul_add(powers[0], a);
                    b = weights[1].mul_add(powers[1], b);
                    c = weights[2].mul_add(powers[2], c);
                    d = weights[3].mul_add(powers[3], d);
                }
                ((a + b) + (c + d)).store_slice(&mut out[block * LANES..][..LANES]);
            }
        }
    }
}

/// (1 + x) · exp(−x), within 0.02 dB for the first 70 dB.
#[inline(always)]
fn roex<S: Simd>(simd: S, distance: f32x16<S>) -> f32x16<S> {
    let distance = distance.min(f32x16::splat(simd, SHUT));
    let small = distance * (-1.0 / 64.0);
    let series = small.mul_add(1.0 / 24.0, 1.0 / 6.0).mul_add(small, 0.5);
    let root = series.mul_add(small, 1.0).mul_add(small, 1.0);
    let square = root * root;
    let fourth = square * square;
    let eighth = fourth * fourth;
    let sixteenth = eighth * eighth;
    let half = sixteenth * sixteenth;
    half * half * (distance + 1.0)
}
