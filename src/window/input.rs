//! Gathers the window's events for egui's next frame.

use std::time::Instant;

use baseview::{MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect,
    TouchPhase, ViewportId, pos2, vec2,
};
use keyboard_types::{KeyState, KeyboardEvent};

use super::dead_keys::accented;
use super::drops::Drops;

pub(super) struct Input {
    pub(super) drops: Drops,
    events: Vec<Event>,
    pointer: Pos2,
    /// The editor's, which the positions here are without.
    zoom: f32,
    has_pointer: bool,
    is_dragging: bool,
    is_primary_down: bool,
    modifiers: Modifiers,
    /// Of a dead key, until the next letter.
    accent: Option<char>,
    max_texture_side: usize,
    opened: Instant,
    /// Made at its first use, because on X11 it has a thread.
    clipboard: Option<ClipboardContext>,
}

impl Input {
    pub(super) fn new(max_texture_side: usize) -> Self {
        Self {
            drops: Drops::default(),
            events: Vec::new(),
            pointer: Pos2::ZERO,
            has_pointer: false,
            is_dragging: false,
            zoom: 1.0,
            is_primary_down: false,
            modifiers: Modifiers::NONE,
            accent: None,
            max_texture_side,
            opened: Instant::now(),
            clipboard: None,
        }
    }

    /// A press ends the frame's events, because egui would take it to be where the pointer went next.
    pub(super) fn take(
        &mut self,
        [width_px, height_px]: [u32; 2],
        scale: f32,
        zoom: f32,
    ) -> RawInput {
        let size = vec2(width_px as f32, height_px as f32) / scale / zoom;
        // Or egui would keep the pointer's old position, which now means another place.
        if std::mem::replace(&mut self.zoom, zoom) != zoom
            && self.has_pointer
            && self.events.is_empty()
        {
            self.events.push(Event::PointerMoved(self.pointer));
        }
        let is_press = |event: &Event| matches!(event, Event::PointerButton { pressed: true, .. });
        let count = self.events.iter().position(is_press).map_or(self.events.len(), |at| at + 1);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(self.max_texture_side),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: self.events.drain(..count).collect(),
            ..RawInput::default()
        };
        for event in &mut input.events {
            if let Event::PointerMoved(pos) | Event::PointerButton { pos, .. } = event {
                *pos = *pos / zoom;
            }
        }
        self.drops.hand_to(&mut input);
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
        input
    }

    pub(super) fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    /// Returns whether the event means anything to egui.
    pub(super) fn add_mouse(&mut self, event: &MouseEvent, scale: f32) -> bool {
        let event = match *event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.pointer = pos2(position.x as f32, position.y as f32) / scale;
                self.has_pointer = true;
                Event::PointerMoved(self.pointer)
            }
            MouseEvent::ButtonPressed { button, modifiers }
            | MouseEvent::ButtonReleased { button, modifiers } => {
                let button = match button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    MouseButton::Middle => PointerButton::Middle,
                    _ => return false,
                };
                let pressed = matches!(event, MouseEvent::ButtonPressed { .. });
                (self.is_dragging, self.accent) = (pressed, None);
                if button == PointerButton::Primary {
                    self.is_primary_down = pressed;
                }
                let modifiers = self.hold(modifiers);
                Event::PointerButton { pos: self.pointer, button, pressed, modifiers }
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    // Only macOS sends these, and in points.
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (TouchPhase::Move, MouseWheelSource::Unknown);
                Event::MouseWheel { unit, delta, phase, source, modifiers: self.hold(modifiers) }
            }
            // It would end a drag. The system says it again after the release.
            MouseEvent::CursorLeft if !self.is_dragging => {
                self.has_pointer = false;
                Event::PointerGone
            }
            _ => return false,
        };
        self.events.push(event);
        true
    }

    /// Where the system has the pointer, if it is over the window. Returns whether that is news.
    pub(super) fn place_pointer(&mut self, position: Option<Pos2>) -> bool {
        let is_news = !self.is_dragging && position != self.has_pointer.then_some(self.pointer);
        if is_news {
            (self.pointer, self.has_pointer) =
                (position.unwrap_or(self.pointer), position.is_some());
            self.events.push(position.map_or(Event::PointerGone, Event::PointerMoved));
        }
        is_news
    }

    /// Ends a drag where it is. Returns whether there was one.
    pub(super) fn let_go(&mut self) -> bool {
        let was_down = std::mem::take(&mut self.is_primary_down);
        if was_down {
            let (pos, button, modifiers) = (self.pointer, PointerButton::Primary, self.modifiers);
            self.events.push(Event::PointerButton { pos, button, pressed: false, modifiers });
            self.is_dragging = false;
        }
        was_down
    }

    /// Of a key that is the host's, only the modifiers count, and its release.
    pub(super) fn add_key(&mut self, event: &KeyboardEvent, is_used: bool) {
        let modifiers = self.hold(event.modifiers);
        let pressed = event.state == KeyState::Down;
        if pressed && !is_used {
            return;
        }
        let key = Key::from_name(&event.key.to_string());
        // Windows reports AltGr, with which some layouts type, as Ctrl and Alt.
        let is_shortcut = (modifiers.command || modifiers.ctrl) && !modifiers.alt;
        let typed = match (&event.key, key) {
            _ if !pressed => None,
            (_, Some(Key::C)) if is_shortcut => Some(Event::Copy),
            (_, Some(Key::X)) if is_shortcut => Some(Event::Cut),
            (_, Some(Key::V)) if is_shortcut => {
                self.clipboard().and_then(|board| board.get_contents().ok()).map(Event::Paste)
            }
            (keyboard_types::Key::Character(text), _) if !is_shortcut => {
                let accent = self.accent.take_if(|_| !text.is_empty());
                Some(Event::Text(accent.map_or_else(|| text.clone(), |it| accented(it, text))))
            }
            // Backspace takes a waiting accent back, and nothing else.
            (_, Some(Key::Backspace)) if self.accent.take().is_some() => return,
            (_, Some(Key::Enter | Key::Escape | Key::Tab)) => {
                self.accent = None;
                None
            }
            _ => None,
        };
        let repeat = event.repeat;
        let key = key.map(|key| Event::Key { key, physical_key: None, pressed, repeat, modifiers });
        self.events.extend(key.into_iter().chain(typed));
    }

    /// Pressed twice, a dead key types its accent.
    pub(super) fn add_dead_key(&mut self, accent: char) {
        let waiting = self.accent.take();
        self.events.extend(waiting.map(|waiting| Event::Text(waiting.into())));
        self.accent = (waiting != Some(accent)).then_some(accent);
    }

    pub(super) fn copy(&mut self, text: String) {
        // Another program may hold the clipboard. The user then sees that nothing is pasted.
        _ = self.clipboard().map(|board| board.set_contents(text));
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let held =
            Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, held) != held {
            self.events.push(Event::ModifiersChanged(held));
        }
        held
    }
}

#[cfg(test)]
mod tests {
    use keyboard_types::{Modifiers as Held, NamedKey};

    use super::*;

    /// The keys and the text that egui gets from one press.
    fn pressed(key: keyboard_types::Key, modifiers: Held, is_used: bool) -> Vec<String> {
        let mut input = Input::new(2048);
        let event = KeyboardEvent { key, modifiers, state: KeyState::Down, ..Default::default() };
        input.add_key(&event, is_used);
        let described = input.events.into_iter().filter_map(|event| match event {
            Event::Key { key, .. } => Some(format!("<{}>", key.name())),
            Event::Text(text) => Some(text),
            Event::Copy => Some("copy".into()),
            _ => None,
        });
        described.collect()
    }

    #[test]
    fn a_pointer_that_the_window_does_not_report_hovers_and_clicks_where_it_is() {
        let (mut input, at) = (Input::new(2048), pos2(30.0, 40.0));
        let news = [None, Some(at), Some(at), None, None].map(|it| input.place_pointer(it));
        assert_eq!(news, [false, true, false, true, false]);
        assert_eq!(
            input.take([99, 99], 1.0, 1.0).events,
            [Event::PointerMoved(at), Event::PointerGone]
        );

        let (button, modifiers) = (MouseButton::Left, Held::empty());
        input.place_pointer(Some(pos2(5.0, 6.0)));
        input.add_mouse(&MouseEvent::ButtonPressed { button, modifiers }, 1.0);
        assert!(!input.place_pointer(None), "it would end the drag");
        let press = input.take([99, 99], 1.0, 1.0).events.pop();
        assert!(matches!(press, Some(Event::PointerButton { pos, .. }) if pos == pos2(5.0, 6.0)));
    }

    #[test]
    fn a_dead_key_waits_through_shift_and_is_taken_back_by_backspace() {
        let mut input = Input::new(2048);
        let letter = |text: &str| keyboard_types::Key::Character(text.into());
        for keys in
            [[NamedKey::Shift.into(), letter("E")], [NamedKey::Backspace.into(), letter("e")]]
        {
            input.add_dead_key('´');
            for key in keys {
                input.add_key(
                    &KeyboardEvent { key, state: KeyState::Down, ..Default::default() },
                    true,
                );
            }
        }
        input.add_dead_key('^');
        input.add_dead_key('^');
        assert!(
            !input.events.iter().any(|it| matches!(it, Event::Key { key: Key::Backspace, .. }))
        );
        input.events.retain(|event| matches!(event, Event::Text(_)));
        assert_eq!(input.events, ["É", "e", "^"].map(|text| Event::Text(text.into())));
    }

    #[test]
    fn keys_type_edit_or_copy_and_those_of_the_host_do_nothing() {
        let letter = |text: &str| keyboard_types::Key::Character(text.into());
        assert_eq!(pressed(letter("ü"), Held::empty(), true), ["ü"]);
        assert_eq!(pressed(letter("c"), Held::CONTROL, true), ["<C>", "copy"]);
        assert_eq!(pressed(letter("×"), Held::CONTROL | Held::ALT, true), ["×"]);
        for (key, name) in [
            (NamedKey::Backspace, "<Backspace>"),
            (NamedKey::ArrowLeft, "<Left>"),
            (NamedKey::Enter, "<Enter>"),
            (NamedKey::Escape, "<Escape>"),
        ] {
            assert_eq!(pressed(key.into(), Held::empty(), true), [name]);
        }
        assert!(pressed(letter(" "), Held::empty(), false).is_empty());
    }
}
