//! Audio files, read block by block and recognised by their contents, not their names.
//!
//! | Decoder | Reads |
//! |---|---|
//! | `plain` | uncompressed WAV, Wave64, AIFF and CAF |
//! | `compressed` | what symphonia can unpack, and Opus |
//! | `ffmpeg` | what those two refuse as [`Unsupported`], if the program is on the PATH; never in the plugin |
//!
//! Frame 0 is the first of the sound, after the encoder's lead-in.

mod compressed;
mod convert;
mod core_audio;
mod ffmpeg;
mod plain;
mod reader;
mod recognise;
mod section;
pub(crate) mod stems;
mod tags;
#[cfg(test)]
mod tests;
mod track;
mod writer;

use anyhow::Result;

use crate::analysis::speakers::Speaker;
pub(crate) use reader::AudioReader;
pub(crate) use track::{NoSuchTrack, TrackChoice};
pub(crate) use writer::{wav_header, write_wav, write_wav_frames};

/// What a decoder knows once it has read the header.
#[derive(Clone, Copy)]
struct Spec {
    sample_rate_hz: u32,
    channels: usize,
    expected_frames: Option<u64>,
    track: TrackChoice,
}

impl Spec {
    fn note_of_change(self) -> String {
        let Self { sample_rate_hz, channels, .. } = self;
        format!(
            "changes its rate or channels midway; all of it is read as {channels} channel(s) at \
             {sample_rate_hz} Hz"
        )
    }
}

/// What a decoder says of a file is worded to follow the file's name.
trait Decoder: Send {
    fn spec(&self) -> Spec;

    /// What the file says that each channel feeds. Empty if it says nothing.
    fn speakers(&self) -> Vec<Speaker>;

    /// Passes over what it cheaply can of the frames before `frame`, and returns the one that comes
    /// next. Only a decoder that has not yet decoded or skipped can do so.
    fn skip_towards(&mut self, frame: u64) -> Result<u64>;

    /// Replaces `block` with the next interleaved frames, and returns false at the end.
    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool>;

    /// What was wrong with the file, as far as it has been read.
    fn damage(&self) -> Option<String>;

    /// What is not wrong, but bears on how to read the result.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The exact length, where the header gives it away.
    fn exact_frames(&self) -> Option<u64> {
        None
    }
}

const CUT_SHORT: &str = "is cut short";

/// Sound that no built-in decoder reads.
#[derive(Debug, thiserror::Error)]
#[error("it is {what}")]
struct Unsupported {
    /// As in "a WavPack file".
    what: String,
    /// FFmpeg's name for the container.
    demuxer: &'static str,
}

impl Unsupported {
    fn error(what: impl Into<String>, demuxer: &'static str) -> anyhow::Error {
        Self { what: what.into(), demuxer }.into()
    }
}

/// How many frames the usual encoders put before the sound, for files that do not state it.
fn usual_lead_in_frames(codec: &str) -> u32 {
    match codec {
        "aac" => 1024,
        "mp3" => 1105,
        "mp2" => 481,
        "ac3" | "eac3" => 256,
        _ => 0,
    }
}
