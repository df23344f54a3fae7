//! What symphonia does not tell about the tracks of an MKV or WebM file: which of those that it
//! cannot decode are sound, which is the default when the file leaves that unsaid, the lead-in,
//! and the speakers of FLAC.

use super::flac;
use super::sound_track::SoundTrack;
use crate::files::audio::section::{ByteOrder::Big, Section};

const FILE_HEADER: u64 = 0x1a45_dfa3;
const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_ae6b;
const TRACK_ENTRY: u64 = 0xae;
const TRACK_NUMBER: u64 = 0xd7;
const TRACK_TYPE: u64 = 0x83;
const FLAG_DEFAULT: u64 = 0x88;
const CODEC_PRIVATE: u64 = 0x63a2;
const CODEC_DELAY_NS: u64 = 0x56aa;
const CONTENT_ENCODINGS: u64 = 0x6d80;
const AUDIO_TYPE: u64 = 2;
/// Comments come before any cover art.
const COMMENT_BYTES: u64 = 1 << 16;

/// Where each further file starts, if several were joined.
pub(super) fn later_starts(file: &Section) -> impl Iterator<Item = u64> {
    elements(file).filter(|element| element.id == FILE_HEADER).skip(1).map(|header| header.position)
}

pub(super) fn sound_tracks(file: &Section) -> Vec<SoundTrack> {
    let tracks = find(file, SEGMENT).and_then(|segment| find(&segment, TRACKS));
    let entries = tracks.iter().flat_map(elements).filter(|entry| entry.id == TRACK_ENTRY);
    entries.filter_map(|entry| sound_track(&entry.contents)).collect()
}

/// Whether the file states no size, as when a browser records it. It then ends wherever it ends.
pub(super) fn is_open_ended(file: &Section) -> bool {
    elements(file).any(|element| element.id == SEGMENT && !element.has_size)
}

fn sound_track(entry: &Section) -> Option<SoundTrack> {
    let number = |id| Some(Big.number(&find(entry, id)?.bytes(0, 8).ok()?));
    number(TRACK_TYPE).filter(|&kind| kind == AUDIO_TYPE)?;
    let setup = find(entry, CODEC_PRIVATE).and_then(|setup| setup.bytes(0, COMMENT_BYTES).ok());
    Some(SoundTrack {
        channel_mask: setup.and_then(|setup| flac::find_mask(&setup)),
        id: number(TRACK_NUMBER)? as u32,
        is_default: number(FLAG_DEFAULT) != Some(0),
        lead_in_s: number(CODEC_DELAY_NS).map(|nanoseconds| nanoseconds as f64 * 1e-9),
        is_wrapped: find(entry, CONTENT_ENCODINGS).is_some(),
        ..SoundTrack::default()
    })
}

fn find(within: &Section, wanted: u64) -> Option<Section> {
    elements(within).find(|element| element.id == wanted).map(|element| element.contents)
}

struct Element {
    id: u64,
    position: u64,
    contents: Section,
    /// Without one, it takes all the rest.
    has_size: bool,
}

fn elements(within: &Section) -> impl Iterator<Item = Element> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let header = within.bytes(position, 16).ok()?;
        let (id, rest) = split_number(&header)?;
        let (size, _) = split_number(rest)?;
        let (header_start, start) = (position, position + (id.len() + size.len()) as u64);
        let unknown = (1 << (7 * size.len())) - 1;
        let size = Big.number(size) & unknown;
        let has_size = size != unknown;
        position = if has_size { start + size } else { u64::MAX };
        let contents = within.slice(start..position);
        Some(Element { id: Big.number(id), position: header_start, contents, has_size })
    })
}

/// A number is one byte longer than it has leading zero bits.
fn split_number(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let first = bytes.first().filter(|&&first| first != 0)?;
    bytes.split_at_checked(first.leading_zeros() as usize + 1)
}
