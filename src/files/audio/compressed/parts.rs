//! The parts of a file that each stand on their own, as when files were joined end to end.

use super::{Container, matroska, mp4};
use crate::files::audio::section::Section;

pub(crate) struct Parts {
    /// Not empty.
    pub(crate) sections: Vec<(Container, Section)>,
    /// What the parts' own decoders will not notice.
    pub(crate) damage: Option<&'static str>,
}

impl Parts {
    pub(crate) fn one(container: Container, file: Section) -> Self {
        Self { sections: vec![(container, file)], damage: None }
    }

    pub(crate) fn of_matroska(file: &Section) -> Self {
        Self::split(Container::Matroska, file, matroska::later_starts(file))
    }

    pub(crate) fn of_mp4(file: &Section) -> Self {
        Self::split(Container::Mp4, file, mp4::later_starts(file))
    }

    /// The first part starts with the file, and one more at each of `later_starts`.
    pub(super) fn split(
        container: Container,
        file: &Section,
        later_starts: impl IntoIterator<Item = u64>,
    ) -> Self {
        let edges: Vec<_> = [0].into_iter().chain(later_starts).chain([file.length()]).collect();
        let sections = edges.windows(2).map(|edges| (container, file.slice(edges[0]..edges[1])));
        Self { sections: sections.collect(), damage: None }
    }
}
