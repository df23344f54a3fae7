//! macOS, where baseview passes unused keys up to the host by itself, and hidden views get no frames.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null;

use baseview::WindowContext;
use baseview::gl::GlContext;
use egui::{Pos2, pos2};
use nice_plug::editor::{ParentWindowHandle, dpi::NativeSize};
use objc2::rc::Retained;
use objc2::runtime::{Bool, Imp, Sel};
use objc2::{ClassType, MainThreadMarker, sel};
use objc2_app_kit::{
    NSColor, NSEvent, NSEventModifierFlags, NSEventType, NSTextField, NSView, NSWindow,
};
use objc2_foundation::{NSPoint, NSPointInRect, NSRect, NSSize, NSString};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::editor::{UsedKeys, is_editing_letter};

/// baseview calls this method of macOS 14 without asking, and a missing one aborts the host.
pub(crate) fn check_version() -> Result<(), String> {
    match NSView::class().responds_to(sel!(displayLinkWithTarget:selector:)) {
        true => Ok(()),
        false => Err("It needs macOS 14 or later".to_owned()),
    }
}

/// Hosts count in points, so the scale matters only once the window reports it.
pub(crate) fn scale(_parent: Option<ParentWindowHandle>) -> f64 {
    1.0
}

/// baseview ignores its own setting for this. A display link paces the frames.
pub(crate) fn stop_waiting_for_vsync(context: &GlContext) {
    type GetContext = extern "C" fn() -> *mut c_void;
    type SetParameter = extern "C" fn(*mut c_void, i32, *const i32) -> i32;
    const SWAP_INTERVAL: i32 = 222;
    let [get, set] =
        [c"CGLGetCurrentContext", c"CGLSetParameter"].map(|name| context.get_proc_address(name));
    if !get.is_null() && !set.is_null() {
        // SAFETY: those are the functions' signatures, and the context is current.
        unsafe {
            let current = std::mem::transmute::<*const c_void, GetContext>(get)();
            std::mem::transmute::<*const c_void, SetParameter>(set)(current, SWAP_INTERVAL, &0);
        }
    }
}

// The view in which a value is being typed. A method is given no data but its view.
thread_local!(static TYPING_IN: Cell<*const NSView> = const { Cell::new(null()) });

/// AppKit offers a key with Command to the views, and then to the host's menu. Only what neither
/// takes would become a key press, and baseview's view takes none.
extern "C-unwind" fn perform_key_equivalent(view: &NSView, _: Sel, event: &NSEvent) -> Bool {
    let letters = event.charactersIgnoringModifiers().map(|letters| letters.to_string());
    let is_ours = TYPING_IN.get() == view
        && event.modifierFlags().contains(NSEventModifierFlags::Command)
        && letters.and_then(|letters| letters.parse().ok()).is_some_and(is_editing_letter);
    if is_ours {
        view.keyDown(event);
    }
    is_ours.into()
}

/// The view lets go of its handler, and so of this, when it closes.
pub(crate) struct SystemWindow(Option<Retained<NSView>>);

impl SystemWindow {
    pub(crate) fn new(window: &WindowContext, _is_hosted: bool) -> Self {
        let Ok(RawWindowHandle::AppKit(own)) = window.window_handle().map(|own| own.as_raw())
        else {
            return Self(None);
        };
        type Method = extern "C-unwind" fn(&NSView, Sel, &NSEvent) -> Bool;
        let types = if cfg!(target_arch = "aarch64") { c"B@:@" } else { c"c@:@" };
        // SAFETY: the handle is a view, of a class that baseview has made for it alone, and the
        // types are the method's.
        unsafe {
            let view = own.ns_view.cast::<NSView>();
            let class = std::ptr::from_ref(view.as_ref().class()).cast_mut();
            let method = std::mem::transmute::<Method, Imp>(perform_key_equivalent);
            objc2::ffi::class_addMethod(class, sel!(performKeyEquivalent:), method, types.as_ptr());
            Self(Retained::retain(view.as_ptr()))
        }
    }

    /// The window reports it by itself.
    pub(crate) fn scale(&self) -> Option<f64> {
        None
    }

    /// In points. baseview's view counts from the top, as egui does.
    pub(crate) fn pointer(&self) -> Option<Pos2> {
        let view = self.0.as_ref()?;
        let in_window = view.window()?.mouseLocationOutsideOfEventStream();
        let point = view.convertPoint_fromView(in_window, None);
        NSPointInRect(point, view.bounds()).then(|| pos2(point.x as f32, point.y as f32))
    }

    /// baseview reports moves only in the key window. In any other, this is where the pointer is
    /// over the view, if it is.
    pub(crate) fn unreported_hover(&self) -> Option<Option<Pos2>> {
        let window = self.0.as_ref()?.window().filter(|window| !window.isKeyWindow())?;
        let main_thread = MainThreadMarker::new()?;
        let is_on_top = |_: &Pos2| {
            let at = NSEvent::mouseLocation();
            NSWindow::windowNumberAtPoint_belowWindowWithWindowNumber(at, 0, main_thread)
                == window.windowNumber()
        };
        Some(self.pointer().filter(is_on_top))
    }

    fn note_typing(&self, is_typing: bool) {
        let own = self.0.as_ref().map_or(null(), Retained::as_ptr);
        if is_typing {
            TYPING_IN.set(own);
        } else if TYPING_IN.get() == own {
            TYPING_IN.set(null());
        }
    }

    pub(crate) fn is_hidden(&self) -> Result<bool, String> {
        Ok(false)
    }

    /// A view that got a press always gets the release.
    pub(crate) fn has_lost_pointer(&self) -> bool {
        false
    }

    pub(crate) fn use_keys(&self, window: &WindowContext, keys: UsedKeys) {
        self.note_typing(keys == UsedKeys::All);
        if keys != UsedKeys::None {
            // A view that is closing cannot take the focus, and needs none.
            _ = window.focus();
        }
    }

    /// The accent, if the press that is being handled is of a dead key. Those have no characters.
    pub(crate) fn dead_key(&self, _: &keyboard_types::KeyboardEvent) -> Option<char> {
        let event = self.0.as_ref()?.window()?.currentEvent()?;
        // Any other kind of event would raise an exception.
        if event.r#type() != NSEventType::KeyDown || !event.characters()?.is_empty() {
            return None;
        }
        event.charactersByApplyingModifiers(event.modifierFlags())?.to_string().parse().ok()
    }

    pub(crate) fn pass_keys_on(&self, _: UsedKeys) {}
}

impl Drop for SystemWindow {
    fn drop(&mut self) {
        self.note_typing(false);
    }
}

pub(crate) struct Notice(Retained<NSTextField>);

impl Notice {
    pub(crate) fn show(
        parent: ParentWindowHandle,
        size: NativeSize<u32>,
        _scale: f64,
        text: &str,
    ) -> Result<Self, &'static str> {
        let ParentWindowHandle::AppKitNsView(parent) = parent else { return Err("not a view") };
        let main_thread = MainThreadMarker::new().ok_or("not on the main thread")?;
        let text = NSString::from_str(&format!("\n\n{text}"));
        let label = NSTextField::wrappingLabelWithString(&text, main_thread);
        label.setFrame(NSRect::new(
            NSPoint::ZERO,
            NSSize::new(size.width.into(), size.height.into()),
        ));
        label.setDrawsBackground(true);
        label.setBackgroundColor(Some(&NSColor::windowBackgroundColor()));
        // SAFETY: the host keeps its view alive while the editor is open.
        unsafe { parent.cast::<NSView>().as_ref() }.addSubview(&label);
        Ok(Self(label))
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        self.0.removeFromSuperview();
    }
}
