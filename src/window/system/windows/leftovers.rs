//! baseview makes a hidden window to look at OpenGL with, at each opening, and never destroys it.
//! A process has room for 10,000 windows, and all programs share the room for their classes.

use windows_sys::Win32::Foundation::{HINSTANCE, HWND, LPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    DestroyWindow, EnumThreadWindows, GWLP_HINSTANCE, GWLP_USERDATA, GetClassNameW,
    GetWindowLongPtrW, UnregisterClassW,
};
use windows_sys::core::BOOL;

/// `own` is one of this library's windows.
pub(super) fn remove(own: HWND) {
    // SAFETY: `remove_if_left_over` has the signature of such a callback.
    unsafe {
        let library = GetWindowLongPtrW(own, GWLP_HINSTANCE);
        EnumThreadWindows(GetCurrentThreadId(), Some(remove_if_left_over), library);
    }
}

/// All of baseview's other windows have data.
unsafe extern "system" fn remove_if_left_over(window: HWND, library: LPARAM) -> BOOL {
    let mut class = [0; 64];
    // SAFETY: these calls check their window handles, and the name ends in a zero.
    unsafe {
        GetClassNameW(window, class.as_mut_ptr(), class.len() as i32);
        if String::from_utf16_lossy(&class).starts_with("Baseview-")
            && GetWindowLongPtrW(window, GWLP_HINSTANCE) == library
            && GetWindowLongPtrW(window, GWLP_USERDATA) == 0
        {
            DestroyWindow(window);
            UnregisterClassW(class.as_ptr(), library as HINSTANCE);
        }
    }
    true.into()
}
