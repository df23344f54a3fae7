//! Follows peaks from frame to frame, and fits a sine to the pitch of each.

use std::f64::consts::{LN_10, SQRT_2, TAU};
use std::ops::RangeInclusive;

use crate::analysis::Peak;

pub(super) const HOP_S: f64 = 0.025;
/// 0.4 s: nearly two of the slowest swings.
pub(super) const TRACK_FRAMES: usize = 16;
/// Singers and players keep well within these.
pub(super) const RATES_HZ: RangeInclusive<f64> = 3.75..=8.5;
const RATE_STEP_HZ: f64 = 0.25;
/// To either side. A shallower one leaves a long window's peak in its place.
const DEPTHS_CENTS: RangeInclusive<f64> = 12.0..=125.0;
/// The deepest and fastest vibrato moves this far in a hop.
const MAX_STEP_CENTS: f64 = 150.0;
const MAX_STEP_DB: f64 = 9.0;
/// The share of the pitch's variance that the sine must explain.
const MIN_EXPLAINED: f64 = 0.9;
/// Two tones that beat swing as far in level, in nepers, as in phase, in radians. Vibrato swings
/// less than this share of that, though resonances make its level move too.
const MAX_LEVEL_SHARE: f64 = 0.5;
const MAX_LEVEL_NEPERS: f64 = 0.6;

#[derive(Clone, Default)]
pub(super) struct Tracks(Vec<Track>);

/// The newest frame comes last.
#[derive(Clone, Copy, Default)]
struct Track {
    /// Above 1 Hz.
    cents: [f64; TRACK_FRAMES],
    levels_db: [f64; TRACK_FRAMES],
    frames: usize,
}

struct Swing {
    centre_cents: f64,
    depth_cents: f64,
    rate_hz: f64,
    explained_variance: f64,
}

impl Tracks {
    /// Takes the next frame. Returns a peak at the centre of each tone that has vibrato.
    pub(super) fn update(&mut self, peaks: &[Peak]) -> Vec<Peak> {
        let mut old = std::mem::take(&mut self.0);
        let mut peaks = peaks.to_vec();
        peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        let mut centres = Vec::new();
        for peak in peaks {
            let cents = 1200.0 * peak.frequency_hz.log2();
            let step_cents = |index: &usize| (old[*index].cents[TRACK_FRAMES - 1] - cents).abs();
            let is_near = |index: &usize| {
                let step_db = old[*index].levels_db[TRACK_FRAMES - 1] - peak.level_db;
                step_cents(index) <= MAX_STEP_CENTS && step_db.abs() <= MAX_STEP_DB
            };
            let near = (0..old.len()).filter(is_near);
            let nearest = near.min_by(|a, b| step_cents(a).total_cmp(&step_cents(b)));
            let mut track = nearest.map(|index| old.swap_remove(index)).unwrap_or_default();
            track.push(cents, peak.level_db);
            centres.extend(track.centre());
            self.0.push(track);
        }
        centres
    }
}

impl Track {
    fn push(&mut self, cents: f64, level_db: f64) {
        for (values, value) in [(&mut self.cents, cents), (&mut self.levels_db, level_db)] {
            values.rotate_left(1);
            values[TRACK_FRAMES - 1] = value;
        }
        self.frames = self.frames.saturating_add(1);
    }

    fn centre(&self) -> Option<Peak> {
        let pitch_variance = variance(&self.cents);
        if self.frames < TRACK_FRAMES || (2.0 * pitch_variance).sqrt() < *DEPTHS_CENTS.start() {
            return None;
        }
        let rates_hz = (0..).map(|step| RATES_HZ.start() + RATE_STEP_HZ * f64::from(step));
        let swings = rates_hz.take_while(|hz| RATES_HZ.contains(hz)).map(|hz| self.fit(hz));
        let swing = swings.max_by(|a, b| a.explained_variance.total_cmp(&b.explained_variance))?;
        let frequency_hz = (swing.centre_cents / 1200.0).exp2();
        let phase_swing_rad =
            frequency_hz * ((swing.depth_cents / 1200.0).exp2() - 1.0) / swing.rate_hz;
        let level_swing_nepers = SQRT_2 * variance(&self.levels_db).sqrt() * LN_10 / 20.0;
        // A best fit at the lowest rate is a slower bend.
        let is_vibrato = swing.explained_variance >= MIN_EXPLAINED * pitch_variance
            && swing.rate_hz > *RATES_HZ.start()
            && DEPTHS_CENTS.contains(&swing.depth_cents)
            && level_swing_nepers < MAX_LEVEL_NEPERS.min(MAX_LEVEL_SHARE * phase_swing_rad);
        is_vibrato.then(|| Peak {
            frequency_hz,
            level_db: mean(&self.levels_db),
            window_s: TRACK_FRAMES as f64 * HOP_S,
            vibrato_cents: swing.depth_cents,
            ..Peak::BLANK
        })
    }

    /// By least squares. About the middle frame, the sine is orthogonal to the cosine and the centre.
    fn fit(&self, rate_hz: f64) -> Swing {
        let middle = (TRACK_FRAMES - 1) as f64 / 2.0;
        let angles = std::array::from_fn(|frame| TAU * rate_hz * HOP_S * (frame as f64 - middle));
        let [cosine, sine] = [f64::cos, f64::sin].map(|wave| angles.map(wave));
        let [even, odd] =
            [&cosine, &sine].map(|wave| covariance(wave, &self.cents) / variance(wave));
        Swing {
            centre_cents: mean(&self.cents) - even * mean(&cosine),
            depth_cents: even.hypot(odd),
            rate_hz,
            explained_variance: even * even * variance(&cosine) + odd * odd * variance(&sine),
        }
    }
}

fn mean(values: &[f64; TRACK_FRAMES]) -> f64 {
    values.iter().sum::<f64>() / TRACK_FRAMES as f64
}

fn covariance(a: &[f64; TRACK_FRAMES], b: &[f64; TRACK_FRAMES]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    mean(&std::array::from_fn(|frame| (a[frame] - mean_a) * (b[frame] - mean_b)))
}

fn variance(values: &[f64; TRACK_FRAMES]) -> f64 {
    covariance(values, values)
}
