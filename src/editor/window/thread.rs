//! Waits for the end of a closed window's thread.
//!
//! On X11 the window library often returns from closing while that thread is still taking OpenGL
//! down. A host that then opens another window, or unloads the plugin, crashes. The thread's
//! handle is out of reach, but the thread owns one of the host's callbacks, and so can be
//! recognised when it drops it.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use nice_plug::editor::{HostMainThreadCaller, HostMethods};

/// A hung graphics driver must not hang the host for ever.
const PATIENCE: Duration = Duration::from_secs(10);

/// Its drop returns once the thread has ended.
pub(super) struct WindowThread(Receiver<PathBuf>);

impl WindowThread {
    /// Other systems run windows on the host's own thread, so there is nothing to wait for.
    pub(super) fn watch(host: Option<HostMethods>) -> (Option<HostMethods>, Self) {
        #[cfg(target_os = "linux")]
        keep_library_loaded();
        let (report, task) = channel();
        let watched = |mut host: HostMethods| {
            if cfg!(target_os = "linux") {
                let (caller, host_thread) = (host.main_thread_caller, thread::current().id());
                host.main_thread_caller = Box::new(Reporter { caller, host_thread, report });
            }
            host
        };
        (host.map(watched), Self(task))
    }
}

impl Drop for WindowThread {
    fn drop(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        if let Ok(task) = self.0.recv_timeout(PATIENCE) {
            while task.exists() && Instant::now() < deadline {
                thread::sleep(Duration::from_millis(1));
            }
        }
    }
}

/// Each window also has a clipboard thread, which is told to end but cannot be waited for. Its
/// code must still be there if the host unloads the plugin at that moment.
#[cfg(target_os = "linux")]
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

struct Reporter {
    caller: Box<dyn HostMainThreadCaller>,
    host_thread: ThreadId,
    report: Sender<PathBuf>,
}

impl HostMainThreadCaller for Reporter {
    fn call_main_thread(&mut self) {
        self.caller.call_main_thread();
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if thread::current().id() != self.host_thread
            && let Ok(task) = std::fs::canonicalize("/proc/thread-self")
        {
            // Nobody listens if the wait has already timed out.
            let _ = self.report.send(task);
        }
    }
}
