//! Which track an instance is. Hosts do not say why they load a state, so it goes by these rules.
//!
//! | the state names | the instance | as in |
//! |---|---|---|
//! | a free ID | takes it | a reload, or undoing a deletion |
//! | an ID in use | takes a new one | a copy |
//! | an ID that is freed within moments | takes it then | a host that builds before it destroys |
//! | anything, once the instance has settled | stays who it is | a preset |
//!
//! An ID is stored only once it matters, so that all new instances have the same state.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::place::{Claim, Place};
use crate::link::TrackId;

/// Hosts that keep a state as JSON may round larger numbers.
const ID_BITS: u32 = 53;
/// A host may load its default preset first, or activate an instance before it loads the project's.
pub(super) const SETTLES_AFTER: Duration = Duration::from_secs(2);
/// For this long an active instance waits for the ID that it has loaded. It is then a copy.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
/// A whole project may be built before the old one goes.
const PATIENCE_UNTIL_ACTIVE: Duration = Duration::from_secs(60);

pub(super) fn valid_id(number: u64) -> Option<TrackId> {
    (number >> ID_BITS == 0).then_some(TrackId(number))
}

pub(super) fn random_number() -> u64 {
    RandomState::new().hash_one((std::process::id(), Instant::now())) >> (u64::BITS - ID_BITS)
}

#[derive(Default)]
pub(super) struct Identity {
    id: Option<TrackId>,
    claim: Option<Arc<Claim>>,
    /// An ID that another instance has, and until when to wait for it.
    awaited: Option<(TrackId, Instant)>,
    is_stored: bool,
    /// In the last state that the host has seen, or has been told to fetch.
    known_to_host: Option<TrackId>,
    settles_at: Option<Instant>,
    has_been_active: bool,
    is_released: bool,
}

impl Identity {
    pub(super) fn id(&self) -> Option<TrackId> {
        self.id
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.awaited.is_some()
    }

    pub(super) fn activate(&mut self, now: Instant) {
        self.has_been_active = true;
        self.awaited = self.awaited.map(|(id, until)| (id, until.min(now + PATIENCE)));
        if self.is_stored {
            self.settles_at.get_or_insert(now + SETTLES_AFTER);
        }
    }

    /// Someone relies on the present ID from now on.
    pub(super) fn keep(&mut self, now: Instant) {
        self.id.get_or_insert_with(|| TrackId(random_number()));
        (self.is_stored, self.awaited, self.settles_at) = (true, None, Some(now));
    }

    /// Returns whether the state is this track's own.
    pub(super) fn load(&mut self, place: &Place, id: Option<TrackId>, now: Instant) -> bool {
        self.known_to_host = id;
        if self.settles_at.is_some_and(|settled_at| settled_at <= now) {
            return id == self.id;
        }
        if let Some(id) = id {
            (self.is_stored, self.settles_at) = (true, None);
            self.awaited = Some((id, now + PATIENCE_UNTIL_ACTIVE));
            if self.has_been_active {
                self.activate(now);
            }
            // At once, so that no copy takes the ID of a track that is switched off.
            _ = self.hold(place, now);
        }
        true
    }

    pub(super) fn save(&mut self, place: &Place, now: Instant) -> Option<TrackId> {
        if self.is_stored {
            _ = self.hold(place, now);
        }
        self.take_news();
        self.known_to_host
    }

    /// Whether a state would now differ from the host's. It says so once.
    pub(super) fn take_news(&mut self) -> bool {
        let stored = self.id.filter(|_| self.is_stored);
        std::mem::replace(&mut self.known_to_host, stored) != stored
    }

    /// Makes sure that no other instance has this one's ID. After an error the ID is still stored.
    pub(super) fn hold(
        &mut self,
        place: &Place,
        now: Instant,
    ) -> io::Result<(TrackId, Arc<Claim>)> {
        if self.is_released {
            return Err(io::Error::other("the instance is gone"));
        }
        self.claim.take_if(|claim| !claim.is_intact());
        self.awaited.take_if(|&mut (id, until)| now > until || Some(id) == self.id);
        if let Some((id, _)) = self.awaited
            && let Some(outcome) = place.claim(id).transpose()
        {
            (self.id, self.awaited, self.claim) = (Some(id), None, None);
            self.claim = Some(Arc::new(outcome?));
        }
        // Someone who clears up may hold even a new ID for a moment.
        for _ in 0..4 {
            let id = *self.id.get_or_insert_with(|| TrackId(random_number()));
            if self.claim.is_none() {
                self.claim = place.claim(id)?.map(Arc::new);
            }
            if let Some(claim) = &self.claim {
                return Ok((id, claim.clone()));
            }
            self.id = None;
            self.awaited = self.awaited.or(self.is_stored.then_some((id, now + PATIENCE)));
        }
        // No file can be made, then, and the ID was in no one's way.
        self.id = self.awaited.take().map(|(id, _)| id);
        Err(io::ErrorKind::PermissionDenied.into())
    }

    pub(super) fn release(&mut self) {
        (self.claim, self.is_released) = (None, true);
    }
}
