//! What a host or a desktop does to a window.

pub use implementation::*;

#[cfg(target_os = "linux")]
mod implementation {
    use x11rb::protocol::xproto::{ConnectionExt, InputFocus};

    use crate::support::Window;

    pub fn set_visible(window: &Window, is_visible: bool) {
        let (x11, id) = (x11rb::connect(None).unwrap().0, window.handle() as u32);
        let asked = if is_visible { x11.map_window(id) } else { x11.unmap_window(id) };
        asked.unwrap().check().unwrap();
    }

    pub fn focus_host(window: &Window) {
        let (x11, id) = (x11rb::connect(None).unwrap().0, window.handle() as u32);
        x11.set_input_focus(InputFocus::PARENT, id, x11rb::CURRENT_TIME).unwrap().check().unwrap();
    }

    /// No frame is drawn during `job`.
    pub fn without_frames(window: &Window, job: impl FnOnce()) {
        window.stall(job);
    }
}

#[cfg(windows)]
mod implementation {
    use windows_sys::Win32::UI::Input::KeyboardAndMouse::SetFocus;
    use windows_sys::Win32::UI::WindowsAndMessaging::{SW_HIDE, SW_SHOW, ShowWindow};

    use crate::support::Window;

    pub fn set_visible(window: &Window, is_visible: bool) {
        // SAFETY: the window is this thread's own.
        unsafe { ShowWindow(window.handle() as _, if is_visible { SW_SHOW } else { SW_HIDE }) };
    }

    pub fn focus_host(window: &Window) {
        // SAFETY: the window is this thread's own.
        unsafe { SetFocus(window.handle() as _) };
    }

    /// No frame is drawn during `job`, as long as it takes no messages.
    pub fn without_frames(_: &Window, job: impl FnOnce()) {
        job();
    }
}
