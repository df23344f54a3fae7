//! The window's end of the player.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam::channel::Sender;

use super::audio::Controls;
use super::settings::PlayerPrefs;
use crate::cli::output::messages::warn;
use crate::editor::panels::player_bar::player::{Command, Player, PlayerState};
use crate::threads::lock;

const COMPLAINT_LIFE: Duration = Duration::from_secs(12);
const MAX_COMPLAINTS: usize = 4;

/// No callback touches its locks, and nobody holds one across a call to a device.
pub(super) struct Shared {
    pub(super) controls: Arc<Controls>,
    pub(super) prefs: Mutex<PlayerPrefs>,
    /// But for what the other fields hold.
    pub(super) state: Mutex<PlayerState>,
    complaints: Mutex<Vec<(String, Instant)>>,
}

impl Shared {
    pub(super) fn new(prefs: PlayerPrefs) -> Self {
        Self {
            controls: Arc::new(Controls::new(prefs.is_looping)),
            prefs: Mutex::new(prefs),
            state: Mutex::default(),
            complaints: Mutex::default(),
        }
    }

    /// In the terminal and in the window.
    pub(super) fn complain(&self, text: impl ToString) {
        let mut text = text.to_string();
        warn(&text);
        // Other words may be a file's name.
        if ["at ", "cannot ", "showing ", "the "].iter().any(|word| text.starts_with(word)) {
            text[..1].make_ascii_uppercase();
        }
        let mut complaints = lock(&self.complaints);
        complaints.retain(|(old, _)| *old != text);
        if complaints.len() == MAX_COMPLAINTS {
            complaints.remove(0);
        }
        complaints.push((text, Instant::now() + COMPLAINT_LIFE));
    }

    pub(super) fn complaints(&self) -> Vec<String> {
        let complaints = lock(&self.complaints);
        let recent = complaints.iter().filter(|(_, until)| *until > Instant::now());
        recent.map(|(text, _)| text.clone()).collect()
    }

    /// For a new attempt, which they would seem to be about.
    fn forget_complaints(&self) {
        lock(&self.complaints).clear();
    }
}

/// The player's thread ends when the last of these is dropped.
pub(super) struct Remote {
    pub(super) shared: Arc<Shared>,
    pub(super) commands: Sender<Command>,
}

impl Player for Remote {
    fn state(&self) -> PlayerState {
        let Shared { controls, prefs, state, .. } = &*self.shared;
        let mut state = lock(state).clone();
        state.is_playing = controls.is_playing.load(Relaxed);
        state.is_looping = controls.is_looping.load(Relaxed);
        state.position_s = controls.position_s();
        state.folder.clone_from(&lock(prefs).folder);
        state.complaints = self.shared.complaints();
        state
    }

    /// What needs no device takes effect here, so a device that hangs cannot delay it.
    fn obey(&self, command: Command) {
        let Shared { controls, prefs, .. } = &*self.shared;
        match &command {
            Command::SetPlaying(is_playing) => controls.is_playing.store(*is_playing, Relaxed),
            Command::Seek { position_s } => controls.seek(*position_s),
            Command::SetLooping(is_looping) => {
                controls.is_looping.store(*is_looping, Relaxed);
                lock(prefs).is_looping = *is_looping;
            }
            Command::RememberFolder(folder) => lock(prefs).folder = Some(folder.clone()),
            Command::Open(paths) => {
                lock(prefs).remember_folder_of(paths);
                self.shared.forget_complaints();
            }
            Command::Demo | Command::Input(_) | Command::Output(_) | Command::SetTimecode(_) => {
                self.shared.forget_complaints()
            }
            Command::ListDevices => {}
        }
        if self.commands.send(command).is_err() {
            self.shared.complain("the player has stopped after an internal fault");
        }
    }
}
