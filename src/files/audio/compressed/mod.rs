//! Sound that comes in packets. Symphonia unpacks the containers, and decodes all but Opus.

mod aac;
mod codec;
mod container;
mod decoder;
mod flac;
mod frames;
mod joined;
mod matroska;
mod mp4;
mod ogg;
mod opus;
mod packets;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::errors::Error;

use super::core_audio;
use super::section::{ByteOrder, Section};
use crate::analysis::speakers::Speaker;
pub(super) use container::Container;
pub(super) use joined::JoinedDecoder;
pub(super) use mp4::{first_track_is_mix, speakers_of_mp4};

/// The stretches of a file that each stand on their own, as when files were joined end to end.
pub(super) struct Parts {
    /// Not empty.
    pub(super) sections: Vec<(Container, Section)>,
    /// What the parts' own decoders will not notice.
    pub(super) damage: Option<&'static str>,
}

impl Parts {
    pub(super) fn one(container: Container, file: Section) -> Self {
        Self { sections: vec![(container, file)], damage: None }
    }

    /// The first part starts with the file, and one more at each of `later_starts`.
    fn split(
        container: Container,
        file: &Section,
        later_starts: impl IntoIterator<Item = u64>,
    ) -> Self {
        let edges: Vec<_> = [0].into_iter().chain(later_starts).chain([file.length()]).collect();
        let sections = edges.windows(2).map(|edges| (container, file.slice(edges[0]..edges[1])));
        Self { sections: sections.collect(), damage: None }
    }
}

/// What a header says of a sound track, beyond what symphonia passes on.
#[derive(Clone, Debug, Default, PartialEq)]
struct SoundTrack {
    id: u32,
    is_default: bool,
    /// How much of the decoded sound comes before what is meant to be heard.
    lead_in_s: Option<f64>,
    /// Of what follows the lead-in.
    duration_s: Option<f64>,
    /// How long a player waits before it starts the track.
    delay_s: f64,
    /// Whether a player leaves out more than the two ends.
    has_cuts: bool,
    /// Whether packets are compressed or encrypted by the container.
    is_wrapped: bool,
    /// Of plain samples, where symphonia may take it for the other.
    byte_order: Option<ByteOrder>,
    /// As in WAV, from the comments of FLAC.
    channel_mask: Option<u64>,
    /// Apple's, for plain samples. A codec has an order of its own.
    channel_layout: Vec<u8>,
    /// Whatever the codec says.
    is_ambisonic: bool,
}

impl SoundTrack {
    /// Empty if the container says nothing that holds for this kind of sound.
    fn speakers(&self, channels: usize, is_plain: bool) -> Vec<Speaker> {
        if self.is_ambisonic {
            Speaker::ambisonics(Speaker::W, channels)
        } else if is_plain {
            core_audio::speakers(&self.channel_layout, channels)
        } else {
            Vec::new()
        }
    }
}

/// Turns a decoder's panic on damaged data into the error that it should have been.
fn contain<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Error::DecodeError("the data is damaged")))
}
