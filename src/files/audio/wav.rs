//! WAV headers: RIFF, big-endian RIFX, and RF64 or BW64 for files past 4 GiB.

use std::fs::File;

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{ByteOrder, Chunks};
use super::compressed::SUPPORTED;
use super::pcm::{Encoding, SampleFormat, Stream};

const EXTENSIBLE: u64 = 0xfffe;

/// Finds the samples, or gives `None` for ADPCM, which symphonia decodes.
pub(super) fn read_header(file: &File, id: &[u8]) -> Result<Option<Stream>> {
    let order = if id == b"RIFX" { ByteOrder::Big } else { ByteOrder::Little };
    let mut chunks = Chunks::new(file, order)?;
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
    let encoding = match tag {
        1 if frame_bytes == channels => Encoding::Unsigned,
        1 => Encoding::Signed,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        2 | 0x11 if id == b"RIFF" && channels <= 2 => return Ok(None),
        _ => bail!("it is a WAV file of {} (format {tag:#06x}); {SUPPORTED}", codec_name(tag)),
    };
    ensure!(
        frame_bytes % channels == 0 && bits <= 8 * frame_bytes / channels,
        "its header contradicts itself: {channels} channels of {bits} bits in {frame_bytes} bytes"
    );

    let declared =
        long_length.filter(|_| data.length == u64::from(u32::MAX)).unwrap_or(data.length);
    let (length, damage) = chunks.sound_extent(data.start, declared)?;
    Ok(Some(Stream {
        sample_rate_hz: field(4, 4) as u32,
        channels,
        format: SampleFormat { encoding, order, bytes: frame_bytes / channels },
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
        2 | 0x11 => "ADPCM that is not plain RIFF in mono or stereo",
        0x20 => "Yamaha ADPCM",
        0x31 => "GSM 6.10",
        0x40 | 0x45 | 0x64 => "G.721 or G.726",
        0x50 | 0x55 => "MPEG audio",
        0x92 | 0x2000 => "Dolby AC-3",
        _ => "an unknown encoding",
    }
}
