//! Windows 10, version 1607 or later.

mod keyboard;
mod leftovers;
mod notice;

use std::ffi::c_void;
use std::num::NonZeroIsize;

use baseview::WindowContext;
use baseview::gl::GlContext;
use nice_plug::editor::{ParentWindowHandle, dpi::NativeSize};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::HiDpi::{
    GetDpiForSystem, GetDpiForWindow, GetWindowDpiAwarenessContext, SetThreadDpiAwarenessContext,
};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::GetCapture;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GetParent, SWP_NOACTIVATE, SWP_NOMOVE, SWP_NOZORDER, SetWindowPos, USER_DEFAULT_SCREEN_DPI,
};

use keyboard::SharedKeyboard;
pub(crate) use notice::Notice;

use crate::editor::UsedKeys;
use crate::window::dead_keys::scan_code;

/// It is 1 in a host that leaves scaling to Windows.
pub(crate) fn scale(parent: Option<ParentWindowHandle>) -> f64 {
    // SAFETY: for a window that does not exist, the first returns 0. The second has no conditions.
    let dpi = unsafe {
        let of_parent = parent.and_then(hwnd).map(|parent| GetDpiForWindow(parent));
        of_parent.filter(|&dpi| dpi != 0).unwrap_or_else(|| GetDpiForSystem())
    };
    f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI)
}

/// A swap waits for the screen by default, and baseview ignores its own setting for that.
pub(crate) fn stop_waiting_for_vsync(context: &GlContext) {
    let address = context.get_proc_address(c"wglSwapIntervalEXT");
    if !address.is_null() {
        // SAFETY: that is the function's signature, and the context is current.
        unsafe { std::mem::transmute::<*const c_void, extern "system" fn(i32) -> i32>(address)(0) };
    }
}

fn hwnd(parent: ParentWindowHandle) -> Option<HWND> {
    match parent {
        ParentWindowHandle::Win32Hwnd(window) => Some(window.get() as HWND),
        _ => None,
    }
}

pub(crate) struct SystemWindow {
    own: HWND,
    /// The standalone shares its keyboard with nobody.
    keyboard: Option<SharedKeyboard>,
}

impl SystemWindow {
    pub(crate) fn new(window: &WindowContext, is_hosted: bool) -> Self {
        let Ok(RawWindowHandle::Win32(own)) = window.window_handle().map(|own| own.as_raw()) else {
            return Self { own: std::ptr::null_mut(), keyboard: None };
        };
        let own = own.hwnd.get() as HWND;
        leftovers::remove(own);
        Self { own, keyboard: is_hosted.then(|| SharedKeyboard::new(own)) }
    }

    /// Windows asks a hidden window for no frames.
    pub(crate) fn is_hidden(&self) -> Result<bool, String> {
        Ok(false)
    }

    /// The host's window has that of the screen that it is on now.
    pub(crate) fn scale(&self) -> Option<f64> {
        // SAFETY: it checks its window handle.
        let parent = NonZeroIsize::new(unsafe { GetParent(self.own) } as isize)?;
        Some(scale(Some(ParentWindowHandle::Win32Hwnd(parent))))
    }

    /// In the pixels of the host's window. baseview would use those of the process, which differ
    /// where a host lets Windows scale its plugins, as Live can.
    pub(crate) fn resize(&self, _: &WindowContext, size: NativeSize<u32>) -> Result<(), String> {
        let flags = SWP_NOMOVE | SWP_NOZORDER | SWP_NOACTIVATE;
        let [width, height] = [size.width, size.height].map(u32::cast_signed);
        // SAFETY: these calls check their handles, and the thread's setting is put back.
        unsafe {
            let before = SetThreadDpiAwarenessContext(GetWindowDpiAwarenessContext(self.own));
            SetWindowPos(self.own, std::ptr::null_mut(), 0, 0, width, height, flags);
            SetThreadDpiAwarenessContext(before);
        }
        Ok(())
    }

    /// Another program can take the pointer during a drag, and baseview then reports no release.
    pub(crate) fn has_lost_pointer(&self) -> bool {
        // SAFETY: it has no conditions.
        unsafe { GetCapture() }.is_null()
    }

    pub(crate) fn use_keys(&self, _: &WindowContext, keys: UsedKeys) {
        self.keyboard.iter().for_each(|keyboard| keyboard.use_keys(keys));
    }

    /// The accent, if this press is of a dead key.
    pub(crate) fn dead_key(&self, event: &keyboard_types::KeyboardEvent) -> Option<char> {
        keyboard::accent_of(scan_code(event.code)?.into())
    }

    /// The host's keys never get this far.
    pub(crate) fn pass_keys_on(&self, _: UsedKeys) {}
}
