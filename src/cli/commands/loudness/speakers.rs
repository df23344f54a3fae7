//! `--speakers`, and which speakers a programme is measured for.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, bail};

use super::programme::Programme;
use crate::analysis::speakers::{NamedLayout, Origin, Speaker, Speakers};

#[derive(Clone)]
pub(super) enum SpeakersArg {
    Layout(NamedLayout),
    List(Vec<Speaker>),
}

impl FromStr for SpeakersArg {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        // FFmpeg's two kinds of 5.1 weigh the same.
        let name = match text.trim_end_matches("(side)").trim_end_matches("(back)") {
            "ambisonic" | "ambisonics" => "ambix",
            "b-format" | "bformat" => "fuma",
            "lcr" => "3.0-film",
            name => name,
        };
        if let Some(layout) = NamedLayout::named(name) {
            return Ok(Self::Layout(layout));
        }
        let speaker = |name: &str| {
            Speaker::named(name).ok_or_else(|| {
                let layouts = names_of(NamedLayout::all());
                format!(
                    "{name:?} is no layout or speaker; write a list such as L,R,C,LFE,Ls,Rs, \
                     or one of {layouts}"
                )
            })
        };
        let names = text.split([',', '+']).flat_map(str::split_whitespace);
        names.map(speaker).collect::<Result<_, _>>().map(Self::List)
    }
}

fn names_of(layouts: impl Iterator<Item = NamedLayout>) -> String {
    layouts.map(NamedLayout::name).collect::<Vec<_>>().join(", ")
}

/// Where the speakers are known from. It displays as the end of a sentence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Flag,
    Header,
    FileNames,
    Guess,
}

impl Basis {
    /// Past 7.1, no layout is the usual one.
    pub(super) fn is_doubtful(self, channels: usize) -> bool {
        self == Self::Guess && channels > 8
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Flag => "as --speakers says",
            Self::Header => "as stated there",
            Self::FileNames => "going by the files' names",
            Self::Guess => "which is a guess from their number; --speakers names others",
        })
    }
}

pub(super) fn choose(
    flag: Option<&SpeakersArg>,
    programme: &Programme,
) -> Result<(Speakers, Basis)> {
    let channels = programme.channels();
    let Some(flag) = flag else {
        let found = [
            (programme.stated_speakers(), Basis::Header),
            (programme.speakers_by_file_name(), Basis::FileNames),
        ];
        for (stated, basis) in found {
            if let (speakers, Origin::Stated) = Speakers::stated_or_guessed(&stated, channels) {
                return Ok((speakers, basis));
            }
        }
        return Ok((Speakers::guessed(channels), Basis::Guess));
    };
    let speakers = match flag {
        SpeakersArg::Layout(layout) => Speakers::of_layout(*layout, channels),
        SpeakersArg::List(list) => (list.len() == channels).then(|| Speakers::new(list.clone())),
    };
    let Some(speakers) = speakers else {
        let fitting = names_of(NamedLayout::all().filter(|layout| layout.fits(channels)));
        bail!(
            "--speakers does not fit its {channels} channel(s); list that many, or name {fitting}"
        );
    };
    Ok((speakers, Basis::Flag))
}
