//! The thread that shows an instance as its state asks, and serves its watchers.
//!
//! With no watcher it wakes once a second, to see that its files are still there.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::card::Card;
use super::identity::random_number;
use super::place::Claim;
use super::sender::Sender;
use super::system::{Address, Listener};
use super::{SocketTracks, lock};
use crate::link::{Label, TrackId};

/// The audio thread may wake nobody, so a watched instance looks for audio this often.
const SEND_EVERY: Duration = Duration::from_millis(2);
const CHECK_EVERY: Duration = Duration::from_secs(1);
const CHECK_FOR_AN_ID_EVERY: Duration = Duration::from_millis(100);
/// Hosts deactivate an instance for a moment to change its rate or channels.
const SHOWN_WHILE_INACTIVE: Duration = Duration::from_secs(1);

pub(super) fn run(tracks: &SocketTracks) {
    // The list does so too, but nobody may ever open it.
    _ = catch_unwind(AssertUnwindSafe(|| tracks.place.clear_up()));
    while catch_unwind(AssertUnwindSafe(|| Keeper { tracks, shown: None }.run())).is_err() {
        let mut state = lock(&tracks.state);
        state.fault = Some("sending this track's audio has failed".to_owned());
        if !state.is_closed {
            state.is_changed = false;
            drop(state);
            thread::park_timeout(5 * CHECK_EVERY);
        }
    }
}

struct Keeper<'a> {
    tracks: &'a SocketTracks,
    shown: Option<Shown>,
}

struct Shown {
    id: TrackId,
    claim: Arc<Claim>,
    key: u64,
    address: Address,
    sender: Sender,
    /// As on the card, once there is one.
    label: Option<Label>,
    was_watched: bool,
}

impl Drop for Shown {
    fn drop(&mut self) {
        self.claim.withdraw();
    }
}

impl Keeper<'_> {
    fn run(&mut self) {
        let mut due = Instant::now();
        loop {
            let now = Instant::now();
            let mut state = lock(&self.tracks.state);
            if state.is_closed {
                return;
            }
            let needs_check = std::mem::take(&mut state.is_changed) || now >= due;
            drop(state);
            if needs_check {
                due = now + self.check(now);
                // A change in the meantime may have knocked at the old address.
                continue;
            }
            let Some(shown) = &mut self.shown else {
                thread::park_timeout(due - now);
                continue;
            };
            let is_busy = shown.sender.turn(now);
            if shown.sender.is_watched() && !std::mem::replace(&mut shown.was_watched, true) {
                let identity = &mut lock(&self.tracks.state).identity;
                if identity.id() == Some(shown.id) {
                    identity.keep(now);
                }
                due = now;
            } else if is_busy {
                thread::sleep(SEND_EVERY);
            } else if !lock(&self.tracks.state).is_changed {
                shown.sender.wait_for_caller(due - now);
            }
        }
    }

    /// Returns when to check again.
    fn check(&mut self, now: Instant) -> Duration {
        let tracks = self.tracks;
        let fault = self.show(now).err().map(|error| tracks.place.explain(&error));
        // Held during the call, so that none is under way once the instance is deactivated.
        let on_news = lock(&tracks.on_news);
        let mut state = lock(&tracks.state);
        state.fault = fault;
        state.address = self.shown.as_ref().map(|shown| shown.address.clone());
        let has_news = on_news.is_some() && state.identity.take_news();
        let pause = if state.identity.is_waiting() { CHECK_FOR_AN_ID_EVERY } else { CHECK_EVERY };
        drop(state);
        on_news.iter().filter(|_| has_news).for_each(|tell| tell());
        pause
    }

    fn show(&mut self, now: Instant) -> io::Result<()> {
        let SocketTracks { place, audio, born_us, .. } = self.tracks;
        let mut state = lock(&self.tracks.state);
        let held = state.identity.hold(place, now);
        let is_active = state.deactivated_at.is_none_or(|at| now < at + SHOWN_WHILE_INACTIVE);
        let (is_to_show, label) = (is_active && !state.is_private, state.label());
        drop(state);

        self.shown.take_if(|shown| {
            let is_ours = held.as_ref().is_ok_and(|(_, claim)| Arc::ptr_eq(claim, &shown.claim));
            !(is_to_show && is_ours && shown.address.is_there())
        });
        let (id, claim) = held?;
        if is_to_show && self.shown.is_none() {
            let key = random_number();
            let address = place.address(id, key)?;
            let sender = Sender::new(Listener::bind(&address)?, audio.clone());
            self.shown =
                Some(Shown { id, claim, key, address, sender, label: None, was_watched: false });
        }
        if let Some(shown) = &mut self.shown
            && (shown.label.as_ref() != Some(&label) || !shown.claim.has_card())
        {
            shown.claim.show(&Card::text(&label, *born_us, shown.key))?;
            shown.label = Some(label);
        }
        Ok(())
    }
}
