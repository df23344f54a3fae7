//! Eight instances under everything that a host may do, in a seeded order.

use std::thread;
use std::time::Duration;

use fastrand::Rng;

use crate::support::*;

const INSTANCES: i16 = 8;
const RATES_HZ: [f64; 6] = [8e3, 44.1e3, 48e3, 96e3, 192e3, 384e3];
/// One history of audio is 25 MB, so even one left behind is caught.
const MAX_GROWTH_BYTES: usize = 8 << 20;

struct Track {
    plugin: Plugin,
    player: Option<Player>,
    window: Option<Window>,
    index: i16,
    played_s: f64,
}

impl Track {
    fn restart(&mut self, random: &mut Rng) {
        self.stop();
        let params = self.plugin.params();
        let channels = random.choice([1, 2, 2, 6, 8]).unwrap();
        let mut engine = self.plugin.activate(random.choice(RATES_HZ).unwrap(), channels);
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

    fn close(&mut self) {
        self.window.take().into_iter().for_each(|window| window.close(&mut self.plugin));
    }

    fn played_s(&self) -> f64 {
        self.played_s + self.player.as_ref().map_or(0.0, Player::played_s)
    }

    fn disturb(&mut self, random: &mut Rng, state: &mut Vec<u8>) {
        match random.u32(..10) {
            0 => self.restart(random),
            1 => *state = self.plugin.save(),
            2 => assert!(self.plugin.restore(state)),
            3 => assert!(!self.plugin.restore(&state[..random.usize(..state.len())])),
            4 | 5 => self.close(),
            6 | 7 if self.window.is_none() => {
                self.window = Some(Window::open(&mut self.plugin, 620 * self.index, 1.0));
            }
            _ => (),
        }
    }
}

/// Plays until every track has reached `until_s`, then closes all editors and stops.
fn round(tracks: &mut [Track], random: &mut Rng, until_s: f64) {
    let mut state = tracks[0].plugin.save();
    for track in tracks.iter_mut() {
        track.restart(random);
    }
    tracks[0].window = Some(Window::open(&mut tracks[0].plugin, 0, 1.0));
    while tracks.iter().any(|track| track.played_s() < until_s) {
        tracks[random.usize(..tracks.len())].disturb(random, &mut state);
        for track in tracks.iter_mut() {
            track.window.iter().for_each(|window| window.serve(&mut track.plugin));
        }
        thread::sleep(Duration::from_millis(30));
    }
    for track in tracks {
        track.close();
        track.stop();
    }
}

fn stress(seconds: f64) {
    const ROUNDS: u32 = 4;
    let threads_before = threads().len();
    let mut random = Rng::with_seed(1);
    let track = |index| {
        let plugin = Plugin::with_view(&view());
        Track { plugin, player: None, window: None, index, played_s: 0.0 }
    };
    let mut tracks: Vec<_> = (0..INSTANCES).map(track).collect();
    let heap: Vec<_> = (1..=ROUNDS)
        .map(|index| {
            tracks.iter_mut().for_each(|track| track.played_s = 0.0);
            round(&mut tracks, &mut random, seconds / f64::from(ROUNDS));
            println!("round {index}: {} kB on the heap", heap_bytes() / 1000);
            heap_bytes()
        })
        .collect();

    drop(tracks);
    let left = threads();
    // A joined thread can stay listed for a moment.
    wait_for(&format!("an end to {left:?}"), || (threads().len() == threads_before).then_some(()));
    assert!(heap[heap.len() - 1] < heap[0] + MAX_GROWTH_BYTES, "{heap:?}");
}

#[test]
fn eight_instances_survive_twenty_seconds_of_abuse() {
    alone(Display::WithOpenGl, &[], || stress(20.0));
}

#[test]
#[ignore = "takes about six minutes, and fails on memory while baseview leaks keyboard maps"]
fn eight_instances_survive_ten_minutes_of_abuse() {
    alone(Display::WithOpenGl, &[], || stress(600.0));
}

/// baseview makes no keyboard map if this library does not load, so other leaks stand out.
#[test]
#[ignore = "takes about six minutes"]
fn without_keyboard_maps_the_long_run_stays_within_its_memory() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["libxkbcommon-x11.so", "libxkbcommon-x11.so.0"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    let variables = [("LD_LIBRARY_PATH", folder.path().to_str().unwrap())];
    alone(Display::WithOpenGl, &variables, || stress(600.0));
}
