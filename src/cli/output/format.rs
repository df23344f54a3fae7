//! Which kind of file a command is asked to write.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use crate::files::input::is_dash;

/// A kind of output file, told by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Png,
    Csv,
    Npz,
    #[value(skip)]
    Wav,
}

impl Format {
    /// The format that `path` asks for. Standard output gets the first of `allowed`.
    pub(crate) fn of(path: &Path, allowed: &[Self]) -> Result<Self> {
        if is_dash(path) {
            if allowed[0] != Self::Csv && io::stdout().is_terminal() {
                bail!("standard output is a terminal; pipe it, or give -o a file name");
            }
            return Ok(allowed[0]);
        }
        Self::of_name(path, allowed).with_context(|| {
            let choices: Vec<_> = allowed.iter().map(|format| format.extension()).collect();
            format!("the output {} must end in .{}", path.display(), choices.join(" or ."))
        })
    }

    pub(super) fn of_name(path: &Path, allowed: &[Self]) -> Option<Self> {
        let extension = path.extension()?;
        allowed.iter().copied().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Csv => "csv",
            Self::Npz => "npz",
            Self::Wav => "wav",
        }
    }
}
