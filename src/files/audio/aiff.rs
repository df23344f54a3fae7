//! AIFF and AIFF-C headers.

use std::fs::File;

use anyhow::{Context, Result, bail, ensure};

use super::chunks::ByteOrder::{Big, Little};
use super::chunks::Chunks;
use super::compressed::SUPPORTED;
use super::pcm::{Encoding, SampleFormat, Stream};

/// Finds the samples.
pub(super) fn read_header(file: &File, form: &[u8]) -> Result<Stream> {
    let is_aifc = form == b"AIFC";
    let mut chunks = Chunks::new(file, Big)?;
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

    let (start, (length, damage)) = match sound {
        Some(sound) => {
            let skipped = 8 + chunks.head(sound, 4).map_or(0, |head| Big.number(&head[..4]));
            let start = sound.start + skipped;
            (start, chunks.sound_extent(start, sound.length.saturating_sub(skipped))?)
        }
        None if frames == 0 => (0, (0, None)),
        None => bail!("its AIFF header is damaged or cut short: no \"SSND\" chunk"),
    };
    // The sound chunk may be padded past the frames. A count of 0 was never filled in.
    let counted = if frames == 0 { length } else { frames * (channels * format.bytes) as u64 };
    Ok(Stream {
        sample_rate_hz: extended_float(&common[8..18]).round() as u32,
        channels,
        format,
        valid_bits: 8 * format.bytes,
        start,
        length: length.min(counted),
        damage,
    })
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
        _ => bail!(
            "it is an AIFF-C file with {:?} compression; {SUPPORTED}",
            String::from_utf8_lossy(compression)
        ),
    };
    Ok(SampleFormat { encoding, order, bytes })
}

/// An 80-bit IEEE 754 number. A negative one comes out as infinity, which no rate passes for.
fn extended_float(bytes: &[u8]) -> f64 {
    let exponent = Big.number(&bytes[..2]) as f64 - 16_383.0 - 63.0;
    Big.number(&bytes[2..]) as f64 * exponent.exp2()
}
