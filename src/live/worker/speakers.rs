//! What the loudness takes a track's channels for.

use std::sync::Arc;

use super::context::Context;
use crate::analysis::loudness::LoudnessError;
use crate::analysis::speakers::{NamedLayout, Origin, Speaker, Speakers};
use crate::audio::{Format, MAX_PLANES};
use crate::live::TrackRequest;

/// Loudness is measured afresh when this changes.
#[derive(PartialEq)]
pub(super) struct SpeakerSetup {
    format: Format,
    /// By the user. It counts only where it fits.
    chosen: Option<NamedLayout>,
    /// By the host or the file.
    stated: Arc<[Speaker]>,
}

impl SpeakerSetup {
    pub(super) fn new(format: Format, track: &TrackRequest, context: Context) -> Self {
        Self { format, chosen: track.speakers, stated: context.mailbox.stated_speakers(track.id) }
    }

    pub(super) fn speakers(&self) -> (Speakers, Origin) {
        match self.chosen.and_then(|layout| Speakers::of_layout(layout, self.format.channels)) {
            Some(chosen) => (chosen, Origin::User),
            None => Speakers::stated_or_guessed(&self.stated, self.format.channels),
        }
    }

    /// Packets do not keep more than [`MAX_PLANES`] channels apart, but ambisonics needs only its
    /// first. An error says why there can be no meter.
    pub(super) fn meter<M>(
        &self,
        new: fn(&Speakers, u32) -> Result<M, LoudnessError>,
    ) -> Result<M, String> {
        let (speakers, _) = self.speakers();
        let measured = match self.format.channels {
            ..=MAX_PLANES => speakers,
            _ if speakers.is_ambisonic() => Speakers::new(speakers.as_slice()[..1].to_vec()),
            count => {
                Err(format!("loudness is measured in up to {MAX_PLANES} channels, not {count}"))?
            }
        };
        new(&measured, self.format.sample_rate_hz.round() as u32).map_err(|error| error.to_string())
    }
}
