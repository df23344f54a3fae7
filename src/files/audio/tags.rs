//! The tags that programs stick to either end of a file, whatever its format.

use std::io;

use super::section::{ByteOrder::Little, Section};

/// A file has one tag of a kind or, after careless programs, a few.
const MAX_TAGS: usize = 16;

pub(super) fn starts_tag(bytes: &[u8]) -> bool {
    [&b"ID3"[..], b"TAG", b"APETAGEX", b"LYRICSBEGIN"].iter().any(|id| bytes.starts_with(id))
}

/// The whole length of the ID3v2 tag whose header `bytes` start with.
pub(super) fn id3v2_length(bytes: &[u8]) -> Option<u64> {
    id3v2_fields_length(bytes.strip_prefix(b"ID3")?)
}

/// From what follows the name in a header or a footer.
fn id3v2_fields_length(fields: &[u8]) -> Option<u64> {
    let &[2..=4, _, flags, ref size @ ..] = fields.get(..7)? else { return None };
    let frames =
        size.iter().try_fold(0, |sum, &byte| (byte < 0x80).then(|| sum << 7 | u64::from(byte)))?;
    Some(frames + if flags & 0x10 == 0 { 10 } else { 20 })
}

pub(super) fn without_leading(mut file: Section) -> io::Result<Section> {
    for _ in 0..MAX_TAGS {
        let Some(length) = id3v2_length(&file.bytes(0, 10)?) else { break };
        file = file.slice(length..u64::MAX);
    }
    Ok(file)
}

pub(super) fn without_trailing(mut file: Section) -> io::Result<Section> {
    for _ in 0..MAX_TAGS {
        let tail = file.bytes(file.length().saturating_sub(512), 512)?;
        let start = trailing_length(&tail).and_then(|length| file.length().checked_sub(length));
        let Some(start) = start else { break };
        file = file.slice(0..start);
    }
    Ok(file)
}

fn trailing_length(tail: &[u8]) -> Option<u64> {
    let after =
        |from_end: usize, id: &[u8]| tail[tail.len().checked_sub(from_end)?..].strip_prefix(id);
    if let Some(footer) = after(32, b"APETAGEX") {
        let has_header = footer[15] & 0x80 != 0;
        Some(Little.number(&footer[4..8]) + if has_header { 32 } else { 0 })
    } else if tail.ends_with(b"LYRICS200") {
        Some(str::from_utf8(&after(15, b"")?[..6]).ok()?.parse::<u64>().ok()? + 15)
    } else if let Some(footer) = after(10, b"3DI") {
        id3v2_fields_length(footer)
    } else {
        after(128, b"TAG").map(|_| if after(355, b"TAG+").is_some() { 355 } else { 128 })
    }
}
