//! What the VST3 calls on the host's side: its frame, its run loop and its handler of edits.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use crate::support::plugin::Requests;
use crate::support::{Change, Size};

pub(super) struct Host {
    pub(super) requests: Arc<Requests>,
    /// They go back to the plugin with the next block, as in a DAW.
    pub(super) edits: Arc<Mutex<Vec<Change>>>,
    view: Cell<*mut IPlugView>,
    timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

pub(super) fn size_of(rect: &ViewRect) -> Size {
    [rect.right - rect.left, rect.bottom - rect.top].map(|side| side as u32)
}

impl Host {
    pub(super) fn new(requests: Arc<Requests>) -> Self {
        Self { requests, edits: Arc::default(), view: Cell::default(), timers: RefCell::default() }
    }

    pub(super) fn show(&self, view: *mut IPlugView) {
        assert!(self.timers.borrow().is_empty(), "the last view left a timer behind");
        self.view.set(view);
    }

    pub(super) fn call_timers(&self) {
        let timers = self.timers.borrow().clone();
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        assert_eq!(view, self.view.get(), "a view that the host does not know");
        match self.requests.resize(size_of(unsafe { &*rect })) {
            true => unsafe { ComRef::from_raw(view).unwrap().onSize(rect) },
            false => kResultFalse,
        }
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        assert_eq!(std::thread::current().id(), self.requests.main_thread);
        self.edits.lock().unwrap().push((id, value));
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        assert_ne!(state, 0);
        self.requests.mark_changed();
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}
