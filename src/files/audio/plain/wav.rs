//! WAV headers: RIFF, big-endian RIFX, and RF64, BW64 or Wave64 for files past 4 GiB.

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Framing};
use super::{Encoding, SampleFormat, Samples, Stream};
use crate::files::audio::Unsupported;
use crate::files::audio::compressed::{Container, Parts};
use crate::files::audio::section::{ByteOrder, Section};

const EXTENSIBLE: u64 = 0xfffe;

pub(in crate::files::audio) fn read_header(file: &Section, id: &[u8]) -> Result<Samples> {
    let order = if id == b"RIFX" { ByteOrder::Big } else { ByteOrder::Little };
    let (framing, demuxer) =
        if id == b"riff" { (Framing::Wave64, "w64") } else { (Framing::Iff(order), "wav") };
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
            return Ok(Samples::Compressed(Parts {
                damage,
                ..Parts::one(Container::Wav, file.clone())
            }));
        }
        _ => {
            let what = format!("a WAV file of {} (format {tag:#06x})", codec_name(tag));
            return Err(Unsupported::error(what, demuxer));
        }
    };
    Ok(Samples::Plain(Stream {
        sample_rate_hz: field(4, 4) as u32,
        channels,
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
