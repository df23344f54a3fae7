//! Core Audio (CAF) headers.

use anyhow::{Context, Result, ensure};

use super::chunks::{Chunks, Framing};
use super::{Encoding, SampleFormat, Samples, Stream};
use crate::files::audio::compressed::{Container, Parts};
use crate::files::audio::core_audio::{self, MAX_LAYOUT_BYTES};
use crate::files::audio::section::ByteOrder::{Big, Little};
use crate::files::audio::section::Section;

const MAX_CHANNELS: u64 = u16::MAX as u64;
/// The sound's chunk starts with a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;

pub(crate) fn read_header(file: &Section) -> Result<Samples> {
    let mut chunks = Chunks::new(file, Framing::Caf);
    let mut find = |name: &str| loop {
        let missing = || format!("its CAF header is damaged or cut short: no {name:?} chunk");
        let chunk = chunks.next()?.with_context(missing)?;
        if chunk.id == name.as_bytes() {
            return anyhow::Ok(chunk);
        }
    };
    let (description, data) = (find("desc")?, find("data")?);
    let description = chunks.head(description, 32)?;
    let [flags, frame_bytes, _, channels, bits] =
        [12, 16, 20, 24, 28].map(|start| Big.number(&description[start..start + 4]));
    ensure!((1..=MAX_CHANNELS).contains(&channels), "its header gives {channels} channels");
    let encoding = match &description[8..12] {
        b"lpcm" if flags & 1 == 0 => Encoding::Signed,
        b"lpcm" => Encoding::Float,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        _ => return Ok(Samples::Compressed(Parts::one(Container::Caf, file.clone()))),
    };
    let order = if flags & 2 == 0 { Big } else { Little };
    let (channels, bits) = (channels as usize, bits as usize);
    let start = data.start + EDIT_COUNT_BYTES;
    let (length, damage) =
        chunks.sound_extent(start, data.length.saturating_sub(EDIT_COUNT_BYTES))?;
    Ok(Samples::Plain(Stream {
        sample_rate_hz: f64::from_bits(Big.number(&description[..8])).round() as u32,
        channels,
        speakers: core_audio::speakers(&chunks.optional(b"chan", MAX_LAYOUT_BYTES)?, channels),
        format: SampleFormat::in_frames(encoding, order, frame_bytes as usize, channels, bits)?,
        valid_bits: bits,
        start,
        length,
        damage,
    }))
}
