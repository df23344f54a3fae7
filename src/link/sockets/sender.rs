//! Sends the audio of a hub's instances to watchers in other hubs.
//!
//! Each watcher has a bounded queue, so one that stalls loses only its own audio. Nothing is read
//! from a watcher after its call, so it cannot flood us.

use std::collections::VecDeque;
use std::io;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::error::LinkError;
use super::peer::Key;
use super::registry::Registry;
use super::system::{self, Listener, Stream};
use super::wire::{self, CALL_BYTES};
use crate::audio::{Inlet, Packet, PacketQueue};
use crate::threads::lock;

/// Connections that have not greeted yet. A further one pushes the oldest out.
const MAX_CALLERS: usize = 32;
const GREETS_WITHIN: Duration = Duration::from_secs(2);
/// With no audio to send, this tells the watcher that we live, and us that it has gone.
const PULSE_EVERY: Duration = Duration::from_millis(250);
/// Far less than a pipe's buffer, because Windows writes all of it or nothing.
const WRITE_BYTES: usize = 16 << 10;

pub(super) struct Sender {
    listener: Listener,
    callers: VecDeque<Caller>,
    watchers: Vec<Watcher>,
    packet: Packet,
}

struct Caller {
    stream: Stream,
    call: [u8; CALL_BYTES],
    read_bytes: usize,
    since: Instant,
}

struct Watcher {
    stream: Stream,
    key: Key,
    inlet: Box<dyn Inlet>,
    queue: PacketQueue,
    unsent: Vec<u8>,
    pulse_due: Instant,
}

impl Sender {
    pub(super) fn new(listener: Listener) -> Self {
        let (callers, watchers, packet) = Default::default();
        Self { listener, callers, watchers, packet }
    }

    /// Does a bounded amount of work. Returns whether another turn should follow soon.
    pub(super) fn turn(&mut self, registry: &Mutex<Registry>, now: Instant) -> bool {
        self.accept(now);
        self.greet(registry, now);
        let registry = lock(registry);
        self.watchers.retain(|watcher| registry.shows(watcher.key));
        drop(registry);
        self.watchers.retain_mut(|watcher| watcher.send(&mut self.packet, now).is_ok());
        !(self.watchers.is_empty() && self.callers.is_empty())
    }

    /// After an error, the next turn tries again.
    fn accept(&mut self, now: Instant) {
        for _ in 0..MAX_CALLERS / 2 {
            let Ok(Some(mut stream)) = self.listener.accept() else { return };
            if !system::has_descriptors_to_spare() {
                refuse(&mut stream, Some(wire::NO_DESCRIPTORS));
                continue;
            }
            if self.callers.len() == MAX_CALLERS {
                self.callers.pop_front();
            }
            let call = [0; CALL_BYTES];
            self.callers.push_back(Caller { stream, call, read_bytes: 0, since: now });
        }
    }

    fn greet(&mut self, registry: &Mutex<Registry>, now: Instant) {
        for mut caller in std::mem::take(&mut self.callers) {
            let Ok(count) = caller.stream.read(&mut caller.call[caller.read_bytes..]) else {
                continue;
            };
            caller.read_bytes += count;
            match wire::key_in(&caller.call[..caller.read_bytes]) {
                Ok(Some(key)) => self.admit(caller.stream, key, registry, now),
                Ok(None) if now < caller.since + GREETS_WITHIN => self.callers.push_back(caller),
                Ok(None) | Err(LinkError::Malformed) => (),
                // Another version learns ours from the answer.
                Err(_) => refuse(&mut caller.stream, None),
            }
        }
    }

    fn admit(&mut self, mut stream: Stream, key: Key, registry: &Mutex<Registry>, now: Instant) {
        let opened = lock(registry).open(key, now);
        match opened {
            Ok(inlet) => {
                let (queue, unsent) = (PacketQueue::default(), wire::greeting().to_vec());
                self.watchers.push(Watcher { stream, key, inlet, queue, unsent, pulse_due: now });
            }
            Err(error) => {
                refuse(
                    &mut stream,
                    (error == LinkError::TooManyWatchers).then_some(wire::TOO_MANY_WATCHERS),
                );
            }
        }
    }
}

fn refuse(stream: &mut Stream, reason: Option<u8>) {
    _ = stream.write(&Vec::from_iter(wire::greeting().into_iter().chain(reason)));
}

impl Watcher {
    /// Sends as much as the socket takes.
    fn send(&mut self, packet: &mut Packet, now: Instant) -> io::Result<()> {
        self.inlet.drain(&mut |packet| self.queue.push(packet));
        loop {
            while self.unsent.len() < WRITE_BYTES && self.queue.pop(packet) {
                wire::encode(packet, &mut self.unsent);
            }
            if self.unsent.is_empty() {
                if now < self.pulse_due {
                    return Ok(());
                }
                self.unsent.push(wire::PULSE);
                self.pulse_due = now + PULSE_EVERY;
            }
            match self.stream.write(&self.unsent)? {
                0 => return Ok(()),
                count => drop(self.unsent.drain(..count)),
            }
        }
    }
}
