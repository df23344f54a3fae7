//! What a stretch of time tells of one track: what matters to it, and how much of that is covered.

use super::tally::Sums;
use super::{Covered, Ear, Moment, Tally, ranges};
use crate::analysis::decibels::fast_db;

const SILENT_DB: f64 = -200.0;

#[derive(Clone)]
pub(crate) struct Masking {
    ear: Ear,
    bands: Vec<BandVerdict>,
}

#[derive(Clone)]
pub(super) struct BandVerdict {
    /// Less excitation than this does not matter to the track.
    pub(super) least_db: f32,
    /// Whether anything here ever matters to the track.
    pub(super) sounds: bool,
    /// Over the time that the track sounds here, or else over the time that it plays at all.
    pub(super) sums: Sums,
}

/// One band's means over the time that the track sounds in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BandFigures {
    /// The excitation, where a full-scale sine at the centre gives 0.
    pub(crate) level_db: f64,
    pub(crate) margin_db: f64,
    pub(crate) masked_share: f64,
}

impl Masking {
    /// `moments` are those of neighbouring columns, in order.
    pub(crate) fn of<'a>(ear: &Ear, moments: impl Iterator<Item = &'a Moment> + Clone) -> Self {
        let mut tally = Tally::new(ear);
        moments.for_each(|moment| tally.add(moment.clone()));
        tally.finish()
    }

    pub(super) fn new(ear: &Ear, bands: Vec<BandVerdict>) -> Self {
        Self { ear: ear.clone(), bands }
    }

    /// For each centre, how far the track lies under the threshold. It is 0 where the track is
    /// heard, or has nothing that matters to it.
    pub(crate) fn depths_db(&self, moment: &Moment) -> impl Iterator<Item = f32> {
        self.bands.iter().zip(&moment.0).map(|(band, heard)| {
            // One moment does not show a handover, so a band that has little else gets no marks.
            if !heard.is_present || !heard.is_under() || !band.is_contested() {
                return 0.0;
            }
            let level_db = fast_db(heard.excitation);
            let depth_db = (fast_db(heard.threshold) - level_db).max(0.0);
            if level_db >= band.least_db { depth_db } else { 0.0 }
        })
    }

    /// Up to `count` places, the worst first.
    pub(crate) fn worst(&self, count: usize) -> Vec<Covered> {
        ranges::worst(&self.ear, &self.bands, count)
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
                level_db: db(excitation / columns, self.ear.full_scale_db_spl),
                margin_db: db(excitation / threshold, 0.0),
                masked_share: f64::from(band.covered()) / band.sounding().max(1.0),
            }
        })
    }
}

impl BandVerdict {
    /// Whether it is covered more than the odd missed handover explains.
    pub(super) fn is_contested(&self) -> bool {
        2 * self.covered() > self.sums.excused
    }

    /// The columns that a share is of.
    pub(super) fn sounding(&self) -> f64 {
        f64::from(self.sums.columns + self.sums.excused)
    }

    fn covered(&self) -> u32 {
        self.sums.covered.iter().sum()
    }
}
