//! The keyboard is the host's, except for the keys that the editor is using just now.

use crate::support::*;

const SHORTCUTS: [Key; 8] = [
    Key::Plain(' '),
    Key::Plain('r'),
    Key::Plain('1'),
    Key::Enter,
    Key::Escape,
    Key::Tab,
    Key::Left,
    Key::F5,
];

/// Presses `keys` and Ctrl+S. Exactly these must reach the host, and nothing from before.
#[track_caller]
fn assert_host_gets(window: &Window, plugin: &mut Plugin, keys: &[Key]) {
    keys.iter().for_each(|&key| window.press(&[key]));
    window.press(&[Key::Control, Key::Plain('s')]);
    let mut expected: Vec<_> = keys.iter().map(|&key| (key, false)).collect();
    expected.extend([(Key::Control, false), (Key::Plain('s'), true)]);
    let mut received = Vec::new();
    window.serve_until(plugin, "the keys", |_| {
        received.extend(window.take_keys());
        (received.len() >= expected.len()).then_some(())
    });
    assert_eq!(received, expected);
}

#[test]
fn every_key_reaches_the_host_before_and_after_a_click_and_with_the_editor_focused() {
    with_tone(|window, plugin| {
        window.point_at([4000, 0]);
        assert_host_gets(window, plugin, &SHORTCUTS);
        window.settle(plugin);
        assert_host_gets(window, plugin, &SHORTCUTS);

        window.click(Control::PLOT);
        window.settle(plugin);
        assert!(window.has_focus());
        assert_host_gets(window, plugin, &SHORTCUTS);

        window.give_editor_the_focus();
        assert_host_gets(window, plugin, &SHORTCUTS);
    });
}

#[test]
fn a_value_takes_the_keys_while_it_is_typed_and_then_gives_them_back() {
    with_tone(|window, plugin| {
        window.start_typing(plugin, Control::MAX_WINDOW);
        // The keys must not depend on where the pointer is.
        window.point_at([4000, 0]);
        window.type_line("2 s");
        window.serve_until(plugin, "the value", |plugin| {
            (plugin.shown().contains(", 2000 ms,") && window.has_focus()).then_some(())
        });
        assert_host_gets(window, plugin, &SHORTCUTS);
    });
}

#[test]
fn an_open_menu_takes_only_escape() {
    with_tone(|window, plugin| {
        window.click(Control::SAVE);
        window.serve_until(plugin, "the menu", |_| (!window.has_focus()).then_some(()));
        assert_host_gets(window, plugin, &[Key::Plain(' '), Key::F5]);
        window.press(&[Key::Escape]);
        window.serve_until(plugin, "the menu to close", |_| window.has_focus().then_some(()));
        assert_host_gets(window, plugin, &SHORTCUTS);
    });
}

#[test]
fn a_value_is_copied_and_pasted() {
    with_tone(|window, plugin| {
        window.start_typing(plugin, Control::MAX_WINDOW);
        window.press(&[Key::Plain('3')]);
        for letter in "acvv".chars() {
            window.press(&[Key::Control, Key::Plain(letter)]);
            // The copy is made after the frame, so the paste needs a later one.
            window.settle(plugin);
        }
        window.press(&[Key::Enter]);
        window.serve_until(plugin, "33 ms", |plugin| {
            plugin.shown().contains(", 33 ms,").then_some(())
        });
    });
}

#[test]
fn a_key_that_the_vst3s_host_offers_is_taken_only_while_a_value_is_typed() {
    use vst3::Steinberg::VirtualKeyCodes_::{KEY_BACK, KEY_RETURN, KEY_SPACE};
    with_tone(|window, plugin| {
        let Some(vst3) = plugin.vst3() else { return };
        assert!(!vst3.offer_key(KEY_SPACE));
        window.start_typing(plugin, Control::MAX_WINDOW);
        "357".chars().for_each(|digit| window.press(&[Key::Plain(digit)]));
        window.settle(plugin);
        for code in [KEY_SPACE, KEY_BACK, KEY_BACK, KEY_RETURN] {
            assert!(plugin.vst3().unwrap().offer_key(code));
        }
        window.serve_until(plugin, "35 ms", |plugin| {
            (plugin.shown().contains(", 35 ms,") && window.has_focus()).then_some(())
        });
        assert!(!plugin.vst3().unwrap().offer_key(KEY_SPACE));
    });
}
