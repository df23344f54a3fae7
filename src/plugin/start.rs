//! What a new instance starts with.

use std::sync::Mutex;
use std::time::Duration;

use super::Saved;
use crate::settings::{Snapshot, Store};
use crate::threads::{Task, keep_library_loaded, lock};

/// The default must be in place before the host asks for a value, so this wait cannot be avoided.
/// It is made only once for a settings folder that does not answer.
const READ_TIMEOUT: Duration = Duration::from_millis(500);

static USERS_DEFAULT: Mutex<DefaultReader> =
    Mutex::new(DefaultReader { overdue: None, last_read: None });

struct DefaultReader {
    overdue: Option<Task<Option<Snapshot>>>,
    last_read: Option<Snapshot>,
}

impl DefaultReader {
    /// While the folder does not answer, it gives what it last read.
    fn get(
        &mut self,
        read: impl FnOnce() -> Option<Snapshot> + Send + 'static,
    ) -> Option<Snapshot> {
        if let Some(late) = self.overdue.as_mut().and_then(Task::poll) {
            (self.overdue, self.last_read) = (None, late.ok().flatten());
        }
        if self.overdue.is_none() {
            let mut task = Task::start(move |_| Ok(read()));
            match task.wait(READ_TIMEOUT) {
                Some(default) => self.last_read = default.ok().flatten(),
                None => {
                    // A static is never dropped, so the task cannot see to this itself.
                    keep_library_loaded();
                    self.overdue = Some(task);
                }
            }
        }
        self.last_read.clone()
    }
}

impl Saved {
    /// The user's default, set before the host can ask for a value. A project's state then
    /// replaces all of it. If the file cannot be read, the editor says why.
    pub(crate) fn for_new_instance() -> Self {
        let saved = Self::default();
        if let Some(default) = lock(&USERS_DEFAULT).get(|| Store::of_user().read().ok()?.default) {
            saved.restore(&default.completed());
        }
        saved
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::settings::ViewSettings;

    #[test]
    fn a_folder_that_hangs_is_asked_once_and_the_last_default_serves_meanwhile() {
        let default = Some(Snapshot::of_view(&ViewSettings::default()));
        let mut reader = DefaultReader { overdue: None, last_read: default.clone() };
        let (release, stuck) = channel::<()>();
        assert_eq!(reader.get(move || stuck.recv().ok().and(None)), default);
        assert_eq!(reader.get(|| None), default);
        drop(release);
        while reader.get(|| None).is_some() {
            std::thread::yield_now();
        }
    }
}
