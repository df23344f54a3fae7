//! One output for each input: a named file, or a file in a folder.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::format::Format;
use super::messages::{note, report_error};
use super::progress;
use crate::files::{Output, input};

pub(crate) struct Jobs<'a> {
    pub(crate) format: Format,
    inputs: &'a [PathBuf],
    output: &'a Path,
    is_folder: bool,
}

impl<'a> Jobs<'a> {
    /// A folder gets the `asked` format or else the last of `allowed`, and standard output the
    /// first.
    pub(crate) fn new(
        inputs: &'a [PathBuf],
        output: &'a Path,
        asked: Option<Format>,
        allowed: &[Format],
    ) -> Result<Self> {
        let ends_in_separator = output.to_string_lossy().ends_with(path::is_separator);
        let is_folder = !input::is_dash(output)
            && (ends_in_separator
                || output.is_dir()
                || inputs.len() > 1 && output.extension().is_none());
        ensure!(
            is_folder || inputs.len() == 1,
            "{} inputs need a folder, as in -o results/",
            inputs.len()
        );
        let allowed = if asked.is_some() { asked.as_slice() } else { allowed };
        let format =
            if is_folder { allowed[allowed.len() - 1] } else { Format::of(output, allowed)? };
        Ok(Self { format, inputs, output, is_folder })
    }

    /// Has `work` turn each input into its output. No output replaces an input or `also_read`.
    pub(crate) fn run(
        &self,
        also_read: Option<&Path>,
        work: impl Fn(&Path, &mut Output) -> Result<()>,
    ) -> Result<()> {
        // Only an input with an output's extension can have its name.
        let is_at_risk = |input: &&Path| Format::of_name(input, &[self.format]).is_some();
        let inputs = self.inputs.iter().map(PathBuf::as_path);
        let at_risk: Vec<_> = inputs.filter(is_at_risk).chain(also_read).collect();
        let run_one = |input: &Path, path: &Path| {
            let mut output = Output::create(path, &[&at_risk[..], &[input]].concat())?;
            work(input, &mut output)?;
            output.commit()
        };
        if !self.is_folder {
            return run_one(&self.inputs[0], self.output);
        }

        fs::create_dir_all(self.output)
            .with_context(|| format!("cannot make the folder {}", self.output.display()))?;
        let bar = progress::files_bar(self.inputs.len());
        let mut names = OutputNames::new(self.output, self.format, self.inputs);
        let mut failures = 0;
        for input in self.inputs {
            let (path, is_numbered) = names.next(input);
            let name = input::name(input);
            match run_one(input, &path) {
                Ok(()) if is_numbered => note(format_args!(
                    "{name} went to {}, because another input has its name",
                    path.display()
                )),
                Ok(()) => {}
                Err(error) => {
                    report_failure(input, error);
                    failures += 1;
                }
            }
            names.written.extend(path.canonicalize());
            bar.inc(1);
        }
        ensure!(failures == 0, "{failures} of {} input(s) failed", self.inputs.len());
        Ok(())
    }
}

/// Prints the error of one input among several, with that input's name.
pub(crate) fn report_failure(input: &Path, error: anyhow::Error) {
    let name = input::name(input);
    let is_named = format!("{error:#}").contains(&name);
    report_error(&if is_named { error } else { error.context(name) });
}

/// An output is named after its input. Later inputs of one name get `-2`, `-3` and so on.
struct OutputNames<'a> {
    folder: &'a Path,
    format: Format,
    /// Stems that a numbered name must leave to their own inputs.
    reserved: HashSet<String>,
    taken: HashSet<String>,
    /// Catches names that only the file system knows to be the same, as macOS does with accents.
    written: HashSet<PathBuf>,
}

impl<'a> OutputNames<'a> {
    fn new(folder: &'a Path, format: Format, inputs: &[PathBuf]) -> Self {
        let reserved = inputs.iter().map(|input| folded(stem(input))).collect();
        Self { folder, format, reserved, taken: HashSet::new(), written: HashSet::new() }
    }

    /// The path, and whether it needed a number.
    fn next(&mut self, input: &Path) -> (PathBuf, bool) {
        let mut number = 0;
        loop {
            number += 1;
            let mut name = OsString::from(stem(input));
            if number > 1 {
                name.push(format!("-{number}"));
            }
            let key = folded(&name);
            let path = self.folder.join(name).with_added_extension(self.format.extension());
            let is_reserved = number > 1 && self.reserved.contains(&key);
            let is_written = || path.canonicalize().is_ok_and(|path| self.written.contains(&path));
            if !is_reserved && !is_written() && self.taken.insert(key) {
                return (path, number > 1);
            }
        }
    }
}

fn stem(input: &Path) -> &OsStr {
    let stem = input.file_stem().filter(|stem| !matches!(stem.to_str(), Some("." | "..")));
    if input::is_dash(input) { "stdin".as_ref() } else { stem.unwrap_or("input".as_ref()) }
}

/// Windows and macOS take no notice of case.
fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}
