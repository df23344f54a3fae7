//! Instances on real sockets, each test in a link directory of its own. Unless a test names a hub,
//! each instance has one to itself.

mod audio;
mod folder;
mod formats;
mod identities;
mod listing;
mod peers;
mod projects;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, thread};

use tempfile::TempDir;

use super::directory::LinkDirectory;
use super::peer::Route;
use super::system::{Address, Stream};
use super::{Hub, Links, lock};
use crate::audio::{AudioSource, Format, Inlet, Packet};
use crate::link::{Label, LinkList, TrackId, Tracks};

const ABSENT: &str = "is not running, or is private";

/// The time-out only ends a test that has hung.
#[track_caller]
fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(3));
    }
}

/// What waits for each open inlet.
#[derive(Clone, Default)]
struct Source(Arc<Mutex<BTreeMap<usize, Vec<Packet>>>>);

struct Reader(Source, usize);

impl AudioSource for Source {
    fn open(&self) -> Box<dyn Inlet> {
        let mut inlets = lock(&self.0);
        let key = inlets.last_key_value().map_or(0, |(key, _)| key + 1);
        inlets.insert(key, Vec::new());
        Box::new(Reader(self.clone(), key))
    }
}

impl Inlet for Reader {
    fn drain(&mut self, take: &mut dyn FnMut(&Packet)) {
        let packets = std::mem::take(lock(&self.0.0).get_mut(&self.1).unwrap());
        packets.iter().for_each(take);
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        lock(&self.0.0).remove(&self.1);
    }
}

/// Each sample tells the packet's number.
fn numbered(number: usize) -> Packet {
    let mut packet = Packet::silent(Format { sample_rate_hz: 48e3, channels: 2 });
    packet.buffer.as_flattened_mut().fill(number as f32);
    packet
}

fn number_of(packet: &Packet) -> usize {
    packet.buffer[1][127] as usize
}

fn drained(inlet: &mut dyn Inlet) -> Vec<Packet> {
    let mut packets = Vec::new();
    inlet.drain(&mut |packet| packets.push(packet.clone()));
    packets
}

#[track_caller]
fn wait_for_fault(inlet: &mut dyn Inlet, fault: &str) {
    wait_until(fault, || {
        drained(inlet);
        inlet.fault().as_deref() == Some(fault)
    });
}

fn connect_and_send(address: &Address, bytes: &[u8]) -> Stream {
    let mut stream = None;
    wait_until("a connection", || {
        stream = Stream::connect(address).ok();
        stream.as_mut().is_some_and(|stream| bytes.is_empty() || stream.write(bytes).is_ok())
    });
    stream.unwrap()
}

#[derive(Default)]
struct List(Mutex<Vec<TrackId>>);

impl LinkList for List {
    fn ids(&self) -> Vec<TrackId> {
        lock(&self.0).clone()
    }

    fn replace(&self, old: TrackId, new: TrackId) {
        lock(&self.0).iter_mut().filter(|id| **id == old).for_each(|id| *id = new);
    }
}

struct Studio {
    parent: TempDir,
    directory: LinkDirectory,
}

struct Instance {
    links: Links,
    source: Source,
    list: Arc<List>,
    news: Arc<AtomicUsize>,
}

impl Studio {
    fn new() -> Self {
        let parent = tempfile::tempdir().unwrap();
        Self { directory: LinkDirectory::within(parent.path()), parent }
    }

    fn hub(&self, process: u32) -> Arc<Hub> {
        Hub::new(Some(self.directory.clone()), process)
    }

    fn inactive(&self, name: &str) -> Instance {
        Instance::new(&self.hub(1), name)
    }

    /// Waits until other hubs can see it.
    fn address_of(&self, instance: &Instance) -> Address {
        let mut address = None;
        wait_until("its address", || {
            let peers = self.directory.peers(None).unwrap_or_default();
            let route = peers.into_iter().find(|peer| peer.announcement.key == instance.links.key);
            if let Some(Route::Socket(found)) = route.map(|peer| peer.route) {
                address = Some(found);
            }
            address.is_some()
        });
        address.unwrap()
    }

    fn active(&self, name: &str) -> Instance {
        self.loaded(name, None)
    }

    fn loaded(&self, name: &str, state: Option<&str>) -> Instance {
        let instance = self.inactive(name);
        instance.links.load(state);
        instance.activate();
        instance
    }

    fn files(&self) -> usize {
        fs::read_dir(self.directory.folder().unwrap()).map_or(0, Iterator::count)
    }
}

impl Instance {
    fn new(hub: &Arc<Hub>, name: &str) -> Self {
        let (source, list) = (Source::default(), Arc::<List>::default());
        let links = Links::in_hub(hub.clone(), Arc::new(source.clone()), list.clone());
        links.set_host_label(Label { name: Some(name.to_owned()), color: None });
        Self { links, source, list, news: Arc::default() }
    }

    fn activate(&self) {
        let news = self.news.clone();
        self.links.activate(move || _ = news.fetch_add(1, Relaxed));
    }

    fn id(&self) -> TrackId {
        self.links.hub.registry().instance(self.links.key).unwrap().identity.id
    }

    fn inlets(&self) -> usize {
        lock(&self.source.0).len()
    }

    fn play(&self, packet: &Packet) {
        lock(&self.source.0).values_mut().for_each(|waiting| waiting.push(packet.clone()));
    }

    #[track_caller]
    fn wait_to_list(&self, names: &[&str]) {
        wait_until(&format!("a list of {names:?}"), || {
            let others = self.links.others().into_iter();
            let mut listed: Vec<_> = others.map(|it| it.label.name.unwrap_or_default()).collect();
            listed.sort();
            listed == names
        });
    }

    /// Plays until `inlet` has had all that was sent to it. Returns the first packet.
    #[track_caller]
    fn wait_to_reach(&self, inlet: &mut dyn Inlet) -> Packet {
        let mut packets = Vec::new();
        wait_until("audio", || {
            self.play(&numbered(0));
            packets.extend(drained(inlet));
            !packets.is_empty()
        });
        self.play(&numbered(1));
        wait_until("the rest", || drained(inlet).last().map(number_of) == Some(1));
        packets.swap_remove(0)
    }

    #[track_caller]
    fn watch(&self, other: &Self) -> Box<dyn Inlet> {
        let mut inlet = self.links.watch(other.id());
        other.wait_to_reach(&mut *inlet);
        inlet
    }
}
