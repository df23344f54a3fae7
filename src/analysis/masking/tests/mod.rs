//! The model against its formulas and against listeners, and what it takes to matter.

mod matters;
mod model;

use super::summary::BandFigures;
use super::{DEFAULT_SPL_DB, MaskingFrame, MaskingModel, MaskingSummary, Tally, spectrum_settings};
use crate::analysis::Analyzer;
use crate::testing;

const RATE_HZ: f64 = 48e3;

fn analyzer(sample_rate_hz: f64) -> Analyzer {
    Analyzer::new(&spectrum_settings(sample_rate_hz), sample_rate_hz).unwrap()
}

fn model(full_scale_db_spl: f64) -> MaskingModel {
    let analyzer = analyzer(RATE_HZ);
    MaskingModel::new(analyzer.bins(), analyzer.noise_bandwidths_hz(), full_scale_db_spl)
}

fn columns(signal: &[f32]) -> Vec<Vec<f32>> {
    let mut columns = Vec::new();
    analyzer(RATE_HZ).push(signal, |_, column| columns.push(column.to_vec()));
    columns
}

fn at_level(signal: Vec<f32>, gain_db: f64) -> Vec<f32> {
    let gain = 10_f64.powf(gain_db / 20.0) as f32;
    signal.into_iter().map(|sample| gain * sample).collect()
}

fn tone(frequency_hz: f64, level_db: f64, seconds: usize) -> Vec<f32> {
    at_level(testing::sine(frequency_hz, RATE_HZ, seconds * RATE_HZ as usize), level_db)
}

/// White, with the power of a sine at this level.
fn noise(seed: u64, level_db: f64, seconds: usize) -> Vec<f32> {
    at_level(testing::noise(seed, seconds * RATE_HZ as usize), level_db + 10.0 * 1.5_f64.log10())
}

fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// One track heard among others.
struct Hearing {
    model: MaskingModel,
    frames: Vec<MaskingFrame>,
    masking: MaskingSummary,
}

impl Hearing {
    fn new(track: &[f32], others: &[&[f32]]) -> Self {
        let others: Vec<_> = others.iter().map(|other| columns(other)).collect();
        Self::of_columns(&columns(track), &others, DEFAULT_SPL_DB)
    }

    fn of_columns(track: &[Vec<f32>], others: &[Vec<Vec<f32>>], full_scale_db_spl: f64) -> Self {
        let model = model(full_scale_db_spl);
        let evaluate = |(at, column): (usize, &Vec<f32>)| {
            frame_of(&model, column, &others.iter().map(|other| &other[at][..]).collect::<Vec<_>>())
        };
        let frames: Vec<MaskingFrame> = track.iter().enumerate().map(evaluate).collect();
        Self { masking: summary_of(&model, frames.iter()), model, frames }
    }

    fn band(&self, frequency_hz: f64) -> usize {
        let centres_hz = self.model.centres_hz();
        let distance = |band: &usize| (centres_hz[*band] - frequency_hz).abs();
        (0..centres_hz.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
    }

    fn figures(&self, frequency_hz: f64) -> BandFigures {
        self.masking.figures().nth(self.band(frequency_hz)).unwrap()
    }

    /// For each moment, the depth at this frequency.
    fn depths_db(&self, frequency_hz: f64) -> Vec<f32> {
        let band = self.band(frequency_hz);
        self.frames.iter().map(|it| self.masking.depths_db(it).nth(band).unwrap()).collect()
    }

    /// The points that are marked, in any band.
    fn marks(&self) -> usize {
        let depths_db = self.frames.iter().flat_map(|frame| self.masking.depths_db(frame));
        depths_db.filter(|&depth_db| depth_db > 0.0).count()
    }
}

/// The first track's frame among the others.
fn frame_of(model: &MaskingModel, track: &[f32], others: &[&[f32]]) -> MaskingFrame {
    model.excite([track].iter().chain(others).map(|column| (*column, 1.0))).frame(0)
}

fn summary_of<'a>(
    model: &MaskingModel,
    frames: impl Iterator<Item = &'a MaskingFrame>,
) -> MaskingSummary {
    let mut tally = Tally::new(model);
    frames.for_each(|frame| tally.add(frame.clone()));
    tally.finish()
}
