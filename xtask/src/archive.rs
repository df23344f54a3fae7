//! Packs a folder in the form that its system opens with a double-click.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Packs `parent/name` into a file beside it. Only `tar` keeps the right to run a program.
pub fn pack(parent: &Path, name: &str, is_for_windows: bool) -> Result<PathBuf> {
    let archive = format!("{name}.{}", if is_for_windows { "zip" } else { "tar.gz" });
    let path = parent.join(&archive);
    if is_for_windows {
        let mut zip = ZipWriter::new(File::create(&path)?);
        add(&mut zip, &parent.join(name), name)
            .with_context(|| format!("cannot write {archive}"))?;
        zip.finish()?;
    } else {
        crate::run(Command::new("tar").args(["-czf", &archive, name]).current_dir(parent))?;
    }
    Ok(path)
}

fn add(zip: &mut ZipWriter<File>, path: &Path, name: &str) -> Result<()> {
    if !path.is_dir() {
        zip.start_file(name, SimpleFileOptions::default())?;
        io::copy(&mut File::open(path)?, zip)?;
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        add(zip, &entry.path(), &format!("{name}/{}", entry.file_name().display()))?;
    }
    Ok(())
}
