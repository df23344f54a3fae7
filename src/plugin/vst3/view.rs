//! The editor as a VST3 host sees it.
//!
//! The framework's own view drops a scale that arrives before the window, and a resize that is
//! asked for while it opens. On Linux it also leaks 160 kB and two descriptors at each opening.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use keyboard_types::{KeyState, KeyboardEvent};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor, EditorHandle, ParentWindowHandle, dpi::NativeSize};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper, Steinberg::*};

use super::host::{AttachedView, Host, rect_of};
use super::keys;
use super::main_thread::{MainThreadWork, Slot, Timer};
use super::params::Parameters;
use crate::threads::lock;
use crate::window::{HostLink, OpenEditor, PluginEditor};

/// What a view shares with its component, which a host may release first.
#[derive(Clone)]
pub(super) struct Parts {
    pub(super) editor: Arc<PluginEditor>,
    pub(super) params: Arc<Parameters>,
    pub(super) link: Arc<HostLink>,
    pub(super) host: Arc<Host>,
}

pub(super) struct View {
    parts: Parts,
    address: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    open: Rc<Slot>,
    timer: Cell<Option<Timer>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    /// The result holds one reference, which is the host's.
    pub(super) fn create(parts: Parts) -> *mut IPlugView {
        let (address, frame, open, timer) = Default::default();
        let view = ComWrapper::new(Self { parts, address, frame, open, timer });
        view.address.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
        view.address.get()
    }

    fn with_editor(&self, call: impl FnOnce(&OpenEditor) -> bool) -> tresult {
        let open = self.open.borrow().clone();
        result_of(open.is_some_and(|open| call(&open)))
    }

    fn offer_key(&self, event: Option<KeyboardEvent>) -> tresult {
        self.with_editor(|open| event.is_some_and(|event| open.window.offer_key(event)))
    }

    fn main_thread_work(&self) -> MainThreadWork {
        MainThreadWork { open: Rc::downgrade(&self.open), host: self.parts.host.clone() }
    }

    /// Some hosts give the frame only after attaching, or take it back before removing.
    fn use_frame(&self) {
        let frame = self.frame.borrow().clone();
        let run_loop = frame.as_ref().filter(|_| cfg!(target_os = "linux")).and_then(ComPtr::cast);
        *lock(&self.parts.host.attached) =
            Some(AttachedView { address: self.address.get(), frame });
        self.timer.take();
        let timer = run_loop.and_then(|run_loop| Timer::start(run_loop, self.main_thread_work()));
        self.parts.host.has_timer.store(timer.is_some(), Relaxed);
        self.timer.set(timer);
    }

    fn detach(&self) -> bool {
        let Some(open) = self.open.take() else { return false };
        self.timer.take();
        drop(open);
        lock(&self.parts.host.attached).take();
        self.parts.host.send_edits();
        true
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.detach();
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        let ours = match std::env::consts::OS {
            "windows" => kPlatformTypeHWND,
            "macos" => kPlatformTypeNSView,
            _ => kPlatformTypeX11EmbedWindowID,
        };
        // SAFETY: both are C strings.
        result_of(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(ours) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let Some(parent) = NonNull::new(parent) else { return kInvalidArgument };
        // SAFETY: the host's own argument.
        if unsafe { self.isPlatformTypeSupported(kind) } != kResultOk {
            return kInvalidArgument;
        }
        if lock(&self.parts.host.attached).is_some() {
            return kResultFalse;
        }
        let parent = match std::env::consts::OS {
            "windows" => ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed()),
            "macos" => ParentWindowHandle::AppKitNsView(parent),
            _ => ParentWindowHandle::XlibWindow(parent.addr().get() as _),
        };
        let main_thread =
            (!cfg!(target_os = "linux")).then(|| Box::new(self.main_thread_work()) as _);
        let open =
            self.parts.editor.create(GuiContext::new(self.parts.params.clone()), main_thread);
        let is_shown = open.handle.set_parent(parent, &open.window).is_ok();
        if is_shown {
            self.open.replace(Some(Rc::new(open)));
            self.use_frame();
        }
        result_of(is_shown)
    }

    unsafe fn removed(&self) -> tresult {
        result_of(self.detach())
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes its frame or null.
        self.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        if self.open.borrow().is_some() {
            self.use_frame();
        }
        kResultOk
    }

    unsafe fn getSize(&self, answer: *mut ViewRect) -> tresult {
        // SAFETY: the host gives a place for the answer.
        let Some(answer) = (unsafe { answer.as_mut() }) else { return kInvalidArgument };
        *answer = rect_of(self.parts.editor.size());
        kResultOk
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle.
        let Some(size) = unsafe { rect.as_ref() }.and_then(size_of) else { return kResultFalse };
        self.with_editor(|open| open.handle.set_size(size, &open.window).is_ok())
    }

    unsafe fn canResize(&self) -> tresult {
        result_of(self.parts.editor.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle, to be corrected in place.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let Some(size) = size_of(rect) else { return kResultFalse };
        let size = self.parts.editor.nearest_allowed_size(size);
        rect.right = rect.left.saturating_add_unsigned(size.width);
        rect.bottom = rect.top.saturating_add_unsigned(size.height);
        kResultTrue
    }

    // The window takes the wheel from the system.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, letter: char16, code: int16, held: int16) -> tresult {
        self.offer_key(keys::event(KeyState::Down, letter, code, held))
    }

    unsafe fn onKeyUp(&self, letter: char16, code: int16, held: int16) -> tresult {
        self.offer_key(keys::event(KeyState::Up, letter, code, held))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kNotImplemented
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        let (scale, is_used) = (scale.into(), self.parts.link.set_scale(scale.into()));
        // Last, because the host may release the view when it is asked for another size.
        self.with_editor(|open| open.handle.set_fallback_scale_factor(scale, &open.window).is_ok());
        result_of(is_used)
    }
}

fn result_of(is_true: bool) -> tresult {
    if is_true { kResultTrue } else { kResultFalse }
}

fn size_of(rect: &ViewRect) -> Option<NativeSize<u32>> {
    let side = |from: i32, to: i32| u32::try_from(to.checked_sub(from)?).ok().filter(|&px| px > 0);
    Some(NativeSize::new(side(rect.left, rect.right)?, side(rect.top, rect.bottom)?))
}
