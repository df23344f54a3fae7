//! The player's thread, as the bar sees it. The clock runs it, and no device is opened.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tempfile::{TempDir, tempdir};

use super::{packets, stamped, tone, wav};
use crate::audio::Inlet;
use crate::editor::panels::player_bar::player::{Command, Player, PlayerState};
use crate::link::{LocalTracks, Tracks};
use crate::live::Live;
use crate::settings::Store;
use crate::standalone::load::{self, Files};
use crate::standalone::player::{self, FirstOutput, FirstSource, Wiring};
use crate::standalone::remote::Remote;
use crate::standalone::settings::SettingsWriter;
use crate::threads::Progress;

struct Running {
    folder: TempDir,
    remote: Remote,
    tracks: Arc<LocalTracks>,
    sum: Box<dyn Inlet>,
}

impl Running {
    /// It plays `first.wav`.
    fn new() -> Self {
        let folder = tempdir().unwrap();
        let first = wav(folder.path(), "first.wav", 8000, &[&tone(200.0, 8000, 8000)]);
        let files = Files { paths: vec![first], uses_timecode: false };
        let first = load::files(&files, 1 << 20, &Progress::default()).unwrap();
        let shared = SettingsWriter::recall(Store::in_folder(folder.path()), &[]).shared;
        let ((tap, live), tracks) = (Live::new(), Arc::new(LocalTracks::parts_of_a_mix()));
        let wiring = Wiring { shared, tap, live: live.clone(), tracks: tracks.clone() };
        let remote =
            player::start(wiring, FirstSource::Clip(first.into()), FirstOutput::Muted).unwrap();
        Self { folder, remote, tracks, sum: live.audio().open() }
    }

    fn open(&self, names: &[&str]) {
        let samples = tone(300.0, 16_000, 4000);
        let paths = names.iter().map(|name| wav(self.folder.path(), name, 16_000, &[&samples]));
        self.remote.obey(Command::Open(paths.collect()));
    }

    fn wait_for(&mut self, mut is_met: impl FnMut(&mut Self, &PlayerState) -> bool) -> PlayerState {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let state = self.remote.state();
            if is_met(self, &state) {
                return state;
            }
            assert!(Instant::now() < deadline, "{state:?}");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn wait_for_audio_at(&mut self, rate_hz: f64) {
        packets(&mut *self.sum);
        self.wait_for(|running, _| {
            packets(&mut *running.sum).iter().any(|it| it.header.format.sample_rate_hz == rate_hz)
        });
    }

    fn track_names(&self) -> Vec<String> {
        self.tracks.others().into_iter().filter_map(|track| track.label.name).collect()
    }
}

#[test]
fn the_timecode_switch_is_there_for_stamps_that_differ_and_moves_the_parts() {
    let mut running = Running::new();
    assert_eq!(running.remote.state().uses_timecode, None);
    let paths = [("verse.wav", 0), ("chorus.wav", 6000)].map(|(name, stamp)| {
        stamped(wav(running.folder.path(), name, 8000, &[&[0.25; 2000]]), 80_000 + stamp)
    });
    running.remote.obey(Command::Open(paths.into()));
    running.wait_for(|_, state| (state.uses_timecode, state.duration_s) == (Some(false), 0.25));
    running.remote.obey(Command::SetTimecode(true));
    running.wait_for(|_, state| (state.uses_timecode, state.duration_s) == (Some(true), 1.0));

    packets(&mut *running.sum);
    let mut heard = [false; 3];
    running.wait_for(|running, _| {
        for packet in packets(&mut *running.sum) {
            let (position_s, sample) = (packet.header.transport.position_s, packet.planes()[0][0]);
            let stretch = [0.05..0.25, 0.25..0.75, 0.75..1.0]
                .iter()
                .position(|it| it.contains(&position_s.unwrap()));
            if let Some(stretch) = stretch {
                heard[stretch] |= sample == [0.25, 0.0, 0.25][stretch];
            }
        }
        heard == [true; 3]
    });
}

#[test]
fn several_files_are_tracks_and_one_is_none_and_the_last_load_wins() {
    let mut running = Running::new();
    running.open(&["kick.wav", "bass.wav"]);
    running.wait_for(|_, state| state.name == "kick + bass");
    assert_eq!(running.track_names(), ["kick", "bass"]);
    let mut bass = running.tracks.watch(running.tracks.others()[1].id);
    running.wait_for(|_, _| !packets(&mut *bass).is_empty());

    running.remote.obey(Command::Demo);
    running.open(&["alone.wav"]);
    let state = running.wait_for(|_, state| state.name == "alone.wav" && state.loading.is_none());
    assert_eq!((state.duration_s, running.track_names().len()), (0.25, 0));
    assert_eq!(state.folder.as_deref(), Some(running.folder.path()));
    running.wait_for_audio_at(16_000.0);

    running.remote.obey(Command::SetLooping(false));
    running.wait_for(|_, state| !state.is_playing && state.position_s == 0.25);
}

#[test]
fn a_bad_file_gives_a_notice_while_the_old_one_plays_on() {
    let mut running = Running::new();
    running.remote.obey(Command::Open(vec![running.folder.path().join("gone.wav")]));
    let state = running.wait_for(|_, state| !state.complaints.is_empty());
    assert!(
        state.complaints[0].starts_with("Cannot read") && state.complaints[0].contains("gone.wav")
    );
    assert_eq!((&*state.name, state.is_playing), ("first.wav", true));
    running.wait_for_audio_at(8000.0);
}
