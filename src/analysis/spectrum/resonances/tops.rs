//! The local maxima that noise would not have made.

use std::f64::consts::LN_10;
use std::ops::Range;

use super::cells::Cell;
use super::resonance::{MIN_HEIGHT_DB, Resonance};

/// In dB per octave: white noise rises by this, and brown noise falls.
pub(super) const NOISE_SLOPE: f64 = 3.0;
/// Log-likelihood ratios against plain noise, for each side of a top and for their sum.
const MIN_SIDE_EVIDENCE: f64 = 7.0;
const MIN_EVIDENCE: f64 = 26.0;
/// A side that falls this far needs no evidence of its own. Under a single kick there is too little.
const PLAIN_FALL_DB: f64 = 10.0;
/// A single power of noise, taken in dB, is on average this far under its mean.
const LOG_BIAS_DB: f64 = 2.5;
/// A tone's top is as wide as the filter's. One that is this much wider has a width of its own.
const MIN_WIDENING: f64 = 1.8;

pub(super) struct Top {
    pub(super) cell: usize,
    /// Over the medians of its two flanks, but at most over the higher of their valleys.
    pub(super) height_db: f64,
    /// Where it is over half of that.
    pub(super) span_hz: Range<f64>,
}

/// What counts as a top.
struct Search {
    /// In dB per octave, as the next. It is taken out of the levels.
    trend: f64,
    /// Each side must fall by more than this.
    min_slope: f64,
    min_prominence_db: f64,
    /// How far off a valley may be.
    reach_octaves: f64,
}

/// Those that may be bells. Two broad ones have only a shallow valley between them.
pub(super) fn gentle(cells: &[Cell], trend: f64) -> Vec<Top> {
    Search { trend, min_slope: 0.0, min_prominence_db: 1.5, reach_octaves: 3.0 }.run(cells)
}

/// Those whose sides both fall faster than any noise, which at a filter's corner only one does.
pub(super) fn steep(cells: &[Cell]) -> Vec<Top> {
    let (min_slope, min_prominence_db) = (NOISE_SLOPE, MIN_HEIGHT_DB);
    Search { trend: 0.0, min_slope, min_prominence_db, reach_octaves: 2.0 }.run(cells)
}

impl Search {
    fn run(&self, cells: &[Cell]) -> Vec<Top> {
        let levels_db = Vec::from_iter(cells.iter().map(|it| it.level_db - self.trend * it.octave));
        (0..cells.len()).filter_map(|cell| self.top_at(cells, &levels_db, cell)).collect()
    }

    fn top_at(&self, cells: &[Cell], levels_db: &[f64], top: usize) -> Option<Top> {
        let top_db = levels_db[top];
        let octaves_to = |cell: usize| (cells[cell].octave - cells[top].octave).abs();
        let is_near = |cell: usize| octaves_to(cell) <= self.reach_octaves;
        // Of two equal cells, the lower in frequency is the top.
        let below = (0..top).rev().take_while(|&it| levels_db[it] < top_db && is_near(it));
        let above = (top + 1..cells.len()).take_while(|&it| levels_db[it] <= top_db && is_near(it));
        let sides = [top - below.count()..top, top + 1..top + 1 + above.count()];
        let valley_db =
            |side: &Range<usize>| levels_db[side.clone()].iter().copied().fold(top_db, f64::min);
        let prominence_db = top_db - valley_db(&sides[0]).max(valley_db(&sides[1]));
        if prominence_db < self.min_prominence_db {
            return None;
        }

        let [below, above] = [0, 1].map(|side| {
            // A side may fall from the top as a whole, or only from its tip.
            let depths_db = [prominence_db / 2.0, 3.0, 6.0, 12.0].into_iter();
            let depths_db = depths_db.filter(|&depth_db| depth_db <= prominence_db / 2.0);
            let runs = depths_db.map(|depth_db| run_within(levels_db, top, &sides, depth_db));
            runs.map(|inner| self.fall_evidence(cells, levels_db, top, inner, &sides[side]))
                .fold(0.0, f64::max)
        });
        if below == 0.0 || above == 0.0 || below + above < MIN_EVIDENCE {
            return None;
        }

        // One deep notch is not the level around a peak.
        let inner = run_within(levels_db, top, &sides, prominence_db / 2.0);
        let [below_db, above_db] =
            [sides[0].start..inner.start, inner.end..sides[1].end].map(|flank| {
                let mut flank_db = levels_db[flank].to_vec();
                let middle = flank_db.len() / 2;
                *flank_db.select_nth_unstable_by(middle, f64::total_cmp).1
            });
        let height_db = prominence_db.min(top_db - (below_db + above_db) / 2.0);
        let span_hz = span_hz(cells, |cell| levels_db[cell], top, height_db / 2.0)?;
        Some(Top { cell: top, height_db, span_hz })
    }

    /// For `side` lying under the `inner` cells about the top. It is 0 unless that is sure.
    fn fall_evidence(
        &self,
        cells: &[Cell],
        levels_db: &[f64],
        top: usize,
        inner: Range<usize>,
        side: &Range<usize>,
    ) -> f64 {
        let is_above = side.start > top;
        let tilt = if is_above { self.min_slope } else { -self.min_slope };
        let tilted_db = |cell: usize| levels_db[cell] + tilt * cells[cell].octave;
        // A kick's sweep leaves a shoulder above its pitch, so that side is not tilted.
        let tested_db = |cell: usize| if is_above { levels_db[cell] } else { tilted_db(cell) };
        let (inside, mut best) = (mean(cells, inner.clone(), tested_db), 0.0_f64);
        // The next peak may be close, so there is a near flank as well as wide ones.
        for reach in [inner.len(), 3 * inner.len() + 3, side.len()] {
            let flank = if is_above {
                inner.end..side.end.min(inner.end + reach)
            } else {
                side.start.max(inner.start.saturating_sub(reach))..inner.start
            };
            let valley_db = flank.clone().map(tilted_db).fold(f64::MAX, f64::min);
            let outside = mean(cells, flank, tested_db);
            let evidence = evidence(inside, outside);
            let falls = evidence >= MIN_SIDE_EVIDENCE || inside.0 - outside.0 >= PLAIN_FALL_DB;
            if falls && tilted_db(top) - valley_db >= self.min_prominence_db {
                best = best.max(evidence);
            }
        }
        best
    }
}

/// The cells about `top` that are within `depth_db` of it.
fn run_within(
    levels_db: &[f64],
    top: usize,
    sides: &[Range<usize>; 2],
    depth_db: f64,
) -> Range<usize> {
    let is_within = |cell: &usize| levels_db[*cell] >= levels_db[top] - depth_db;
    top - sides[0].clone().rev().take_while(is_within).count()
        ..top + 1 + sides[1].clone().take_while(is_within).count()
}

/// The level of a run of cells, and how many independent powers went into it.
fn mean(cells: &[Cell], run: Range<usize>, level_db: impl Fn(usize) -> f64) -> (f64, f64) {
    let (mut sum_db, mut averages) = (0.0, 0.0);
    for cell in run {
        sum_db += cells[cell].own_averages * (level_db(cell) + LOG_BIAS_DB / cells[cell].averages);
        averages += cells[cell].own_averages;
    }
    (sum_db / averages, averages.max(1.0))
}

/// The log-likelihood ratio for a top's mean power being above its flank's. Both are gamma
/// distributed, which in a short sound is far from normal.
fn evidence((top_db, top_averages): (f64, f64), (flank_db, flank_averages): (f64, f64)) -> f64 {
    if top_db > flank_db {
        let (nepers, all) = ((top_db - flank_db) * LN_10 / 10.0, top_averages + flank_averages);
        all * ((top_averages * nepers.exp() + flank_averages) / all).ln() - top_averages * nepers
    } else {
        0.0
    }
}

/// Between the points at which the level has first fallen by `depth_db`.
fn span_hz(
    cells: &[Cell],
    level_db: impl Fn(usize) -> f64,
    top: usize,
    depth_db: f64,
) -> Option<Range<f64>> {
    let edge_db = level_db(top) - depth_db;
    let crossing_hz = |inside: usize, outside: usize| {
        let share = (level_db(inside) - edge_db) / (level_db(inside) - level_db(outside));
        cells[inside].hz + share * (cells[outside].hz - cells[inside].hz)
    };
    let below = (0..top).rev().find(|&cell| level_db(cell) < edge_db)?;
    let above = (top + 1..cells.len()).find(|&cell| level_db(cell) < edge_db)?;
    Some(crossing_hz(below + 1, below)..crossing_hz(above - 1, above))
}

impl Top {
    pub(super) fn resonance(&self, cells: &[Cell]) -> Resonance {
        // A drum's pitch is where its power per hertz is highest, a little under its top per octave.
        let density_db = |cell: usize| cells[cell].level_db - NOISE_SLOPE * cells[cell].octave;
        let mut top = self.cell;
        while top > 1 && density_db(top - 1) > density_db(top) {
            top -= 1;
        }
        let [(low_hz, low_db), (hz, db), (high_hz, high_db)] =
            [top - 1, top, top + 1].map(|cell| (cells[cell].hz, density_db(cell)));
        // A parabola's slope is straight, and is zero at its vertex.
        let (rise, fall) = ((db - low_db) / (hz - low_hz), (db - high_db) / (high_hz - hz));
        let share = if rise > 0.0 { rise / (rise + fall) } else { 0.0 };
        let frequency_hz = (low_hz + hz + share * (high_hz - low_hz)) / 2.0;

        // The filter's top is nearly a Gaussian, whose width adds in squares.
        let filter_hz = |depth_db: f64| cells[top].bandwidth_hz * (depth_db / 3.4).sqrt();
        let depth_db = self.height_db / 2.0;
        let top_depth_db = depth_db.min(6.0);
        let is_resolved = span_hz(cells, |cell| cells[cell].level_db, self.cell, top_depth_db)
            .is_some_and(|span| span.end - span.start > MIN_WIDENING * filter_hz(top_depth_db));
        let width_squared =
            (self.span_hz.end - self.span_hz.start).powi(2) - filter_hz(depth_db).powi(2);
        let q = (is_resolved && width_squared > 0.0).then(|| frequency_hz / width_squared.sqrt());
        Resonance { frequency_hz, height_db: self.height_db, q }
    }
}
