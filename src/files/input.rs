//! Opening what the user names as input.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// Whether `path` is the dash that stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn ensure_one_dash(paths: &[PathBuf]) -> Result<()> {
    let dashes = paths.iter().filter(|path| is_dash(path)).count();
    ensure!(dashes <= 1, "standard input can be only one of the inputs");
    Ok(())
}

/// What messages call this input.
pub(crate) fn name(path: &Path) -> String {
    if is_dash(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// Opens a file that can seek. A pipe is first copied to a nameless temporary file, because M4A
/// and zip keep their index at the end.
pub(crate) fn open(path: &Path) -> Result<File> {
    if is_dash(path) {
        if io::stdin().is_terminal() {
            bail!("it is a terminal; pipe a file in, or name one");
        }
        return spool(io::stdin().lock());
    }
    if path.is_dir() {
        bail!("it is a folder");
    }
    let file = File::open(path)?;
    if file.metadata()?.is_file() { Ok(file) } else { spool(file) }
}

fn spool(mut pipe: impl Read) -> Result<File> {
    let mut copy = || -> io::Result<File> {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut pipe, &mut file)?;
        file.rewind()?;
        Ok(file)
    };
    copy().with_context(|| format!("cannot keep a copy in {}", std::env::temp_dir().display()))
}
