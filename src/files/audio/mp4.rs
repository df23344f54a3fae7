//! What symphonia does not tell about an M4A file. Above all it ignores the edit list, which trims
//! the encoder's lead-in; without that, every event would read 20 to 50 ms late.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::chunks::ByteOrder::Big;

/// Whether this is an M4A file that reaches the end of its sound.
pub(super) fn is_whole(file: &File) -> bool {
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    // A box of unstated size takes all of the range.
    let fits = |end: u64| end <= length || end == u64::MAX;
    is_m4a(file) && boxes(file, 0..u64::MAX).all(|(kind, at)| &kind != b"mdat" || fits(at.end))
}

fn is_m4a(file: &File) -> bool {
    head(file, 4..8).is_some_and(|kind| kind == b"ftyp")
}

/// The part of the first sound track that is meant to be heard, in seconds. The end is infinite
/// if the file does not give it. `None` for other files, and for edits more complex than a trim.
pub(super) fn audible_seconds(file: &File) -> Option<Range<f64>> {
    let movie = is_m4a(file).then(|| find(file, 0..u64::MAX, &[b"moov"]))??;
    let (_, track) = boxes(file, movie.clone()).find(|(kind, track)| {
        let handler = || contents(file, track.clone(), &[b"mdia", b"hdlr"]);
        kind == b"trak" && handler().is_some_and(|bytes| bytes.get(8..12) == Some(b"soun"))
    })?;

    let edits = contents(file, track.clone(), &[b"edts", b"elst"])?;
    let width = if *edits.first()? == 1 { 8 } else { 4 };
    let (count, duration) = (edits.get(4..8)?, edits.get(8..8 + width)?);
    let start = edits.get(8 + width..8 + 2 * width).filter(|start| start[0] < 0x80)?;
    if Big.number(count) != 1 {
        return None;
    }
    let start = Big.number(start) as f64 / ticks_per_second(file, track, &[b"mdia", b"mdhd"])?;
    Some(match Big.number(duration) {
        0 => start..f64::INFINITY,
        ticks => start..start + ticks as f64 / ticks_per_second(file, movie, &[b"mvhd"])?,
    })
}

fn ticks_per_second(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<f64> {
    let header = contents(file, within, path)?;
    let at = if *header.first()? == 1 { 20 } else { 12 };
    Some(Big.number(header.get(at..at + 4)?) as f64).filter(|&ticks| ticks > 0.0)
}

/// The first bytes of the box at `path`.
fn contents(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    head(file, find(file, within, path)?)
}

fn find(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, wanted| {
        boxes(file, within).find(|(kind, _)| kind == *wanted).map(|(_, contents)| contents)
    })
}

/// Each box's kind, and where its contents lie.
fn boxes(file: &File, mut rest: Range<u64>) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    std::iter::from_fn(move || {
        let header = head(file, rest.clone())?;
        let (header_bytes, size) = match Big.number(header.get(..4)?) {
            0 => (8, rest.end - rest.start),
            1 => (16, Big.number(header.get(8..16)?)),
            size => (8, size),
        };
        let kind = header.get(4..8).filter(|_| size >= header_bytes)?.try_into().ok()?;
        let contents =
            rest.start.saturating_add(header_bytes)..rest.start.saturating_add(size).min(rest.end);
        rest.start = contents.end;
        Some((kind, contents))
    })
}

fn head(mut file: &File, range: Range<u64>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(range.start)).ok()?;
    file.take(range.end.checked_sub(range.start)?.min(32)).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
