//! The plugin's tracks: all instances that this user runs, in any process and either format.
//!
//! The instances of one loaded library share a [`Hub`], and so one thread, one lock file and one
//! listening socket, however many they are. They read each other's audio directly. Only a track in
//! another hub needs a socket:
//!
//! ```text
//! ring ──▶ sender ──local socket──▶ inlet ──▶ the watcher's worker
//! registry ──▶ server ──list in the link directory──▶ server ──▶ the watcher's registry
//! ```
//!
//! The host's threads touch only the registry, which is in memory. No socket ever blocks.

mod announcement;
mod directory;
mod error;
mod hub;
mod identity;
mod inlet;
mod instance;
mod peer;
mod registry;
mod relink;
mod sender;
mod server;
mod stored;
#[allow(unsafe_code, reason = "each system's own calls")]
mod system;
#[cfg(test)]
mod tests;
mod wire;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Instant;

use super::{Label, LinkList, Track, TrackId, Tracks};
use crate::audio::{AudioSource, Inlet};
use crate::threads::lock;
use hub::Hub;
use inlet::TrackInlet;
use instance::{Instance, OnNews};
use peer::Key;
use stored::Stored;
pub(crate) use system::has_descriptors_to_spare;

/// The instance's own handle. Once it is dropped, shares of its tracks start and hold nothing.
pub(crate) struct Links(Arc<SocketTracks>);

pub(crate) struct SocketTracks {
    hub: Arc<Hub>,
    key: Key,
    on_news: OnNews,
}

impl Links {
    /// It touches nothing yet, so a host's scan leaves no trace.
    pub(crate) fn new(audio: Arc<dyn AudioSource>, list: Arc<dyn LinkList>) -> Self {
        Self::in_hub(Hub::of_library(), audio, list)
    }

    fn in_hub(hub: Arc<Hub>, audio: Arc<dyn AudioSource>, list: Arc<dyn LinkList>) -> Self {
        let (key, on_news) = hub.registry().add(audio, list);
        Self(Arc::new(SocketTracks { hub, key, on_news }))
    }

    /// Shows the instance. Another thread calls `on_news` when the project has more to store.
    pub(crate) fn activate(&self, on_news: impl Fn() + Send + 'static) {
        *lock(&self.on_news) = Some(Box::new(on_news));
        self.change(|instance| instance.activate(Instant::now()));
    }

    /// The instance soon leaves the list, but keeps its identity. `on_news` is not called again.
    pub(crate) fn deactivate(&self) {
        lock(&self.on_news).take();
        self.change(|instance| instance.deactivate(Instant::now()));
    }
}

impl Deref for Links {
    type Target = Arc<SocketTracks>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        lock(&self.on_news).take();
        self.hub.remove(self.key);
    }
}

impl SocketTracks {
    /// What is `None` stays as it was, because some hosts tell only what has changed.
    pub(crate) fn set_host_label(&self, label: Label) {
        self.change(|Instance { host_label, .. }| {
            let name = label.name.or(host_label.name.take());
            *host_label =
                announcement::tidied(Label { name, color: label.color.or(host_label.color) });
        });
    }

    /// What the project keeps. `None` until the instance has been linked, watched or edited.
    pub(crate) fn save(&self) -> Option<String> {
        self.change(|instance| instance.save(Instant::now()))?.to_json()
    }

    /// Call it after the state's list of links is in place.
    pub(crate) fn load(&self, json: Option<&str>) {
        let stored = json.map(Stored::from_json).unwrap_or_default();
        let now_us = self.hub.registry().next_time_us();
        self.change(|instance| instance.load(stored, Instant::now(), now_us));
    }

    fn change<T>(&self, change: impl FnOnce(&mut Instance) -> T) -> Option<T> {
        self.hub.change(self.key, change)
    }

    /// From now on a state names this track, so that it can be told from a preset.
    fn change_for_user(&self, change: impl FnOnce(&mut Instance)) {
        self.change(|instance| {
            change(instance);
            instance.identity.keep(Instant::now());
        });
    }

    fn read<T: Default>(&self, read: impl FnOnce(&Instance) -> T) -> T {
        self.hub.registry().instance(self.key).map(read).unwrap_or_default()
    }
}

impl Tracks for SocketTracks {
    fn others(&self) -> Vec<Track> {
        self.hub.look_for(self.key).others(self.key)
    }

    fn watch(&self, id: TrackId) -> Box<dyn Inlet> {
        Box::new(TrackInlet::new(self.hub.clone(), self.key, id))
    }

    fn own_label(&self) -> Label {
        self.read(Instance::label)
    }

    fn edit_own_label(&self, edit: &dyn Fn(&mut Label)) {
        // With no lock held, so that `edit` may ask for the label.
        let mut label = self.read(|instance| instance.user_label.clone());
        edit(&mut label);
        self.change_for_user(|instance| instance.user_label = announcement::tidied(label));
    }

    fn is_private(&self) -> Option<bool> {
        Some(self.read(|instance| instance.is_private))
    }

    fn set_private(&self, is_private: bool) {
        self.change_for_user(|instance| instance.is_private = is_private);
    }

    fn watchers(&self) -> usize {
        self.read(Instance::watchers)
    }

    fn fault(&self) -> Option<String> {
        let fault = self.hub.registry().fault.clone()?;
        Some(format!("Tracks in other programs or plugin formats cannot be linked: {fault}"))
    }
}
