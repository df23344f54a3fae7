//! Waits for the end of a closed window's thread.
//!
//! baseview often returns from closing while that thread is still taking OpenGL down. A host that
//! then opens another window, or unloads the plugin, crashes. The thread's handle is out of reach,
//! so its folder in `/proc` is watched.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

/// A hung graphics driver must not hang the host for ever.
const PATIENCE: Duration = Duration::from_secs(10);

/// Its drop returns once the thread has ended.
pub(crate) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    /// The window's thread has to call the function that is returned.
    pub(crate) fn watch() -> (Self, impl FnOnce() + Send) {
        keep_library_loaded();
        let task = Arc::<OnceLock<_>>::default();
        let watcher = Self(task.clone());
        (watcher, move || _ = std::fs::canonicalize("/proc/thread-self").map(|own| task.set(own)))
    }
}

impl Drop for WindowThread {
    fn drop(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        while self.0.get().is_some_and(|task| task.exists()) && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

/// The clipboard's thread, and that of a window that failed to open, cannot be waited for. Their
/// code must still be there if the host unloads the plugin at that moment.
fn keep_library_loaded() {
    // SAFETY: all zeros is a valid `Dl_info`, and `dladdr` leaves a C string in it on success.
    // With `RTLD_NOLOAD`, `dlopen` runs no code.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(keep_library_loaded as *const _, &mut info) != 0 {
            libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}
