//! Keeps the keyboard the host's.
//!
//! baseview hooks the thread's message queue, and takes out every key that is addressed to its
//! window. So the editor has the focus only while it uses keys. In case a host gives it the focus
//! anyway, a hook ahead of baseview's addresses the unused keys to the host's window.

use std::cell::Cell;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetFocus, GetKeyboardState, MAPVK_VSC_TO_VK, MapVirtualKeyW, SetFocus, ToUnicode, VK_ESCAPE,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GetParent, GetPropW, HC_ACTION, HHOOK, IsWindow, MSG, RemovePropW, SetPropW,
    SetWindowsHookExW, UnhookWindowsHookEx, WH_GETMESSAGE, WM_KEYDOWN, WM_SYSDEADCHAR,
};
use windows_sys::core::{PCWSTR, w};

use crate::editor::UsedKeys;

/// A hook is given no data, so it reads this window property: a place in [`STATES`], from 1.
const PROPERTY: PCWSTR = w!("BasilarUsedKeys");
const STATES: [UsedKeys; 3] = [UsedKeys::None, UsedKeys::Escape, UsedKeys::All];

pub(super) struct SharedKeyboard {
    window: HWND,
    hook: HHOOK,
    /// Who had the keyboard before the editor took it.
    previous_focus: Cell<HWND>,
}

impl SharedKeyboard {
    /// The newest hook runs first, and baseview has set its own by now.
    pub(super) fn new(window: HWND) -> Self {
        // SAFETY: `readdress` has a hook's signature, and the drop removes it.
        let hook = unsafe {
            SetWindowsHookExW(WH_GETMESSAGE, Some(readdress), null_mut(), GetCurrentThreadId())
        };
        let keyboard = Self { window, hook, previous_focus: Cell::new(null_mut()) };
        keyboard.use_keys(UsedKeys::None);
        keyboard
    }

    pub(super) fn use_keys(&self, keys: UsedKeys) {
        let place = STATES.iter().position(|&state| state == keys).map_or(0, |index| index + 1);
        // SAFETY: these calls check their window handles, and the property is only a number.
        unsafe {
            SetPropW(self.window, PROPERTY, std::ptr::without_provenance_mut(place));
            match (keys != UsedKeys::None, GetFocus() == self.window) {
                (true, false) => self.previous_focus.set(SetFocus(self.window)),
                (false, true) => {
                    let previous = self.previous_focus.replace(null_mut());
                    let exists = IsWindow(previous) != 0;
                    SetFocus(if exists { previous } else { GetParent(self.window) });
                }
                _ => (),
            }
        }
    }
}

impl Drop for SharedKeyboard {
    fn drop(&mut self) {
        self.use_keys(UsedKeys::None);
        // SAFETY: both were set by `new`.
        unsafe {
            UnhookWindowsHookEx(self.hook);
            RemovePropW(self.window, PROPERTY);
        }
    }
}

/// The accent, if the key is a dead one with the modifiers that are held. Windows composes nothing,
/// because baseview takes each key out of the queue before it is translated.
pub(super) fn accent_of(scan_code: u32) -> Option<char> {
    const KEEP_KEYBOARD_STATE: u32 = 1 << 2;
    let (mut held, mut text) = ([0; 256], [0; 4]);
    // SAFETY: the buffers are as long as these calls need, or are told.
    let count = unsafe {
        GetKeyboardState(held.as_mut_ptr());
        let key = MapVirtualKeyW(scan_code, MAPVK_VSC_TO_VK);
        ToUnicode(key, scan_code, held.as_ptr(), text.as_mut_ptr(), 4, KEEP_KEYBOARD_STATE)
    };
    if count < 0 { char::from_u32(text[0].into()) } else { None }
}

unsafe extern "system" fn readdress(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with `HC_ACTION`, Windows passes a message that the hook may change.
    unsafe {
        if code == HC_ACTION as i32
            && let Some(message) = (message as *mut MSG).as_mut()
            && (WM_KEYDOWN..=WM_SYSDEADCHAR).contains(&message.message)
            && let Some(keys) = STATES.get(GetPropW(message.hwnd, PROPERTY).addr().wrapping_sub(1))
            && !keys.includes(message.wParam == usize::from(VK_ESCAPE))
        {
            message.hwnd = GetParent(message.hwnd);
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}
