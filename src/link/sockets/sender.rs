//! Sends an instance's audio to its watchers. With none, it opens no inlet.
//!
//! Each watcher has a bounded queue, so one that stalls loses only its own audio. Nothing is read
//! from a watcher after its greeting, so it cannot flood us.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::system::{Listener, Stream};
use super::wire::{self, GREETING_BYTES};
use crate::link::{AudioSource, Inlet, Packet, PacketQueue};

pub(super) const MAX_WATCHERS: usize = 32;
/// Connections that have not greeted yet. A further one pushes the oldest out.
const MAX_CALLERS: usize = 16;
const GREETS_WITHIN: Duration = Duration::from_secs(2);
/// With no audio to send, this tells the watcher that we live, and us that it has gone.
const PULSE_EVERY: Duration = Duration::from_millis(250);
/// Far less than a pipe's buffer, because Windows writes all of it or nothing.
const WRITE_BYTES: usize = 16 << 10;

pub(super) struct Sender {
    listener: Listener,
    audio: Arc<dyn AudioSource>,
    inlet: Option<Box<dyn Inlet>>,
    callers: VecDeque<Caller>,
    watchers: Vec<Watcher>,
    packet: Packet,
}

struct Caller {
    stream: Stream,
    greeting: [u8; GREETING_BYTES],
    read_bytes: usize,
    since: Instant,
}

struct Watcher {
    stream: Stream,
    queue: PacketQueue,
    unsent: Vec<u8>,
    pulse_due: Instant,
}

impl Sender {
    pub(super) fn new(listener: Listener, audio: Arc<dyn AudioSource>) -> Self {
        let (inlet, callers, watchers, packet) = Default::default();
        Self { listener, audio, inlet, callers, watchers, packet }
    }

    pub(super) fn is_watched(&self) -> bool {
        !self.watchers.is_empty()
    }

    pub(super) fn wait_for_caller(&self, longest: Duration) {
        self.listener.wait(longest);
    }

    /// Does a bounded amount of work. Returns whether another turn should follow soon.
    pub(super) fn turn(&mut self, now: Instant) -> bool {
        let was_called = self.accept(now);
        self.greet(now);
        if self.is_watched() {
            let inlet = self.inlet.get_or_insert_with(|| self.audio.open());
            inlet.drain(&mut |packet| {
                self.watchers.iter_mut().for_each(|watcher| watcher.queue.push(packet));
            });
            self.watchers.retain_mut(|watcher| watcher.send(&mut self.packet, now).is_ok());
        }
        self.inlet.take_if(|_| self.watchers.is_empty());
        was_called || self.is_watched() || !self.callers.is_empty()
    }

    /// An error counts as a call: the listener would not wait, and we would spin.
    fn accept(&mut self, now: Instant) -> bool {
        for taken in 0..MAX_CALLERS / 2 {
            let stream = match self.listener.accept() {
                Ok(Some(stream)) => stream,
                Ok(None) => return taken > 0,
                Err(_) => break,
            };
            if self.callers.len() == MAX_CALLERS {
                self.callers.pop_front();
            }
            let greeting = [0; GREETING_BYTES];
            self.callers.push_back(Caller { stream, greeting, read_bytes: 0, since: now });
        }
        true
    }

    fn greet(&mut self, now: Instant) {
        for mut caller in std::mem::take(&mut self.callers) {
            let Ok(count) = caller.stream.read(&mut caller.greeting[caller.read_bytes..]) else {
                continue;
            };
            caller.read_bytes += count;
            if caller.read_bytes < GREETING_BYTES {
                self.callers.extend((now < caller.since + GREETS_WITHIN).then_some(caller));
            } else if wire::version_in(&caller.greeting).is_some() {
                // A later version learns ours from the answer, and decides for itself.
                self.admit(caller.stream, now);
            }
        }
    }

    fn admit(&mut self, mut stream: Stream, now: Instant) {
        let mut unsent = wire::greeting().to_vec();
        if self.watchers.len() < MAX_WATCHERS {
            let queue = PacketQueue::default();
            self.watchers.push(Watcher { stream, queue, unsent, pulse_due: now });
        } else {
            unsent.push(wire::CROWDED);
            _ = stream.write(&unsent);
        }
    }
}

impl Watcher {
    /// Sends as much as the socket takes.
    fn send(&mut self, packet: &mut Packet, now: Instant) -> io::Result<()> {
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
