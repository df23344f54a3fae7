//! X11, through a connection of our own beside baseview's.

mod notice;
mod thread;

use std::cell::Cell;
use std::error::Error;

use baseview::WindowContext;
use baseview::gl::GlContext;
use keyboard_types::{Key, KeyboardEvent};
use nice_plug::editor::ParentWindowHandle;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::errors::ReplyError;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KeyButMask, KeyPressEvent,
    MAP_NOTIFY_EVENT, MapNotifyEvent, MapState, PropMode,
};
use x11rb::resource_manager::{self, Database};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub(crate) use notice::Notice;
pub(crate) use thread::WindowThread;

use crate::editor::UsedKeys;
use crate::window::dead_keys::{accent_of_keysym, scan_code};

/// On every keyboard that X11 drives today, and baseview assumes the same.
const ESCAPE_KEYCODE: u8 = 9;
/// Likewise, what a keycode has over a PC's scan code.
const FIRST_KEYCODE: u8 = 8;

type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

pub(crate) fn scale(_parent: Option<ParentWindowHandle>) -> f64 {
    let read =
        || scale_in(&resource_manager::new_from_default(&x11rb::connect(None).ok()?.0).ok()?);
    read().unwrap_or(1.0)
}

fn scale_in(resources: &Database) -> Option<f64> {
    let dpi = resources.get_value::<f64>("Xft.dpi", "").ok()??;
    (48.0..=768.0).contains(&dpi).then_some(dpi / 96.0)
}

/// Frames have a thread of their own here.
pub(crate) fn stop_waiting_for_vsync(_: &GlContext) {}

/// Steinberg's example host quits unless its child has this property, with no flag set.
fn declare_xembed(x11: &RustConnection, window: u32) -> Result<()> {
    let name = x11.intern_atom(false, b"_XEMBED_INFO")?.reply()?.atom;
    let (version, flags) = (0, 0);
    Ok(x11.change_property32(PropMode::REPLACE, window, name, name, &[version, flags])?.check()?)
}

/// Without a connection, its methods do nothing.
pub(crate) struct SystemWindow(Option<Connected>);

impl SystemWindow {
    pub(crate) fn new(window: &WindowContext, is_hosted: bool) -> Self {
        Self(Connected::new(window, is_hosted).ok())
    }

    pub(crate) fn is_hidden(&self) -> Result<bool, String> {
        let Some(Connected { x11, window, .. }) = &self.0 else { return Ok(false) };
        let asked = x11.get_window_attributes(*window).map_err(ReplyError::from);
        let attributes = asked.and_then(|asked| asked.reply());
        let attributes = attributes.map_err(|_| "The OpenGL context was lost with its window")?;
        Ok(attributes.map_state != MapState::VIEWABLE)
    }

    /// `None` if the desktop names none.
    pub(crate) fn scale(&self) -> Option<f64> {
        scale_in(&resource_manager::new_from_resource_manager(&self.hosted()?.x11).ok()??)
    }

    /// A press holds the pointer for as long as the window is on show.
    pub(crate) fn has_lost_pointer(&self) -> bool {
        false
    }

    pub(crate) fn use_keys(&self, _: &WindowContext, keys: UsedKeys) {
        // A window that is closing has no focus to take or give.
        _ = self.hosted().map(|window| match keys {
            UsedKeys::None => window.return_focus(),
            _ => window.take_focus(),
        });
    }

    /// To be called for each key event that baseview reports.
    pub(crate) fn pass_keys_on(&self, used: UsedKeys) {
        _ = self.hosted().map(|window| window.pass_keys_on(used));
    }

    /// The accent, if this press is of a dead key. baseview gives those an empty text.
    pub(crate) fn dead_key(&self, event: &KeyboardEvent) -> Option<char> {
        let Connected { x11, window, .. } = self.0.as_ref()?;
        if event.key != Key::Character(String::new()) {
            return None;
        }
        let keycode = scan_code(event.code)? + FIRST_KEYCODE;
        let keysyms = x11.get_keyboard_mapping(keycode, 1).ok()?.reply().ok()?.keysyms;
        let has_alt_gr =
            x11.query_pointer(*window).ok()?.reply().ok()?.mask.contains(KeyButMask::MOD5);
        // Pairs without and with Shift: of the first layout, the second, and both with AltGr.
        let pairs = if has_alt_gr { [2, 3, 1, 0] } else { [0, 1, 2, 3] };
        let shift = usize::from(event.modifiers.shift());
        pairs.into_iter().find_map(|pair| accent_of_keysym(*keysyms.get(2 * pair + shift)?))
    }

    fn hosted(&self) -> Option<&Connected> {
        self.0.as_ref().filter(|window| window.is_hosted)
    }
}

struct Connected {
    x11: RustConnection,
    window: u32,
    is_hosted: bool,
    /// Who had the keyboard before the editor took it.
    previous_focus: Cell<Option<(u32, InputFocus)>>,
}

impl Connected {
    fn new(context: &WindowContext, is_hosted: bool) -> Result<Self> {
        let Ok(RawWindowHandle::Xlib(handle)) = context.window_handle().map(|own| own.as_raw())
        else {
            return Err("not an X11 window".into());
        };
        let (x11, window) = (x11rb::connect(None)?.0, handle.window as u32);
        // baseview listens for frame times only once its window is mapped. If it asks for one
        // sooner, it waits for the answer for ever. So it is told at once that it is mapped.
        let mapped = MapNotifyEvent {
            response_type: MAP_NOTIFY_EVENT,
            event: window,
            window,
            ..MapNotifyEvent::default()
        };
        x11.send_event(false, window, EventMask::NO_EVENT, mapped)?.check()?;
        if is_hosted {
            declare_xembed(&x11, window)?;
            let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
            let listen = ChangeWindowAttributesAux::new().event_mask(keys);
            x11.change_window_attributes(window, &listen)?.check()?;
        }
        Ok(Self { x11, window, is_hosted, previous_focus: Cell::default() })
    }

    fn parent(&self) -> Result<u32> {
        Ok(self.x11.query_tree(self.window)?.reply()?.parent)
    }

    fn take_focus(&self) -> Result<()> {
        let now = self.x11.get_input_focus()?.reply()?;
        if now.focus != self.window {
            self.previous_focus.set(Some((now.focus, now.revert_to)));
            self.focus(self.window, InputFocus::PARENT)?;
        }
        Ok(())
    }

    fn return_focus(&self) -> Result<()> {
        match self.previous_focus.take() {
            Some((window, revert_to))
                if self.x11.get_input_focus()?.reply()?.focus == self.window =>
            {
                self.focus(window, revert_to)
            }
            _ => Ok(()),
        }
    }

    fn focus(&self, window: u32, revert_to: InputFocus) -> Result<()> {
        Ok(self.x11.set_input_focus(revert_to, window, x11rb::CURRENT_TIME)?.check()?)
    }

    /// The editor gets keys whenever the pointer is over it, even without the focus. baseview
    /// hides their codes, so the host is sent our own connection's copies of the events.
    fn pass_keys_on(&self, used: UsedKeys) -> Result<()> {
        // After this round trip, the copies have arrived.
        let parent = self.parent()?;
        let events = std::iter::from_fn(|| self.x11.poll_for_event().ok()?);
        // A host that has sent us a key has seen it, and might send it again without end.
        let mut events = events.filter(|event| !event.sent_event()).peekable();
        while let Some(event) = events.next() {
            let (key, mask) = match (event, events.peek()) {
                // The server puts such a release before each press for a window's second listener.
                // A host would take the pair for a key that repeats.
                (Event::KeyRelease(up), Some(Event::KeyPress(down)))
                    if (up.detail, up.time) == (down.detail, down.time) =>
                {
                    continue;
                }
                // The host may have had the press, so it gets every real release.
                (Event::KeyRelease(key), _) => (key, EventMask::KEY_RELEASE),
                (Event::KeyPress(key), _) if !used.includes(key.detail == ESCAPE_KEYCODE) => {
                    (key, EventMask::KEY_PRESS)
                }
                _ => continue,
            };
            let key = KeyPressEvent { event: parent, child: self.window, ..key };
            self.x11.send_event(true, parent, mask, key)?.check()?;
        }
        Ok(())
    }
}

impl Drop for Connected {
    fn drop(&mut self) {
        _ = self.return_focus();
    }
}
