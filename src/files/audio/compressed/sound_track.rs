//! What a header says of a sound track, beyond what symphonia passes on.

use crate::analysis::speakers::Speaker;
use crate::files::audio::{core_audio, section::ByteOrder};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct SoundTrack {
    pub(super) id: u32,
    pub(super) is_default: bool,
    /// How much of the decoded sound comes before what is meant to be heard.
    pub(super) lead_in_s: Option<f64>,
    /// Of what follows the lead-in.
    pub(super) duration_s: Option<f64>,
    /// How long a player waits before it starts the track.
    pub(super) delay_s: f64,
    /// Whether a player leaves out more than the two ends.
    pub(super) has_cuts: bool,
    /// Whether packets are compressed or encrypted by the container.
    pub(super) is_wrapped: bool,
    /// Of plain samples, where symphonia may take it for the other.
    pub(super) byte_order: Option<ByteOrder>,
    /// As in WAV, from the comments of FLAC.
    pub(super) channel_mask: Option<u64>,
    /// Apple's, for plain samples. A codec has an order of its own.
    pub(super) channel_layout: Vec<u8>,
    /// Whatever the codec says.
    pub(super) is_ambisonic: bool,
}

impl SoundTrack {
    /// Empty if the container says nothing that holds for this kind of sound.
    pub(super) fn speakers(&self, channels: usize, is_plain: bool) -> Vec<Speaker> {
        if self.is_ambisonic {
            Speaker::ambisonics(Speaker::W, channels)
        } else if is_plain {
            core_audio::speakers(&self.channel_layout, channels)
        } else {
            Vec::new()
        }
    }
}
