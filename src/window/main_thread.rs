//! What frames leave for the host's main thread to do.

use std::sync::Mutex;

use nice_plug::editor::{HostMainThreadCaller, dpi::LogicalSize};

use crate::threads::lock;

#[derive(Default)]
pub(super) struct MainThreadRequests {
    /// To be asked of the host.
    pub(super) size: Option<LogicalSize<f32>>,
    /// The user has changed something that the project saves.
    pub(super) is_changed: bool,
    /// Why frames have stopped.
    pub(super) fault: Option<String>,
}

pub(super) struct MainThreadQueue {
    waiting: Mutex<Option<MainThreadRequests>>,
    main_thread: Mutex<Option<Box<dyn HostMainThreadCaller>>>,
}

impl MainThreadQueue {
    pub(super) fn new(main_thread: Option<Box<dyn HostMainThreadCaller>>) -> Self {
        Self { waiting: Mutex::default(), main_thread: Mutex::new(main_thread) }
    }

    pub(super) fn add(&self, request: impl FnOnce(&mut MainThreadRequests)) {
        request(lock(&self.waiting).get_or_insert_default());
    }

    /// The main thread may serve the requests before this returns, and resize or close the window.
    pub(super) fn call_main_thread(&self) {
        let has_requests = lock(&self.waiting).is_some();
        // A host that runs its message loop inside a request comes back here.
        if has_requests && let Ok(mut caller) = self.main_thread.try_lock() {
            caller.iter_mut().for_each(|caller| caller.call_main_thread());
        }
    }

    pub(super) fn take(&self) -> MainThreadRequests {
        lock(&self.waiting).take().unwrap_or_default()
    }
}
