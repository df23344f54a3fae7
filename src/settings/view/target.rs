//! Which reference the mix is compared with, and how.

use serde::{Deserialize, Serialize};

use super::{Panes, ViewSettings};
use crate::settings::ReferenceFile;

/// The reference that is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Target {
    #[serde(rename = "captured")]
    Captured,
    /// By its ID.
    #[serde(rename = "file")]
    File(u32),
    #[serde(rename = "pink")]
    Pink,
    /// −4.5 dB an octave.
    #[serde(rename = "mix_slope")]
    MixSlope,
}

impl ViewSettings {
    pub(crate) fn target_file(&self) -> Option<&ReferenceFile> {
        self.file(self.target)
    }

    fn file(&self, target: Target) -> Option<&ReferenceFile> {
        self.reference_files.iter().find(|file| Target::File(file.id) == target)
    }

    pub(crate) fn has_reference(&self) -> bool {
        match self.target {
            Target::Captured => self.reference.is_some(),
            Target::File(_) => self.target_file().is_some(),
            Target::Pink | Target::MixSlope => true,
        }
    }

    pub(crate) fn name_of(&self, target: Target) -> &str {
        match target {
            Target::Captured => "Captured",
            Target::File(_) => self.file(target).map_or("", |file| &file.name),
            Target::Pink => "Pink",
            Target::MixSlope => "−4.5 dB/oct",
        }
    }

    /// A slope has no level of its own.
    pub(crate) fn is_matched(&self) -> bool {
        self.match_loudness || matches!(self.target, Target::Pink | Target::MixSlope)
    }

    pub(crate) fn shows_difference(&self) -> bool {
        self.show_difference && self.has_reference() && self.panes != Panes::Spectrogram
    }

    /// Whether the curves are being held against something that no analysis of ours has made.
    pub(crate) fn shows_outside_reference(&self) -> bool {
        let is_shown = self.panes != Panes::Spectrogram && self.show_reference;
        self.target != Target::Captured && (is_shown || self.shows_difference())
    }

    /// Chooses `target` and brings it into view.
    pub(crate) fn compare_with(&mut self, target: Target) {
        (self.target, self.show_reference) = (target, true);
        if self.panes == Panes::Spectrogram {
            self.panes = Panes::Both;
        }
    }

    pub(crate) fn remove_reference(&mut self, target: Target) {
        self.reference_files.retain(|file| Target::File(file.id) != target);
        self.reference.take_if(|_| target == Target::Captured);
        self.mend_target();
        self.show_difference &= self.has_reference();
    }

    /// If the chosen reference is gone, the last file takes its place.
    pub(super) fn mend_target(&mut self) {
        if !self.has_reference() {
            let last = self.reference_files.last();
            self.target = last.map_or(Target::Captured, |file| Target::File(file.id));
        }
    }
}
