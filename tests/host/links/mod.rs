//! Instances that watch each other. Each plays its own tone, and the host gives each a colour, so
//! the spectrogram tells whose audio has arrived.

#[cfg(target_os = "linux")]
mod descriptors;
mod finding;
mod identity;
mod projects;
mod sending;
mod timing;

use std::thread;
use std::time::{Duration, UNIX_EPOCH};

use crate::support::*;

const RATE_HZ: f64 = 48e3;
const BLOCK_FRAMES: i64 = 480;

/// A track of the host's, with an active instance.
struct Strip {
    plugin: Plugin,
    player: Player,
}

/// The timeline follows the system's clock, which two processes share.
fn frames_now() -> i64 {
    (UNIX_EPOCH.elapsed().unwrap().as_secs_f64() % 1e7 * RATE_HZ) as i64
}

/// Plays in real time, `lead_s` ahead of the others, round a loop if its length is given.
fn play_in_time(mut engine: Engine, lead_s: f64, loop_length: Option<i64>) -> Player {
    let lead_frames = (lead_s * RATE_HZ) as i64;
    let mut played = frames_now() + lead_frames;
    let start = Transport::playing_from(loop_length.map_or(played, |length| played % length));
    engine.transport = Some(Transport { loop_frames: loop_length.map(|end| [0, end]), ..start });
    engine.start_with(move |engine| {
        let early_frames = (played - lead_frames - frames_now()).clamp(0, BLOCK_FRAMES);
        thread::sleep(Duration::from_secs_f64(early_frames as f64 / RATE_HZ));
        played += BLOCK_FRAMES;
        engine.play(BLOCK_FRAMES as usize)
    })
}

/// It costs a loaded machine little, and draws all these pitches with the same delay.
fn light_analysis(plugin: &mut Plugin) -> Vec<Change> {
    let typed =
        [("Resolution", "24"), ("Max Window", "30 ms"), ("Adaptive", "Off"), ("Stereo", "Off")];
    typed.map(|(name, text)| plugin.typed(name, text)).to_vec()
}

/// All below the notices.
fn tone_hz(hue: Hue) -> f64 {
    match hue {
        Hue::Green => 330.0,
        Hue::Blue => 550.0,
        Hue::Magenta => 900.0,
    }
}

impl Strip {
    fn start(mut plugin: Plugin, name: &'static str, hue: Hue) -> Self {
        plugin.set_label(name, Some(hue.rgb()));
        let mut engine = plugin.activate(RATE_HZ, Track::STEREO);
        (engine.signal, engine.changes) = (Signal::Tone(tone_hz(hue)), light_analysis(&mut plugin));
        Self { player: play_in_time(engine, 0.0, None), plugin }
    }

    /// As from a project in which someone has linked it.
    fn with_id(format: Format, id: u64, hue: Hue) -> Self {
        Self::start(Plugin::with_link_id(format, id), "Track", hue)
    }

    fn loaded(format: Format, state: &[u8], hue: Hue) -> Self {
        let mut plugin = Plugin::new(format);
        assert!(plugin.restore(state));
        Self::start(plugin, "Track", hue)
    }

    /// Returns its state, which a host keeps for its undo.
    fn delete(mut self) -> Vec<u8> {
        self.plugin.deactivate(self.player.stop());
        self.plugin.save()
    }
}

/// A green track with its editor open.
struct Viewer {
    strip: Strip,
    window: Window,
}

impl Viewer {
    fn open(mut strip: Strip) -> Self {
        Self { window: Window::open(&mut strip.plugin, 0), strip }
    }

    fn of(format: Format, ids: &[u64]) -> Self {
        Self::open(Strip::start(Plugin::with_view(format, &view_of(ids)), "Viewer", Hue::Green))
    }

    /// Waits until the newest columns show its own tone and these, from low to high, and no more.
    #[track_caller]
    fn wait_to_show(&mut self, others: &[Hue]) {
        let hues = [&[Hue::Green], others].concat();
        self.window.wait_for(&mut self.strip.plugin, &format!("{hues:?}"), |picture| {
            (picture.hues_of_lines() == hues).then_some(())
        });
    }

    fn delete(mut self) -> Vec<u8> {
        self.window.close(&mut self.strip.plugin);
        self.strip.delete()
    }
}

fn the_other(format: Format) -> Format {
    if format == Format::Clap { Format::Vst3 } else { Format::Clap }
}

#[track_caller]
fn assert_nothing_is_left() {
    wait_for("the files to go", || link_files().is_empty().then_some(()));
    // A joined thread can stay listed for a moment.
    let is_ours = |name: &String| name.starts_with("basilar");
    wait_for("the threads to end", || (!threads().iter().any(is_ours)).then_some(()));
}
