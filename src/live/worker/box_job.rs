//! Cuts the box that the editor has asked for, one block a turn.

use super::history::AudioHistory;
use crate::audio::MAX_PLANES;
use crate::listen::Cutter;
use crate::live::messages::cutting::CutRequest;

pub(super) struct BoxJob {
    request: CutRequest,
    cutter: Cutter,
}

impl BoxJob {
    pub(super) fn new(request: CutRequest, history: &AudioHistory) -> Option<Self> {
        let format = history.format();
        // The last plane of a larger track is a sum, which belongs to no speaker.
        let channels = format.planes() - usize::from(format.channels > MAX_PLANES);
        let kept = history.start()..history.end();
        let cutter = Cutter::new(request.region, format.sample_rate_hz, channels, kept)?;
        Some(Self { request, cutter })
    }

    /// Returns itself if there is more to do.
    pub(super) fn run(mut self, history: &AudioHistory) -> Option<Self> {
        if !self.request.is_wanted() {
            return None;
        }
        match self.cutter.step(|plane, at, block| history.read(plane..plane + 1, at, block)) {
            Some(clip) => self.request.answer(Some(clip)),
            None => return Some(self),
        }
        None
    }
}
