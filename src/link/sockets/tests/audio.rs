use super::super::registry::MAX_WATCHERS;
use super::*;
use crate::audio::PACKET_FRAMES;

#[test]
fn every_watcher_gets_every_packet_and_the_last_to_leave_ends_the_copying() {
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
    let mut inlets = [viewer.watch(&track), viewer.watch(&track)];
    assert_eq!((track.inlets(), track.links.watchers()), (2, 2));
    // More than a socket holds.
    (2..900).for_each(|number| track.play(&numbered(number)));
    for inlet in &mut inlets {
        let mut packets = Vec::new();
        wait_until("all packets", || {
            packets.extend(drained(&mut **inlet).into_iter().filter(|it| number_of(it) > 1));
            packets.last().map(number_of) == Some(899)
        });
        assert!(packets.iter().map(number_of).eq(2..900));
        assert!(packets.iter().all(|packet| packet.header == numbered(0).header));
        assert_eq!(inlet.fault(), None);
    }
    drop(inlets);
    wait_until("an end to the copying, though no audio flows", || track.inlets() == 0);
}

#[test]
fn a_watcher_that_stalls_loses_only_its_own_audio_and_is_told_how_much() {
    const LAST: usize = 4000;
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
    let mut lively = viewer.watch(&track);
    let mut stalled = viewer.watch(&track);
    for first in (2..LAST).step_by(500) {
        let last = LAST.min(first + 499);
        (first..=last).for_each(|number| track.play(&numbered(number)));
        wait_until("the lively one's audio", || {
            let packets = drained(&mut *lively);
            assert!(packets.iter().all(|packet| packet.header.lost_frames == 0));
            packets.last().map(number_of) == Some(last)
        });
    }

    let (mut next, mut packets) = (LAST, Vec::new());
    wait_until("audio from after the stall", || {
        next += 1;
        track.play(&numbered(next));
        packets.extend(drained(&mut *stalled));
        packets.last().is_some_and(|packet| number_of(packet) > LAST)
    });
    assert!(packets.iter().filter(|packet| number_of(packet) <= LAST).count() < 2000);
    for pair in packets.windows(2) {
        let missing = number_of(&pair[1]) - number_of(&pair[0]) - 1;
        assert_eq!(pair[1].header.lost_frames, (missing * PACKET_FRAMES) as u64);
    }
}

#[test]
fn an_inlet_finds_a_track_that_comes_later_or_comes_back_and_shows_the_gap() {
    let studio = Studio::new();
    let viewer = studio.active("Viewer");
    let mut inlet = viewer.links.watch(TrackId(7));
    wait_for_fault(&mut *inlet, ABSENT);
    let track = studio.loaded("Track", Some(r#"{"id": 7}"#));
    assert_eq!(track.wait_to_reach(&mut *inlet).header.lost_frames, 0);
    assert_eq!(inlet.fault(), None);

    drop(track);
    wait_for_fault(&mut *inlet, ABSENT);
    thread::sleep(Duration::from_millis(500));
    let track = studio.loaded("Track", Some(r#"{"id": 7}"#));
    assert!(track.wait_to_reach(&mut *inlet).header.lost_frames >= 24_000);
}

#[test]
fn one_watcher_too_many_is_told_so_and_gets_the_next_free_place() {
    let studio = Studio::new();
    let (track, viewer) = (studio.active("Track"), studio.active("Viewer"));
    let mut inlets: Vec<_> = (0..MAX_WATCHERS).map(|_| viewer.watch(&track)).collect();
    let mut late = viewer.links.watch(track.id());
    wait_for_fault(&mut *late, "is watched by too many others");
    inlets.pop();
    track.wait_to_reach(&mut *late);
}

#[test]
fn instances_of_one_hub_share_its_files_and_hear_each_other_until_one_is_private() {
    let studio = Studio::new();
    let hub = studio.hub(1);
    let tracks: Vec<_> = (0..200).map(|_| Instance::new(&hub, "Track")).collect();
    tracks.iter().for_each(Instance::activate);
    studio.inactive("").wait_to_list(&["Track"; 200]);
    assert!(studio.files() <= 5, "{}", studio.files());

    let mut inlet = tracks[0].watch(&tracks[1]);
    assert_eq!(tracks.iter().map(|track| track.links.watchers()).sum::<usize>(), 1);
    tracks[1].links.set_private(true);
    wait_for_fault(&mut *inlet, ABSENT);
    assert_eq!(tracks[1].inlets(), 0);
}

#[test]
fn an_instance_does_not_watch_itself() {
    let studio = Studio::new();
    let track = studio.active("Track");
    wait_for_fault(&mut *track.links.watch(track.id()), "is this track itself");
}

#[test]
fn a_panic_while_sending_is_caught_and_told() {
    struct Broken;
    impl AudioSource for Broken {
        fn open(&self) -> Box<dyn Inlet> {
            panic!("this source is broken on purpose");
        }
    }
    let studio = Studio::new();
    let track = Links::in_hub(studio.hub(1), Arc::new(Broken), Arc::<List>::default());
    let viewer = studio.active("");
    track.load(Some(r#"{"id": 7}"#));
    track.activate(|| ());
    let mut inlet = viewer.links.watch(TrackId(7));
    wait_until("the fault", || {
        drained(&mut *inlet);
        track.fault().is_some_and(|fault| fault.ends_with("sending audio has failed"))
    });
    drop((track, viewer));
    wait_until("the files to go", || studio.files() == 0);
}
