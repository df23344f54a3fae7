//! The links of an Ogg chain, which are whole files joined end to end.

use std::io;

use super::{Container, Parts};
use crate::files::audio::section::Section;

const HEADER_BYTES: usize = 27;
const MAX_SEGMENTS: u64 = 255;
const SEARCH_BYTES: u64 = 1 << 12;
const CAPTURE: &[u8] = b"OggS\0";

impl Parts {
    /// Reads only the pages' headers.
    pub(crate) fn of_ogg(file: &Section) -> io::Result<Self> {
        let (mut starts, mut position, mut was_opening) = (Vec::new(), 0, true);
        // A link that was cut short ends inside a page, so the search starts over within that.
        let mut search_from = 0;
        while position < file.length() {
            let Some((length, is_opening)) = page_at(file, position)? else {
                position = find_capture(file, search_from + 1)?;
                search_from = position;
                continue;
            };
            if is_opening && !was_opening {
                starts.push(position);
            }
            (search_from, was_opening) = (position, is_opening);
            position += length;
        }
        Ok(Self::split(Container::Ogg, file, starts))
    }
}

/// The page's length, and whether it opens a stream.
fn page_at(file: &Section, position: u64) -> io::Result<Option<(u64, bool)>> {
    let bytes = file.bytes(position, HEADER_BYTES as u64 + MAX_SEGMENTS)?;
    let parse = || {
        let (header, rest) =
            bytes.split_at_checked(HEADER_BYTES).filter(|_| bytes.starts_with(CAPTURE))?;
        let segments = rest.get(..header[HEADER_BYTES - 1].into())?;
        let contents: u64 = segments.iter().map(|&length| u64::from(length)).sum();
        Some(((HEADER_BYTES + segments.len()) as u64 + contents, header[5] & 2 != 0))
    };
    Ok(parse())
}

/// The start of the next page, or else the file's end.
fn find_capture(file: &Section, from: u64) -> io::Result<u64> {
    for start in (from..file.length()).step_by(SEARCH_BYTES as usize) {
        let bytes = file.bytes(start, SEARCH_BYTES + CAPTURE.len() as u64)?;
        if let Some(offset) = bytes.windows(CAPTURE.len()).position(|window| window == CAPTURE) {
            return Ok(start + offset as u64);
        }
    }
    Ok(file.length())
}
