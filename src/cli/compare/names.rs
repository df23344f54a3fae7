//! What the tracks are called, and which of them a word means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::cli::picture::title;
use crate::files::input;

/// Each file's name. Files of one name get their paths, and a path that comes again gets a number.
pub(super) fn of(inputs: &[PathBuf]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for path in inputs {
        let is_shared = inputs.iter().any(|other| other != path && title(other) == title(path));
        let plain = if is_shared { input::name(path) } else { title(path) };
        let mut name = plain.clone();
        for number in 2.. {
            if !names.contains(&name) {
                break;
            }
            name = format!("{plain} ({number})");
        }
        names.push(name);
    }
    names
}

/// The track with this name or path, else this number, else this name in any case and with or
/// without its extension.
pub(super) fn find(text: &str, names: &[String], inputs: &[PathBuf]) -> Result<usize> {
    let exact = || names.iter().position(|name| name == text);
    let by_path = || inputs.iter().position(|path| path == Path::new(text));
    let by_number =
        || text.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    if let Some(index) = exact().or_else(by_path).or_else(by_number) {
        return Ok(index);
    }
    let wanted = text.trim().to_lowercase();
    let is_meant = |&index: &usize| {
        let spellings = [inputs[index].file_name(), inputs[index].file_stem()];
        spellings.into_iter().flatten().any(|name| name.to_string_lossy().to_lowercase() == wanted)
    };
    let count = names.len();
    match (0..count).filter(is_meant).collect::<Vec<_>>()[..] {
        [index] => Ok(index),
        [] => bail!("--pick {text:?} is none of the inputs; give a name, or 1 to {count}"),
        _ => bail!("--pick {text:?} fits several inputs; give a path, or 1 to {count}"),
    }
}
