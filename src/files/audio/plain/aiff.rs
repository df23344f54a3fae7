//! AIFF and AIFF-C headers.

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Framing};
use super::{Encoding, SampleFormat, Samples, Stream};
use crate::files::audio::core_audio::{self, MAX_LAYOUT_BYTES};
use crate::files::audio::section::ByteOrder::{Big, Little};
use crate::files::audio::{Unsupported, section::Section};

pub(crate) fn read_header(file: &Section, form: &[u8]) -> Result<Samples> {
    let is_aifc = form == b"AIFC";
    let mut chunks = Chunks::new(file, Framing::Iff(Big));
    let (mut common, mut sound) = (None, None);
    while common.is_none() || sound.is_none() {
        let Some(chunk) = chunks.next()? else { break };
        match &chunk.id {
            b"COMM" => common = Some(chunks.head(chunk, if is_aifc { 22 } else { 18 })?),
            b"SSND" => sound = Some(chunk),
            _ => {}
        }
    }
    let common = common.context("its AIFF header is damaged or cut short: no \"COMM\" chunk")?;
    let channels = Big.number(&common[..2]) as usize;
    let frames = Big.number(&common[2..6]);
    ensure!(channels > 0, "its header gives 0 channels");
    let compression = if is_aifc { &common[18..22] } else { b"NONE" };
    let format = sample_format(compression, Big.number(&common[6..8]) as usize)?;

    let (start, declared) = match sound {
        Some(sound) => {
            let skipped = 8 + chunks.head(sound, 4).map_or(0, |head| Big.number(&head[..4]));
            (sound.start + skipped, sound.length.saturating_sub(skipped))
        }
        None if frames == 0 => (file.length(), 0),
        None => bail!("its AIFF header is damaged or cut short: no \"SSND\" chunk"),
    };
    let (length, damage) = chunks.sound_extent(start, declared)?;
    // The sound chunk may be padded past the frames. Their count may be as stale as its length.
    let is_stale = frames == 0 || length > declared;
    let counted = if is_stale { length } else { frames * (channels * format.bytes) as u64 };
    Ok(Samples::Plain(Stream {
        sample_rate_hz: extended_float(&common[8..18]).round() as u32,
        channels,
        speakers: core_audio::speakers(&chunks.optional(b"CHAN", MAX_LAYOUT_BYTES)?, channels),
        format,
        valid_bits: 8 * format.bytes,
        start,
        length: length.min(counted),
        damage,
    }))
}

fn sample_format(compression: &[u8], bits: usize) -> Result<SampleFormat> {
    let (encoding, order, bytes) = match &compression.to_ascii_lowercase()[..] {
        b"none" | b"twos" => (Encoding::Signed, Big, bits.div_ceil(8)),
        b"sowt" => (Encoding::Signed, Little, bits.div_ceil(8)),
        b"in24" => (Encoding::Signed, Big, 3),
        b"42ni" | b"42n1" => (Encoding::Signed, Little, 3),
        b"in32" => (Encoding::Signed, Big, 4),
        b"23ni" => (Encoding::Signed, Little, 4),
        b"raw " => (Encoding::Unsigned, Big, 1),
        b"fl32" => (Encoding::Float, Big, 4),
        b"fl64" => (Encoding::Float, Big, 8),
        b"alaw" => (Encoding::ALaw, Big, 1),
        b"ulaw" => (Encoding::MuLaw, Big, 1),
        _ => {
            let name = String::from_utf8_lossy(compression);
            let what = format!("an AIFF-C file with {name:?} compression");
            return Err(Unsupported::error(what, "aiff"));
        }
    };
    Ok(SampleFormat { encoding, order, bytes })
}

/// An 80-bit IEEE 754 number. A negative one comes out as infinity, which no rate passes for.
fn extended_float(bytes: &[u8]) -> f64 {
    let exponent = Big.number(&bytes[..2]) as f64 - 16_383.0 - 63.0;
    Big.number(&bytes[2..]) as f64 * exponent.exp2()
}
