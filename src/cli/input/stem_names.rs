//! What the tracks are called, and which of them a word means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::stems::{Part, Stem};
use crate::cli::args::image::title;
use crate::files::input;

/// Each stem's name, which is its file's with any track or channel.
pub(crate) fn of_stems(stems: &[Stem], inputs: &[PathBuf]) -> Vec<String> {
    let files = of_files(inputs);
    let name = |stem: &Stem| match stem.part.label() {
        Some(label) => format!("{} {label}", files[stem.input]),
        None => files[stem.input].clone(),
    };
    stems.iter().map(name).collect()
}

/// Files of one name get their paths, and a path that comes again gets a number.
fn of_files(inputs: &[PathBuf]) -> Vec<String> {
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

/// The stem with this name or path, else this number, else this name in any case and with or
/// without its extension, else the one that is this "track 2" or "channel 2".
pub(crate) fn find(
    text: &str,
    names: &[String],
    stems: &[Stem],
    inputs: &[PathBuf],
) -> Result<usize> {
    let exact = || names.iter().position(|name| name == text);
    let is_at_path =
        |stem: &Stem| stem.part == Part::Whole && inputs[stem.input] == Path::new(text);
    let by_path = || stems.iter().position(is_at_path);
    let by_number =
        || text.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    if let Some(index) = exact().or_else(by_path).or_else(by_number) {
        return Ok(index);
    }
    let wanted = text.trim().to_lowercase();
    let is_meant = |&index: &usize| {
        let (path, part) = (&inputs[stems[index].input], stems[index].part);
        let mut spellings = [path.file_name(), path.file_stem()].into_iter().flatten();
        spellings.any(|name| name.to_string_lossy().to_lowercase() == wanted)
            || part.label().is_some_and(|label| label == wanted)
    };
    let count = names.len();
    match (0..count).filter(is_meant).collect::<Vec<_>>()[..] {
        [index] => Ok(index),
        [] => bail!("--pick {text:?} is none of the inputs; give a name, or 1 to {count}"),
        _ => bail!("--pick {text:?} fits several inputs; give a path, or 1 to {count}"),
    }
}
