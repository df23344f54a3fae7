//! The notice is one of the system's own text controls, so none of our code runs for it.

use std::io;
use std::ptr::{null, null_mut};

use nice_plug::editor::{ParentWindowHandle, dpi::NativeSize};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::{CreateFontIndirectW, DeleteObject, HFONT, LOGFONTW};
use windows_sys::Win32::System::SystemServices::{SS_CENTER, SS_NOPREFIX};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, SendMessageW, WM_SETFONT, WS_CHILD, WS_VISIBLE,
};
use windows_sys::core::w;

const TEXT_HEIGHT_POINTS: f64 = 15.0;

pub(crate) struct Notice {
    window: HWND,
    font: HFONT,
}

impl Notice {
    pub(crate) fn show(
        parent: ParentWindowHandle,
        size: NativeSize<u32>,
        scale: f64,
        text: &str,
    ) -> io::Result<Self> {
        let parent = super::hwnd(parent).ok_or(io::ErrorKind::InvalidInput)?;
        let text: Vec<_> = format!("\n\n{text}\0").encode_utf16().collect();
        let style = WS_CHILD | WS_VISIBLE | SS_CENTER | SS_NOPREFIX;
        let (width, height) = (size.width as i32, size.height as i32);
        let mut face =
            LOGFONTW { lfHeight: -(TEXT_HEIGHT_POINTS * scale) as i32, ..LOGFONTW::default() };
        face.lfFaceName.iter_mut().zip("Segoe UI".encode_utf16()).for_each(|(to, from)| *to = from);
        // SAFETY: the strings end in zeros and outlive the calls. The font outlives the window.
        unsafe {
            let (class, text, none) = (w!("STATIC"), text.as_ptr(), null_mut());
            let window = CreateWindowExW(
                0,
                class,
                text,
                style,
                0,
                0,
                width,
                height,
                parent,
                none,
                none,
                null(),
            );
            if window.is_null() {
                return Err(io::Error::last_os_error());
            }
            let font = CreateFontIndirectW(&face);
            let redraws = 1;
            SendMessageW(window, WM_SETFONT, font.addr(), redraws);
            Ok(Self { window, font })
        }
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        // SAFETY: both are ours. If the parent has taken the window with it, the first call fails.
        unsafe {
            DestroyWindow(self.window);
            DeleteObject(self.font);
        }
    }
}
