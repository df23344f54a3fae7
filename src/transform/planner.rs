//! Divides the bins into groups, and gives each group the route that costs least.
//!
//! | route | may serve | wins when |
//! |---|---|---|
//! | shared | 16 or more neighbours with one window length | nearly always: 8 taps a bin |
//! | sparse | windows that end smoothly | a window is longer than its spectrum is wide |
//! | triple | sparse bins with three weightings | always: they share their phasors |
//! | centred | sparse bins whose instants may move a little | always: its taps are real |
//! | folded | sparse or centred bins with one weighting | a hop has several instants |
//! | sliding | windows that jump at their ends | the window is several hops long |
//! | direct | any short window | nothing else is cheaper |
//!
//! A larger sparse group shares one FFT among more bins, but stretches the taps of its short
//! windows and evaluates its long ones more often than they need. Dynamic programming over the
//! blocks finds the cheapest cuts.

use std::ops::Range;

use super::pyramid::PASSBAND;
use super::route::folded::{Comb, MAX_FOLDS, MIN_FOLDS};
use super::route::{Job, centred, shared, sparse};
use super::segment::{Segment, has_small_factors};
use super::simd::{ComplexLanes, LANES, Lanes};

// Costs in nanoseconds with wide vectors. Only their ratios matter.
const COMPLEX_ROW_NS: f64 = 1.4;
const DIRECT_ROW_NS: f64 = 1.1;
const REAL_ROW_NS: f64 = 0.75;
const SLIDING_STEP_NS: f64 = 10.0;
const BLOCK_NS: f64 = 8.0;
const BUTTERFLY_NS: f64 = 1.2;
/// Building a row, spread over the batches of a song.
const BATCH_ROW_UPKEEP_NS: f64 = 3.0;

/// Longer direct kernels are slow to build and fall out of the cache.
const MAX_DIRECT_SAMPLES: usize = 2048;
/// A shared window needs this many decimated samples to be shifted accurately.
const MIN_SHARED_SAMPLES: usize = 96;
/// Larger groups never won.
const MAX_BLOCKS_PER_GROUP: usize = 16;
/// Narrower combs than the widest that will do may fit their FFT better.
const COMBS_TRIED: usize = 3;
/// A batch's sums no longer fit the first cache beyond this.
const MAX_BATCH_FOLDS: usize = 256;
/// A block ends early rather than cover a band this many times wider than one of its bins.
const MAX_BLOCK_SPREAD: f64 = 4.0;

/// At which instants of a hop a bin is evaluated. The last is the frame's time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PerHop {
    /// So many, evenly spaced. Their number divides the hop.
    Exactly(usize),
    /// As many as its window needs to miss no sample. They may move, and its phase holds only
    /// between its weightings and channels. One that is alone in the hop stays at the frame's time.
    Covering,
    /// The same, but that one may be half a sample off too. Centred windows then take real taps.
    CoveringRoughly,
}

pub(super) enum Route {
    Direct,
    Sliding,
    Shared {
        keeps_phase: bool,
    },
    /// Blocks count from the group's first bin.
    Sparse {
        blocks: Vec<Range<usize>>,
        reach_dft_bins: f64,
        instants: Instants,
        /// For the folded route: its instants, and the number of their spacings in its period.
        folding: Option<(Comb, usize)>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Instants {
    Exact,
    Centred,
}

pub(super) struct Choice {
    pub(super) bins: Range<usize>,
    pub(super) route: Route,
    pub(super) segment: Segment,
    pub(super) evaluations_per_hop: usize,
    /// An estimate, to refuse a huge plan before it is built.
    pub(super) bytes: f64,
    pub(super) cost_ns: f64,
}

pub(super) struct Planner<'a> {
    job: Job<'a>,
    hop_samples: usize,
    per_hop: PerHop,
    /// How many there are. Only the sparse routes have one FFT for all of them.
    weightings: usize,
    /// What the folded route may choose from.
    combs: Vec<Comb>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        job: Job<'a>,
        hop_samples: usize,
        per_hop: PerHop,
        weightings: usize,
    ) -> Self {
        let combs = match per_hop {
            _ if weightings > 1 => Vec::new(),
            PerHop::Exactly(count) => Comb::dividing(count, hop_samples / count),
            PerHop::Covering | PerHop::CoveringRoughly => Comb::filling(hop_samples),
        };
        Self { job, hop_samples, per_hop, weightings, combs }
    }

    pub(super) fn choose(&self) -> Vec<Choice> {
        let mut choices = Vec::new();
        let (mut unplanned, mut start) = (0, 0);
        for run in self.job.bins.chunk_by(|a, b| a.window_samples == b.window_samples) {
            let end = start + run.len();
            if run.len() >= LANES {
                choices.extend(self.cheapest_groups(unplanned..start));
                choices.extend(self.cheapest_for_one_window(start..end));
                unplanned = end;
            }
            start = end;
        }
        choices.extend(self.cheapest_groups(unplanned..start));
        choices
    }

    fn cheapest_for_one_window(&self, bins: Range<usize>) -> Vec<Choice> {
        let together = self.shared(bins.clone());
        let apart: Vec<_> =
            self.blocks(bins).into_iter().map(|block| self.in_time(block)).collect();
        let apart_ns: f64 = apart.iter().map(|choice| choice.cost_ns).sum();
        if apart_ns < together.cost_ns { apart } else { vec![together] }
    }

    fn cheapest_groups(&self, bins: Range<usize>) -> Vec<Choice> {
        let blocks = self.blocks(bins);
        // For the first n + 1 blocks: the least cost, the last group and the block it starts at.
        let mut best: Vec<(f64, Choice, usize)> = Vec::new();
        for last in 0..blocks.len() {
            let with_earlier = |choice: Choice, first: usize| {
                let earlier_ns = first.checked_sub(1).map_or(0.0, |block| best[block].0);
                (earlier_ns + choice.cost_ns, choice, first)
            };
            let cheapest = ((last + 1).saturating_sub(MAX_BLOCKS_PER_GROUP)..=last)
                .filter_map(|first| Some(with_earlier(self.sparse(&blocks[first..=last])?, first)))
                .fold(with_earlier(self.in_time(blocks[last].clone()), last), |a, b| {
                    if b.0 < a.0 { b } else { a }
                });
            best.push(cheapest);
        }
        let mut choices = Vec::new();
        while let Some((_, choice, first)) = best.pop() {
            choices.push(choice);
            best.truncate(first);
        }
        choices.reverse();
        choices
    }

    /// Cuts from the top, so that a part-filled block is the one evaluated least often.
    fn blocks(&self, bins: Range<usize>) -> Vec<Range<usize>> {
        let reach_dft_bins = self.job.shape.window.reach_dft_bins();
        let is_compact = |block: Range<usize>| {
            let job = self.job.part(block);
            reach_dft_bins.is_none_or(|reach| {
                let band = job.band(reach);
                let narrowest = 2.0 * reach / (job.longest_samples() - 1) as f64;
                band.end - band.start <= MAX_BLOCK_SPREAD * narrowest
            })
        };
        let mut blocks = Vec::new();
        let mut end = bins.end;
        while end > bins.start {
            let earliest = end.saturating_sub(LANES).max(bins.start);
            let start = (earliest..end).find(|&start| is_compact(start..end)).unwrap_or(end - 1);
            blocks.push(start..end);
            end = start;
        }
        blocks.reverse();
        blocks
    }

    /// The cheaper of the two routes that need no FFT, for one block.
    fn in_time(&self, bins: Range<usize>) -> Choice {
        let job = self.job.part(bins.clone());
        let segment = Segment::covering(job.longest_samples(), job.alignment, 0);
        let rows = segment.length as f64;
        let bytes = rows * size_of::<ComplexLanes>() as f64;
        let mut choice =
            self.choice(bins, Route::Direct, segment, rows * DIRECT_ROW_NS + BLOCK_NS, bytes);
        if segment.length > MAX_DIRECT_SAMPLES {
            // It remains as the last resort.
            choice.cost_ns *= 1e6;
        }
        let sliding_ns = self.hop_samples as f64 * SLIDING_STEP_NS;
        if job.shape.window.jumps() && sliding_ns < choice.cost_ns {
            return Choice { route: Route::Sliding, cost_ns: sliding_ns, bytes: 0.0, ..choice };
        }
        choice
    }

    fn sparse(&self, blocks: &[Range<usize>]) -> Option<Choice> {
        let reach_dft_bins = self.job.shape.window.reach_dft_bins()?;
        let bins = blocks.first()?.start..blocks.last()?.end;
        let job = self.job.part(bins.clone());
        let band = job.band(reach_dft_bins);
        if band.start <= -0.5 || band.end >= 1.0 {
            // The spectrum is wider than its own mirror images, so it is not sparse.
            return None;
        }
        let parts = || blocks.iter().map(|block| self.job.part(block.clone()));
        let bands = parts().map(|block| block.band(reach_dft_bins));
        let count = self.evaluations_per_hop(job);
        let may_move = self.per_hop == PerHop::CoveringRoughly || self.is_covering() && count > 1;
        let widened = |(min, max): (f64, f64), shift: f64| (min.min(shift), max.max(shift));
        let group = SparseGroup {
            job,
            level: slowest_level(band.end),
            blocks: blocks.len(),
            width: bands.map(|band| band.end - band.start).sum(),
            weightings: self.weightings,
            shifts_samples: may_move
                .then(|| parts().flat_map(centred::shifts_samples).fold((0.0, 0.0), widened)),
        };
        let cheaper = |a: Way, b: Way| if b.cost_ns < a.cost_ns { b } else { a };
        let Way { cost_ns, instants, segment, folding, evaluations_per_hop } = if self.is_covering()
        {
            let gap_samples = if count > 1 { self.hop_samples / count } else { 1 };
            // With more weightings, the caller finds the time of what each instant hears.
            let may_centre = self.weightings > 1 || group.stays_inside(gap_samples);
            let instants = if may_centre { Instants::Centred } else { Instants::Exact };
            let combs = self.combs.iter().filter(|&&comb| group.is_covered_by(comb));
            let folded = combs
                .take(COMBS_TRIED)
                .filter_map(|&comb| group.folded(comb, Instants::Centred, MAX_FOLDS));
            folded.fold(group.one_by_one(count, instants), cheaper)
        } else {
            let folded = self.combs.iter().filter_map(|&comb| group.in_batch(comb, count));
            folded.fold(group.one_by_one(count, Instants::Exact), cheaper)
        };

        let bytes =
            group.rows(segment) * size_of::<ComplexLanes>() as f64 + fft_bytes(segment.fft_length);
        let blocks =
            blocks.iter().map(|block| block.start - bins.start..block.end - bins.start).collect();
        let route = Route::Sparse { blocks, reach_dft_bins, instants, folding };
        Some(Choice { bins, route, segment, evaluations_per_hop, bytes, cost_ns })
    }

    fn is_covering(&self) -> bool {
        !matches!(self.per_hop, PerHop::Exactly(_))
    }

    fn evaluations_per_hop(&self, job: Job) -> usize {
        match self.per_hop {
            PerHop::Exactly(count) => count,
            PerHop::Covering | PerHop::CoveringRoughly => {
                self.hop_samples.div_ceil(widest_spacing_samples(job))
            }
        }
    }

    fn shared(&self, bins: Range<usize>) -> Choice {
        let job = self.job.part(bins.clone());
        let window_samples = job.longest_samples();
        // A window that jumps hears every frequency, so it needs the full rate.
        let level = job.shape.window.reach_dft_bins().map_or(0, |reach| {
            let enough_samples = (window_samples / MIN_SHARED_SAMPLES).max(1).ilog2() as usize;
            slowest_level(job.band(reach).end).min(enough_samples)
        });
        let segment = Segment::covering(window_samples, job.alignment, level);
        let length = shared::oversampled_length(segment);
        let band = job.band(0.0);
        let spread = (band.end - band.start) * length as f64 * segment.stride();
        let rows = (bins.len().div_ceil(LANES) * shared::TAPS) as f64 + spread;
        let bytes = rows * size_of::<Lanes>() as f64 + fft_bytes(length);
        let route = Route::Shared { keeps_phase: !self.is_covering() };
        self.choice(bins, route, segment, fft_ns(length) + rows * REAL_ROW_NS, bytes)
    }

    fn choice(
        &self,
        bins: Range<usize>,
        route: Route,
        segment: Segment,
        evaluation_ns: f64,
        bytes: f64,
    ) -> Choice {
        let evaluations_per_hop = self.evaluations_per_hop(self.job.part(bins.clone()));
        let cost_ns = evaluation_ns * evaluations_per_hop as f64;
        Choice { bins, route, segment, evaluations_per_hop, bytes, cost_ns }
    }
}

/// Neighbouring blocks that would share one FFT.
struct SparseGroup<'a> {
    job: Job<'a>,
    level: usize,
    blocks: usize,
    /// The sum of the blocks' bands, in cycles per sample.
    width: f64,
    weightings: usize,
    /// The least and the most by which centring moves a bin back in time, if its instants may move.
    shifts_samples: Option<(f64, f64)>,
}

/// One way to evaluate such a group for a whole hop.
struct Way {
    cost_ns: f64,
    instants: Instants,
    segment: Segment,
    folding: Option<(Comb, usize)>,
    evaluations_per_hop: usize,
}

impl SparseGroup<'_> {
    fn rows(&self, segment: Segment) -> f64 {
        self.width * sparse::period_samples(segment)
    }

    fn evaluation_ns(&self, segment: Segment, instants: Instants) -> f64 {
        let row_ns = match instants {
            Instants::Exact => COMPLEX_ROW_NS,
            Instants::Centred => REAL_ROW_NS,
        };
        let fft_share_ns = fft_ns(segment.fft_length) / self.weightings as f64;
        fft_share_ns + self.rows(segment) * row_ns + self.blocks as f64 * BLOCK_NS
    }

    /// Whether centring keeps a plain column's instants inside the hop, if they lie so far apart.
    fn stays_inside(&self, gap_samples: usize) -> bool {
        self.shifts_samples.is_some_and(|(min, max)| min >= -0.5 && max < gap_samples as f64)
    }

    fn is_covered_by(&self, comb: Comb) -> bool {
        comb.spacing_samples <= widest_spacing_samples(self.job)
            && self.stays_inside(comb.spacing_samples.min(comb.first_gap_samples))
    }

    fn one_by_one(&self, evaluations_per_hop: usize, instants: Instants) -> Way {
        let segment = Segment::covering(self.job.longest_samples(), self.job.alignment, self.level);
        let cost_ns = self.evaluation_ns(segment, instants) * evaluations_per_hop as f64;
        Way { cost_ns, instants, segment, folding: None, evaluations_per_hop }
    }

    /// One segment for all instants of `comb`, whose period is a whole number of their spacings.
    fn folded(&self, comb: Comb, instants: Instants, max_folds: usize) -> Option<Way> {
        let Self { job, level, .. } = *self;
        let segment = Segment::covering_since(
            comb.span_samples(),
            job.longest_samples(),
            job.alignment,
            level,
        );
        let min_samples = segment.length.max(2 * LANES) << level;
        let folds = min_samples.div_ceil(comb.spacing_samples).next_power_of_two().max(MIN_FOLDS);
        let period_samples = folds * comb.spacing_samples;
        // A real FFT needs an even length.
        if folds > max_folds || !period_samples.is_multiple_of(2 << level) {
            return None;
        }
        let segment = Segment { fft_length: period_samples >> level, ..segment };
        let butterflies = self.blocks * folds / 2 * folds.ilog2() as usize;
        let cost_ns = self.evaluation_ns(segment, instants)
            + butterflies as f64 * BUTTERFLY_NS
            + comb.count as f64 * BLOCK_NS;
        Some(Way {
            cost_ns,
            instants,
            segment,
            folding: Some((comb, folds)),
            evaluations_per_hop: comb.count,
        })
    }

    /// `comb` over and over, up to so many exact instants.
    fn in_batch(&self, comb: Comb, evaluations_per_hop: usize) -> Option<Way> {
        let once = self.folded(comb, Instants::Exact, MAX_BATCH_FOLDS)?;
        let cost_ns = once.cost_ns * (evaluations_per_hop / comb.count) as f64
            + self.rows(once.segment) * BATCH_ROW_UPKEEP_NS;
        Some(Way { cost_ns, evaluations_per_hop, ..once })
    }
}

/// Between two instants, if no sample is to be missed.
fn widest_spacing_samples(job: Job) -> usize {
    (job.shortest_samples() / job.shape.window.evaluations_per_window()).max(1)
}

/// The most decimated level whose passband holds `cycles_per_sample`.
fn slowest_level(cycles_per_sample: f64) -> usize {
    (PASSBAND / cycles_per_sample).log2() as usize
}

fn fft_ns(length: usize) -> f64 {
    let slowdown = if has_small_factors(length) { 1.0 } else { 4.0 };
    40.0 + slowdown * length as f64 * (0.15 + 0.035 * (length as f64).log2())
}

/// Twiddles, weights, window and working buffers.
fn fft_bytes(length: usize) -> f64 {
    32.0 * length as f64
}
