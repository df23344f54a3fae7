//! Notes, warnings and errors, on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use super::progress;
use crate::files::terminal;

pub(crate) fn report_error(error: &anyhow::Error) {
    say("error", format_args!("{error:#}"));
}

/// For what is not wrong, but bears on how to read the result.
pub(crate) fn note(message: impl Display) {
    say("note", message);
}

pub(crate) fn warn(message: impl Display) {
    say("warning", message);
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
pub(crate) fn say(label: &str, message: impl Display) {
    let message = terminal::printable(&message.to_string());
    progress::hidden(|| {
        let _ = writeln!(io::stderr(), "{label}: {message}");
    });
}
