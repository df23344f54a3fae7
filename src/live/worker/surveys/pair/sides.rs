//! The audio of B and of A, with their levels.

use super::source::Source;
use crate::analysis::ChannelMix;
use crate::link::TrackId;
use crate::live::worker::before::BeforePass;
use crate::live::worker::track::Track;
use crate::live::{Pair, PairView, Request};
use crate::recording::TimeBase;

#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub(super) sources: [Source<'a>; 2],
    /// The trims, and a trial flip.
    pub(super) gains: [f64; 2],
}

impl<'a> Sides<'a> {
    /// `None` until both have audio.
    pub(super) fn new(
        pair: Pair,
        base: TimeBase,
        tracks: &'a [Track],
        before: Option<&'a BeforePass>,
        request: &Request,
    ) -> Option<Self> {
        let mix = request.params.channel_mix();
        let side = |id: TrackId| {
            let timeline = &tracks.iter().find(|track| track.id == id)?.recording[base];
            Some((Source { timeline, places: None, mix, shift: 0 }, request.track(id)?.gain()))
        };
        let (a, a_gain) = side(pair.a)?;
        let (b, b_gain) = match pair.b {
            Some(id) => side(id)?,
            None => {
                let ((timeline, gain), places) =
                    (before?.side(pair.a)?, before?.places(base, a.timeline));
                (Source { timeline, places, ..a }, gain)
            }
        };
        let sign = if pair.view == PairView::Sum && request.trial.is_inverted { -1.0 } else { 1.0 };
        Some(Self { sources: [b, a], gains: [sign * b_gain, a_gain] })
    }

    pub(super) fn shifted(self, shift: i64) -> [Source<'a>; 2] {
        [Source { shift, ..self.sources[0] }, self.sources[1]]
    }

    /// Both tracks as they were.
    pub(super) fn before(pair: Pair, before: &'a BeforePass, mix: ChannelMix) -> Option<Self> {
        let sides = [before.side(pair.b?)?, before.side(pair.a)?];
        let sources = sides.map(|(timeline, _)| Source { timeline, places: None, mix, shift: 0 });
        Some(Self { sources, gains: sides.map(|(_, gain)| gain) })
    }
}
