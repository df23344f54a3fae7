//! The flags that say which of a file's sound is read, and what the user is told about it.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use clap::Args;

use super::parse;
use crate::cli::output::messages::{note, warn};
use crate::files::audio::{AudioReader, NoSuchTrack, TrackChoice};

#[derive(Args)]
pub(crate) struct TrackArgs {
    /// Which sound track of a video, counted from 1 [default: the file's default]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    track: Option<u32>,
}

impl TrackArgs {
    pub(crate) fn open(&self, path: &Path) -> Result<AudioReader> {
        AudioReader::open(path, self.track.map(|number| number as usize - 1)).map_err(|error| {
            if error.is::<NoSuchTrack>() { anyhow!("{error:#}; lower --track") } else { error }
        })
    }

    pub(crate) fn is_given(&self) -> bool {
        self.track.is_some()
    }

    /// Prints all that there is to say about a file that has been read.
    pub(crate) fn report(&self, reader: &AudioReader) {
        let TrackChoice { index, count } = reader.track();
        if count > 1 && self.track.is_none() {
            let (name, number) = (reader.name(), index + 1);
            note(format_args!(
                "{name} has {count} sound tracks; this is track {number}, its default, and \
                 --track picks another"
            ));
        }
        report_once([reader]);
    }
}

/// Prints the notes and warnings of sound that has been read. A file's tracks often share theirs.
pub(crate) fn report_once<'a>(readers: impl IntoIterator<Item = &'a AudioReader>) {
    let mut said = HashSet::new();
    for reader in readers {
        reader.notes().filter(|text| said.insert(text.clone())).for_each(note);
        reader.warning().into_iter().filter(|text| said.insert(text.clone())).for_each(warn);
    }
}

#[derive(Args)]
pub(crate) struct SoundArgs {
    /// Where to start, as in 12.5, 300ms or 1:30; times stay those of the file [default: the start]
    #[arg(long, value_name = "TIME", value_parser = parse::seconds)]
    from: Option<f64>,

    /// Where to stop [default: the end]
    #[arg(long, value_name = "TIME", value_parser = parse::seconds)]
    to: Option<f64>,

    #[command(flatten)]
    pub(crate) track: TrackArgs,
}

impl SoundArgs {
    pub(crate) fn stretch_s(&self) -> Result<Range<f64>> {
        stretch_s(self.from, self.to)
    }
}

/// From the values of `--from` and `--to`.
pub(crate) fn stretch_s(from_s: Option<f64>, to_s: Option<f64>) -> Result<Range<f64>> {
    let (from_s, to_s) = (from_s.unwrap_or(0.0), to_s.unwrap_or(f64::INFINITY));
    ensure!(from_s < to_s, "--from ({from_s} s) must be before --to ({to_s} s)");
    Ok(from_s..to_s)
}
