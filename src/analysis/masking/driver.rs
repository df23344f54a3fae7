//! Runs the model over the columns of several tracks, live or from files.

use std::collections::BTreeMap;

use super::{MaskedRange, MaskingFrame, MaskingModel, MaskingSummary, Tally};

/// What matters to a track is known only at the end, so the frames of one track can be kept, to be
/// marked then.
pub(crate) struct MaskingDriver {
    pub(crate) model: MaskingModel,
    /// The track whose frames are kept.
    kept_track: Option<usize>,
    /// A missing one is silence.
    frames: BTreeMap<u64, MaskingFrame>,
    columns_per_frame: u64,
    max_frames: u64,
    /// One for each track, or none.
    tallies: Vec<Tally>,
}

impl MaskingDriver {
    /// Columns may come in any order, and again.
    pub(crate) fn new(model: MaskingModel, kept_track: Option<usize>) -> Self {
        let (frames, tallies) = Default::default();
        Self { model, kept_track, frames, columns_per_frame: 1, max_frames: u64::MAX, tallies }
    }

    /// For columns that come once and in order, however many. It sums up so many tracks as they
    /// come, and merges neighbouring frames whenever there would be more than `max_frames`.
    pub(crate) fn streaming(self, tracks: usize, max_frames: usize) -> Self {
        let tallies = (0..tracks).map(|_| Tally::new(&self.model)).collect();
        Self { tallies, max_frames: max_frames as u64, ..self }
    }

    /// Takes one column of each track, with a factor on its powers. An empty one is silence, and
    /// one silent column can stand for any number before it.
    pub(crate) fn add<'a>(&mut self, column: u64, spectra: impl Iterator<Item = (&'a [f32], f32)>) {
        let excitations = self.model.excite(spectra);
        for (track, tally) in self.tallies.iter_mut().enumerate() {
            tally.add(excitations.frame(track));
        }
        let Some(frame) = self.kept_track.map(|track| excitations.frame(track)) else { return };
        while column / self.columns_per_frame >= self.max_frames {
            self.columns_per_frame *= 2;
            for (index, frame) in std::mem::take(&mut self.frames) {
                self.keep(index / 2, frame);
            }
        }
        self.keep(column / self.columns_per_frame, frame);
    }

    fn keep(&mut self, index: u64, frame: MaskingFrame) {
        match self.frames.get_mut(&index) {
            Some(kept) if self.columns_per_frame > 1 => kept.keep_louder(&frame),
            _ => _ = self.frames.insert(index, frame),
        }
    }

    /// For each band of column `index`, whether the kept track is masked as one of the `listed` ranges
    /// says. Past the end, as there.
    pub(crate) fn marks(
        &self,
        index: u64,
        summary: &MaskingSummary,
        listed: &[MaskedRange],
    ) -> impl Iterator<Item = bool> {
        let last = self.frames.last_key_value().map_or(0, |(index, _)| *index);
        let frame = self.frames.get(&last.min(index / self.columns_per_frame));
        let bands = frame.into_iter().flat_map(|frame| summary.depths_db(frame).zip(&frame.0));
        let marks = bands.zip(self.model.centres_hz()).map(|((depth_db, result), &hz)| {
            depth_db > 0.0
                && listed
                    .iter()
                    .any(|range| range.masker == usize::from(result.masker) && range.contains(hz))
        });
        marks.chain(std::iter::repeat(false)).take(self.model.centres_hz().len())
    }

    /// Ends the streaming, with a summary of each track.
    pub(crate) fn finish(&mut self) -> Vec<MaskingSummary> {
        self.tallies.drain(..).map(Tally::finish).collect()
    }
}

/// For a driver that does not stream, and so has a frame for each column.
#[cfg(feature = "plugin")]
impl MaskingDriver {
    /// The kept track's, with their columns.
    pub(crate) fn frames(
        &self,
        columns: std::ops::Range<u64>,
    ) -> impl Iterator<Item = (u64, &MaskingFrame)> {
        self.frames.range(columns).map(|(column, frame)| (*column, frame))
    }

    /// Returns how many frames there were.
    pub(crate) fn forget(&mut self, columns: std::ops::Range<u64>) -> usize {
        self.frames.extract_if(columns, |_, _| true).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Analyzer;
    use crate::analysis::masking::spectrum_settings;

    fn model() -> MaskingModel {
        let analyzer = Analyzer::new(&spectrum_settings(8000.0), 8000.0).unwrap();
        MaskingModel::new(analyzer.bins(), analyzer.noise_bandwidths_hz(), 100.0)
    }

    #[test]
    fn a_long_file_takes_no_more_memory_and_keeps_its_marks_in_place() {
        let flat = vec![1e-4; model().centres_hz().len()];
        let mut driver = MaskingDriver::new(model(), Some(0)).streaming(2, 640);
        for column in 0..50_000 {
            let masker_gain = if column < 40_000 { 0.0 } else { 100.0 };
            driver.add(column, [(&flat[..], 1.0), (&flat[..], masker_gain)].into_iter());
            assert!(driver.frames.len() <= 640);
        }
        let summary = driver.finish().remove(0);
        let listed = summary.worst(1);
        let marks = [39_800, 40_200].map(|column| driver.marks(column, &summary, &listed).nth(40));
        assert!(!driver.marks(40_200, &summary, &[]).any(|is_marked| is_marked));
        assert_eq!(marks, [Some(false), Some(true)]);
    }

    #[cfg(feature = "plugin")]
    #[test]
    fn columns_in_any_order_and_again_give_what_streaming_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut spectrum =
            || Vec::from_iter(model().centres_hz().iter().map(|_| 1e-4 * random.f32().powi(4)));
        let columns = Vec::from_iter((0..100).map(|_| [spectrum(), spectrum()]));
        let tracks = |at: u64, gain| columns[at as usize].iter().map(|it| &it[..]).zip([1.0, gain]);
        let mut streamed = MaskingDriver::new(model(), Some(0)).streaming(2, 1000);
        let mut live = MaskingDriver::new(model(), Some(0));
        for at in 0..100 {
            streamed.add(at, tracks(at, 3.0));
            live.add(at, tracks(at, 0.0));
        }
        (0..100).rev().for_each(|at| live.add(at, tracks(at, 3.0)));
        let mut tally = Tally::new(&live.model);
        live.frames(0..100).for_each(|(_, frame)| tally.add(frame.clone()));
        let (expected, summary) = (streamed.finish().remove(0), tally.finish());
        assert!(!expected.worst(3).is_empty());
        assert_eq!(summary.worst(3), expected.worst(3));
        let listed = summary.worst(3);
        assert!((0..100).all(|at| {
            live.marks(at, &summary, &listed).eq(streamed.marks(at, &expected, &listed))
        }));
    }
}
