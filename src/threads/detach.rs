//! Lets go of a thread that may be stuck on a disk or a network share.

use std::sync::Mutex;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::lock;

/// Enough for a healthy disk, and the most that a host waits for a dead one.
pub(crate) const DISK_TIMEOUT: Duration = Duration::from_millis(250);

static DETACHED: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// A thread that has not ended within `longest` runs on, and the library then stays loaded.
pub(crate) fn join_or_detach(thread: JoinHandle<()>, longest: Duration) {
    if wait_until(longest, || thread.is_finished()) {
        _ = thread.join();
    } else {
        keep_library_loaded();
        let mut detached = lock(&DETACHED);
        detached.retain(|thread| !thread.is_finished());
        detached.push(thread);
    }
}

/// For the end of a program, so that files that are being saved get finished.
#[cfg(feature = "standalone")]
pub(crate) fn wait_for_detached(longest: Duration) {
    wait_until(longest, || lock(&DETACHED).iter().all(JoinHandle::is_finished));
}

/// Returns whether it came to be so.
pub(crate) fn wait_until(longest: Duration, is_so: impl Fn() -> bool) -> bool {
    let deadline = Instant::now() + longest;
    while !is_so() {
        if Instant::now() >= deadline {
            return false;
        }
        thread::sleep(Duration::from_micros(200));
    }
    true
}

/// A thread's code must still be there if the host unloads the plugin.
#[cfg(unix)]
pub(crate) fn keep_library_loaded() {
    // SAFETY: all zeros is a valid `Dl_info`, and `dladdr` leaves a C string in it on success.
    // With `RTLD_NOLOAD`, `dlopen` runs no code.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(keep_library_loaded as *const _, &mut info) != 0 {
            libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

#[cfg(windows)]
pub(crate) fn keep_library_loaded() {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    // SAFETY: with these flags, the name is any address within the library.
    unsafe {
        GetModuleHandleExW(flags, keep_library_loaded as *const _, &mut std::ptr::null_mut())
    };
}
