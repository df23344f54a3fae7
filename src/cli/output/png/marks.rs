//! Where a track is masked over a whole file, gathered in bounded memory.

use crate::analysis::masking::{MaskingFrame, MaskingModel, MaskingSummary};

/// What matters to a track is known only at its end, so its moments are kept until then. When
/// there are too many, neighbours merge, which always leaves at least one for each pixel.
pub(crate) struct Marks {
    pub(super) model: MaskingModel,
    start_s: f64,
    hop_s: f64,
    max_slices: usize,
    slices: Vec<MaskingFrame>,
    columns_per_slice: usize,
    columns: usize,
}

impl Marks {
    /// `start_s` is the time of the first moment.
    pub(crate) fn new(model: &MaskingModel, start_s: f64, hop_s: f64, width_px: usize) -> Self {
        let (model, max_slices) = (model.clone(), 2 * width_px);
        Self {
            model,
            start_s,
            hop_s,
            max_slices,
            slices: Vec::new(),
            columns_per_slice: 1,
            columns: 0,
        }
    }

    fn push(&mut self, frame: MaskingFrame) {
        match self.slices.last_mut() {
            Some(last) if !self.columns.is_multiple_of(self.columns_per_slice) => {
                last.keep_louder(&frame);
            }
            _ => {
                if self.slices.len() == self.max_slices {
                    self.merge_slices();
                }
                self.slices.push(frame);
            }
        }
        self.columns += 1;
    }

    /// As so many calls of `push`, in a time that hardly grows with their number.
    pub(crate) fn push_repeated(&mut self, frame: &MaskingFrame, count: usize) {
        let end = self.columns + count;
        while self.columns < end {
            self.push(frame.clone());
            self.columns = end.min(self.columns.next_multiple_of(self.columns_per_slice));
        }
    }

    fn merge_slices(&mut self) {
        let merged = |[first, second]: &[MaskingFrame; 2]| {
            let mut merged = first.clone();
            merged.keep_louder(second);
            merged
        };
        self.slices = self.slices.as_chunks().0.iter().map(merged).collect();
        self.columns_per_slice *= 2;
    }

    /// For each of the ear's centres, 1 if it is masked at this time and otherwise 0.
    pub(super) fn at(&self, time_s: f64, masking: &MaskingSummary) -> Vec<f32> {
        let column = ((time_s - self.start_s) / self.hop_s).round() as usize;
        let Some(frame) = self.slices.get(column / self.columns_per_slice).or(self.slices.last())
        else {
            return vec![0.0; self.model.centres_hz().len()];
        };
        masking.depths_db(frame).map(|depth_db| f32::from(depth_db > 0.0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Analyzer;
    use crate::analysis::masking::{Tally, spectrum_settings};

    #[test]
    fn a_long_file_takes_no_more_memory_and_keeps_its_marks_in_place() {
        let analyzer = Analyzer::new(&spectrum_settings(8000.0), 8000.0).unwrap();
        let model = MaskingModel::new(analyzer.bins(), analyzer.noise_bandwidths_hz(), 100.0);
        let flat = |power| vec![power; model.centres_hz().len()];
        let [clear, masked] = [0.0, 0.01].map(|other| model.evaluate(&flat(1e-4), &[&flat(other)]));
        let masking = Tally::summary_of(&model, [&clear, &masked].into_iter());
        let mut marks = Marks::new(&model, 10.0, 0.02, 320);
        for column in 0..50_000 {
            marks.push(if column < 40_000 { clear.clone() } else { masked.clone() });
            assert!(marks.slices.len() <= 640);
        }
        assert_eq!([806.0, 814.0].map(|time_s| marks.at(time_s, &masking)[40]), [0.0, 1.0]);
    }
}
