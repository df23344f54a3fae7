//! WAV headers: RIFF, big-endian RIFX, and RF64, BW64 or Wave64 for files past 4 GiB.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Framing};
use super::{Encoding, SampleFormat, Samples, Stream};
use crate::analysis::speakers::Speaker;
use crate::files::audio::compressed::{Container, Parts};
use crate::files::audio::section::ByteOrder::{self, Big, Little};
use crate::files::audio::{Unsupported, section::Section};

const EXTENSIBLE: u64 = 0xfffe;
/// The end of the subformats of an `.amb` file.
const B_FORMAT_GUID: &[u8] = b"\x86\x44\xc8\xc1\xca\0\0\0";
/// Where a `bext` chunk has the frames since midnight.
const TIME_REFERENCE: Range<usize> = 338..346;

fn framing(id: &[u8]) -> Option<(Framing, ByteOrder)> {
    match id {
        b"RIFF" | b"RF64" | b"BW64" => Some((Framing::Iff(Little), Little)),
        b"RIFX" => Some((Framing::Iff(Big), Big)),
        b"riff" => Some((Framing::Wave64, Little)),
        _ => None,
    }
}

/// The time stamp of a Broadcast Wave file, in frames since midnight.
pub(crate) fn time_stamp(file: &Section) -> Option<u64> {
    let (framing, order) = framing(&file.bytes(0, 4).ok()?)?;
    let chunk = Chunks::new(file, framing).optional(b"bext", TIME_REFERENCE.end as u64).ok()?;
    let (low, high) = chunk.get(TIME_REFERENCE)?.split_at(4);
    Some(order.number(high) << 32 | order.number(low))
}

pub(crate) fn read_header(file: &Section, id: &[u8]) -> Result<Samples> {
    let (framing, order) = framing(id).context("it is no WAV file")?;
    let demuxer = if framing == Framing::Wave64 { "w64" } else { "wav" };
    let mut chunks = Chunks::new(file, framing);
    let (mut fmt, mut data, mut long_length) = (None, None, None);
    while fmt.is_none() || data.is_none() {
        let Some(chunk) = chunks.next()? else { break };
        match &chunk.id {
            b"fmt " => fmt = Some(chunks.head(chunk, 16)?),
            b"ds64" => long_length = Some(order.number(&chunks.head(chunk, 16)?[8..16])),
            b"data" => data = Some(chunk),
            _ => {}
        }
    }
    let fmt = fmt.context("its WAV header is damaged or cut short: it has no \"fmt\" chunk")?;
    let data = data.context("its WAV header is damaged or cut short: it has no \"data\" chunk")?;

    let field = |start: usize, bytes: usize| order.number(&fmt[start..start + bytes]) as usize;
    let (channels, frame_bytes, bits) = (field(2, 2), field(12, 2), field(14, 2));
    ensure!(channels > 0, "its header gives 0 channels");
    let (tag, valid_bits) = match field(0, 2) as u64 {
        EXTENSIBLE if fmt.len() >= 40 => (subformat_tag(&fmt[24..28], order), field(18, 2)),
        EXTENSIBLE => bail!("its header is cut short in the \"fmt\" chunk"),
        tag => (tag, bits),
    };
    let speakers = match field(0, 2) as u64 {
        EXTENSIBLE if fmt[..40].ends_with(B_FORMAT_GUID) => {
            Speaker::ambisonics(Speaker::FumaW, channels)
        }
        EXTENSIBLE => Speaker::of_mask(field(20, 4) as u64, channels),
        _ => Vec::new(),
    };
    let declared =
        long_length.filter(|_| data.length == u64::from(u32::MAX)).unwrap_or(data.length);
    let (length, damage) = chunks.sound_extent(data.start, declared)?;
    let encoding = match tag {
        1 if frame_bytes == channels => Encoding::Unsigned,
        1 => Encoding::Signed,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        2 | 0x11 if id == b"RIFF" && channels <= 2 => {
            // Symphonia stops where the header says.
            let has_surplus = length > declared;
            let damage =
                has_surplus.then_some("is longer than its header says, and the rest is left out");
            let sections = vec![(Container::Wav, file.clone())];
            return Ok(Samples::Compressed(Parts { sections, damage }));
        }
        _ => {
            let what = format!("a WAV file of {} (format {tag:#06x})", codec_name(tag));
            return Err(Unsupported::error(what, demuxer));
        }
    };
    Ok(Samples::Plain(Stream {
        sample_rate_hz: field(4, 4) as u32,
        channels,
        speakers,
        format: SampleFormat::in_frames(encoding, order, frame_bytes, channels, bits)?,
        valid_bits,
        start: data.start,
        length,
        damage,
    }))
}

/// The format tag is the first field of the GUID. RIFX writers disagree on that field's width.
fn subformat_tag(guid: &[u8], order: ByteOrder) -> u64 {
    match order.number(&guid[..2]) {
        0 => order.number(guid),
        tag => tag,
    }
}

fn codec_name(tag: u64) -> &'static str {
    match tag {
        2 | 0x11 => "ADPCM of an unusual kind",
        0x20 => "Yamaha ADPCM",
        0x31 => "GSM 6.10",
        0x40 | 0x45 | 0x64 => "G.721 or G.726",
        0x50 | 0x55 => "MPEG audio",
        0x92 | 0x2000 => "Dolby AC-3",
        _ => "an unknown encoding",
    }
}
