//! Samples that are stored one by one: integers, floats, A-law and µ-law.
//!
//! Symphonia reads some of these files, but not RF64, RIFX or Wave64, 64-bit integers, little-
//! endian AIFF of 24 bits, CAF of many channels, or recordings that were never closed.

pub(super) mod aiff;
pub(super) mod caf;
mod chunks;
pub(super) mod wav;

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Result, ensure};
use fearless_simd::{Level, dispatch};

use super::compressed::Parts;
use super::section::{ByteOrder, Section};
use super::{Decoder, Spec, TrackChoice};
use crate::analysis::speakers::Speaker;

const BLOCK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
struct SampleFormat {
    encoding: Encoding,
    order: ByteOrder,
    bytes: usize,
}

impl SampleFormat {
    /// For headers that give the size of a frame and the bits of a sample.
    fn in_frames(
        encoding: Encoding,
        order: ByteOrder,
        frame_bytes: usize,
        channels: usize,
        bits: usize,
    ) -> Result<Self> {
        ensure!(
            frame_bytes.is_multiple_of(channels) && bits <= 8 * frame_bytes / channels,
            "its header contradicts itself: {channels} channels of {bits} bits in {frame_bytes} \
             bytes"
        );
        Ok(Self { encoding, order, bytes: frame_bytes / channels })
    }
}

/// What a header leads to.
pub(super) enum Samples {
    Plain(Stream),
    Compressed(Parts),
}

/// Where a file's samples are, and how they are stored.
pub(super) struct Stream {
    sample_rate_hz: u32,
    channels: usize,
    speakers: Vec<Speaker>,
    format: SampleFormat,
    valid_bits: usize,
    start: u64,
    /// In bytes, all of which the file holds.
    length: u64,
    damage: Option<&'static str>,
}

pub(super) struct PlainDecoder {
    file: Section,
    stream: Stream,
    /// Moves an integer's sign to the top bit of 64.
    shift: usize,
    bytes: Vec<u8>,
    frames_left: u64,
}

impl PlainDecoder {
    pub(super) fn new(file: Section, stream: Stream) -> Result<Self> {
        let SampleFormat { encoding, bytes, .. } = stream.format;
        let is_known = match encoding {
            Encoding::Signed => (1..=8).contains(&bytes),
            Encoding::Float => matches!(bytes, 4 | 8),
            Encoding::Unsigned | Encoding::ALaw | Encoding::MuLaw => bytes == 1,
        };
        ensure!(is_known, "its {}-bit {encoding:?} samples are of no known kind", 8 * bytes);
        let shift = 64 - 8 * bytes;
        let mut decoder = Self { file, stream, shift, bytes: Vec::new(), frames_left: 0 };
        if encoding == Encoding::Signed && decoder.is_low_aligned()? {
            decoder.shift = 64 - decoder.stream.valid_bits;
        }
        decoder.skip_towards(0)?;
        Ok(decoder)
    }

    fn frame_bytes(&self) -> usize {
        self.stream.channels * self.stream.format.bytes
    }

    fn frames(&self) -> u64 {
        self.stream.length / self.frame_bytes() as u64
    }

    fn read_bytes(&mut self) -> Result<bool> {
        let frames = self.frames_left.min(BLOCK_BYTES.div_ceil(self.frame_bytes()) as u64);
        self.bytes.resize(frames as usize * self.frame_bytes(), 0);
        self.file.read_exact(&mut self.bytes)?;
        self.frames_left -= frames;
        Ok(frames > 0)
    }

    /// 24 bits in four bytes belong at the top, but ALSA records them at the bottom, under the
    /// same header. Only the samples tell: there the top byte is never more than a sign, and the
    /// bottom byte is in use.
    fn is_low_aligned(&mut self) -> Result<bool> {
        let SampleFormat { order, bytes, .. } = self.stream.format;
        if (bytes, self.stream.valid_bits) != (4, 24) {
            return Ok(false);
        }
        let mut uses_bottom = false;
        self.skip_towards(0)?;
        while self.read_bytes()? {
            for word in self.bytes.chunks_exact(4).map(|sample| order.number(sample)) {
                if !matches!(word >> 23, 0 | 1 | 0x1ff) {
                    return Ok(false);
                }
                uses_bottom |= word & 0xff != 0;
            }
        }
        Ok(uses_bottom)
    }

    /// The width is a constant so that the common cases compile to tight loops.
    fn convert<const BYTES: usize>(&self, block: &mut Vec<f32>) {
        const FULL_SCALE: f32 = (1_u64 << 63) as f32;
        let SampleFormat { encoding, order, .. } = self.stream.format;
        let words = self.bytes.as_chunks::<BYTES>().0.iter().map(|sample| order.number(sample));
        match encoding {
            // The usual files. With one byte order and 32 bits, the loop vectorises.
            Encoding::Signed if BYTES <= 4 && matches!(order, ByteOrder::Little) => {
                let (samples, shift) = (self.bytes.as_chunks::<BYTES>().0, self.shift - 32);
                block.resize(samples.len(), 0.0);
                dispatch!(Level::new(), _simd => {
                    for (slot, sample) in block.iter_mut().zip(samples) {
                        let mut word = [0; 8];
                        word[..BYTES].copy_from_slice(sample);
                        let word = (u64::from_le_bytes(word) as u32) << shift;
                        *slot = word as i32 as f32 / (1_u32 << 31) as f32;
                    }
                });
            }
            Encoding::Signed => {
                block.extend(words.map(|word| (word << self.shift) as i64 as f32 / FULL_SCALE));
            }
            Encoding::Unsigned => block.extend(words.map(|word| word as f32 / 128.0 - 1.0)),
            Encoding::Float if BYTES == 4 => {
                block.extend(words.map(|word| f32::from_bits(word as u32)));
            }
            Encoding::Float => block.extend(words.map(|word| f64::from_bits(word) as f32)),
            Encoding::ALaw => block.extend(words.map(|word| a_law(word as u8))),
            Encoding::MuLaw => block.extend(words.map(|word| mu_law(word as u8))),
        }
    }
}

impl Decoder for PlainDecoder {
    fn spec(&self) -> Spec {
        let Stream { sample_rate_hz, channels, .. } = self.stream;
        let expected_frames = self.exact_frames();
        Spec { sample_rate_hz, channels, expected_frames, track: TrackChoice::ONLY }
    }

    fn speakers(&self) -> Vec<Speaker> {
        self.stream.speakers.clone()
    }

    fn skip_towards(&mut self, frame: u64) -> Result<u64> {
        let frame = frame.min(self.frames());
        self.file.seek(SeekFrom::Start(self.stream.start + frame * self.frame_bytes() as u64))?;
        self.frames_left = self.frames() - frame;
        Ok(frame)
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        let has_more = self.read_bytes()?;
        block.clear();
        match self.stream.format.bytes {
            1 => self.convert::<1>(block),
            2 => self.convert::<2>(block),
            3 => self.convert::<3>(block),
            4 => self.convert::<4>(block),
            5 => self.convert::<5>(block),
            6 => self.convert::<6>(block),
            7 => self.convert::<7>(block),
            _ => self.convert::<8>(block),
        }
        Ok(has_more)
    }

    fn damage(&self) -> Option<String> {
        self.stream.damage.map(str::to_owned)
    }

    fn exact_frames(&self) -> Option<u64> {
        Some(self.frames())
    }
}

/// G.711 codes are small floats: a sign, three bits of exponent and four of mantissa.
fn a_law(code: u8) -> f32 {
    let code = u32::from(code ^ 0x55);
    let mantissa = (code & 15) * 16 + 8;
    let magnitude = match code >> 4 & 7 {
        0 => mantissa,
        exponent => (mantissa + 256) << (exponent - 1),
    };
    magnitude as f32 / if code & 128 == 0 { -32_768.0 } else { 32_768.0 }
}

fn mu_law(code: u8) -> f32 {
    const BIAS: u32 = 132;
    let code = u32::from(!code);
    let magnitude = (((code & 15) * 8 + BIAS) << (code >> 4 & 7)) - BIAS;
    magnitude as f32 / if code & 128 == 0 { 32_768.0 } else { -32_768.0 }
}
