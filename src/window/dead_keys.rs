//! Accents that wait for the next letter. baseview composes none, on any system.

use unicode_normalization::char::{compose, decompose_canonical};

/// Each accent as it is written alone, and as a combining mark.
const ACCENTS: [(char, char); 18] = [
    ('`', '\u{300}'),
    ('´', '\u{301}'),
    ('^', '\u{302}'),
    ('~', '\u{303}'),
    ('¯', '\u{304}'),
    ('˘', '\u{306}'),
    ('˙', '\u{307}'),
    ('¨', '\u{308}'),
    ('˚', '\u{30a}'),
    ('˝', '\u{30b}'),
    ('ˇ', '\u{30c}'),
    ('¸', '\u{327}'),
    ('˛', '\u{328}'),
    // As Windows and macOS write some of them.
    ('ˆ', '\u{302}'),
    ('˜', '\u{303}'),
    ('°', '\u{30a}'),
    ('\'', '\u{301}'),
    ('"', '\u{308}'),
];

/// X11 numbers its keysyms from `dead_grave` to `dead_ogonek` in the order above.
#[cfg(target_os = "linux")]
pub(super) fn accent_of_keysym(keysym: u32) -> Option<char> {
    const DEAD_GRAVE: u32 = 0xfe50;
    ACCENTS[..13].get(keysym.checked_sub(DEAD_GRAVE)? as usize).map(|&(accent, _)| accent)
}

/// A key's number on a PC keyboard, for the four rows that type.
#[cfg(not(target_os = "macos"))]
pub(super) fn scan_code(code: keyboard_types::Code) -> Option<u8> {
    const ROWS: [(u8, &str); 4] = [
        (0x02, "1 2 3 4 5 6 7 8 9 0 Minus Equal"),
        (0x10, "Q W E R T Y U I O P BracketLeft BracketRight"),
        (0x1e, "A S D F G H J K L Semicolon Quote Backquote"),
        (0x2b, "Backslash Z X C V B N M Comma Period Slash"),
    ];
    let name = code.to_string();
    let name = name.trim_start_matches("Key").trim_start_matches("Digit");
    let mut keys = ROWS.into_iter().flat_map(|(first, row)| (first..).zip(row.split(' ')));
    keys.find(|(_, key)| *key == name).map(|(scan_code, _)| scan_code)
}

/// What `typed` gives after the dead key for `accent`. A space gives the accent alone.
pub(super) fn accented(accent: char, typed: &str) -> String {
    let composed = || {
        let letter: char = typed.parse().ok()?;
        let mark = match (accent, letter.to_ascii_lowercase()) {
            (_, ' ') => return Some(accent),
            // The US-International layout, on which "Bob's" must stay as it is.
            ('\'', 'c') => '\u{327}',
            ('\'' | '"', plain) if !"aeiouy".contains(plain) => return None,
            _ => ACCENTS.iter().find(|(known, _)| *known == accent)?.1,
        };
        // The system may have composed it after all.
        let mut has_mark = false;
        decompose_canonical(letter, |part| has_mark |= part == mark);
        if has_mark { Some(letter) } else { compose(letter, mark) }
    };
    composed().map_or_else(|| format!("{accent}{typed}"), String::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_accent_joins_the_next_letter_or_stands_before_it() {
        for case in ["´eé", "´éé", "`AÀ", "ˇrř", "\"uü", "'cç", "'s's", "^ ^", "^1^1", "´αά"]
        {
            let letters: Vec<char> = case.chars().collect();
            let found = accented(letters[0], &letters[1].to_string());
            assert_eq!(found, String::from_iter(&letters[2..]), "{case}");
        }
    }
}
