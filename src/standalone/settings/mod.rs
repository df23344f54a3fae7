//! What the standalone remembers between runs. It writes only after a change.

mod file;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub(super) use file::PlayerPrefs;
use file::{SettingsFile, State};

use super::remote::Shared;
use crate::plugin::Saved;
use crate::settings::{ColorBy, Document, Key, Snapshot, Store};
use crate::threads::lock;

/// Tracks belong to the files of one run.
const TRACKS_FIELD: &str = "tracks";
/// A program that is killed, or quits with the system, has no last word.
const LOOK_EVERY: Duration = Duration::from_secs(1);
const WRITE_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct SettingsWriter {
    store: Store,
    pub(super) saved: Arc<Saved>,
    pub(super) shared: Arc<Shared>,
    /// Held during a write, so that the program does not end in the middle of one.
    written: Mutex<Written>,
}

struct Written {
    snapshot: State,
    /// The user has been told, and is not told again until a write has succeeded.
    has_failed: bool,
}

impl SettingsWriter {
    /// Puts what is remembered in the place of a new instance's settings. The picker starts
    /// beside `files`, if there are any.
    pub(super) fn recall(store: Store, files: &[PathBuf]) -> Self {
        let (file, failure) = match store.read_document::<SettingsFile>() {
            Ok(file) => (file, None),
            Err(error) => (SettingsFile::empty(), Some(error.to_string())),
        };
        let mut prefs = file.prefs();
        prefs.remember_folder_of(files);
        let (saved, shared) = (Saved::for_new_instance(), Shared::new(prefs));
        if let Some(error) = failure {
            shared.complain(format_args!("cannot use the last run's settings: {error}"));
        }
        if let Some(stored) = file.settings().map(without_tracks) {
            let usable = without_tracks(stored.completed());
            let unusable = stored.not_in(&usable).filter(|key| usable.0.contains_key(key));
            let names = unusable.map(Key::name).collect::<Vec<_>>().join(", ");
            if !names.is_empty() {
                shared.complain(format_args!("cannot use the last run's value for {names}"));
            }
            saved.restore(&usable);
        }
        let written =
            Mutex::new(Written { snapshot: snapshot(&saved, &shared), has_failed: false });
        Self { store, saved: Arc::new(saved), shared: Arc::new(shared), written }
    }

    /// Never returns. It saves each change once that has come to rest.
    pub(super) fn keep_saving(&self) {
        let mut before = None;
        loop {
            std::thread::sleep(LOOK_EVERY);
            let now = Some(snapshot(&self.saved, &self.shared));
            if std::mem::replace(&mut before, now) == before {
                self.save();
            }
        }
    }

    pub(super) fn save(&self) {
        self.write(&mut lock(&self.written));
    }

    /// No other write starts after this one.
    pub(super) fn save_at_exit(&self) {
        let mut written = lock(&self.written);
        self.write(&mut written);
        std::mem::forget(written);
    }

    fn write(&self, written: &mut Written) {
        let now = snapshot(&self.saved, &self.shared);
        if now == written.snapshot {
            return;
        }
        let deadline = Instant::now() + WRITE_TIMEOUT;
        let outcome = self.store.edit_document(deadline, |file: &mut SettingsFile| {
            file.apply_changes(&written.snapshot, &now);
            Ok(())
        });
        match outcome {
            Ok(damaged) => {
                *written = Written { snapshot: now, has_failed: false };
                if let Some(path) = damaged {
                    self.shared
                        .complain(format!("the damaged settings are kept as {}", path.display()));
                }
            }
            Err(_) if written.has_failed => {}
            Err(error) => {
                self.shared.complain(format_args!("cannot remember the settings: {error}"));
                written.has_failed = true;
            }
        }
    }
}

fn without_tracks(mut settings: Snapshot) -> Snapshot {
    settings.0.remove(&Key::View(TRACKS_FIELD.to_owned()));
    settings
}

fn snapshot(saved: &Saved, shared: &Shared) -> State {
    let mut view = saved.stored_view();
    // Several files choose that colour by themselves, so it is no change of the user's.
    if view.color_by == ColorBy::Tracks {
        view.color_by = ColorBy::Level;
    }
    let settings = without_tracks(Snapshot::of_view(&view).with_params(saved));
    (settings, lock(&shared.prefs).clone())
}
