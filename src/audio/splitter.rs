//! Shares the ring among its readers: the worker, and each instance that watches this one.
//!
//! Whoever reads first empties the ring for all. A reader that stalls loses only its own audio.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::Packet;
use super::queue::PacketQueue;
use super::source::{AudioSource, Inlet};
use super::tap::{Outlet, Tap};
use crate::threads::lock;

#[derive(Clone)]
pub(crate) struct Splitter(Arc<Mutex<Shared>>);

struct Shared {
    ring: Outlet,
    has_readers: Arc<AtomicBool>,
    queues: BTreeMap<u64, PacketQueue>,
    last_key: u64,
}

impl Splitter {
    pub(crate) fn new() -> (Tap, Self) {
        let has_readers = Arc::<AtomicBool>::default();
        let (tap, ring) = Tap::new(has_readers.clone());
        let shared = Shared { ring, has_readers, queues: BTreeMap::new(), last_key: 0 };
        (tap, Self(Arc::new(Mutex::new(shared))))
    }
}

impl Shared {
    /// Only what is there now: a bounce could refill the ring for ever.
    fn empty_ring(&mut self) {
        for _ in 0..self.ring.waiting_packets() {
            let Some(packet) = self.ring.pop() else { break };
            self.queues.values_mut().for_each(|queue| queue.push(packet));
        }
    }
}

impl AudioSource for Splitter {
    fn open(&self) -> Box<dyn Inlet> {
        let mut shared = lock(&self.0);
        shared.empty_ring();
        shared.last_key += 1;
        let key = shared.last_key;
        shared.queues.insert(key, PacketQueue::default());
        shared.has_readers.store(true, Relaxed);
        Box::new(Reader { splitter: self.clone(), key, packet: Packet::default() })
    }
}

struct Reader {
    splitter: Splitter,
    key: u64,
    packet: Packet,
}

impl Reader {
    fn pop(&mut self) -> bool {
        let mut shared = lock(&self.splitter.0);
        shared.queues.get_mut(&self.key).is_some_and(|queue| queue.pop(&mut self.packet))
    }
}

impl Inlet for Reader {
    fn drain(&mut self, take: &mut dyn FnMut(&Packet)) {
        let waiting = {
            let mut shared = lock(&self.splitter.0);
            shared.empty_ring();
            shared.queues.get(&self.key).map_or(0, PacketQueue::len)
        };
        // The lock is free while a packet is taken, so a slow reader holds up no other.
        for _ in 0..waiting {
            if self.pop() {
                take(&self.packet);
            }
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        let mut shared = lock(&self.splitter.0);
        shared.queues.remove(&self.key);
        shared.has_readers.store(!shared.queues.is_empty(), Relaxed);
    }
}
