//! What the framework leaves undone on X11: it keeps the space bar from the host once the editor
//! has been clicked, goes on drawing when the host only hides the window, and may never start
//! drawing when the host is slow to show it.

use nice_plug::editor::ParentWindowHandle;
use nice_plug_egui::baseview::WindowContext;

#[cfg(target_os = "linux")]
pub(super) use x11::Parent;

/// Other systems pass unused keys on by themselves.
#[cfg(not(target_os = "linux"))]
#[derive(Default)]
pub(super) struct Parent {}

#[cfg(not(target_os = "linux"))]
impl Parent {
    pub(super) fn set(&self, _: ParentWindowHandle) {}

    pub(super) fn start_frames(&self, _: &WindowContext) {}

    pub(super) fn is_hidden(&self) -> bool {
        false
    }

    pub(super) fn send_space(&self, _is_down: bool, _: egui::Modifiers) {}
}

#[cfg(target_os = "linux")]
mod x11 {
    use std::error::Error;
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{
        ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyButMask, KeyPressEvent,
        MAP_NOTIFY_EVENT, MapNotifyEvent, MapState,
    };
    use x11rb::rust_connection::RustConnection;

    use super::{ParentWindowHandle, WindowContext};

    const SPACE_KEYSYM: u32 = 0x20;

    /// The host's window. Without one, or after an error, the methods do nothing.
    #[derive(Default)]
    pub(in crate::editor::window) struct Parent {
        window: AtomicU32,
        connection: OnceLock<Option<RustConnection>>,
    }

    impl Parent {
        pub(in crate::editor::window) fn set(&self, handle: ParentWindowHandle) {
            let window = match handle {
                ParentWindowHandle::XlibWindow(window) => window as u32,
                ParentWindowHandle::XcbWindow(window) => window.get(),
                _ => x11rb::NONE,
            };
            self.window.store(window, Relaxed);
        }

        fn with<T>(
            &self,
            call: impl FnOnce(&RustConnection, u32) -> Result<T, Box<dyn Error>>,
        ) -> Option<T> {
            let window = Some(self.window.load(Relaxed)).filter(|&window| window != x11rb::NONE)?;
            call(self.connection()?, window).ok()
        }

        fn connection(&self) -> Option<&RustConnection> {
            self.connection.get_or_init(|| Some(x11rb::connect(None).ok()?.0)).as_ref()
        }

        /// The framework listens for frame times only once its window is mapped. If it asks for
        /// one sooner, it waits for the answer for ever. So it is told at once that it is mapped.
        pub(in crate::editor::window) fn start_frames(&self, own: &WindowContext) {
            let handle = own.window_handle().map(|handle| handle.as_raw());
            let (Ok(RawWindowHandle::Xlib(handle)), Some(x11)) = (handle, self.connection()) else {
                return;
            };
            let window = handle.window as u32;
            let event = MapNotifyEvent {
                response_type: MAP_NOTIFY_EVENT,
                event: window,
                window,
                ..MapNotifyEvent::default()
            };
            _ = x11.send_event(false, window, EventMask::NO_EVENT, event).map(|sent| sent.check());
        }

        pub(in crate::editor::window) fn is_hidden(&self) -> bool {
            let state =
                self.with(|x11, window| Ok(x11.get_window_attributes(window)?.reply()?.map_state));
            state.is_some_and(|state| state != MapState::VIEWABLE)
        }

        pub(in crate::editor::window) fn send_space(
            &self,
            is_down: bool,
            modifiers: egui::Modifiers,
        ) {
            let held = [
                (modifiers.shift, KeyButMask::SHIFT),
                (modifiers.ctrl, KeyButMask::CONTROL),
                (modifiers.alt, KeyButMask::MOD1),
            ];
            let held = held.into_iter().filter(|(is_held, _)| *is_held);
            let state = held.fold(KeyButMask::default(), |state, (_, mask)| state | mask);
            let (response_type, mask) = match is_down {
                true => (KEY_PRESS_EVENT, EventMask::KEY_PRESS),
                false => (KEY_RELEASE_EVENT, EventMask::KEY_RELEASE),
            };
            self.with(|x11, window| {
                let event = KeyPressEvent {
                    response_type,
                    detail: space_keycode(x11)?,
                    root: x11.get_geometry(window)?.reply()?.root,
                    event: window,
                    state,
                    same_screen: true,
                    ..KeyPressEvent::default()
                };
                Ok(x11.send_event(true, window, mask, event)?.check()?)
            });
        }
    }

    fn space_keycode(x11: &RustConnection) -> Result<u8, Box<dyn Error>> {
        let (first, last) = (x11.setup().min_keycode, x11.setup().max_keycode);
        let map = x11.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let mut keys = map.keysyms.chunks(usize::from(map.keysyms_per_keycode).max(1));
        Ok(first + keys.position(|keysyms| keysyms[0] == SPACE_KEYSYM).ok_or("no space bar")? as u8)
    }
}
