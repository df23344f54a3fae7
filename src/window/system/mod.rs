//! What baseview leaves undone, for each system. All three give the same items:
//!
//! | item | job |
//! |---|---|
//! | `scale` | pixels per point, before the editor's window exists |
//! | `stop_waiting_for_vsync` | where frames are drawn on the host's thread |
//! | `SystemWindow` | passes unused keys to the host, resizes, and tells what no event reports |
//! | `Notice` | a few lines of text in the host's window, with no OpenGL |
//! | `WindowThread` | waits for the end of a closed window's thread |

#[cfg(target_os = "macos")]
mod macos;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

#[cfg(target_os = "macos")]
pub(super) use macos::{Notice, SystemWindow, check_version, scale, stop_waiting_for_vsync};
#[cfg(windows)]
pub(super) use windows::{Notice, SystemWindow, scale, stop_waiting_for_vsync};
#[cfg(target_os = "linux")]
pub(super) use x11::{Notice, SystemWindow, WindowThread, scale, stop_waiting_for_vsync};

/// Everywhere but on macOS, events tell of every move.
#[cfg(not(target_os = "macos"))]
impl SystemWindow {
    pub(super) fn pointer(&self) -> Option<egui::Pos2> {
        None
    }

    pub(super) fn unreported_hover(&self) -> Option<Option<egui::Pos2>> {
        None
    }
}

/// Only on Windows does baseview's own resizing fall short.
#[cfg(not(windows))]
impl SystemWindow {
    pub(super) fn resize(
        &self,
        window: &baseview::WindowContext,
        size: nice_plug::editor::dpi::NativeSize<u32>,
    ) -> Result<(), String> {
        window.resize(super::size::for_baseview(size)).map_err(|error| error.to_string())
    }
}

/// Windows and macOS run windows on the host's own thread, so there is nothing to wait for.
#[cfg(not(target_os = "linux"))]
pub(super) struct WindowThread;

#[cfg(not(target_os = "linux"))]
impl WindowThread {
    pub(super) fn watch() -> (Self, impl FnOnce() + Send) {
        (Self, || ())
    }

    pub(super) fn wait(&self) {}
}
