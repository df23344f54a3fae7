//! What a stretch of time tells of one track: what matters to it, and how much of that is masked.

use super::sums::{BandVerdict, Sums};
use super::{MaskedRange, MaskingFrame, MaskingModel, ranges};
use crate::analysis::decibels::fast_db;

const SILENT_DB: f64 = -200.0;

#[derive(Clone)]
pub(crate) struct MaskingSummary {
    model: MaskingModel,
    bands: Vec<BandVerdict>,
}

/// One band's means over the time that the track sounds in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BandFigures {
    /// The excitation, where a full-scale sine at the centre gives 0.
    pub(crate) level_db: f64,
    pub(crate) margin_db: f64,
    pub(crate) masked_share: f64,
}

impl MaskingSummary {
    pub(super) fn new(model: &MaskingModel, bands: Vec<BandVerdict>) -> Self {
        Self { model: model.clone(), bands }
    }

    /// For each centre, how far the track lies under the threshold. It is 0 where the track is
    /// heard, or has nothing that matters to it.
    pub(crate) fn depths_db(&self, frame: &MaskingFrame) -> impl Iterator<Item = f32> {
        self.bands.iter().zip(&frame.0).map(|(band, result)| {
            // One frame does not show a handover, so a band that has little else gets no marks.
            if !result.is_present || !result.is_under() || !band.is_contested() {
                return 0.0;
            }
            let level_db = fast_db(result.excitation);
            let depth_db = (fast_db(result.threshold) - level_db).max(0.0);
            if level_db >= band.min_db { depth_db } else { 0.0 }
        })
    }

    /// Up to `count` ranges, the worst first.
    pub(crate) fn worst(&self, count: usize) -> Vec<MaskedRange> {
        ranges::worst(&self.model, &self.bands, count)
    }

    /// Whether the track would be heard at all if it played alone.
    pub(crate) fn has_sound(&self) -> bool {
        self.bands.iter().any(|band| band.sounds)
    }

    /// For each centre.
    pub(crate) fn figures(&self) -> impl Iterator<Item = BandFigures> {
        self.bands.iter().map(|band| {
            let columns = f64::from(band.sums.columns.max(1));
            let Sums { excitation, threshold, .. } = band.sums;
            // `max` also turns the 0 / 0 of no columns into silence.
            let db = |power: f64, offset_db: f64| (10.0 * power.log10() - offset_db).max(SILENT_DB);
            BandFigures {
                level_db: db(excitation / columns, self.model.full_scale_db_spl),
                margin_db: db(excitation / threshold, 0.0),
                masked_share: f64::from(band.masked()) / band.sounding().max(1.0),
            }
        })
    }
}

#[cfg(feature = "plugin")]
impl MaskingSummary {
    /// How far the track's mean excitation lies under the mean threshold in the bands of `range`,
    /// over all the time that it sounds there. So it follows a masker's level dB for dB.
    pub(crate) fn depth_db(&self, range: &MaskedRange) -> Option<f64> {
        let bands = self.bands.iter().zip(self.model.centres_hz());
        let within = bands.filter(|(band, hz)| band.sounds && range.contains(**hz));
        let sums = within.map(|(band, _)| &band.sums).fold(Sums::default(), Sums::plus);
        (sums.columns > 0).then(|| 10.0 * (sums.threshold / sums.excitation).log10())
    }

    /// The same for each centre, with its frequency. It is NaN where the track does not sound.
    pub(crate) fn depth_curve_db(&self) -> impl Iterator<Item = (f64, f32)> {
        let bands = self.bands.iter().zip(self.figures());
        let depths_db =
            bands.map(|(band, it)| if band.sounds { -it.margin_db as f32 } else { f32::NAN });
        self.model.centres_hz().iter().copied().zip(depths_db)
    }
}
