//! The plugin's tracks: all instances that this user runs, in any process and either format.
//!
//! ```text
//! ring ──▶ sender ──local socket──▶ inlet ──▶ the watcher's worker
//!          keeper ──card in the meeting place──▶ finder ──▶ the watcher's list
//! ```
//!
//! The keeper's thread, which also sends, starts when the host first activates the instance. The
//! finder's starts when the list is first asked for. Dropping [`Links`] joins both. An inlet has no
//! thread, and no socket ever blocks.

mod card;
mod finder;
mod identity;
mod inlet;
mod keeper;
mod place;
mod sender;
mod stored;
mod system;
#[cfg(test)]
mod tests;
mod trouble;
mod wire;

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::{AudioSource, Inlet, Label, Track, TrackId, Tracks};
use finder::Finder;
use identity::Identity;
use inlet::SocketInlet;
use place::Place;
use stored::Stored;
use system::Address;

/// The instance's own handle. Once it is dropped, shares of its tracks start and hold nothing.
pub(crate) struct Links(Arc<SocketTracks>);

pub(crate) struct SocketTracks {
    place: Place,
    finder: Finder,
    state: Arc<Mutex<State>>,
    /// Says that there is something new to save. It is there while the instance is active.
    on_news: Mutex<Option<Box<dyn Fn() + Send>>>,
    audio: Arc<dyn AudioSource>,
    /// Orders the list, since hosts mostly build their tracks from the first to the last.
    born_us: u64,
}

#[derive(Default)]
struct State {
    identity: Identity,
    host_label: Label,
    user_label: Label,
    is_private: bool,
    deactivated_at: Option<Instant>,
    /// Why others cannot find this instance.
    fault: Option<String>,
    keeper: Option<JoinHandle<()>>,
    /// Where the keeper waits for watchers.
    address: Option<Address>,
    /// Since the keeper last looked.
    is_changed: bool,
    is_closed: bool,
}

/// Locks even after a panic elsewhere, which must not spread to the host's threads.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn label(&self) -> Label {
        let name = self.user_label.name.as_ref().or(self.host_label.name.as_ref()).cloned();
        Label { name, color: self.user_label.color.or(self.host_label.color) }
    }
}

impl Links {
    /// It touches nothing yet, so a host's scan leaves no trace.
    pub(crate) fn new(audio: Arc<dyn AudioSource>) -> Self {
        Self::at(Place::of_user(), audio)
    }

    fn at(place: Place, audio: Arc<dyn AudioSource>) -> Self {
        let born_us = std::time::UNIX_EPOCH.elapsed().map_or(0, |age| age.as_micros() as u64);
        let (finder, state, on_news) = (Finder::new(place.clone()), Arc::default(), None.into());
        Self(Arc::new(SocketTracks { place, finder, state, on_news, audio, born_us }))
    }

    /// Shows the instance. Another thread calls `on_news` when the project has more to store.
    pub(crate) fn activate(&self, on_news: impl Fn() + Send + 'static) {
        *lock(&self.on_news) = Some(Box::new(on_news));
        self.change(|state| {
            state.deactivated_at = None;
            state.identity.activate(Instant::now());
            if state.keeper.is_none() {
                let (tracks, named) = (self.0.clone(), "basilar-link".to_owned());
                match thread::Builder::new().name(named).spawn(move || keeper::run(&tracks)) {
                    Ok(keeper) => state.keeper = Some(keeper),
                    Err(error) => state.fault = Some(no_thread(&error)),
                }
            }
        });
    }

    /// The instance soon leaves the list, but keeps its identity. `on_news` is not called again.
    pub(crate) fn deactivate(&self) {
        lock(&self.on_news).take();
        lock(&self.state).deactivated_at.get_or_insert_with(Instant::now);
    }
}

fn no_thread(error: &std::io::Error) -> String {
    format!("the system gave no thread ({error})")
}

impl Deref for Links {
    type Target = Arc<SocketTracks>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        self.change(|state| state.is_closed = true);
        let keeper = lock(&self.state).keeper.take();
        // Both threads catch their own panics.
        _ = keeper.map(JoinHandle::join);
        self.finder.close();
        lock(&self.on_news).take();
        lock(&self.state).identity.release();
    }
}

impl SocketTracks {
    /// What is `None` stays as it was, because some hosts tell only what has changed.
    pub(crate) fn follow_host(&self, label: Label) {
        let Label { name, color } = label;
        self.change(|state| {
            let name = name.or(state.host_label.name.take());
            state.host_label =
                card::tidied(Label { name, color: color.or(state.host_label.color) });
        });
    }

    /// What the project keeps. `None` until the instance has been watched or edited.
    pub(crate) fn save(&self) -> Option<String> {
        let mut state = lock(&self.state);
        let id = state.identity.save(&self.place, Instant::now());
        Stored { id, is_private: state.is_private, label: state.user_label.clone() }.to_json()
    }

    pub(crate) fn load(&self, json: Option<&str>) {
        let stored = json.map(Stored::from_json).unwrap_or_default();
        self.change(|state| {
            if state.identity.load(&self.place, stored.id, Instant::now()) {
                (state.is_private, state.user_label) = (stored.is_private, stored.label);
            } else {
                // A preset neither renames a track nor gives a private one away.
                state.is_private |= stored.is_private;
            }
        });
    }

    /// Changes the state and wakes the keeper.
    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        change(&mut state);
        if !std::mem::replace(&mut state.is_changed, true) {
            state.keeper.iter().for_each(|keeper| keeper.thread().unpark());
            state.address.iter().for_each(system::knock);
        }
    }

    /// From now on a state names this track, so that it can be told from a preset.
    fn change_for_user(&self, change: impl FnOnce(&mut State)) {
        self.change(|state| {
            change(state);
            state.identity.keep(Instant::now());
        });
    }
}

impl Tracks for SocketTracks {
    fn others(&self) -> Vec<Track> {
        let own_id = lock(&self.state).identity.id();
        let mut tracks = self.finder.tracks();
        tracks.retain(|track| Some(track.id) != own_id);
        tracks
    }

    fn watch(&self, id: TrackId) -> Box<dyn Inlet> {
        let state = self.state.clone();
        let is_own = move || lock(&state).identity.id() == Some(id);
        Box::new(SocketInlet::new(self.place.clone(), id, is_own))
    }

    fn own_label(&self) -> Label {
        lock(&self.state).label()
    }

    fn edit_own_label(&self, edit: &dyn Fn(&mut Label)) {
        // With no lock held, so that `edit` may ask for the label.
        let mut label = lock(&self.state).user_label.clone();
        edit(&mut label);
        self.change_for_user(|state| state.user_label = card::tidied(label));
    }

    fn is_private(&self) -> Option<bool> {
        Some(lock(&self.state).is_private)
    }

    fn set_private(&self, is_private: bool) {
        self.change_for_user(|state| state.is_private = is_private);
    }

    fn fault(&self) -> Option<String> {
        let fault = lock(&self.state).fault.clone();
        fault.or_else(|| self.finder.fault())
    }
}
