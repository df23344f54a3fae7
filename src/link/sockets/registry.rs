//! A hub's instances, and those of other hubs as last seen. It uses no file and no socket.

use std::sync::Arc;
use std::time::{Instant, UNIX_EPOCH};

use super::error::LinkError;
use super::instance::{Instance, OnNews};
use super::peer::{Announcement, Key, Peer, Route};
use super::relink::MAX_LOADING_PAUSE_US;
use crate::audio::{AudioSource, Inlet};
use crate::link::{LinkList, Track, TrackId};

/// Of one track. Each has a queue of up to 1.6 MB.
pub(super) const MAX_WATCHERS: usize = 32;

#[derive(Default)]
pub(super) struct Registry {
    pub(super) process: u32,
    instances: Vec<Instance>,
    /// The announced instances in their order, and then those of other hubs.
    peers: Vec<Peer>,
    /// Why other hubs cannot be reached.
    pub(super) fault: Option<String>,
    /// While this holds, no socket may stay open.
    pub(super) is_short_of_descriptors: bool,
    /// Someone has needed the other hubs since the server last looked.
    pub(super) is_asked: bool,
    last_time_us: u64,
}

fn clock_us() -> u64 {
    UNIX_EPOCH.elapsed().map_or(0, |age| age.as_micros() as u64)
}

impl Registry {
    pub(super) fn new(process: u32) -> Self {
        Self { process, ..Self::default() }
    }

    /// On the clock that all processes share, but never the same twice.
    pub(super) fn next_time_us(&mut self) -> u64 {
        self.last_time_us = clock_us().max(self.last_time_us + 1);
        self.last_time_us
    }

    pub(super) fn add(
        &mut self,
        audio: Arc<dyn AudioSource>,
        list: Arc<dyn LinkList>,
    ) -> (Key, OnNews) {
        let born_us = self.next_time_us();
        let instance = self.instances.push_mut(Instance::new(audio, list, born_us));
        (instance.key, instance.on_news.clone())
    }

    pub(super) fn remove(&mut self, key: Key) {
        self.instances.retain(|instance| instance.key != key);
        if self.is_empty() {
            *self = Self::new(self.process);
        }
        self.update(Instant::now());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    pub(super) fn instance(&self, key: Key) -> Option<&Instance> {
        self.instances.iter().find(|instance| instance.key == key)
    }

    pub(super) fn instance_mut(&mut self, key: Key) -> Option<&mut Instance> {
        self.instances.iter_mut().find(|instance| instance.key == key)
    }

    pub(super) fn with_news(&self) -> Vec<(Key, OnNews)> {
        let changed = self.instances.iter().filter(|instance| instance.has_news());
        changed.map(|instance| (instance.key, instance.on_news.clone())).collect()
    }

    pub(super) fn announcements(&self) -> Vec<Announcement> {
        let own = self.peers.iter().filter(|peer| peer.route == Route::SameHub);
        own.map(|peer| peer.announcement.clone()).collect()
    }

    /// Whether an ID or a link may still change with what other hubs load.
    pub(super) fn is_loading(&self) -> bool {
        let since_us = clock_us().saturating_sub(MAX_LOADING_PAUSE_US);
        let is_viewer =
            |peer: &Peer| peer.route == Route::SameHub && !peer.announcement.links.is_empty();
        self.instances.iter().any(|instance| instance.identity.is_undecided())
            || self.peers.iter().any(is_viewer)
                && self.peers.iter().any(|peer| peer.announcement.loaded_us > since_us)
    }

    pub(super) fn set_other_hubs(&mut self, others: Vec<Peer>, now: Instant) {
        self.peers = others;
        self.update(now);
    }

    /// Brings IDs and links up to date, all at once, so that a save finds them in agreement.
    pub(super) fn update(&mut self, now: Instant) {
        let Self { instances, peers, process, .. } = self;
        let mut announced: Vec<_> = instances.iter_mut().filter(|it| it.is_announced()).collect();
        // The oldest has the first choice.
        announced.sort_by_key(|instance| instance.identity.loaded_us);
        peers.retain(|peer| peer.route != Route::SameHub);
        peers.splice(..0, announced.iter().map(|it| as_peer(it, *process, now)));
        for (index, instance) in announced.iter_mut().enumerate() {
            instance.identity.decide(&peers[index], peers, now);
            peers[index].announcement.id = instance.identity.id;
        }
        for (index, instance) in announced.iter_mut().enumerate() {
            if !peers[index].announcement.links.is_empty() {
                instance.relink(&peers[index], peers);
                peers[index].announcement = instance.announcement(now);
            }
        }
    }

    fn viewer(&self, key: Key) -> Option<Peer> {
        Some(as_peer(self.instance(key)?, self.process, Instant::now()))
    }

    /// What `viewer` can link: for each ID, the track that [`Self::find`] gives.
    pub(super) fn others(&self, viewer: Key) -> Vec<Track> {
        let Some(viewer) = self.viewer(viewer) else { return Vec::new() };
        let mut peers: Vec<_> = viewer.reachable(&self.peers).collect();
        peers.retain(|peer| peer.announcement.id != viewer.announcement.id);
        peers.sort_by_key(|peer| (peer.announcement.id, viewer.distance_to(peer)));
        peers.dedup_by_key(|peer| peer.announcement.id);
        peers.sort_by_key(|peer| peer.announcement.born_us);
        let track = |Peer { announcement, route, .. }: &Peer| {
            let refusal = match route {
                Route::Refused(error) => Some(error.to_string()),
                _ => None,
            };
            Some(Track { id: announcement.id, label: announcement.label.clone()?, refusal })
        };
        peers.into_iter().filter_map(track).collect()
    }

    /// Where `viewer`'s link to `id` leads.
    pub(super) fn find(&self, viewer: Key, id: TrackId) -> Result<(Key, Route), LinkError> {
        let viewer = self.viewer(viewer).ok_or(LinkError::Absent)?;
        if viewer.announcement.id == id {
            return Err(LinkError::Itself);
        }
        let holders = viewer.reachable(&self.peers).filter(|peer| peer.announcement.id == id);
        match (holders.min_by_key(|peer| viewer.distance_to(peer)), &self.fault) {
            (Some(peer), _) if peer.announcement.label.is_some() => {
                Ok((peer.announcement.key, peer.route.clone()))
            }
            (None, Some(fault)) => Err(LinkError::Unreachable(fault.clone())),
            _ => Err(LinkError::Absent),
        }
    }

    /// Whether this instance of ours can be watched.
    pub(super) fn shows(&self, key: Key) -> bool {
        let is_it = |peer: &&Peer| peer.announcement.key == key && peer.route == Route::SameHub;
        self.peers.iter().find(is_it).is_some_and(|peer| peer.announcement.label.is_some())
    }

    pub(super) fn open(&mut self, key: Key, now: Instant) -> Result<Box<dyn Inlet>, LinkError> {
        let is_shown = self.shows(key);
        match self.instance_mut(key).filter(|_| is_shown) {
            None => Err(LinkError::Absent),
            Some(instance) if instance.watchers() >= MAX_WATCHERS => {
                Err(LinkError::TooManyWatchers)
            }
            Some(instance) => Ok(instance.open(now)),
        }
    }
}

fn as_peer(instance: &Instance, process: u32, now: Instant) -> Peer {
    Peer { announcement: instance.announcement(now), process: Some(process), route: Route::SameHub }
}
