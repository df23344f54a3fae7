//! From a request to engines that are ready to run. This is the planner thread's work.

pub(super) mod column_plan;
pub(super) mod column_source;
mod key;
mod transform;

use std::sync::Arc;

use super::Measure;
use crate::analysis::peaks::vibrato::VibratoPeaks;
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, Detail, PeakFinder, masking};
use crate::audio::Format;
use crate::live::Request;
use crate::settings::{AlignmentChoice, ModeChoice, ParamValues};
use crate::transform::{Alignment, SettingsError, Span};
use column_plan::ColumnPlan;
use key::SpectrogramKey;

pub(crate) const MIN_COLUMN_S: f64 = 0.002;
const MAX_COLUMN_S: f64 = 0.04;
const PEAKS_HOP_S: f64 = 0.05;
/// In a wider view, a pixel is longer than most windows, and the fixed analysis is much quicker.
const MAX_DETAILED_VIEW_S: f64 = 120.0;

/// All that a plan depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlanRequest {
    pub(crate) key: SpectrogramKey,
    pub(crate) peaks: bool,
    masking: bool,
    average: bool,
    viewport: Option<SpectrogramKey>,
    /// Multiplies the hop on a machine that is behind.
    pub(crate) slowdown: u32,
}

impl PlanRequest {
    pub(crate) fn new(request: &Request, format: Format, slowdown: u32) -> Self {
        let column_s = MIN_COLUMN_S.max(request.column_s).min(MAX_COLUMN_S);
        let key = SpectrogramKey::new(request, request.params, format, column_s);
        let viewport = request.viewport.map(|viewport| {
            let (span_s, mut params) = (viewport.stretch.length_s(), request.params);
            if span_s > MAX_DETAILED_VIEW_S && params.detail() != Detail::Fixed {
                params = ParamValues {
                    adaptive: false,
                    sharpen: false,
                    alignment: AlignmentChoice::Center,
                    ..params
                };
            }
            SpectrogramKey::new(request, params, format, viewport.column_s())
        });
        let [peaks, masking, average] =
            [Measure::Peaks, Measure::Masking, Measure::Average].map(|it| request.wants(it));
        // It also colours the spectrogram of a pair.
        let masking = masking || request.draws_pair;
        // It also gives a viewport its coarse columns.
        let average = average || viewport.is_some();
        Self { key, peaks, masking, average, viewport, slowdown }
    }

    pub(crate) fn has_viewport_of(&self, request: &Request) -> bool {
        self.viewport == Self::new(request, self.key.format, self.slowdown).viewport
    }
}

/// What the measures of all tracks run. Each takes clones of the engines, which share their kernels.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) request: PlanRequest,
    pub(crate) spectrogram: Arc<ColumnPlan>,
    pub(crate) peaks: Option<Arc<VibratoPeaks>>,
    /// What the masking model reads must not depend on how the spectrogram is drawn.
    pub(crate) masking: Option<Arc<ColumnPlan>>,
    /// The analysis of the curves, for recorded audio.
    pub(crate) average: Option<Arc<ColumnPlan>>,
    pub(crate) viewport: Option<Arc<ColumnPlan>>,
}

impl Plan {
    /// It keeps what still fits of the `last` plan, so that nothing is measured again for no reason.
    pub(crate) fn new(request: PlanRequest, last: Option<&Self>) -> Result<Self, SettingsError> {
        let (key, rate_hz) = (request.key, request.key.format.sample_rate_hz);
        let alike = last.filter(|last| last.request.key == key);
        let spectrogram = match alike {
            Some(last) if last.request.slowdown == request.slowdown => last.spectrogram.clone(),
            _ => Arc::new(ColumnPlan::new(
                key,
                Analyzer::live(&transform::analysis(&key, request.slowdown)?, rate_hz)?,
            )),
        };
        let same_format = last.filter(|last| last.request.key.format == key.format);
        let same_view = last.filter(|last| last.request.viewport == request.viewport);
        let peaks =
            kept_or_new(request.peaks.then_some(key), alike.map(|it| &it.peaks), peak_finder)?;
        let masking = kept_or_new(
            request.masking.then_some(key),
            same_format.map(|it| &it.masking),
            masking_plan,
        )?;
        let average =
            kept_or_new(request.average.then_some(key), alike.map(|it| &it.average), |key| {
                average_plan(key, &spectrogram, request.slowdown)
            })?;
        let viewport = kept_or_new(request.viewport, same_view.map(|it| &it.viewport), |key| {
            Ok(ColumnPlan::new(
                key,
                Analyzer::for_recording(&transform::analysis(&key, 1)?, rate_hz)?,
            ))
        })?;
        Ok(Self { request, spectrogram, peaks, masking, average, viewport })
    }
}

/// `None` without a key.
fn kept_or_new<T>(
    key: Option<SpectrogramKey>,
    kept: Option<&Option<Arc<T>>>,
    new: impl FnOnce(SpectrogramKey) -> Result<T, SettingsError>,
) -> Result<Option<Arc<T>>, SettingsError> {
    match (key, kept) {
        (None, _) => Ok(None),
        (Some(_), Some(Some(kept))) => Ok(Some(kept.clone())),
        (Some(key), _) => Ok(Some(Arc::new(new(key)?))),
    }
}

fn masking_plan(key: SpectrogramKey) -> Result<ColumnPlan, SettingsError> {
    let params = ParamValues { stereo: true, ..ParamValues::default() };
    let key = SpectrogramKey { params, calibration: Calibration::Tone, positions: false, ..key };
    let rate_hz = key.format.sample_rate_hz;
    Ok(ColumnPlan::new(key, Analyzer::new(&masking::spectrum_settings(rate_hz), rate_hz)?))
}

/// Each bin's longest window, which is what a `live` bank gives for the average too.
fn average_plan(
    key: SpectrogramKey,
    live: &ColumnPlan,
    slowdown: u32,
) -> Result<ColumnPlan, SettingsError> {
    if slowdown == 1 && live.layout.resolutions_samples.is_empty() {
        return Ok(live.clone());
    }
    let mut settings = transform::analysis(&key, 1)?;
    if std::mem::take(&mut settings.adaptive) {
        settings.transform.alignment = Alignment::Center;
    }
    let mut plan =
        ColumnPlan::new(key, Analyzer::for_recording(&settings, key.format.sample_rate_hz)?);
    let live_lag = live.layout.lookahead_samples + live.layout.settling_samples;
    plan.reach.after = plan.reach.after.min(live_lag as u64);
    Ok(plan)
}

/// Labels need no DFT's worth of bins: constant Q under the same max window finds the same notes.
fn peak_finder(key: SpectrogramKey) -> Result<VibratoPeaks, SettingsError> {
    let SpectrogramKey { format, mut params, .. } = key;
    if params.mode.is_dft() {
        params.mode = ModeChoice::Cqt;
    }
    // As the curve that they sit on.
    if !params.sharpen {
        params.alignment = AlignmentChoice::Right;
    }
    let (transform, hop) =
        (transform::settings(&SpectrogramKey { params, ..key }), Span::Seconds(PEAKS_HOP_S));
    let settings = AnalysisSettings { transform, hop, ..AnalysisSettings::default() };
    let finder = PeakFinder::new(&settings, format.sample_rate_hz)?;
    Ok(VibratoPeaks::new(finder, 1, format.sample_rate_hz))
}
