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
    pub(super) has_removed_view: Cell<bool>,
    timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    /// Like the SDK's example host, this one runs no timer while the plugin has given it none.
    descriptors: Cell<usize>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

pub(super) fn size_of(rect: &ViewRect) -> Size {
    [rect.right - rect.left, rect.bottom - rect.top].map(|side| side as u32)
}

impl Host {
    pub(super) fn new(requests: Arc<Requests>) -> Self {
        let (edits, view, has_removed_view, timers, descriptors) = Default::default();
        Self { requests, edits, view, has_removed_view, timers, descriptors }
    }

    pub(super) fn show(&self, view: *mut IPlugView) {
        assert!(self.timers.borrow().is_empty(), "the last view left a timer behind");
        assert_eq!(self.descriptors.get(), 0, "the last view left a descriptor behind");
        self.view.set(view);
    }

    pub(super) fn call_timers(&self) {
        if self.descriptors.get() == 0 {
            return;
        }
        let timers = self.timers.borrow().clone();
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

impl IPlugFrameTrait for Host {
    /// By the letter of the SDK: the view keeps its old size until `onSize`, and a request for the
    /// size that it has needs nothing done.
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        assert_eq!(view, self.view.get(), "a view that the host does not know");
        let (view, wanted) = unsafe { (ComRef::from_raw(view).unwrap(), size_of(&*rect)) };
        let has_wanted_size = || {
            let mut now = unsafe { std::mem::zeroed() };
            super::succeed(unsafe { view.getSize(&mut now) });
            size_of(&now) == wanted
        };
        if has_wanted_size() {
            return kResultTrue;
        }
        if !self.requests.resize(wanted) {
            return kResultFalse;
        }
        if !self.has_removed_view.get() {
            super::succeed(unsafe { view.onSize(rect) });
            assert!(has_wanted_size());
        }
        kResultTrue
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        self.descriptors.update(|count| count + 1);
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.descriptors.update(|count| count - 1);
        kResultOk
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
        self.requests.note_request();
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
