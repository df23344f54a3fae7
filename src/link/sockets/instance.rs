//! One instance's part in linking: who it is, what it shows, and what its project stores.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::identity::{Identity, id_from_links};
use super::peer::{Announcement, Key, Peer};
use super::relink::Relinker;
use super::stored::Stored;
use crate::audio::{AudioSource, Inlet, Packet};
use crate::link::{Label, LinkList, TrackId};

/// Hosts deactivate an instance for a moment to change its rate or channels.
const SHOWN_WHILE_INACTIVE: Duration = Duration::from_secs(1);

/// Says that there is something new to save. It is there while the instance is active.
pub(super) type OnNews = Arc<Mutex<Option<Box<dyn Fn() + Send>>>>;

pub(super) struct Instance {
    pub(super) key: Key,
    pub(super) identity: Identity,
    pub(super) host_label: Label,
    pub(super) user_label: Label,
    pub(super) is_private: bool,
    pub(super) on_news: OnNews,
    born_us: u64,
    activity: Activity,
    audio: Arc<dyn AudioSource>,
    list: Arc<dyn LinkList>,
    relinker: Relinker,
    /// The ID and the moved links in the last state that the host has seen, or was told to fetch.
    known_to_host: (Option<TrackId>, Vec<TrackId>),
    /// Each watcher holds a share.
    watch_count: Arc<()>,
}

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    NotYet,
    Active,
    EndedAt(Instant),
}

impl Instance {
    pub(super) fn new(audio: Arc<dyn AudioSource>, list: Arc<dyn LinkList>, born_us: u64) -> Self {
        let identity = Identity::new(born_us);
        Self {
            key: Key(identity.id.0),
            identity,
            host_label: Label::default(),
            user_label: Label::default(),
            is_private: false,
            on_news: OnNews::default(),
            born_us,
            activity: Activity::NotYet,
            audio,
            list,
            relinker: Relinker::default(),
            known_to_host: Default::default(),
            watch_count: Arc::default(),
        }
    }

    pub(super) fn activate(&mut self, now: Instant) {
        self.activity = Activity::Active;
        self.identity.activate(now);
    }

    pub(super) fn deactivate(&mut self, now: Instant) {
        if self.activity == Activity::Active {
            self.activity = Activity::EndedAt(now);
        }
    }

    pub(super) fn label(&self) -> Label {
        let name = self.user_label.name.as_ref().or(self.host_label.name.as_ref()).cloned();
        Label { name, color: self.user_label.color.or(self.host_label.color) }
    }

    /// A track that is switched off is announced too, so that no copy takes its ID.
    pub(super) fn is_announced(&self) -> bool {
        self.activity != Activity::NotYet || self.identity.stored_id().is_some()
    }

    pub(super) fn announcement(&self, now: Instant) -> Announcement {
        let is_running = match self.activity {
            Activity::EndedAt(end) => now < end + SHOWN_WHILE_INACTIVE,
            activity => activity == Activity::Active,
        };
        let Identity { id, origin, loaded_us, .. } = self.identity;
        let label = (is_running && !self.is_private).then(|| self.label());
        let (key, born_us, links) = (self.key, self.born_us, self.list.ids());
        Announcement { key, id, origin, born_us, loaded_us, label, links }
    }

    pub(super) fn load(&mut self, stored: Stored, now: Instant, now_us: u64) {
        let links = self.list.ids();
        let id = stored.id.or_else(|| id_from_links(&links));
        self.relinker.may_share_copies = stored.id.is_none();
        if self.identity.load(id, now, now_us) {
            (self.is_private, self.user_label) = (stored.is_private, stored.label);
        } else {
            // A preset neither renames a track nor gives a private one away.
            self.is_private |= stored.is_private;
        }
        // What a copy has saved under its new ID has the moved links already.
        if id != Some(self.identity.id) || id == Some(self.identity.origin) {
            self.relinker.load(&links, !self.identity.is_settled(now));
        }
        self.known_to_host = (id, self.relinker.moved());
    }

    pub(super) fn save(&mut self, now: Instant) -> Stored {
        // By its ID, a viewer knows its twin when the project is opened twice.
        if self.identity.stored_id().is_none() && !self.list.ids().is_empty() {
            self.identity.keep(now);
        }
        self.known_to_host = self.to_store();
        let (id, label) = (self.identity.stored_id(), self.user_label.clone());
        Stored { id, is_private: self.is_private, label }
    }

    fn to_store(&self) -> (Option<TrackId>, Vec<TrackId>) {
        (self.identity.stored_id(), self.relinker.moved())
    }

    /// Whether a state would now differ from the host's, and will stay so.
    pub(super) fn has_news(&self) -> bool {
        !self.identity.is_undecided() && self.known_to_host != self.to_store()
    }

    pub(super) fn note_news_told(&mut self) {
        self.known_to_host = self.to_store();
    }

    pub(super) fn relink(&mut self, own: &Peer, all: &[Peer]) {
        self.relinker.update(own, all, &*self.list);
    }

    pub(super) fn watchers(&self) -> usize {
        Arc::strong_count(&self.watch_count) - 1
    }

    /// Its audio, for a watcher who relies on its ID from now on.
    pub(super) fn open(&mut self, now: Instant) -> Box<dyn Inlet> {
        self.identity.keep(now);
        Box::new(Watched { inlet: self.audio.open(), _count: self.watch_count.clone() })
    }
}

struct Watched {
    inlet: Box<dyn Inlet>,
    _count: Arc<()>,
}

impl Inlet for Watched {
    fn drain(&mut self, take: &mut dyn FnMut(&Packet)) {
        self.inlet.drain(take);
    }
}
