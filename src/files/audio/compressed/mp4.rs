//! What symphonia does not tell about the tracks of an MP4, M4A or MOV file. Above all it ignores
//! the encoder's lead-in; untrimmed, that makes every event 20 to 50 ms late.

use super::flac;
use super::sound_track::SoundTrack;
use crate::analysis::speakers::Speaker;
use crate::files::audio::section::ByteOrder::{self, Big, Little};
use crate::files::audio::section::Section;

/// More of a box than is ever needed.
const HEAD_BYTES: u64 = 256;
/// Likewise of the description of a track's samples, with the boxes inside it.
const DESCRIPTION_BYTES: u64 = 4096;

/// Where each further file starts, if several were joined.
pub(super) fn later_starts(file: &Section) -> impl Iterator<Item = u64> {
    boxes(file).filter(|found| &found.kind == b"ftyp").skip(1).map(|header| header.position)
}

/// Whether the file reaches the end of its sound.
pub(super) fn is_whole(file: &Section) -> bool {
    boxes(file).all(|found| &found.kind != b"mdat" || found.is_whole)
}

/// Whether it is a stem file of Native Instruments, whose other tracks add up to the first.
pub(crate) fn first_track_is_mix(file: &Section) -> bool {
    find(file, &[b"moov", b"udta", b"stem"]).is_some()
}

/// For a track that FFmpeg decodes. Its older versions name a layout and leave its order unsaid.
pub(crate) fn speakers_of_mp4(
    file: &Section,
    track: usize,
    channels: usize,
    is_plain: bool,
) -> Vec<Speaker> {
    sound_tracks(file).get(track).map_or(Vec::new(), |track| track.speakers(channels, is_plain))
}

pub(super) fn sound_tracks(file: &Section) -> Vec<SoundTrack> {
    let Some(movie) = find(file, &[b"moov"]) else { return Vec::new() };
    let tracks = boxes(&movie).filter(|found| &found.kind == b"trak");
    let gapless = itunes_gapless(&movie);
    let movie_hz = ticks_per_second(&movie, &[b"mvhd"]);
    tracks.filter_map(|track| sound_track(&track.contents, movie_hz, gapless)).collect()
}

fn sound_track(
    track: &Section,
    movie_hz: Option<f64>,
    gapless: Option<[f64; 2]>,
) -> Option<SoundTrack> {
    head(track, &[b"mdia", b"hdlr"]).filter(|handler| handler.get(8..12) == Some(b"soun"))?;
    let header = head(track, &[b"tkhd"])?;
    let description = find(track, &[b"mdia", b"minf", b"stbl", b"stsd"]);
    let description = description.and_then(|it| it.bytes(0, DESCRIPTION_BYTES).ok());
    let description = description.unwrap_or_default();
    let mut sound = SoundTrack {
        id: field_after_dates(&header)? as u32,
        is_default: header[3] & 1 != 0,
        byte_order: byte_order(&description),
        channel_mask: flac::find_mask(&description),
        // It starts with a version.
        channel_layout: inner_box(&description, b"chan")
            .and_then(|layout| layout.get(4..))
            .map_or(Vec::new(), <[u8]>::to_vec),
        is_ambisonic: inner_box(&description, b"SA3D").is_some(),
        ..SoundTrack::default()
    };
    let (Some(movie_hz), Some(track_hz)) = (movie_hz, ticks_per_second(track, &[b"mdia", b"mdhd"]))
    else {
        return Some(sound);
    };
    let edits = edits(track).unwrap_or_default();
    let pauses = edits.iter().take_while(|edit| edit.start_ticks.is_none());
    sound.delay_s = pauses.map(|pause| pause.movie_ticks / movie_hz).sum();
    let played: Vec<_> =
        edits.iter().filter_map(|edit| Some((edit.start_ticks?, edit.movie_ticks))).collect();
    sound.has_cuts = played.len() > 1;
    if let Some(&(start_ticks, movie_ticks)) = played.first() {
        sound.lead_in_s = Some(start_ticks / track_hz);
        sound.duration_s = (movie_ticks > 0.0 && !sound.has_cuts).then_some(movie_ticks / movie_hz);
    }
    if let (Some([lead_in, length]), None | Some(0.0)) = (gapless, sound.lead_in_s) {
        sound.lead_in_s = Some(lead_in / track_hz);
        sound.duration_s = (length > 0.0).then_some(length / track_hz);
    }
    Some(sound)
}

struct Edit {
    movie_ticks: f64,
    /// In the track. `None` is a pause.
    start_ticks: Option<f64>,
}

fn edits(track: &Section) -> Option<Vec<Edit>> {
    let list = head(track, &[b"edts", b"elst"])?;
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let entries = list.get(8..)?.chunks_exact(2 * width + 4).take(Big.number(&list[4..8]) as usize);
    let edit = |entry: &[u8]| Edit {
        movie_ticks: Big.number(&entry[..width]) as f64,
        start_ticks: (entry[width] < 0x80).then(|| Big.number(&entry[width..2 * width]) as f64),
    };
    Some(entries.map(edit).collect())
}

/// iTunes writes no edit list, but a tag with the lead-in and the length, in the track's ticks.
fn itunes_gapless(movie: &Section) -> Option<[f64; 2]> {
    let tags = find(&find(movie, &[b"udta", b"meta"])?.slice(4..u64::MAX), &[b"ilst"])?;
    let is_gapless =
        |tag: &Section| head(tag, &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB"));
    let tag =
        boxes(&tags).filter(|tag| &tag.kind == b"----").find(|tag| is_gapless(&tag.contents))?;
    let data = head(&tag.contents, &[b"data"])?;
    let text = String::from_utf8_lossy(data.get(8..)?);
    let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    Some([field(1)? as f64, field(3)? as f64])
}

/// QuickTime's wide samples are big-endian unless an `enda` box says otherwise.
fn byte_order(description: &[u8]) -> Option<ByteOrder> {
    let is_wide = matches!(description.get(12..16)?, b"in24" | b"in32" | b"fl32" | b"fl64");
    let is_little = description.windows(6).any(|bytes| bytes == b"enda\0\x01");
    is_wide.then_some(if is_little { Little } else { Big })
}

/// The contents of a box in a description, where the fields before it vary in length.
fn inner_box<'a>(description: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let start = description.windows(8).position(|header| header.ends_with(kind))?;
    let size = Big.number(&description[start..start + 4]) as usize;
    description[start..].get(8..size)
}

fn ticks_per_second(within: &Section, path: &[&[u8; 4]]) -> Option<f64> {
    Some(field_after_dates(&head(within, path)?)? as f64).filter(|&ticks| ticks > 0.0)
}

/// A header starts with its version and two dates, whose width the version gives.
fn field_after_dates(header: &[u8]) -> Option<u64> {
    let at = if *header.first()? == 1 { 20 } else { 12 };
    Some(Big.number(header.get(at..at + 4)?))
}

/// The first bytes of the box at `path`.
fn head(within: &Section, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    find(within, path)?.bytes(0, HEAD_BYTES).ok()
}

fn find(within: &Section, path: &[&[u8; 4]]) -> Option<Section> {
    path.iter().try_fold(within.clone(), |within, wanted| {
        boxes(&within).find(|found| &found.kind == *wanted).map(|found| found.contents)
    })
}

struct Mp4Box {
    kind: [u8; 4],
    position: u64,
    contents: Section,
    is_whole: bool,
}

fn boxes(within: &Section) -> impl Iterator<Item = Mp4Box> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let header = within.bytes(position, 16).ok()?;
        let (header_bytes, size) = match Big.number(header.get(..4)?) {
            0 => (8, within.length() - position),
            1 => (16, Big.number(header.get(8..16)?)),
            size => (8, size),
        };
        let kind = header.get(4..8).filter(|_| size >= header_bytes)?.try_into().ok()?;
        let start = position;
        position = position.saturating_add(size);
        let contents = within.slice(start + header_bytes..position);
        Some(Mp4Box { kind, position: start, contents, is_whole: position <= within.length() })
    })
}
