//! The live, average and peak curves.
//!
//! None of them depends on the order in which columns arrive. So after a change of analysis they
//! are rebuilt from the redrawn past, even while the picture is frozen.

use std::ops::Range;
use std::sync::Arc;

use crate::live::{Columns, Layout};
use crate::view::{ReferenceCurve, fast_db, limits};

/// −200 dB. Decay stops here, well before numbers turn denormal.
const LEAST_POWER: f32 = 1e-20;
/// Columns wholly below −140 dB stay out of the average, so a stopped transport does not sink it.
const SILENT_POWER: f32 = 1e-14;

/// Tone-calibrated power for each bin of one layout.
#[derive(Clone)]
pub(in crate::editor) struct Curves {
    pub(in crate::editor) layout: Arc<Layout>,
    pub(in crate::editor) live: Vec<f32>,
    pub(in crate::editor) peak_hold: Vec<f32>,
    energy: Vec<f64>,
    sounding_s: f64,
    /// The time of the live curve.
    newest_s: f64,
    /// The times that must not count again if they are redrawn.
    counted_s: Option<Range<f64>>,
    oldest_s: f64,
    /// The average and the peak hold take nothing from before their last reset.
    pub(super) reset_s: f64,
}

impl Curves {
    pub(super) fn new(layout: Arc<Layout>, reset_s: f64) -> Self {
        let bins = layout.bins.len();
        Self {
            layout,
            live: vec![LEAST_POWER; bins],
            peak_hold: vec![LEAST_POWER; bins],
            energy: vec![0.0; bins],
            sounding_s: 0.0,
            newest_s: 0.0,
            counted_s: None,
            oldest_s: f64::INFINITY,
            reset_s,
        }
    }

    /// Goes on under a layout with the same bins, for which the worker may redraw everything.
    pub(super) fn adopt(&mut self, layout: &Arc<Layout>) {
        if !Arc::ptr_eq(&self.layout, layout) {
            self.layout = layout.clone();
            self.counted_s = Some(self.oldest_s..self.newest_s + layout.hop_s() / 2.0);
        }
    }

    /// Starts the average and the peak hold afresh.
    pub(super) fn reset(&mut self) {
        self.peak_hold.fill(LEAST_POWER);
        self.energy.fill(0.0);
        self.sounding_s = 0.0;
        self.reset_s = self.newest_s;
    }

    pub(super) fn add(&mut self, batch: &Columns, release_db_per_s: f64) {
        let counted_s = self.counted_s.clone();
        let hop_s = batch.layout.hop_s();
        for (time_s, powers) in batch.iter() {
            self.follow(time_s, powers, release_db_per_s);
            self.oldest_s = self.oldest_s.min(time_s);
            let is_new = !counted_s.as_ref().is_some_and(|counted| counted.contains(&time_s));
            if time_s > self.reset_s && (is_new || batch.is_live) {
                self.accumulate(powers, hop_s);
            }
            if batch.is_live {
                self.counted_s.get_or_insert(time_s..time_s).end = time_s + hop_s / 2.0;
            }
        }
    }

    /// The live curve is the highest of all columns, each lowered by the release since its time.
    fn follow(&mut self, time_s: f64, powers: &[f32], release_db_per_s: f64) {
        let fade = |age_s: f64| 10_f64.powf(-(release_db_per_s * age_s / 10.0).clamp(0.0, 15.0));
        let (old, new) = (fade(time_s - self.newest_s) as f32, fade(self.newest_s - time_s) as f32);
        for (live, power) in self.live.iter_mut().zip(powers) {
            *live = (*live * old).max(power.max(LEAST_POWER) * new).max(LEAST_POWER);
        }
        self.newest_s = self.newest_s.max(time_s);
    }

    fn accumulate(&mut self, powers: &[f32], hop_s: f64) {
        if powers.iter().all(|&power| power < SILENT_POWER) {
            return;
        }
        self.sounding_s += hop_s;
        for ((energy, peak), &power) in self.energy.iter_mut().zip(&mut self.peak_hold).zip(powers)
        {
            *energy += f64::from(power) * hop_s;
            *peak = peak.max(power);
        }
    }

    pub(in crate::editor) fn has_sounded(&self) -> bool {
        self.sounding_s > 0.0
    }

    /// The mean power since the last reset, if anything has sounded.
    pub(in crate::editor) fn average(&self) -> Option<Vec<f32>> {
        let mean = |energy: &f64| ((energy / self.sounding_s) as f32).max(LEAST_POWER);
        self.has_sounded().then(|| self.energy.iter().map(mean).collect())
    }

    /// The average, in the form that a project stores.
    pub(in crate::editor) fn capture(&self) -> Option<ReferenceCurve> {
        let stride = self.layout.bins.len().div_ceil(limits::REFERENCE_POINTS);
        let rounded = |values: &mut dyn Iterator<Item = f64>| {
            values.step_by(stride).map(|value| ((value * 100.0).round() / 100.0) as f32).collect()
        };
        Some(ReferenceCurve {
            frequencies_hz: rounded(&mut self.layout.bins.iter().map(|bin| bin.frequency_hz)),
            noise_bandwidths_hz: rounded(&mut self.layout.noise_bandwidths_hz.iter().copied()),
            levels_db: rounded(&mut self.average()?.into_iter().map(|power| fast_db(power).into())),
        })
    }
}
