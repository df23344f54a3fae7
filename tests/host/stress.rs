//! Eight linked instances under everything that a host may do, in a seeded order.

use std::thread;
use std::time::Duration;

use fastrand::Rng;
use serde_json::json;

use crate::support::*;

const INSTANCES: i16 = 8;
const RATES_HZ: [f64; 6] = [8e3, 44.1e3, 48e3, 96e3, 192e3, 384e3];
const TRACKS: [Track; 6] = [
    Track::MONO,
    Track::MONO_TO_STEREO,
    Track::STEREO,
    Track::STEREO,
    Track::SURROUND_5_1,
    Track::SURROUND_7_1_4,
];
/// Less than a worker with a few seconds of audio, so even one left behind is caught.
const MAX_GROWTH_BYTES: isize = 8 << 20;
/// What a system monitor shows also counts memory that is free, but was never given back.
const MAX_RESIDENT_GROWTH_BYTES: isize = 30_000_000;
/// baseview never frees a window's keyboard map, and Mesa keeps a little too.
const MAX_BYTES_PER_OPENING: usize = 100_000;

struct Strip {
    plugin: Plugin,
    player: Option<Player>,
    window: Option<Window>,
    index: i16,
    played_s: f64,
    openings: usize,
}

/// Track `index`, as from a project in which it has linked the next two.
fn linked_plugin(format: Format, index: i16) -> Plugin {
    let [id, links @ ..] = [0, 1, 2].map(|step| ((index + step) % INSTANCES) as u64);
    let mut plugin = Plugin::with_link_id(format, id);
    plugin.set_view(&view_of(&links));
    plugin
}

impl Strip {
    /// Deletes the track and undoes that, or builds it again before it deletes it.
    fn rebuild(&mut self, random: &mut Rng) {
        self.close();
        self.stop();
        let state = self.plugin.save();
        let new = Plugin::new(self.plugin.format);
        let old = std::mem::replace(&mut self.plugin, new);
        let old = random.bool().then_some(old);
        assert!(self.plugin.restore(&state));
        self.restart(random);
        drop(old);
    }

    fn restart(&mut self, random: &mut Rng) {
        self.stop();
        let params = self.plugin.instance.params();
        let track = random.choice(TRACKS).unwrap();
        let mut engine = self.plugin.activate(random.choice(RATES_HZ).unwrap(), track);
        engine.random = random.fork();
        self.player = Some(engine.start_with(move |engine| {
            match engine.random.u32(..200) {
                0 => engine.reset(),
                1 => engine.signal = Signal::Garbage,
                2..5 => engine.signal = Signal::Tone(engine.random.f64() * 4000.0),
                5..25 => {
                    let (_, id, max) = engine.random.choice(&params).unwrap();
                    engine.changes.push((*id, engine.random.f64() * max));
                }
                _ => (),
            }
            let frames = engine.random_length();
            let played_s = engine.play(frames);
            thread::sleep(Duration::from_secs_f64(played_s / 2.0));
            played_s
        }));
    }

    fn stop(&mut self) {
        if let Some(player) = self.player.take() {
            self.played_s += player.played_s();
            self.plugin.deactivate(player.stop());
        }
    }

    fn open(&mut self) {
        self.window = Some(Window::open(&mut self.plugin, 620 * self.index));
        self.openings += 1;
    }

    fn close(&mut self) {
        self.window.take().into_iter().for_each(|window| window.close(&mut self.plugin));
    }

    fn set_private(&mut self, is_private: bool) {
        let id = self.plugin.link_id();
        self.plugin.set_link(&json!({"id": id, "private": is_private}));
    }

    fn played_s(&self) -> f64 {
        self.played_s + self.player.as_ref().map_or(0.0, Player::played_s)
    }

    fn disturb(&mut self, random: &mut Rng, state: &mut Vec<u8>) {
        match random.u32(..40) {
            0..4 => self.restart(random),
            4..8 => *state = self.plugin.save(),
            8..12 => assert!(self.plugin.restore(state)),
            12..16 => assert!(!self.plugin.restore(&state[..random.usize(..state.len())])),
            16..24 => self.close(),
            24..32 if self.window.is_none() => self.open(),
            32 => self.rebuild(random),
            33..36 => self.set_private(random.u32(..3) == 0),
            36 => self.plugin.set_label("Renamed", Some([random.u8(..), 0, 0])),
            _ => (),
        }
    }
}

/// Plays until every strip has reached `until_s`, then closes all editors and stops.
fn round(strips: &mut [Strip], random: &mut Rng, until_s: f64) {
    let mut state = strips[0].plugin.save();
    for strip in strips.iter_mut() {
        strip.restart(random);
    }
    strips[0].open();
    while strips.iter().any(|strip| strip.played_s() < until_s) {
        strips[random.usize(..strips.len())].disturb(random, &mut state);
        for strip in strips.iter_mut() {
            strip.window.iter().for_each(|window| window.serve(&mut strip.plugin));
        }
        thread::sleep(Duration::from_millis(30));
    }
    for strip in strips {
        strip.close();
        strip.stop();
    }
    // An inactive instance that leaves the list gives up its watchers' queues.
    wait_for("all to withdraw", || (listed_instances() == 0).then_some(()));
}

/// No two have become the same track, and audio still gets from one to another.
fn assert_links_hold(strips: &mut [Strip]) {
    let mut ids: Vec<_> = strips.iter_mut().map(|strip| strip.plugin.link_id().unwrap()).collect();
    let [viewer, other, ..] = strips else { unreachable!("there are eight") };
    assert!(viewer.plugin.restore(&Plugin::new(viewer.plugin.format).save()));
    viewer.plugin.set_view(&view_of(&[ids[1]]));
    other.set_private(false);
    for (strip, hue, hz) in [(&mut *viewer, Hue::Green, 330.0), (other, Hue::Blue, 900.0)] {
        strip.plugin.set_label("Track", Some(hue.rgb()));
        let mut engine = strip.plugin.activate(48e3, Track::STEREO);
        engine.signal = Signal::Tone(hz);
        strip.player = Some(engine.start());
    }
    let window = Window::open(&mut viewer.plugin, 0);
    window.wait_for(&mut viewer.plugin, "both tones", |picture| {
        (picture.hues_of_lines() == [Hue::Green, Hue::Blue]).then_some(())
    });
    window.close(&mut viewer.plugin);
    strips.iter_mut().for_each(Strip::stop);
    ids.sort();
    ids.dedup();
    assert_eq!(ids.len(), strips.len());
}

/// The heap without the recordings, which are kept on purpose. Silence in another format takes
/// their place, under the same settings each time.
fn heap_without_recordings(strips: &mut [Strip]) -> usize {
    let replace = |strip: &mut Strip| {
        let (state, link) = (strip.plugin.save(), strip.plugin.link());
        assert!(strip.plugin.restore(&Plugin::new(strip.plugin.format).save()));
        strip.plugin.set_link(&link);
        strip.plugin.set_view(&json!({"keep_listening": true}));
        let mut engine = strip.plugin.activate(11_025.0, Track::MONO);
        engine.signal = Signal::Own(|_| 0.0);
        (state, engine.start())
    };
    let playing = Vec::from_iter(strips.iter_mut().map(replace));
    for (strip, (state, player)) in strips.iter_mut().zip(playing) {
        wait_for("silence", || (player.played_s() > 1.5).then_some(()));
        strip.plugin.deactivate(player.stop());
        assert!(strip.plugin.restore(&state));
    }
    wait_for("the workers to end", || (analysis_threads() == 0).then_some(()));
    heap_bytes()
}

/// What opening and closing alone leave on the heap. The run below makes both kinds of opening.
fn bytes_per_opening(strip: &mut Strip, draws: bool) -> usize {
    const OPENINGS: usize = 20;
    // The first ones also load the driver.
    let heap = [3, OPENINGS].map(|openings| {
        let player = strip.plugin.activate(48e3, Track::STEREO).start();
        for _ in 0..openings {
            let window = Window::open(&mut strip.plugin, 0);
            if draws {
                window.wait_for_tone(&mut strip.plugin);
            }
            window.close(&mut strip.plugin);
        }
        strip.plugin.deactivate(player.stop());
        heap_without_recordings(std::slice::from_mut(strip))
    });
    heap[1].saturating_sub(heap[0]) / OPENINGS
}

fn stress(format: Format, seconds: f64) {
    const ROUNDS: u32 = 4;
    let threads_before = threads().len();
    let mut random = Rng::with_seed(1);
    let strip = |index| {
        let plugin = linked_plugin(format, index);
        Strip { plugin, player: None, window: None, index, played_s: 0.0, openings: 0 }
    };
    let mut strips: Vec<_> = (0..INSTANCES).map(strip).collect();
    strips[0].plugin.set_view(&view());
    let mut leaks = [true, false].map(|draws| bytes_per_opening(&mut strips[0], draws));
    leaks.sort();
    // Only the lesser is taken off below, so that openings excuse no other growth.
    let [per_opening, most] = leaks;
    println!("{format:?}: each opening leaves {} to {} kB", per_opening / 1000, most / 1000);
    assert!(most <= MAX_BYTES_PER_OPENING);
    strips[0].plugin.set_view(&view_of(&[1, 2]));
    let (heap, resident): (Vec<_>, Vec<_>) = (1..=ROUNDS)
        .map(|index| {
            strips.iter_mut().for_each(|strip| strip.played_s = 0.0);
            round(&mut strips, &mut random, seconds / f64::from(ROUNDS));
            let openings: usize = strips.iter().map(|strip| strip.openings).sum();
            let [heap, resident] = [heap_without_recordings(&mut strips), resident_bytes()]
                .map(|bytes| bytes as isize - (openings * per_opening) as isize);
            println!(
                "round {index}: {} kB on the heap and {} kB resident, beside {openings} openings",
                heap / 1000,
                resident / 1000
            );
            (heap, resident)
        })
        .collect();

    assert_links_hold(&mut strips);
    drop(strips);
    wait_for("the files to go", || link_files().is_empty().then_some(()));
    let left = threads();
    // A joined thread can stay listed for a moment.
    wait_for(&format!("an end to {left:?}"), || (threads().len() == threads_before).then_some(()));
    assert!(heap[heap.len() - 1] < heap[0] + MAX_GROWTH_BYTES, "{heap:?}");
    assert!(resident[resident.len() - 1] < resident[0] + MAX_RESIDENT_GROWTH_BYTES, "{resident:?}");
}

#[test]
fn eight_instances_survive_twenty_seconds_of_abuse() {
    alone(|format| stress(format, 20.0));
}

#[test]
#[ignore = "takes about six minutes for each format"]
fn eight_instances_survive_ten_minutes_of_abuse() {
    alone(|format| stress(format, 600.0));
}
