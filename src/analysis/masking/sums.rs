//! What one band of one track adds up to over time.

use super::model::BandResult;

#[derive(Clone, Default)]
pub(super) struct Sums {
    pub(super) columns: u32,
    pub(super) excitation: f64,
    pub(super) threshold: f64,
    /// The columns under the threshold, by masker.
    pub(super) masked: Vec<u32>,
    /// Columns that are under the threshold only at a handover. They are in no other sum.
    pub(super) excused: u32,
}

impl Sums {
    pub(super) fn add_levels(&mut self, result: BandResult) {
        self.columns += 1;
        self.excitation += f64::from(result.excitation);
        self.threshold += f64::from(result.threshold);
    }

    pub(super) fn add_masked(&mut self, masker: usize, columns: u32) {
        if self.masked.len() <= masker {
            self.masked.resize(masker + 1, 0);
        }
        self.masked[masker] += columns;
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.columns += other.columns;
        self.excitation += other.excitation;
        self.threshold += other.threshold;
        self.excused += other.excused;
        other.masked.iter().enumerate().for_each(|(at, &columns)| self.add_masked(at, columns));
        self
    }
}

#[derive(Clone)]
pub(super) struct BandVerdict {
    /// Less excitation than this does not matter to the track.
    pub(super) min_db: f32,
    /// Whether anything here ever matters to the track.
    pub(super) sounds: bool,
    /// Over the time that the track sounds here, or else over the time that it plays at all.
    pub(super) sums: Sums,
}

impl BandVerdict {
    /// Whether it is masked more than the odd missed handover explains.
    pub(super) fn is_contested(&self) -> bool {
        2 * self.masked() > self.sums.excused
    }

    /// The columns that a share is of.
    pub(super) fn sounding(&self) -> f64 {
        f64::from(self.sums.columns + self.sums.excused)
    }

    pub(super) fn masked(&self) -> u32 {
        self.sums.masked.iter().sum()
    }
}
