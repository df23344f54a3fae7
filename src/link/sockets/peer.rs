//! An instance as all instances see it, and which of several with one ID a link leads to.
//!
//! A stored ID is unique only within a host. So a project that is open in two hosts has the same
//! IDs in both, and can be saved from either.

use serde::{Deserialize, Serialize};

use super::error::LinkError;
use super::system::Address;
use crate::link::{Label, TrackId};

/// Names a running instance. It is never stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Key(pub(super) u64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Announcement {
    #[serde(rename = "key")]
    pub(super) key: Key,
    #[serde(rename = "id")]
    pub(super) id: TrackId,
    /// The ID in the state that it has loaded. A copy's differs from `id`.
    #[serde(rename = "origin")]
    pub(super) origin: TrackId,
    /// Orders the list, since hosts mostly build their tracks from the first to the last.
    #[serde(rename = "born_us")]
    pub(super) born_us: u64,
    /// When it got its origin.
    #[serde(rename = "loaded_us")]
    pub(super) loaded_us: u64,
    /// `None` while it is private or switched off, and so cannot be watched.
    #[serde(rename = "label")]
    pub(super) label: Option<Label>,
    /// The tracks that it links.
    #[serde(rename = "links")]
    pub(super) links: Vec<TrackId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Route {
    SameHub,
    Socket(Address),
    Refused(LinkError),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Peer {
    pub(super) announcement: Announcement,
    /// `None` for another version of Basilar.
    pub(super) process: Option<u32>,
    pub(super) route: Route,
}

impl Peer {
    /// Whether the two come from one stored instance.
    pub(super) fn is_twin_of(&self, other: &Self) -> bool {
        let (own, others) = (&self.announcement, &other.announcement);
        own.key != others.key
            && self.process.and(other.process).is_some()
            && (own.origin == others.origin || own.origin == others.id || own.id == others.origin)
    }

    pub(super) fn is_older_than(&self, other: &Self) -> bool {
        (self.announcement.loaded_us, self.announcement.key)
            < (other.announcement.loaded_us, other.announcement.key)
    }

    pub(super) fn loaded_apart_us(&self, other: &Self) -> u64 {
        self.announcement.loaded_us.abs_diff(other.announcement.loaded_us)
    }

    /// Two processes with one instance each count as one host, which runs each plugin apart.
    pub(super) fn shares_host_with(&self, other: &Self, all: &[Self]) -> bool {
        let is_alone = |peer: &Self| {
            peer.process.is_some()
                && all.iter().filter(|it| it.process == peer.process).count() == 1
        };
        self.process == other.process || is_alone(self) && is_alone(other)
    }

    /// All others, but for those of another process in which this instance's project is open too.
    pub(super) fn reachable<'a>(&self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        let twins = all.iter().filter(|peer| peer.process != self.process && peer.is_twin_of(self));
        let taken: Vec<_> = twins.filter_map(|twin| twin.process).collect();
        all.iter().filter(move |peer| {
            peer.announcement.key != self.announcement.key
                && peer.process.is_none_or(|it| !taken.contains(&it))
        })
    }

    /// Of several with one ID, this instance links the least: the one that was loaded with it.
    pub(super) fn distance_to(&self, other: &Self) -> impl Ord + use<> {
        (other.process != self.process, other.process.is_none(), self.loaded_apart_us(other))
    }
}
