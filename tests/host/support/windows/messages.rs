//! The host's message loop. Editors draw only while it runs.

use std::cell::RefCell;
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetKeyState, VK_CONTROL};
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use crate::support::Key;

/// Slow frames never let the queue run empty.
const LONGEST_TURN: Duration = Duration::from_millis(100);

thread_local!(pub(super) static KEYS: RefCell<Vec<(Key, bool)>> = const { RefCell::new(Vec::new()) });

pub fn idle(duration: Duration) {
    let end = Instant::now() + duration;
    let mut message = MSG::default();
    while Instant::now() < end + LONGEST_TURN {
        unsafe {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                TranslateMessage(&message);
                DispatchMessageW(&message);
            } else if let Some(left) = end.checked_duration_since(Instant::now()) {
                MsgWaitForMultipleObjects(0, null(), 0, left.as_millis() as u32 + 1, QS_ALLINPUT);
            } else {
                return;
            }
        }
    }
}

pub(super) unsafe extern "system" fn procedure(
    window: HWND,
    message: u32,
    first: WPARAM,
    second: LPARAM,
) -> LRESULT {
    if message == WM_KEYDOWN {
        let key = Key::from_code(first as u32);
        let is_with_control = key != Key::Control && unsafe { GetKeyState(VK_CONTROL.into()) } < 0;
        KEYS.with_borrow_mut(|keys| keys.push((key, is_with_control)));
    }
    unsafe { DefWindowProcW(window, message, first, second) }
}
