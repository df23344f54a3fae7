//! A host's window on Windows. The mouse and the keys go through the system's input queue.

use std::ptr::{null, null_mut};
use std::time::Duration;

use windows_sys::Win32::Foundation::{HWND, POINT, RECT};
use windows_sys::Win32::Graphics::Gdi::ClientToScreen;
use windows_sys::Win32::Graphics::OpenGL::wglDeleteContext;
use windows_sys::Win32::System::LibraryLoader::LoadLibraryW;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::w;

use super::messages::{KEYS, procedure};
use super::{idle, pixels};
use crate::support::{Key, Screenshot, Size};

/// It also tells Windows that this host scales by itself, as today's DAWs do.
pub fn system_scale() -> f64 {
    unsafe {
        SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);
        f64::from(GetDpiForSystem()) / 96.0
    }
}

/// For this thread's windows alone. The process still scales by itself.
pub fn leave_scaling_to_windows() {
    system_scale();
    unsafe { SetThreadDpiAwarenessContext(DPI_AWARENESS_CONTEXT_UNAWARE) };
}

pub struct HostWindow(HWND);

impl HostWindow {
    pub fn new(left_px: i16) -> Self {
        system_scale();
        let (name, style, none) = (w!("Host"), WS_POPUP | WS_CLIPCHILDREN | WS_VISIBLE, null_mut());
        let class =
            WNDCLASSW { lpfnWndProc: Some(procedure), lpszClassName: name, ..Default::default() };
        unsafe {
            // Every DAW keeps COM loaded. Wine's breaks if it is unloaded with the plugin.
            LoadLibraryW(w!("combase.dll"));
            LoadLibraryW(w!("ole32.dll"));
            RegisterClassW(&class);
            let window = CreateWindowExW(
                0,
                name,
                name,
                style,
                left_px.into(),
                0,
                1,
                1,
                none,
                none,
                none,
                null(),
            );
            assert!(!window.is_null());
            SetForegroundWindow(window);
            Self(window)
        }
    }

    pub fn handle(&self) -> usize {
        self.0 as usize
    }

    pub fn fit(&self, size: Size) {
        let [width, height] = size.map(|side| side as i32);
        unsafe { SetWindowPos(self.0, null_mut(), 0, 0, width, height, SWP_NOMOVE | SWP_NOZORDER) };
    }

    fn child(&self) -> HWND {
        unsafe { GetWindow(self.0, GW_CHILD) }
    }

    /// Its own, and the editor's.
    pub fn sizes(&self) -> [Size; 2] {
        [self.0, self.child()].map(|window| {
            let mut rect = RECT::default();
            assert_ne!(unsafe { GetClientRect(window, &mut rect) }, 0);
            [rect.right as u32, rect.bottom as u32]
        })
    }

    pub fn picture(&self) -> Screenshot {
        pixels::read(self.child(), self.sizes()[1])
    }

    /// For how many of the screen's frames a swap in the editor waits.
    pub fn swap_interval(&self) -> i32 {
        pixels::swap_interval(self.child())
    }

    /// The name of what is in the window. A notice is named by its text.
    pub fn text(&self) -> Option<String> {
        let mut units = [0; 1000];
        let length =
            unsafe { GetWindowTextW(self.child(), units.as_mut_ptr(), units.len() as i32) };
        String::from_utf16(&units[..length as usize]).ok()
    }

    /// Deletes the editor's OpenGL context, the only one in this process. Its handle is a small
    /// number.
    pub fn break_opengl(&self) {
        let deletes = |handle: usize| unsafe { wglDeleteContext(handle as _) } != 0;
        assert!((1..1 << 24).any(deletes), "there was no context");
    }

    pub fn point_at(&self, [x, y]: [usize; 2]) {
        let mut point = POINT { x: x as i32, y: y as i32 };
        unsafe {
            ClientToScreen(self.0, &mut point);
            SetCursorPos(point.x, point.y);
        }
        self.use_mouse(MOUSEEVENTF_MOVE, 0);
    }

    pub fn use_button(&self, is_down: bool) {
        self.use_mouse(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0);
    }

    pub fn turn_wheel(&self) {
        self.use_mouse(MOUSEEVENTF_WHEEL, WHEEL_DELTA as i32);
    }

    fn use_mouse(&self, action: MOUSE_EVENT_FLAGS, amount: i32) {
        unsafe { mouse_event(action, 0, 0, amount, 0) };
        idle(Duration::ZERO);
    }

    pub fn use_key(&self, key: Key, is_down: bool) {
        let action = if is_down { 0 } else { KEYEVENTF_KEYUP };
        unsafe {
            let scan_code = MapVirtualKeyW(key.code(), MAPVK_VK_TO_VSC);
            keybd_event(key.code() as u8, scan_code as u8, action, 0);
        }
        // Ctrl goes into the queue together with what it modifies. In between, Wine might learn that
        // the pointer has entered the window, and set Ctrl back to how the real keyboard has it.
        if !(is_down && key == Key::Control) {
            idle(Duration::ZERO);
        }
    }

    /// The presses that have reached the host since the last call, and whether Ctrl was held.
    pub fn take_keys(&self) -> Vec<(Key, bool)> {
        KEYS.take()
    }

    /// As some hosts do when their window comes to the front.
    pub fn give_editor_the_focus(&self) {
        unsafe { SetFocus(self.child()) };
    }

    pub fn has_focus(&self) -> bool {
        unsafe { GetFocus() == self.0 }
    }
}

impl Drop for HostWindow {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.0) };
    }
}
