//! Names the note under the pointer, from the recording.

use super::Session;
use crate::analysis::ChannelMix;
use crate::analysis::peaks::fundamental::{PointedNote, REACH_S, note_at};
use crate::live::{Pointed, Request};
use crate::recording::Interleaver;

#[derive(Default)]
pub(super) struct NoteFinder {
    last: Option<(Pointed, ChannelMix, Option<PointedNote>)>,
}

impl NoteFinder {
    /// It works only when the point has moved.
    pub(super) fn update(
        &mut self,
        request: &Request,
        session: &Session,
    ) -> Option<(Pointed, Option<PointedNote>)> {
        let mix = match request.params.channel_mix() {
            ChannelMix::Stereo => ChannelMix::Mid,
            mix => mix,
        };
        self.last.take_if(|last| (Some(last.0), last.1) != (request.pointed, mix));
        let pointed = request.pointed?;
        let last = self.last.get_or_insert_with(|| (pointed, mix, find(pointed, mix, session)));
        Some((pointed, last.2))
    }
}

fn find(pointed: Pointed, mix: ChannelMix, session: &Session) -> Option<PointedNote> {
    let timeline = &session.recording(pointed.track)?[pointed.base];
    let format = timeline.format();
    let (middle, reach) = (format.samples(pointed.time_s), format.samples(REACH_S));
    let (mut interleaver, mut samples) = (Interleaver::default(), Vec::new());
    let frames = interleaver.read(format.planes(), 2 * reach as usize, |plane, samples| {
        timeline.read_faded(plane, middle as i64 - reach as i64, samples);
    });
    mix.append(frames, format.planes(), &mut samples);
    note_at(&samples, format.sample_rate_hz, pointed.hz, pointed.within_cents)
}
