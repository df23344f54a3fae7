//! The host's objects that the editor talks to. No lock is held during a call, because the host
//! may call back.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::wrapper::vst3::vst3::{ComPtr, Steinberg::Vst::*, Steinberg::*};

use crate::threads::lock;
use crate::window::HostRequests;

#[derive(Default)]
pub(super) struct Host {
    pub(super) handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// A host may hold several views, but attaches one at a time.
    pub(super) attached: Mutex<Option<AttachedView>>,
    /// They wait for the end of the frame, because a host may close the window when it gets one.
    waiting_edits: Mutex<VecDeque<(ParamID, Edit)>>,
    /// On X11 the window has a thread of its own, so the host's timer sends them.
    pub(super) has_timer: AtomicBool,
}

#[derive(Clone)]
pub(super) struct AttachedView {
    /// It is not a counted reference, or the view would own itself. The view's drop takes it away.
    pub(super) address: *mut IPlugView,
    pub(super) frame: Option<ComPtr<IPlugFrame>>,
}

// SAFETY: only the host's main thread uses the address.
unsafe impl Send for AttachedView {}

pub(super) enum Edit {
    Begin,
    Value(ParamValue),
    End,
}

impl Host {
    pub(super) fn edit(&self, id: ParamID, edit: Edit) {
        lock(&self.waiting_edits).push_back((id, edit));
    }

    /// One by one, so that they keep their order if the host calls back.
    pub(super) fn send_edits(&self) {
        let next = || lock(&self.waiting_edits).pop_front();
        std::iter::from_fn(next).for_each(|(id, edit)| self.send(id, edit));
    }

    fn send(&self, id: ParamID, edit: Edit) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        // SAFETY: we hold a reference to the handler.
        unsafe {
            match edit {
                Edit::Begin => handler.beginEdit(id),
                Edit::Value(value) => handler.performEdit(id, value),
                Edit::End => handler.endEdit(id),
            };
        }
    }
}

impl HostRequests for Arc<Host> {
    fn resize(&self, size: NativeSize<u32>) -> bool {
        let attached = lock(&self.attached).clone();
        let Some(AttachedView { address, frame: Some(frame) }) = attached else { return false };
        // SAFETY: the view is alive while it is attached, and this is the main thread.
        unsafe { frame.resizeView(address, &mut rect_of(size)) == kResultOk }
    }

    fn after_frame(&self) {
        if !self.has_timer.load(Relaxed) {
            self.send_edits();
        }
    }

    fn mark_changed(&self) {
        let handler = lock(&self.handler).clone();
        if let Some(handler) = handler.and_then(|first| first.cast::<IComponentHandler2>()) {
            // SAFETY: this is the main thread.
            unsafe { handler.setDirty(true.into()) };
        }
    }
}

pub(super) fn rect_of(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}
