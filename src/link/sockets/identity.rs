//! Which track an instance is. Hosts do not say why they load a state, so it goes by these rules.
//!
//! | the state names | the instance | as in |
//! |---|---|---|
//! | an ID that is free in this host | takes it | a reload, undoing a deletion, or a second host |
//! | an ID in use in this host | takes a new one | a copy of a track or of [the project](super::relink) |
//! | an ID that is freed within moments | takes it then | a host that builds before it destroys |
//! | anything, once the instance has settled | stays who it is | a preset |
//!
//! An ID is stored only once it matters, so that all new instances have the same state.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use super::peer::Peer;
use crate::link::TrackId;

/// Hosts that keep a state as JSON may round larger numbers.
const ID_BITS: u32 = 53;
/// A host may load its default preset first, or activate an instance before it loads the project's.
pub(super) const SETTLES_AFTER: Duration = Duration::from_secs(2);
/// For this long an active instance waits for the ID that it has loaded. It is then a copy.
pub(super) const ID_TIMEOUT: Duration = Duration::from_secs(5);
/// A whole project may be built before the old one goes.
const INACTIVE_ID_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) fn valid_id(number: u64) -> Option<TrackId> {
    (number >> ID_BITS == 0).then_some(TrackId(number))
}

pub(super) fn random_number() -> u64 {
    RandomState::new().hash_one((std::process::id(), Instant::now())) >> (u64::BITS - ID_BITS)
}

/// For a state that has links but no ID, as those of the first release with links can. It is the
/// same at each loading, so that two copies of such a project know each other.
pub(super) fn id_from_links(links: &[TrackId]) -> Option<TrackId> {
    let scrambled = links.iter().map(|id| id.0.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    scrambled.reduce(|sum, id| sum.rotate_left(7) ^ id).map(|sum| TrackId(sum >> (64 - ID_BITS)))
}

pub(super) struct Identity {
    pub(super) id: TrackId,
    /// As loaded, and when.
    pub(super) origin: TrackId,
    pub(super) loaded_us: u64,
    /// Until then the ID is the origin whenever that is free.
    undecided_until: Option<Instant>,
    is_stored: bool,
    settles_at: Option<Instant>,
    has_been_active: bool,
}

impl Identity {
    pub(super) fn new(now_us: u64) -> Self {
        let id = TrackId(random_number());
        let (undecided_until, is_stored, settles_at, has_been_active) = Default::default();
        let (origin, loaded_us) = (id, now_us);
        Self { id, origin, loaded_us, undecided_until, is_stored, settles_at, has_been_active }
    }

    pub(super) fn stored_id(&self) -> Option<TrackId> {
        self.is_stored.then_some(self.id)
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.undecided_until.is_some()
    }

    pub(super) fn is_settled(&self, now: Instant) -> bool {
        self.settles_at.is_some_and(|settled_at| settled_at <= now)
    }

    pub(super) fn activate(&mut self, now: Instant) {
        self.has_been_active = true;
        self.undecided_until = self.undecided_until.map(|until| until.min(now + ID_TIMEOUT));
        if self.is_stored {
            self.settles_at.get_or_insert(now + SETTLES_AFTER);
        }
    }

    /// Someone relies on the present ID from now on.
    pub(super) fn keep(&mut self, now: Instant) {
        (self.is_stored, self.undecided_until, self.settles_at) = (true, None, Some(now));
    }

    /// Returns whether the state is this track's own.
    pub(super) fn load(&mut self, id: Option<TrackId>, now: Instant, now_us: u64) -> bool {
        if self.is_settled(now) {
            return id == Some(self.id);
        }
        if let Some(id) = id.filter(|&id| Some(id) != self.stored_id()) {
            (self.id, self.origin, self.loaded_us) = (id, id, now_us);
            (self.is_stored, self.settles_at) = (true, None);
            self.undecided_until = Some(now + INACTIVE_ID_TIMEOUT);
            if self.has_been_active {
                self.activate(now);
            }
        }
        true
    }

    /// Gives the loaded ID up or takes it back. `own` is this instance among `all`.
    pub(super) fn decide(&mut self, own: &Peer, all: &[Peer], now: Instant) {
        self.undecided_until.take_if(|until| now > *until);
        if !self.is_undecided() {
            return;
        }
        let has_origin = self.id == self.origin;
        let is_taken = all.iter().any(|other| {
            other.announcement.id == self.origin
                && (!has_origin || other.is_older_than(own))
                && other.shares_host_with(own, all)
        });
        if !is_taken {
            self.id = self.origin;
        } else if has_origin {
            self.id = TrackId(random_number());
        }
    }
}
