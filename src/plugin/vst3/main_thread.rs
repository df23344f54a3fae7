//! Does the editor's work for the main thread: on Linux from a timer of the host's, and elsewhere
//! when the window calls.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use nice_plug::editor::{EditorHandle, HostMainThreadCaller};
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::host::Host;
use crate::window::OpenEditor;

const TIMER_MS: TimerInterval = 15;

/// Each call takes a share, so the host can remove the view in the middle of one.
pub(super) type Slot = RefCell<Option<Rc<OpenEditor>>>;

#[derive(Clone)]
pub(super) struct MainThreadWork {
    pub(super) open: Weak<Slot>,
    pub(super) host: Arc<Host>,
}

// SAFETY: it is given to a window only where windows run on the thread that opens them.
unsafe impl Send for MainThreadWork {}

impl MainThreadWork {
    fn run(&self) {
        if let Some(open) = self.open.upgrade().and_then(|slot| slot.borrow().clone()) {
            open.handle.host_main_thread_callback(&open.window);
        }
    }
}

impl HostMainThreadCaller for MainThreadWork {
    fn call_main_thread(&mut self) {
        self.run();
    }
}

impl Class for MainThreadWork {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for MainThreadWork {
    unsafe fn onTimer(&self) {
        // A host that removes the view within an edit frees this handler.
        let work = self.clone();
        work.host.send_edits();
        work.run();
    }
}

/// Runs until it is dropped.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
    #[cfg(target_os = "linux")]
    _pipe: Option<super::idle_pipe::IdlePipe>,
}

impl Timer {
    pub(super) fn start(run_loop: ComPtr<IRunLoop>, work: MainThreadWork) -> Option<Self> {
        let handler = ComWrapper::new(work).to_com_ptr()?;
        // SAFETY: the handler lives until the drop has taken it out again.
        let has_started =
            unsafe { run_loop.registerTimer(handler.as_ptr(), TIMER_MS) } == kResultOk;
        has_started.then(|| Self {
            #[cfg(target_os = "linux")]
            _pipe: super::idle_pipe::IdlePipe::register(run_loop.clone()),
            run_loop,
            handler,
        })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: `start` has registered it.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
