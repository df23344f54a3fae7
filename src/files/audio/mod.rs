//! Audio files, read block by block and recognised by their contents, not their names.
//!
//! Symphonia decodes whatever is compressed. Uncompressed WAV and AIFF are read here, because it
//! lacks RF64, RIFX, 64-bit integers, large channel counts and recordings that were never closed.

mod aiff;
mod chunks;
mod compressed;
mod mp4;
mod pcm;
#[cfg(test)]
mod tests;
mod wav;
mod writer;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::input;
pub(crate) use writer::write_wav;

/// Well above the 768 kHz of the fastest converters.
const MAX_SAMPLE_RATE_HZ: u32 = 100_000_000;

/// What a decoder knows once it has read the header.
#[derive(Clone, Copy)]
struct Spec {
    sample_rate_hz: u32,
    channels: usize,
    expected_frames: Option<u64>,
}

trait Decoder: Send {
    fn spec(&self) -> Spec;

    /// Replaces `block` with the next interleaved frames, and returns false at the end.
    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool>;

    /// What was wrong with the file, once it has been read to the end.
    fn damage(&self) -> Option<String>;

    /// The exact length, where the header gives it away.
    fn exact_frames(&self) -> Option<u64>;
}

/// An audio file of any supported kind.
pub(crate) struct AudioReader {
    name: String,
    file: File,
    decoder: Box<dyn Decoder>,
    block: Vec<f32>,
    frames_read: u64,
    is_finished: bool,
}

impl AudioReader {
    /// Opens a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name = input::name(path);
        let file = input::open(path).with_context(|| format!("cannot read {name}"))?;
        let decoder = open_decoder(&file).with_context(|| format!("cannot read {name}"))?;
        Ok(Self { name, file, decoder, block: Vec::new(), frames_read: 0, is_finished: false })
    }

    pub(crate) fn sample_rate_hz(&self) -> u32 {
        self.decoder.spec().sample_rate_hz
    }

    pub(crate) fn channels(&self) -> usize {
        self.decoder.spec().channels
    }

    /// The length that the header claims, which is good enough for a progress bar.
    pub(crate) fn expected_frames(&self) -> Option<u64> {
        self.decoder.spec().expected_frames
    }

    /// The exact length. Call it before the first read: a compressed file is decoded to find it.
    pub(crate) fn count_frames(&mut self) -> Result<u64> {
        if let Some(frames) = self.decoder.exact_frames() {
            return Ok(frames);
        }
        let mut frames = 0;
        while self.decode()? {
            frames += (self.block.len() / self.channels()) as u64;
        }
        self.decoder = open_decoder(&self.file)?;
        Ok(frames)
    }

    /// The next interleaved frames.
    pub(crate) fn read(&mut self) -> Result<Option<&[f32]>> {
        if self.is_finished {
            return Ok(None);
        }
        if self.decode()? {
            self.frames_read += (self.block.len() / self.channels()) as u64;
            return Ok(Some(&self.block));
        }
        self.is_finished = true;
        Ok(None)
    }

    /// What was wrong with the file, once it has been read to the end.
    pub(crate) fn warning(&self) -> Option<String> {
        let seconds = self.frames_read as f64 / f64::from(self.sample_rate_hz());
        Some(format!("{} {}; {seconds:.3} s of it were read", self.name, self.decoder.damage()?))
    }

    /// All that is left, channel by channel, or `None` if that is more than `max_frames`.
    pub(crate) fn read_planar(&mut self, max_frames: usize) -> Result<Option<Vec<Vec<f32>>>> {
        let left = self.decoder.exact_frames().map_or(0, |frames| frames - self.frames_read);
        if left > max_frames as u64 {
            return Ok(None);
        }
        let channels = self.channels();
        let mut planes: Vec<_> = (0..channels).map(|_| Vec::with_capacity(left as usize)).collect();
        while let Some(block) = self.read()? {
            if planes[0].len() + block.len() / channels > max_frames {
                return Ok(None);
            }
            for (channel, plane) in planes.iter_mut().enumerate() {
                plane.extend(block.iter().skip(channel).step_by(channels));
            }
        }
        Ok(Some(planes))
    }

    fn decode(&mut self) -> Result<bool> {
        self.decoder.decode(&mut self.block).with_context(|| format!("cannot read {}", self.name))
    }
}

fn open_decoder(file: &File) -> Result<Box<dyn Decoder>> {
    let mut file = file.try_clone()?;
    let mut magic = Vec::new();
    file.rewind()?;
    (&file).take(12).read_to_end(&mut magic)?;
    let stream = match (magic.get(..4), magic.get(8..)) {
        _ if magic.is_empty() => bail!("it is empty, without even a header"),
        (Some(id @ (b"RIFF" | b"RIFX" | b"RF64" | b"BW64")), Some(b"WAVE")) => {
            wav::read_header(&file, id)?
        }
        (Some(b"FORM"), Some(form @ (b"AIFF" | b"AIFC"))) => Some(aiff::read_header(&file, form)?),
        _ => match unsupported_kind(&magic) {
            Some(kind) => bail!("it is {kind}; {}", compressed::SUPPORTED),
            None => None,
        },
    };
    file.rewind()?;
    let decoder: Box<dyn Decoder> = match stream {
        Some(stream) => Box::new(pcm::PcmDecoder::new(file, stream)?),
        None => Box::new(compressed::CompressedDecoder::new(file, &magic)?),
    };
    let rate_hz = decoder.spec().sample_rate_hz;
    ensure!(
        (1..=MAX_SAMPLE_RATE_HZ).contains(&rate_hz),
        "its header gives a sample rate of {rate_hz} Hz"
    );
    Ok(decoder)
}

/// Files that people mistake for supported ones. Naming them also keeps the search for MP3
/// frames from finding false ones in their data.
fn unsupported_kind(magic: &[u8]) -> Option<&'static str> {
    const KINDS: [(&[u8], &str); 13] = [
        (b"caff", "a Core Audio (CAF) file"),
        (b"riff", "a Wave64 file"),
        (b"RIFF", "a RIFF file, but not a whole WAV header"),
        (b".snd", "a Sun AU file"),
        (b"wvpk", "a WavPack file"),
        (b"MAC ", "a Monkey's Audio file"),
        (b"DSD ", "a DSD file"),
        (b"FRM8", "a DSD file"),
        (b"MThd", "a MIDI file, which holds no sound"),
        (b"\x30\x26\xb2\x75", "a Windows Media file"),
        (b"PK\x03\x04", "a zip or .npz file"),
        (b"\x89PNG", "a PNG picture"),
        (b"\xff\xd8\xff", "a JPEG picture"),
    ];
    KINDS.iter().find(|(start, _)| magic.starts_with(start)).map(|&(_, kind)| kind)
}
