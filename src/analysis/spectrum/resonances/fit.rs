//! Fits a bell on a straight baseline to each top, by Gauss-Newton steps.
//!
//! Bells overlap, so each is fitted to what the others leave, in several rounds.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use super::bell::{Bell, DB_PER_NEPER};
use super::cells::{Cell, nearest};
use super::noise_line::NoiseLine;
use super::resonance::Resonance;
use super::tops::{self, Top};

const ROUNDS: usize = 4;
const STEPS_PER_ROUND: usize = 3;
/// Bounds the work. Music with more tops than this has notes, which need no fit.
const MAX_BELLS: usize = 8;
/// Beyond these, a bell would pass for a corner or for a tone's skirts.
const MIN_Q: f64 = 0.44;
const MAX_HEIGHT_DB: f64 = 25.0;
/// The error that noise does not explain, as a share of the height.
const MAX_MISFIT: f64 = 0.05;
/// A lopsided peak, such as a kick's, would otherwise pass by its height, and off its pitch.
const MAX_MISFIT_DB: f64 = 0.6;
/// How far the baseline may leave the trend across the bell, as a share of the height.
const MAX_RAMP: f64 = 0.4;
/// No cell is trusted further, or the steady treble would outweigh all else.
const MIN_ERROR_DB: f64 = 0.15;
/// Of the added power, in bandwidths of the filter. A narrower bell cannot be told from a tone.
const MIN_WIDTH: f64 = 0.36;
/// The largest standard error of that width's logarithm.
const MAX_WIDTH_ERROR: f64 = 0.35;
/// Tried for a bell so high and so broad that a digital one would be lopsided.
const SAMPLE_RATES_HZ: [f64; 3] = [44_100.0, 48_000.0, 96_000.0];
const SQUEEZED_HZ: f64 = 3000.0;
const SQUEEZED_Q: f64 = 3.0;

/// The logarithms of the bell's centre, boost and pole Q, then the baseline's level and slope.
const UNKNOWNS: usize = 5;

#[derive(Clone)]
struct Fit {
    bell: Bell,
    /// At the bell's centre.
    baseline_db: f64,
    /// In dB per octave.
    slope: f64,
    /// The standard error of the pole Q's logarithm.
    width_error: f64,
    /// The cells that it may use.
    band: Range<usize>,
}

pub(super) fn bells(cells: &[Cell]) -> Vec<Resonance> {
    let line = NoiseLine::under(cells);
    let (trend, passband) = (line.slope, line.passband(cells));
    let mut tops = tops::gentle(cells, trend);
    tops.retain(|top| top.height_db < 2.0 * MAX_HEIGHT_DB);
    tops.sort_by(|a, b| b.height_db.total_cmp(&a.height_db));
    tops.truncate(MAX_BELLS);

    // The levels less all bells. Each fit keeps the gains that it has taken out.
    let mut rest_db = Vec::from_iter(cells.iter().map(|cell| cell.level_db));
    let mut fits = Vec::new();
    for top in &tops {
        let band = if passband.contains(&top.cell) { passband.clone() } else { 0..cells.len() };
        let fit = Fit::guess(cells, top, trend, band);
        let gains_db = take_out(&fit.bell, cells, &mut rest_db);
        fits.push((fit, top, gains_db));
    }
    for round in 0..ROUNDS {
        let tries_rates = round % 2 == 0;
        fits.retain_mut(|(fit, top, gains_db)| {
            put_back(gains_db, &mut rest_db);
            let Some(better) = fit.refined(cells, &rest_db, tries_rates) else {
                return false;
            };
            if !top.span_hz.contains(&better.bell.centre_hz) {
                return false;
            }
            *gains_db = take_out(&better.bell, cells, &mut rest_db);
            *fit = better;
            true
        });
        // Most of music's tops are nothing like a bell, and need no more rounds.
        if round == 1 {
            fits.retain(|(fit, _, gains_db)| {
                let is_near = fit.misfit(cells, &rest_db) < 3.0;
                if !is_near {
                    put_back(gains_db, &mut rest_db);
                }
                is_near
            });
        }
    }
    fits.retain(|(fit, ..)| fit.is_good(cells, &rest_db, trend));
    fits.iter().map(|(fit, ..)| fit.bell.resonance()).collect()
}

/// Returns the bell's gains.
fn take_out(bell: &Bell, cells: &[Cell], levels_db: &mut [f64]) -> Vec<f64> {
    let gains_db = Vec::from_iter(cells.iter().map(|cell| bell.read(cell).0));
    levels_db.iter_mut().zip(&gains_db).for_each(|(db, gain_db)| *db -= gain_db);
    gains_db
}

fn put_back(gains_db: &[f64], levels_db: &mut [f64]) {
    levels_db.iter_mut().zip(gains_db).for_each(|(db, gain_db)| *db += gain_db);
}

/// Of the level of noise.
fn variance_db2(averages: f64) -> f64 {
    DB_PER_NEPER.powi(2) / averages
}

impl Fit {
    fn guess(cells: &[Cell], top: &Top, slope: f64, band: Range<usize>) -> Self {
        let Range { start: low_hz, end: high_hz } = top.span_hz;
        let (centre_hz, height_db) = ((low_hz * high_hz).sqrt(), top.height_db.min(MAX_HEIGHT_DB));
        Self {
            bell: Bell::new(centre_hz, height_db, (centre_hz / (high_hz - low_hz)).max(MIN_Q)),
            baseline_db: cells[top.cell].level_db - height_db,
            slope,
            width_error: f64::INFINITY,
            band,
        }
    }

    /// The cells within so many of the bell's widths, as the filter shows it, from its centre.
    fn cells_within(&self, cells: &[Cell], widths: f64) -> Range<usize> {
        let centre_hz = self.bell.centre_hz;
        let blur = 1.5 * cells[nearest(cells, centre_hz)].bandwidth_hz / centre_hz;
        let reach = (widths * log_width(1.0 / blur.hypot(1.0 / self.bell.q()))).exp();
        let [start, end] = [centre_hz / reach, centre_hz * reach].map(|hz| {
            cells.partition_point(|cell| cell.hz < hz).clamp(self.band.start, self.band.end)
        });
        start..end
    }

    /// `None` if it runs off to what is no bell.
    fn refined(&self, cells: &[Cell], levels_db: &[f64], tries_rates: bool) -> Option<Self> {
        let window = self.cells_within(cells, 3.5);
        let (cells, levels_db) = (&cells[window.clone()], &levels_db[window]);
        let mut rates_hz = vec![self.bell.sample_rate_hz];
        if tries_rates && self.bell.centre_hz > SQUEEZED_HZ && self.bell.q() < SQUEEZED_Q {
            rates_hz.extend(SAMPLE_RATES_HZ.map(Some));
        }
        let run = |sample_rate_hz| {
            let mut fit = Self { bell: Bell { sample_rate_hz, ..self.bell }, ..self.clone() };
            let mut cost = 0.0;
            for _ in 0..STEPS_PER_ROUND {
                cost = fit.step(cells, levels_db, 0.1 * self.bell.height_db())?;
            }
            Some((cost, fit))
        };
        let (_, best) = rates_hz.into_iter().filter_map(run).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (best.bell.q() > 0.7 * MIN_Q && best.bell.height_db() < 1.5 * MAX_HEIGHT_DB).then_some(best)
    }

    /// Returns the cost before the step. Errors over `outlier_db` count less and less (Cauchy's
    /// loss), so that a filter's slope nearby does not pull the baseline down.
    fn step(&mut self, cells: &[Cell], levels_db: &[f64], outlier_db: f64) -> Option<f64> {
        if cells.len() <= UNKNOWNS {
            return None;
        }
        let (mut normal, mut gradient, mut cost) =
            ([[0.0; UNKNOWNS]; UNKNOWNS], [0.0; UNKNOWNS], 0.0);
        let centre_octave = self.bell.centre_hz.log2();
        for (cell, level_db) in cells.iter().zip(levels_db) {
            let (gain_db, [by_centre, by_boost, by_pole_q]) = self.bell.read(cell);
            let octaves = cell.octave - centre_octave;
            let error_db = level_db - gain_db - self.baseline_db - self.slope * octaves;
            let outlier_db2 = outlier_db.powi(2) + 9.0 * variance_db2(cell.averages);
            let trust = 1.0 / (1.0 + error_db.powi(2) / outlier_db2);
            let weight = trust / (variance_db2(cell.own_averages) + MIN_ERROR_DB.powi(2));
            let derivatives = [by_centre, by_boost, by_pole_q, 1.0, octaves];
            for (row, derivative) in derivatives.iter().enumerate() {
                gradient[row] += weight * derivative * error_db;
                for (sum, other) in normal[row].iter_mut().zip(derivatives) {
                    *sum += weight * derivative * other;
                }
            }
            cost += weight * error_db.powi(2);
        }
        let inverse = inverted(normal)?;
        let change = inverse.map(|row| row.iter().zip(gradient).map(|(a, b)| a * b).sum::<f64>());
        // The derivatives hold only for a part of the bell's width and height.
        let largest = (change[0] * self.bell.q()).abs().max(change[1].abs()).max(change[2].abs());
        let [centre, boost, pole_q, level, slope] = change.map(|it| it / (largest / 0.6).max(1.0));
        self.bell.centre_hz *= centre.exp();
        self.bell.boost *= boost.exp();
        self.bell.pole_q *= pole_q.exp();
        self.slope += slope;
        self.baseline_db += level + self.slope * centre * LOG2_E;
        self.width_error = inverse[2][2].sqrt();

        // A tone would narrow the bell without end. The added power stays as it is.
        let filter_hz = cells[nearest(cells, self.bell.centre_hz)].bandwidth_hz;
        let excess =
            (self.bell.pole_q * 0.7 * MIN_WIDTH * filter_hz / self.bell.centre_hz).max(1.0);
        self.bell.pole_q /= excess;
        self.bell.boost /= excess;
        Some(cost)
    }

    /// The error that noise does not explain, over the most that is allowed. `rest_db` are the
    /// levels without any bell, which should leave the baseline.
    fn misfit(&self, cells: &[Cell], rest_db: &[f64]) -> f64 {
        let (near, centre_octave) = (self.cells_within(cells, 1.5), self.bell.centre_hz.log2());
        // The means of a few runs show a wrong shape that the noise of single cells would hide.
        let run = near.len().div_ceil(9).max(1);
        let (mut misfit_db2, mut total) = (0.0, 0.0);
        for (cells, levels_db) in cells[near.clone()].chunks(run).zip(rest_db[near].chunks(run)) {
            let (mut sum_db, mut averages) = (0.0, 0.0);
            for (cell, db) in cells.iter().zip(levels_db) {
                let baseline_db = self.baseline_db + self.slope * (cell.octave - centre_octave);
                sum_db += cell.own_averages * (db - baseline_db);
                averages += cell.own_averages;
            }
            let variance_db2 = variance_db2(averages.max(cells[0].averages));
            let weight = 1.0 / (variance_db2 + MIN_ERROR_DB.powi(2));
            misfit_db2 += weight * ((sum_db / averages).powi(2) - 2.0 * variance_db2);
            total += weight;
        }
        (misfit_db2 / total).max(0.0).sqrt()
            / (MAX_MISFIT * self.bell.height_db()).min(MAX_MISFIT_DB)
    }

    fn is_good(&self, cells: &[Cell], rest_db: &[f64], trend: f64) -> bool {
        let Bell { centre_hz, pole_q, .. } = self.bell;
        let (height_db, q) = (self.bell.height_db(), self.bell.q());
        let filter_hz = cells[nearest(cells, centre_hz)].bandwidth_hz;
        let has_width =
            centre_hz / pole_q > MIN_WIDTH * filter_hz && self.width_error < MAX_WIDTH_ERROR;
        // A shelf looks like a bell with one flank unseen, or like a bell on a ramp.
        let flanks = self.cells_within(cells, 0.4);
        let has_flanks = flanks.start > self.band.start && flanks.end < self.band.end;
        let ramp_db = (self.slope - trend).abs() * LOG2_E * log_width(q);
        has_width
            && has_flanks
            && ramp_db < MAX_RAMP * height_db
            && q > MIN_Q
            && height_db < MAX_HEIGHT_DB
            && self.misfit(cells, rest_db) < 1.0
    }
}

/// The logarithm of the ratio between the edges of a band of this Q.
fn log_width(q: f64) -> f64 {
    2.0 * (0.5 / q).asinh()
}

/// By Gauss-Jordan elimination. Normal equations are positive definite, so they need no pivoting.
fn inverted(mut matrix: [[f64; UNKNOWNS]; UNKNOWNS]) -> Option<[[f64; UNKNOWNS]; UNKNOWNS]> {
    for at in 0..UNKNOWNS {
        let pivot = std::mem::replace(&mut matrix[at][at], 1.0);
        if !pivot.is_normal() || pivot < 0.0 {
            return None;
        }
        let scaled = matrix[at].map(|value| value / pivot);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[at]);
            row.iter_mut().zip(scaled).for_each(|(value, other)| *value -= factor * other);
        }
        matrix[at] = scaled;
    }
    Some(matrix)
}
