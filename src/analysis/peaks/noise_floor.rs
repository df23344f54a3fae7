//! What the spectrum is like on either side of each probe.
//!
//! Distances are in widths: DFT bins under Hann, and as much more as another window is wider.
//! Probes that lie close together hear the same noise, so the spectrum is sampled at posts, about
//! one in each width. Posts are counted against a limit, which is much quicker than a median.

use std::ops::Range;
use std::sync::Arc;

use crate::analysis::reassignment::{dft_bin_hz, strongest};
use crate::transform::{Bandwidth, Spec, Window};

const MIN_POST_SPACING_WIDTHS: f64 = 0.7;
/// The neighbourhood begins outside a steady tone's main lobe.
const SIDE_WIDTHS: Range<f64> = 1.9..30.0;
/// Much longer or shorter windows hear another stretch of time, so they tell nothing of the noise.
const MAX_WINDOW_RATIO: f64 = 1.6;
/// So many posts on a side count whatever their windows.
const MIN_SIDE_POSTS: usize = 4;

/// The noise is the level that this share of the posts stay under. Close harmonics fill the rest.
const QUIET_SHARE: f32 = 0.3;
/// Noise is taken to fall as these powers of the frequency, below a probe and above it. Between
/// white and pink, they keep a side that the end of the range cuts short from misleading.
const NOISE_SLOPES: [f64; 2] = [0.25, 0.5];
/// How far a tone stands over the noise, in a layout with a single post.
const MARGIN_DB: f64 = 11.9;
/// The more posts, the more chances noise has to pass.
const MARGIN_DB_PER_DECADE: f64 = 1.3;
/// Divided by the number of posts around: few give an unsure noise level.
const UNSURE_MARGIN_DB: f64 = 20.0;
const MAX_UNSURE_MARGIN_DB: f64 = 2.0;
/// A layout with fewer posts has hardly a peak of noise to keep out, and gets less of that margin.
const FEW_POSTS: f64 = 50.0;

/// −10 dB.
const FALLEN_POWER: f32 = 0.1;
/// 6 dB. A first sidelobe is 13 dB down, or less where windows differ.
const MUCH_STRONGER_POWER: f32 = 4.0;
/// −12 dB.
const VALLEY_POWER: f32 = 0.06;
/// The nulls between sidelobes are deep too, but narrow.
const MIN_VALLEY_POSTS: usize = 2;
const MIN_VALLEY_SHARE: f32 = 0.25;

/// What lies around one probe. Each pair is for below it and above it.
struct Neighbourhood {
    sides: [Range<usize>; 2],
    /// The near parts of the sides, whose windows are like the probe's.
    alike: [Range<usize>; 2],
    /// From power to a density in which the noise is level.
    to_density: [f32; 2],
    margin: f32,
}

#[derive(Clone)]
pub(super) struct LocalNoiseFloor {
    /// One for each probe.
    neighbourhoods: Arc<[Neighbourhood]>,
    /// The probe of each post.
    posts: Arc<[usize]>,
    /// The frame's, at each post.
    powers: Vec<f32>,
    densities: [Vec<f32>; 2],
}

/// The unit of distance at a probe.
pub(super) fn width_hz(spec: &Spec, probe: usize) -> f64 {
    let [own, hann] = [spec.window, Window::Hann].map(|it| it.width_dft_bins(Bandwidth::Noise));
    own / hann * dft_bin_hz(&spec.bins[probe], spec.sample_rate_hz)
}

impl LocalNoiseFloor {
    pub(super) fn new(spec: &Spec) -> Self {
        let widths_hz: Vec<f64> = (0..spec.bins.len()).map(|at| width_hz(spec, at)).collect();
        let (mut positions, mut posts) = (vec![0.0], vec![0]);
        for (low, pair) in spec.bins.windows(2).enumerate() {
            let gap_hz = pair[1].frequency_hz - pair[0].frequency_hz;
            positions.push(positions[low] + 2.0 * gap_hz / (widths_hz[low] + widths_hz[low + 1]));
            if positions[low + 1] - positions[posts[posts.len() - 1]] >= MIN_POST_SPACING_WIDTHS {
                posts.push(low + 1);
            }
        }
        let margin_db = MARGIN_DB + MARGIN_DB_PER_DECADE * (posts.len() as f64).log10();

        let max_unsure_db = MAX_UNSURE_MARGIN_DB * (posts.len() as f64 / FEW_POSTS).min(1.0);

        let place = |(probe, &width_hz): (usize, &f64)| {
            let post_at = |widths: f64| {
                posts.partition_point(|&at| positions[at] < positions[probe] + widths)
            };
            let below = post_at(-SIDE_WIDTHS.end)..post_at(-SIDE_WIDTHS.start);
            let above = post_at(SIDE_WIDTHS.start)..post_at(SIDE_WIDTHS.end);
            let is_alike = |&(step, post): &(usize, usize)| {
                let ratio = widths_hz[posts[post]] / width_hz;
                step < MIN_SIDE_POSTS || ratio.max(ratio.recip()) < MAX_WINDOW_RATIO
            };
            let down = below.clone().rev().enumerate().take_while(is_alike).count();
            let up = above.clone().enumerate().take_while(is_alike).count();
            let unsure_db = (UNSURE_MARGIN_DB / (down + up) as f64).min(max_unsure_db);
            let hz = spec.bins[probe].frequency_hz.max(width_hz);
            Neighbourhood {
                alike: [below.end - down..below.end, above.start..above.start + up],
                sides: [below, above],
                to_density: NOISE_SLOPES.map(|slope| (hz.powf(slope) / width_hz) as f32),
                margin: 10_f64.powf((margin_db + unsure_db) / 10.0) as f32,
            }
        };
        let neighbourhoods = widths_hz.iter().enumerate().map(place).collect();
        let buffer = vec![0.0; posts.len()];
        let densities = [buffer.clone(), buffer.clone()];
        Self { neighbourhoods, posts: posts.into(), densities, powers: buffer }
    }

    /// Takes in a frame, which the other methods then tell of.
    pub(super) fn take(&mut self, probe_powers: &[f32]) {
        for (post, &probe) in self.posts.iter().enumerate() {
            let power = probe_powers[probe];
            self.powers[post] = power;
            for (densities, scale) in
                self.densities.iter_mut().zip(self.neighbourhoods[probe].to_density)
            {
                densities[post] = power * scale;
            }
        }
    }

    pub(super) fn is_above_noise(&self, probe: usize, power: f32) -> bool {
        let Neighbourhood { alike, to_density, margin, .. } = &self.neighbourhoods[probe];
        let quiet = |side: usize| {
            let densities = &self.densities[side][alike[side].clone()];
            count_under(densities, power * to_density[side] / margin)
        };
        (quiet(0) + quiet(1)) as f32 >= QUIET_SHARE * (alike[0].len() + alike[1].len()) as f32
    }

    /// Whether `share` of each side is well under `power`, as it is not at the edge of a band.
    pub(super) fn falls_on_both_sides(&self, probe: usize, power: f32, share: f32) -> bool {
        self.neighbourhoods[probe].alike.iter().all(|side| {
            let fallen = count_under(&self.powers[side.clone()], power * FALLEN_POWER);
            fallen >= (share * side.len() as f32) as usize
        })
    }

    /// The strongest probe on each side, if it is much stronger and no valley lies on the way.
    pub(super) fn slopes_up_to(&self, probe: usize, power: f32) -> impl Iterator<Item = usize> {
        let [below, above] = &self.neighbourhoods[probe].sides;
        let top = |side: &Range<usize>| {
            let powers = &self.powers[side.clone()];
            let max = Some(strongest(powers)).filter(|&it| it > MUCH_STRONGER_POWER * power)?;
            powers.iter().rposition(|&it| it == max).map(|top| side.start + top)
        };
        let ways = [
            top(below).map(|top| (top, top..below.end)),
            top(above).map(|top| (top, above.start..top + 1)),
        ];
        ways.into_iter().flatten().filter_map(move |(top, way)| {
            let low = count_under(&self.powers[way.clone()], power * VALLEY_POWER);
            let has_valley =
                low >= MIN_VALLEY_POSTS && low as f32 >= MIN_VALLEY_SHARE * way.len() as f32;
            (!has_valley).then(|| self.posts[top])
        })
    }
}

fn count_under(values: &[f32], limit: f32) -> usize {
    values.iter().map(|&value| u32::from(value < limit)).sum::<u32>() as usize
}
