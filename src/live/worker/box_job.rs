//! Cuts the box that the editor has asked for, one block a turn.

use crate::audio::MAX_PLANES;
use crate::listen::Cutter;
use crate::live::messages::cutting::CutRequest;
use crate::recording::Recording;

pub(super) struct BoxJob {
    request: CutRequest,
    cutter: Cutter,
}

/// A box is held in memory as floats.
const MAX_BOX_S: f64 = 60.0;

impl BoxJob {
    pub(super) fn new(request: CutRequest, recording: &Recording) -> Option<Self> {
        let timeline = &recording[request.base];
        let format = timeline.format();
        // The last plane of a larger track is a sum, which belongs to no speaker.
        let channels = format.planes() - usize::from(format.channels > MAX_PLANES);
        let mut region = request.region;
        region.start_s = region.start_s.max(format.seconds(timeline.extent().start));
        region.end_s = region.end_s.min(region.start_s + MAX_BOX_S);
        if !timeline.has_audio_in(&(format.samples(region.start_s)..format.samples(region.end_s))) {
            return None;
        }
        let cutter = Cutter::new(region, format.sample_rate_hz, channels, timeline.extent())?;
        Some(Self { request, cutter })
    }

    /// Returns itself if there is more to do.
    pub(super) fn run(mut self, recording: &Recording) -> Option<Self> {
        if !self.request.is_wanted() {
            return None;
        }
        let timeline = &recording[self.request.base];
        match self.cutter.step(|plane, at, block| timeline.read_faded(plane, at as i64, block)) {
            Some(clip) => self.request.answer(Some(clip)),
            None => return Some(self),
        }
        None
    }
}
