//! Peers that misbehave, played by the test itself.

use super::super::identity::random_number;
use super::super::inlet::MAX_DRAIN_BYTES;
use super::super::peer::{Announcement, Key};
use super::super::system::{Listener, Stream};
use super::super::wire;
use super::*;
use crate::link::sockets::announcement;
use crate::link::sockets::directory::Claim;

const ID: TrackId = TrackId(7);

struct Fake {
    listener: Listener,
    _claim: Claim,
}

impl Fake {
    fn new(studio: &Studio) -> Self {
        let (claim, secret) = (studio.directory.claim(1).unwrap().unwrap(), random_number());
        let listener = Listener::bind(&studio.directory.address(1, secret).unwrap()).unwrap();
        let (label, links) = (Some(Label::default()), Vec::new());
        let track = Announcement {
            key: Key(1),
            id: ID,
            origin: ID,
            born_us: 0,
            loaded_us: 0,
            label,
            links,
        };
        claim.show(&announcement::list_text(2, secret, &[track]), None).unwrap();
        Self { listener, _claim: claim }
    }

    fn answer(&mut self, inlet: &mut dyn Inlet, bytes: &[u8]) -> Stream {
        let mut stream = None;
        wait_until("a caller", || {
            drained(inlet);
            stream = self.listener.accept().ok().flatten();
            stream.as_mut().is_some_and(|it| it.write(bytes).is_ok_and(|sent| sent == bytes.len()))
        });
        stream.unwrap()
    }
}

#[test]
fn an_older_or_later_version_is_listed_by_name_and_refused() {
    let older = r#"{"born_us":5,"color":null,"key":6,"name":"Other","version":1}"#;
    let later = r#"{"version": 3, "name": "Other", "key": {"new": []}}"#;
    for (summary, refusal) in
        [(older, "runs an older version of Basilar"), (later, "runs a later version of Basilar")]
    {
        let studio = Studio::new();
        let (claim, viewer) =
            (studio.directory.claim(ID.0).unwrap().unwrap(), studio.active("Viewer"));
        claim.write("card", summary).unwrap();
        viewer.wait_to_list(&["Other"]);
        assert_eq!(viewer.links.others()[0].refusal.as_deref(), Some(refusal));
        let mut inlet = viewer.links.watch(ID);
        wait_for_fault(&mut *inlet, refusal);

        // As when its host has hung, and the project is opened again after an upgrade.
        let track = studio.loaded("Track", Some(r#"{"id": 7}"#));
        track.wait_to_reach(&mut *inlet);
        assert_eq!(track.id(), ID);
    }
}

#[test]
fn an_older_version_finds_our_names_and_version_in_the_summary_and_in_our_answer() {
    let studio = Studio::new();
    let kick = studio.active("Kick");
    let [bass, secret] = ["Bass", "Secret"].map(|name| Instance::new(&kick.links.hub, name));
    secret.links.set_private(true);
    [&bass, &secret].into_iter().for_each(Instance::activate);
    let address = studio.address_of(&bass);
    wait_until("the summary", || {
        let files = fs::read_dir(studio.directory.folder().unwrap()).unwrap().flatten();
        let mut summaries = files.filter(|file| file.path().extension().unwrap() == "card");
        let text =
            summaries.next().and_then(|summary| fs::read(summary.path()).ok()).unwrap_or_default();
        let summary: serde_json::Value = serde_json::from_slice(&text).unwrap_or_default();
        summary["version"] == 2 && summary["name"] == "Kick, Bass"
    });
    let (mut stream, mut answer) = (Stream::connect(&address).unwrap(), [0; 64]);
    stream.write(b"BSLR\x01\0\0\0").unwrap();
    wait_until("the answer", || stream.read(&mut answer).unwrap() == 8);
    assert_eq!(&answer[..8], b"BSLR\x02\0\0\0");
}

#[test]
fn a_peer_that_sends_malformed_data_or_stalls_costs_only_its_own_track() {
    let studio = Studio::new();
    let (mut fake, viewer, good) = (Fake::new(&studio), studio.active(""), studio.active(""));
    let mut sound = viewer.watch(&good);
    let mut audio = wire::greeting().to_vec();
    wire::encode(&numbered(1), &mut audio);
    let cases = [
        (&b"GET / HTTP/1.1"[..], "sends data that Basilar cannot read"),
        (b"BSLR\x01\0\0\0", "runs an older version of Basilar"),
        (b"BSLR\x03\0\0\0", "runs a later version of Basilar"),
        (&audio[..100], "does not answer"),
    ];
    for (bytes, fault) in cases {
        let mut inlet = viewer.links.watch(ID);
        let _streams: Vec<_> = {
            let mut streams = vec![fake.answer(&mut *inlet, bytes)];
            wait_until(fault, || {
                assert!(drained(&mut *inlet).is_empty());
                if let Ok(Some(mut stream)) = fake.listener.accept() {
                    _ = stream.write(bytes);
                    streams.push(stream);
                }
                inlet.fault().as_deref() == Some(fault)
            });
            streams
        };
        assert_eq!(good.wait_to_reach(&mut *sound).header.lost_frames, 0);
    }
}

#[test]
fn a_drain_ends_though_the_peer_never_stops() {
    let studio = Studio::new();
    let (mut fake, viewer) = (Fake::new(&studio), studio.active(""));
    let mut inlet = viewer.links.watch(ID);
    let mut stream = fake.answer(&mut *inlet, &wire::greeting());
    let mut audio = Vec::new();
    wire::encode(&numbered(1), &mut audio);
    // Two more for each that is taken, while there is room.
    let mut unsent = Vec::new();
    let mut flood = || {
        if unsent.len() < audio.len() {
            unsent.extend(audio.repeat(2));
        }
        unsent.drain(..stream.write(&unsent).unwrap());
    };
    flood();
    let mut packets = 0;
    inlet.drain(&mut |_| {
        packets += 1;
        assert!(packets * audio.len() <= MAX_DRAIN_BYTES);
        flood();
    });
    assert!(packets > 100, "{packets}");
}

#[test]
fn callers_that_are_mute_send_malformed_data_or_flood_disturb_no_watcher() {
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
    viewer.wait_to_list(&["Track"]);
    let address = studio.address_of(&track);
    let call = |words: &[u8]| connect_and_send(&address, words);
    let mut callers: Vec<_> = (0..40).flat_map(|_| [call(b""), call(b"rubbish!")]).collect();
    wait_until("an end to all calls", || {
        callers.retain_mut(|caller| caller.read(&mut [0]).inspect(|&n| assert_eq!(n, 0)).is_ok());
        callers.is_empty()
    });
    assert_eq!((track.inlets(), track.links.save()), (0, None));

    let mut flooder = call(&wire::call(track.links.key));
    wait_until("a full socket", || (0..100).any(|_| flooder.write(&[7; 1024]).unwrap() == 0));
    viewer.watch(&track);
}

/// Rust ignores SIGPIPE in its own programs, but a host may not. Blocked, it stays pending.
#[test]
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "a call to the system")]
fn writing_to_a_peer_that_has_gone_raises_no_signal() {
    let studio = Studio::new();
    let (mut fake, viewer) = (Fake::new(&studio), studio.active(""));
    let mut stream = fake.answer(&mut *viewer.links.watch(ID), b"");
    // SAFETY: the set is valid, and only this thread's mask changes.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigaddset(&mut signals, libc::SIGPIPE);
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
        wait_until("an error", || stream.write(b"?").is_err());
        libc::sigpending(&mut signals);
        assert_eq!(libc::sigismember(&signals, libc::SIGPIPE), 0);
    }
}
