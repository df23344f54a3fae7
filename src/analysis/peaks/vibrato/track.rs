//! Follows peaks from frame to frame, and fits a sine to the pitch of each.

use std::f64::consts::{LN_10, SQRT_2, TAU};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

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

static WAVES: LazyLock<Vec<Waves>> = LazyLock::new(|| {
    let rates_hz = (0..).map(|step| RATES_HZ.start() + RATE_STEP_HZ * f64::from(step));
    rates_hz.take_while(|hz| RATES_HZ.contains(hz)).map(Waves::new).collect()
});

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
        let fits = WAVES.iter().map(|waves| (waves, waves.fit(&self.cents)));
        let (waves, ([even, odd], explained_variance)) =
            fits.max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let frequency_hz = ((mean(&self.cents) - even * waves.mean_cosine) / 1200.0).exp2();
        let depth_cents = even.hypot(odd);
        let phase_swing_rad = frequency_hz * ((depth_cents / 1200.0).exp2() - 1.0) / waves.rate_hz;
        let level_swing_nepers = SQRT_2 * variance(&self.levels_db).sqrt() * LN_10 / 20.0;
        // A best fit at the lowest rate is a slower bend.
        let is_vibrato = explained_variance >= MIN_EXPLAINED * pitch_variance
            && waves.rate_hz > *RATES_HZ.start()
            && DEPTHS_CENTS.contains(&depth_cents)
            && level_swing_nepers < MAX_LEVEL_NEPERS.min(MAX_LEVEL_SHARE * phase_swing_rad);
        is_vibrato.then(|| Peak {
            frequency_hz,
            level_db: mean(&self.levels_db),
            window_s: TRACK_FRAMES as f64 * HOP_S,
            vibrato_cents: depth_cents,
            ..Peak::BLANK
        })
    }
}

/// A cosine and a sine of one rate. About the middle frame, they are orthogonal.
struct Waves {
    rate_hz: f64,
    /// Without their means.
    waves: [[f64; TRACK_FRAMES]; 2],
    variances: [f64; 2],
    mean_cosine: f64,
}

impl Waves {
    fn new(rate_hz: f64) -> Self {
        let middle = (TRACK_FRAMES - 1) as f64 / 2.0;
        let angles = std::array::from_fn(|frame| TAU * rate_hz * HOP_S * (frame as f64 - middle));
        let [cosine, sine] = [f64::cos, f64::sin].map(|wave| angles.map(wave));
        let waves = [cosine, sine].map(|wave| wave.map(|value| value - mean(&wave)));
        Self {
            rate_hz,
            waves,
            variances: waves.each_ref().map(variance),
            mean_cosine: mean(&cosine),
        }
    }

    /// By least squares: the amplitude of each, and the variance that they explain.
    fn fit(&self, cents: &[f64; TRACK_FRAMES]) -> ([f64; 2], f64) {
        let [even, odd] =
            [0, 1].map(|wave| mean_product(&self.waves[wave], cents) / self.variances[wave]);
        ([even, odd], even * even * self.variances[0] + odd * odd * self.variances[1])
    }
}

fn mean(values: &[f64; TRACK_FRAMES]) -> f64 {
    values.iter().sum::<f64>() / TRACK_FRAMES as f64
}

fn mean_product(a: &[f64; TRACK_FRAMES], b: &[f64; TRACK_FRAMES]) -> f64 {
    mean(&std::array::from_fn(|frame| a[frame] * b[frame]))
}

fn variance(values: &[f64; TRACK_FRAMES]) -> f64 {
    let mean = mean(values);
    let deviations = values.map(|value| value - mean);
    mean_product(&deviations, &deviations)
}
