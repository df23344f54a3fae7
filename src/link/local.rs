//! Tracks within this program, such as the files that the standalone plays together.

use std::sync::{Arc, Mutex};

use super::{Label, Track, TrackId, Tracks};
use crate::audio::{AudioSource, Inlet, Packet};
use crate::threads::lock;

#[derive(Default)]
pub(crate) struct LocalTracks {
    is_their_mix: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    tracks: Vec<(Track, Arc<dyn AudioSource>)>,
    last_id: u64,
    own_label: Label,
}

impl LocalTracks {
    /// For an instance that plays the sum of these tracks.
    #[cfg(feature = "standalone")]
    pub(crate) fn parts_of_a_mix() -> Self {
        Self { is_their_mix: true, ..Self::default() }
    }

    pub(crate) fn add(&self, label: Label, source: Arc<dyn AudioSource>) -> TrackId {
        let mut state = lock(&self.state);
        state.last_id += 1;
        let id = TrackId(state.last_id);
        state.tracks.push((Track { id, label, refusal: None }, source));
        id
    }

    #[cfg(feature = "standalone")]
    pub(crate) fn clear(&self) {
        lock(&self.state).tracks.clear();
    }
}

impl Tracks for LocalTracks {
    fn others(&self) -> Vec<Track> {
        lock(&self.state).tracks.iter().map(|(track, _)| track.clone()).collect()
    }

    /// No ID is used twice, so a track that is missing never comes.
    fn watch(&self, id: TrackId) -> Box<dyn Inlet> {
        let state = lock(&self.state);
        let found = state.tracks.iter().find(|(track, _)| track.id == id);
        found.map_or_else(|| Box::new(Missing) as _, |(_, source)| source.open())
    }

    fn own_label(&self) -> Label {
        let label = lock(&self.state).own_label.clone();
        Label { name: label.name.or_else(|| self.is_their_mix.then(|| "Mix".to_owned())), ..label }
    }

    fn edit_own_label(&self, edit: &dyn Fn(&mut Label)) {
        edit(&mut lock(&self.state).own_label);
    }

    fn is_their_mix(&self) -> bool {
        self.is_their_mix
    }
}

struct Missing;

impl Inlet for Missing {
    fn drain(&mut self, _: &mut dyn FnMut(&Packet)) {}

    fn fault(&self) -> Option<String> {
        Some("is not there".to_owned())
    }
}
