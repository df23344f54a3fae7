//! Keys that a host offers before it uses them itself, as REAPER does with the space bar on macOS.

use keyboard_types::{Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use nice_plug::wrapper::vst3::vst3::Steinberg::KeyModifier_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::VirtualKeyCodes_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{VirtualKeyCodes, char16, int16};

use crate::editor::is_editing_letter;

const NAMED_KEYS: [(VirtualKeyCodes, NamedKey); 12] = [
    (KEY_BACK, NamedKey::Backspace),
    (KEY_TAB, NamedKey::Tab),
    (KEY_RETURN, NamedKey::Enter),
    (KEY_ENTER, NamedKey::Enter),
    (KEY_ESCAPE, NamedKey::Escape),
    (KEY_HOME, NamedKey::Home),
    (KEY_END, NamedKey::End),
    (KEY_LEFT, NamedKey::ArrowLeft),
    (KEY_RIGHT, NamedKey::ArrowRight),
    (KEY_UP, NamedKey::ArrowUp),
    (KEY_DOWN, NamedKey::ArrowDown),
    (KEY_DELETE, NamedKey::Delete),
];

/// `None` for plain letters. Those come through the system, which knows the keyboard's layout.
pub(super) fn event(
    state: KeyState,
    letter: char16,
    code: int16,
    held: int16,
) -> Option<KeyboardEvent> {
    let is_mac = cfg!(target_os = "macos");
    let command = if is_mac { Modifiers::META } else { Modifiers::CONTROL };
    let modifiers =
        [(kShiftKey, Modifiers::SHIFT), (kAlternateKey, Modifiers::ALT), (kCommandKey, command)]
            .into_iter()
            .filter(|&(bit, _)| held & bit as int16 != 0)
            .fold(Modifiers::empty(), |all, (_, modifier)| all | modifier);

    let is_pressed = |known: VirtualKeyCodes| i64::from(known) == i64::from(code);
    let letter = char::from_u32(letter.into())?.to_ascii_lowercase();
    let key = match NAMED_KEYS.iter().find(|(known, _)| is_pressed(*known)) {
        Some(&(_, named)) => Key::Named(named),
        None if is_pressed(KEY_SPACE) || letter == ' ' => Key::Character(" ".into()),
        None if modifiers.difference(Modifiers::SHIFT) == command && is_editing_letter(letter) => {
            Key::Character(letter.into())
        }
        None => return None,
    };
    Some(KeyboardEvent { state, key, modifiers, ..KeyboardEvent::default() })
}
