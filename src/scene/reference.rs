//! The reference as the mix's own analysis would read it, and at the mix's loudness.

use std::ops::Range;
use std::sync::Arc;

use crate::analysis::ChannelMix;
use crate::analysis::spectrum::{Densities, FilterResponse, Grid, Part, blend, coarse_reading};
use crate::settings::{ReferenceCurve, Target, ViewSettings};

const PINK_EXPONENT: f64 = -1.0;
const MIX_SLOPE_EXPONENT: f64 = -4.5 / 3.0103;
/// −150 dB. A curve that is fainter than this has no loudness to match.
const MIN_LOUDNESS: f64 = 1e-15;

#[derive(Clone)]
pub(crate) struct Reading {
    target: Target,
    /// For every bin of the layout, with `gain` applied.
    pub(crate) powers: Vec<f32>,
    /// The bins that the reference knows of.
    pub(crate) bins: Range<usize>,
    /// The factor of power that matches it to the mix.
    pub(crate) gain: f32,
    pub(crate) is_silent: bool,
}

#[derive(Clone, Default)]
pub(super) struct References {
    /// One, or those of a range.
    pub(super) readings: Vec<Reading>,
    /// What each analysis in the average reads of a file. It is too costly for every frame.
    known: Vec<(Arc<FilterResponse>, Densities, Vec<f32>)>,
}

/// What the references are held against.
#[derive(Clone, Copy)]
pub(super) struct Mix<'a> {
    pub(super) channel: ChannelMix,
    pub(super) response: &'a Arc<FilterResponse>,
    pub(super) parts: &'a [Part],
    pub(super) average: Option<&'a [f32]>,
    /// The factor of its trim on powers.
    pub(super) gain: f64,
}

impl References {
    pub(super) fn refresh(&mut self, view: &ViewSettings, mix: Mix) {
        let files = || {
            view.chosen_references().iter().filter_map(|&it| view.file(it)?.densities(mix.channel))
        };
        self.known.retain(|(known, of, _)| {
            let mut in_use = mix.parts.iter().map(|part| &part.response).chain([mix.response]);
            files().any(|densities| densities == of)
                && in_use.any(|response| Arc::ptr_eq(response, known))
        });
        let last = std::mem::take(&mut self.readings);
        for &target in view.chosen_references() {
            let Some((mut powers, bins)) = self.read(view, target, mix) else { continue };
            let own = mix.response.loudness(&powers, bins.clone());
            let measured =
                mix.average.map_or(0.0, |it| mix.gain * mix.response.loudness(it, bins.clone()));
            let gain = match (view.is_matched(), own.min(measured) > MIN_LOUDNESS) {
                (false, _) => 1.0,
                (true, true) => (measured / own) as f32,
                // It stays in place through a reset.
                (true, false) => {
                    last.iter().find(|last| last.target == target).map_or(1.0, |last| last.gain)
                }
            };
            powers.iter_mut().for_each(|power| *power *= gain);
            self.readings.push(Reading {
                target,
                powers,
                bins,
                gain,
                is_silent: own <= MIN_LOUDNESS,
            });
        }
    }

    /// A reference at its own level, and the bins that it knows of.
    fn read(
        &mut self,
        view: &ViewSettings,
        target: Target,
        Mix { channel, response, parts, .. }: Mix,
    ) -> Option<(Vec<f32>, Range<usize>)> {
        let grid = &response.grid;
        if let Some(exponent) = slope_exponent(target) {
            return Some((grid.slope(exponent), 0..grid.frequencies_hz.len()));
        }
        let Some(file) = view.file(target) else {
            let (own, powers) = captured(view.curve(target)?);
            let bins = grid.points_within(own.frequencies_hz[0], *own.frequencies_hz.last()?);
            return Some((own.carry(&powers, grid), bins));
        };
        let densities = file.densities(channel)?;
        let mut read = |response: &Arc<FilterResponse>| {
            let known = self
                .known
                .iter()
                .position(|(known, of, _)| Arc::ptr_eq(known, response) && of == densities);
            let index = known.unwrap_or(self.known.len());
            if known.is_none() {
                self.known.push((response.clone(), densities.clone(), response.read(densities)));
            }
            self.known[index].2.clone()
        };
        // Through the same analyses as the average, so that both are blurred alike.
        let powers = blend(parts, response, |part| read(&part.response));
        let bins = grid.points_within(0.0, densities.highest_hz());
        Some((powers.unwrap_or_else(|| read(response)), bins))
    }
}

fn slope_exponent(target: Target) -> Option<f64> {
    match target {
        Target::Pink => Some(PINK_EXPONENT),
        Target::MixSlope => Some(MIX_SLOPE_EXPONENT),
        _ => None,
    }
}

fn captured(curve: &ReferenceCurve) -> (Grid, Vec<f32>) {
    let widened = |values: &[f32]| values.iter().map(|&value| value.into()).collect();
    let grid = Grid {
        frequencies_hz: widened(&curve.frequencies_hz),
        noise_bandwidths_hz: widened(&curve.noise_bandwidths_hz),
    };
    (grid, curve.levels_db.iter().map(|db| 10_f32.powf(db.min(200.0) / 10.0)).collect())
}

/// The reference by itself: a captured one as it was, and any other much as the default analysis
/// would read it.
pub(crate) fn reference_alone(view: &ViewSettings) -> Option<(Grid, Vec<f32>)> {
    let grid_up_to = |highest_hz: f64| {
        let rising_hz = (-212..).map(|step| 440.0 * (f64::from(step) / 48.0).exp2());
        let frequencies_hz: Vec<f64> = rising_hz.take_while(|&hz| hz <= highest_hz).collect();
        let noise_bandwidths_hz = frequencies_hz.iter().map(|hz| (0.0218 * hz).max(7.5)).collect();
        Grid { frequencies_hz, noise_bandwidths_hz }
    };
    if let Some(exponent) = slope_exponent(view.target) {
        let grid = grid_up_to(20_000.0);
        return Some((grid.clone(), grid.slope(exponent)));
    }
    let Some(file) = view.file(view.target) else { return view.curve(view.target).map(captured) };
    let grid = grid_up_to(file.stereo.highest_hz().min(20_000.0));
    Some((grid.clone(), coarse_reading(&grid, &file.stereo)))
}
