//! Waits for the end of a closed window's thread.
//!
//! baseview often returns from closing while that thread is still taking OpenGL down. A host that
//! then opens another window, or unloads the plugin, crashes. The thread's handle is out of reach,
//! so its folder in `/proc` is watched.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::threads::{keep_library_loaded, wait_until};

/// A hung graphics driver must not hang the host for ever.
const EXIT_TIMEOUT: Duration = Duration::from_secs(10);

/// Its drop returns once the thread has ended.
pub(crate) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    /// The window's thread has to call the function that is returned.
    pub(crate) fn watch() -> (Self, impl FnOnce() + Send) {
        // The clipboard's thread, and that of a window that failed to open, cannot be waited for.
        keep_library_loaded();
        let task = Arc::<OnceLock<_>>::default();
        let watcher = Self(task.clone());
        (watcher, move || _ = std::fs::canonicalize("/proc/thread-self").map(|own| task.set(own)))
    }

    pub(crate) fn wait(&self) {
        wait_until(EXIT_TIMEOUT, || self.0.get().is_none_or(|task| !task.exists()));
    }
}

impl Drop for WindowThread {
    fn drop(&mut self) {
        self.wait();
    }
}
