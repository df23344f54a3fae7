//! Users' text in a terminal.

/// One line, with control codes spelled out, so that a file's name cannot work the terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}') {
            line.extend(letter.escape_default());
        } else {
            line.push(letter);
        }
    }
    line
}
