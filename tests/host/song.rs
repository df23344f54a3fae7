//! The song on a host's timeline, read from what the editor exports.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::time::Duration;
use std::{env, fs};

use serde_json::{Value, json};

use crate::support::*;

const RATE_HZ: f64 = 48e3;

/// 1 kHz, at −30 LUFS in the even fives of seconds and at −20 in the odd. It clips once, at 6.5 s.
fn song(time_s: f64) -> f32 {
    let level = if time_s % 10.0 < 5.0 { 0.001_f64.sqrt() } else { 0.1 };
    if frames(time_s) == frames(6.5) {
        1.122
    } else {
        (level * (TAU * 1000.0 * time_s).sin()) as f32
    }
}

/// Of whole tens of seconds.
fn song_lufs() -> f64 {
    10.0 * 0.0055_f64.log10()
}

fn frames(time_s: f64) -> i64 {
    (time_s * RATE_HZ).round() as i64
}

fn with_range(mut view: Value, range: &str) -> Value {
    view["average_time"] = json!(range);
    view["pause_after_stop"] = json!(true);
    view
}

/// Opens the editor, and returns once it records.
fn open(plugin: &mut Plugin, mut engine: Engine) -> (Window, Engine) {
    (engine.transport, engine.signal) = (None, Signal::Tone(1000.0));
    let (player, window) = (engine.start(), Window::open(plugin, 0));
    window.wait_for(plugin, "sound", |picture| {
        (100..250).any(|y| picture.rgb(picture.newest_x(), y)[1] > 110).then_some(())
    });
    (window, player.stop())
}

/// As fast as the plugin lets it, in blocks of any length.
fn play(engine: &mut Engine, from_s: f64, length_s: f64, loop_s: Option<[f64; 2]>) {
    let transport = Transport {
        loop_frames: loop_s.map(|ends| ends.map(frames)),
        ..Transport::playing_from(frames(from_s))
    };
    (engine.transport, engine.signal) = (Some(transport), Signal::Own(song));
    engine.run(|engine| {
        let mut left = frames(length_s) as usize;
        while left > 0 {
            let length = engine.random_length().clamp(1, left);
            engine.play(length);
            left -= length;
        }
        engine.signal = Signal::Own(|_| 0.0);
        engine.transport.as_mut().unwrap().is_playing = false;
        engine.play(1000);
    });
}

/// A row for each track, by the columns' names.
fn figures(window: &Window, plugin: &mut Plugin) -> Vec<HashMap<String, String>> {
    let path = env::home_dir().unwrap().join("Basilar/figures-001.csv");
    window.click(Control::SAVE);
    window.serve_until(plugin, "the menu", |_| (!window.has_focus()).then_some(()));
    idle(Duration::from_millis(500));
    window.click(Control::EXPORT_FIGURES);
    let text = window.serve_until(plugin, "the file", |_| {
        fs::read_to_string(&path).ok().filter(|it| it.ends_with('\n'))
    });
    fs::remove_file(path).unwrap();
    let mut rows = text.lines().map(|line| line.split(',').map(str::to_owned));
    let names = rows.next().unwrap();
    rows.map(|row| names.clone().zip(row).collect()).collect()
}

#[track_caller]
fn assert_row(row: &HashMap<String, String>, range: &str, expected: &[(&str, f64)]) {
    assert_eq!([&row["range"], &row["incomplete"]], [range, "0"], "{row:?}");
    for (name, expected) in expected {
        assert!((row[*name].parse::<f64>().unwrap() - expected).abs() < 0.1, "{name} in {row:?}");
    }
}

fn offline(plugin: &mut Plugin) -> Engine {
    plugin.instance.set_offline(true);
    plugin.activate(RATE_HZ, Track::STEREO)
}

#[test]
fn an_offline_bounce_fills_the_song_whole_and_it_is_there_after_the_window_has_closed() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &with_range(view(), "song"));
        let engine = offline(&mut plugin);
        let (window, mut engine) = open(&mut plugin, engine);
        play(&mut engine, 0.0, 120.0, None);
        let whole = [
            ("to_s", 120.0),
            ("measured_s", 120.0),
            ("integrated_lufs", song_lufs()),
            ("true_peak_dbtp", 1.0),
            ("range_lu", 10.0),
        ];
        assert_row(&figures(&window, &mut plugin)[0], "Song", &whole);

        window.close(&mut plugin);
        // Nobody records it, and nobody is waited for.
        play(&mut engine, 200.0, 30.0, None);
        let (window, engine) = open(&mut plugin, engine);
        assert_row(&figures(&window, &mut plugin)[0], "Song", &whole);
        window.close(&mut plugin);
        plugin.deactivate(engine);
    });
}

#[test]
fn pieces_add_up_to_the_song_and_the_hosts_loop_is_a_range() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &with_range(view(), "song"));
        let engine = offline(&mut plugin);
        let (window, mut engine) = open(&mut plugin, engine);
        play(&mut engine, 12.3, 7.7, None);
        play(&mut engine, 0.0, 8.1, None);
        play(&mut engine, 7.0, 25.0, Some([7.0, 13.0]));
        let whole = [
            ("from_s", 0.0),
            ("measured_s", 20.0),
            ("integrated_lufs", song_lufs()),
            ("true_peak_dbtp", 1.0),
        ];
        assert_row(&figures(&window, &mut plugin)[0], "Song", &whole);

        plugin.set_view(&with_range(view(), "loop"));
        let of_loop = [
            ("from_s", 7.0),
            ("to_s", 13.0),
            ("integrated_lufs", song_lufs()),
            ("true_peak_dbtp", -20.0),
        ];
        assert_row(&figures(&window, &mut plugin)[0], "Loop", &of_loop);
        window.close(&mut plugin);
        plugin.deactivate(engine);
    });
}

#[test]
fn a_bounce_fills_a_linked_track_that_the_same_thread_renders_after_ours() {
    alone(|format| {
        let mut other = Plugin::with_link_id(format, 7);
        let mut plugin = Plugin::with_view(format, &with_range(view_of(&[7]), "song"));
        let (other_player, engine) = (offline(&mut other).start(), offline(&mut plugin));
        let (window, engine) = open(&mut plugin, engine);
        let mut engines = [engine, other_player.stop()];
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for engine in &mut engines {
                    (engine.transport, engine.signal) =
                        (Some(Transport::playing_from(0)), Signal::Own(song));
                    engine.enter_thread();
                }
                (0..1500).for_each(|_| engines.iter_mut().for_each(|engine| _ = engine.play(1920)));
            });
        });
        // The two did not start on the same frame of a packet.
        idle(Duration::from_secs(1));
        for row in figures(&window, &mut plugin) {
            let number = |name: &str| row[name].parse::<f64>().unwrap();
            assert!(
                number("measured_s") > 59.9
                    && (number("integrated_lufs") - song_lufs()).abs() < 0.1,
                "{row:?}"
            );
        }
        window.close(&mut plugin);
        let [engine, other_engine] = engines;
        plugin.deactivate(engine);
        other.deactivate(other_engine);
    });
}
