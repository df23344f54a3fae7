//! Which tracks a box plays: those that are drawn, as they are drawn.

use crate::live::{BoxTrack, Pair, PairView, Trial};
use crate::scene::{Shown, TrackScene};

/// More are only counted.
const MAX_NAMES: usize = 3;

#[derive(Default)]
pub(super) struct BoxMix {
    pub(super) tracks: Vec<BoxTrack>,
    /// As in "Kick + Bass".
    pub(super) name: String,
}

impl BoxMix {
    pub(super) fn of(Shown { scene, view }: Shown) -> Self {
        let drawn: Vec<&TrackScene> = match scene.pair.pair {
            Some(Pair { a, b: Some(b), view: PairView::Sum }) => {
                [a, b].into_iter().filter_map(|id| scene.track(id)).collect()
            }
            // The two sides of a difference do not sound together.
            Some(Pair { a, .. }) => scene.track(a).into_iter().collect(),
            None => scene.drawn().collect(),
        };
        let (mut tracks, mut names) = (Vec::new(), Vec::new());
        for shown in drawn.into_iter().map(|track| &track.shown) {
            let entry = view.tracks.all().iter().find(|entry| entry.id == shown.id);
            let trim_db = entry.filter(|_| view.shows_tracks()).map_or(0.0, |it| it.strip.trim_db);
            let is_b = scene.pair.pair.is_some_and(|pair| pair.b == Some(shown.id));
            let trial = if is_b { scene.pair.trial } else { Trial::default() };
            tracks.push(BoxTrack { id: shown.id, trim_db, trial });
            let inverted = if trial.is_inverted { " inverted" } else { "" };
            let delayed = if trial.delay_ms != 0.0 { " shifted" } else { "" };
            names.push(format!("{}{inverted}{delayed}", shown.name));
        }
        if names.len() > MAX_NAMES + 1 {
            let more = names.split_off(MAX_NAMES).len();
            names.push(format!("{more} more"));
        }
        let name = if scene.has_several_tracks() { names.join(" + ") } else { String::new() };
        Self { tracks, name }
    }
}
