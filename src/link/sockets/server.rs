//! A hub's thread. It shows the hub in the link directory, reads the others, and serves watchers.
//!
//! It does all of linking's work with files. When the host runs short of file descriptors, it
//! gives its own back until there are enough again.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::announcement;
use super::directory::{Claim, LinkDirectory};
use super::error::NO_DESCRIPTORS;
use super::identity::random_number;
use super::peer::Announcement;
use super::registry::Registry;
use super::sender::Sender;
use super::system::{self, Address, Listener};
use crate::threads::{catch_panic, lock};

/// The audio thread may wake nobody, so a watched hub looks for audio this often.
const SEND_EVERY: Duration = Duration::from_millis(2);
/// With no watcher, this is how often it looks for one, and for changes.
const CHECK_EVERY: Duration = Duration::from_millis(100);
const LOOK_EVERY: Duration = Duration::from_millis(300);
const RETRY_AFTER_PANIC: Duration = Duration::from_secs(5);

pub(super) fn run(registry: &Mutex<Registry>, directory: Option<LinkDirectory>, stop: &AtomicBool) {
    let directory = directory.unwrap_or_else(LinkDirectory::of_user);
    let server = || Server { registry, directory: &directory, shown: None, looked_at: None };
    while catch_panic(|| server().run(stop)).is_err() {
        lock(registry).fault = Some("sending audio has failed".to_owned());
        let retry_at = Instant::now() + RETRY_AFTER_PANIC;
        while !stop.load(Relaxed) && Instant::now() < retry_at {
            thread::park_timeout(CHECK_EVERY);
        }
    }
}

struct Server<'a> {
    registry: &'a Mutex<Registry>,
    directory: &'a LinkDirectory,
    shown: Option<Shown>,
    looked_at: Option<Instant>,
}

struct Shown {
    sender: Sender,
    address: Address,
    /// The part of the address that the files' names do not give.
    secret: u64,
    /// As in the files, once they are written.
    announcements: Option<Vec<Announcement>>,
    claim: Claim,
}

impl Server<'_> {
    fn run(&mut self, stop: &AtomicBool) {
        let mut due = Instant::now();
        while !stop.load(Relaxed) {
            let now = Instant::now();
            if now >= due {
                self.check(now);
                due = now + CHECK_EVERY;
            }
            let is_busy =
                self.shown.as_mut().is_some_and(|shown| shown.sender.turn(self.registry, now));
            thread::park_timeout(if is_busy { SEND_EVERY } else { due - now });
        }
        // A last look clears away the files of a hub that has crashed since the one before.
        if self.shown.take().is_some() {
            _ = self.directory.peers(None);
        }
    }

    fn check(&mut self, now: Instant) {
        let is_short = match self.shown {
            Some(_) => system::must_give_descriptors_back(),
            None => !system::has_descriptors_to_spare(),
        };
        let fault = if is_short {
            self.shown = None;
            Some(NO_DESCRIPTORS.to_owned())
        } else {
            // Looking comes first, so that a copy is never shown with its original's ID.
            let outcome = self.look(now).and_then(|()| self.show(now));
            outcome.err().map(|error| self.directory.explain(&error))
        };
        let mut registry = lock(self.registry);
        if is_short || self.looked_at.is_none() {
            registry.set_other_hubs(Vec::new(), now);
        }
        (registry.fault, registry.is_short_of_descriptors) = (fault, is_short);
        drop(registry);
        self.tell_news();
    }

    /// The first look also clears away what crashes have left.
    fn look(&mut self, now: Instant) -> io::Result<()> {
        if let Some(looked_at) = self.looked_at {
            let mut registry = lock(self.registry);
            let is_due = now >= looked_at + LOOK_EVERY;
            if !(is_due && (std::mem::take(&mut registry.is_asked) || registry.is_loading())) {
                return Ok(());
            }
        }
        self.looked_at = None;
        let others = self.directory.peers(self.shown.as_ref().map(|it| it.claim.name))?;
        lock(self.registry).set_other_hubs(others, now);
        self.looked_at = Some(now);
        Ok(())
    }

    fn show(&mut self, now: Instant) -> io::Result<()> {
        let mut registry = lock(self.registry);
        registry.update(now);
        let (announcements, process) = (registry.announcements(), registry.process);
        drop(registry);

        // Systems clear old files out of their temporary folders.
        self.shown.take_if(|shown| !(shown.claim.is_intact() && shown.address.is_there()));
        let shown = match &mut self.shown {
            Some(shown) => shown,
            None if announcements.is_empty() => return Ok(()),
            None => self.shown.insert(Shown::new(self.directory)?),
        };
        if shown.announcements.as_ref() != Some(&announcements) || !shown.claim.has_list() {
            let list = announcement::list_text(process, shown.secret, &announcements);
            shown.claim.show(&list, announcement::summary_text(&announcements).as_deref())?;
            shown.announcements = Some(announcements);
        }
        Ok(())
    }

    fn tell_news(&self) {
        let changed = lock(self.registry).with_news();
        for (key, on_news) in changed {
            // Held during the call, so that none is under way once the instance is deactivated.
            let Some(tell) = &*lock(&on_news) else { continue };
            if let Some(instance) = lock(self.registry).instance_mut(key) {
                instance.note_news_told();
            }
            tell();
        }
    }
}

impl Shown {
    fn new(directory: &LinkDirectory) -> io::Result<Self> {
        // Someone who clears up may hold even a new name for a moment.
        let claim = (0..4).find_map(|_| directory.claim(random_number()).transpose());
        let claim = claim.ok_or(io::ErrorKind::PermissionDenied)??;
        let secret = random_number();
        let address = directory.address(claim.name, secret)?;
        let sender = Sender::new(Listener::bind(&address)?);
        Ok(Self { sender, address, secret, announcements: None, claim })
    }
}
