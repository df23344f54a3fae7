//! Windows 10, version 1607 or later.

mod keyboard;
mod leftovers;
mod notice;

use baseview::WindowContext;
use nice_plug::editor::ParentWindowHandle;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::HiDpi::{GetDpiForSystem, GetDpiForWindow};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::GetCapture;
use windows_sys::Win32::UI::WindowsAndMessaging::USER_DEFAULT_SCREEN_DPI;

use keyboard::SharedKeyboard;
pub(crate) use notice::Notice;

use crate::editor::window::keys::UsedKeys;

pub(crate) fn check_version() -> Result<(), String> {
    Ok(())
}

/// It is 1 in a host that leaves scaling to Windows.
pub(crate) fn scale(parent: Option<ParentWindowHandle>) -> f64 {
    // SAFETY: for a window that does not exist, the first returns 0. The second has no conditions.
    let dpi = unsafe {
        let of_parent = parent.and_then(hwnd).map(|parent| GetDpiForWindow(parent));
        of_parent.filter(|&dpi| dpi != 0).unwrap_or_else(|| GetDpiForSystem())
    };
    f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI)
}

fn hwnd(parent: ParentWindowHandle) -> Option<HWND> {
    match parent {
        ParentWindowHandle::Win32Hwnd(window) => Some(window.get() as HWND),
        _ => None,
    }
}

/// The standalone shares its keyboard with nobody.
pub(crate) struct SystemWindow(Option<SharedKeyboard>);

impl SystemWindow {
    pub(crate) fn new(window: &WindowContext, is_hosted: bool) -> Self {
        let Ok(RawWindowHandle::Win32(own)) = window.window_handle().map(|own| own.as_raw()) else {
            return Self(None);
        };
        let own = own.hwnd.get() as HWND;
        leftovers::remove(own);
        Self(is_hosted.then(|| SharedKeyboard::new(own)))
    }

    /// Windows asks a hidden window for no frames.
    pub(crate) fn is_hidden(&self) -> Result<bool, String> {
        Ok(false)
    }

    /// Another program can take the pointer during a drag, and baseview then reports no release.
    pub(crate) fn has_lost_pointer(&self) -> bool {
        // SAFETY: it has no conditions.
        unsafe { GetCapture() }.is_null()
    }

    pub(in crate::editor::window) fn use_keys(&self, _: &WindowContext, keys: UsedKeys) {
        self.0.iter().for_each(|keyboard| keyboard.use_keys(keys));
    }

    /// The host's keys never get this far.
    pub(in crate::editor::window) fn pass_keys_on(&self, _: UsedKeys) {}
}
