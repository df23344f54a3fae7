//! The chunks that WAV, Wave64, AIFF and CAF files are made of.

use std::io;

use anyhow::{Result, ensure};

use crate::files::audio::section::{ByteOrder, Section};
use crate::files::audio::{CUT_SHORT, tags};

/// More than any writer adds to fill a disk block, or leaves of a chunk that was cut short.
const MAX_PADDING_BYTES: u64 = 1 << 16;
/// No recorder writes so little at a time, so fewer bytes past the end are not sound.
const MAX_STRAY_BYTES: usize = 256;
/// Past a stale length, samples may look like any number of chunks.
const MAX_SEARCHED_CHUNKS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    /// WAV and AIFF.
    Iff(ByteOrder),
    /// An id is a GUID that starts with WAV's name for the chunk, and a length counts the header.
    Wave64,
    Caf,
}

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) id: [u8; 4],
    /// Where the contents start in the file.
    pub(super) start: u64,
    /// As declared. The file may end sooner.
    pub(super) length: u64,
}

impl Chunk {
    fn end(self) -> u64 {
        self.start.saturating_add(self.length)
    }
}

/// Walks the chunks that follow the file's header.
#[derive(Clone, Copy)]
pub(super) struct Chunks<'a> {
    file: &'a Section,
    framing: Framing,
    position: u64,
}

impl<'a> Chunks<'a> {
    pub(super) fn new(file: &'a Section, framing: Framing) -> Self {
        let position = match framing {
            Framing::Iff(_) => 12,
            Framing::Wave64 => 40,
            Framing::Caf => 8,
        };
        Self { file, framing, position }
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Chunk>> {
        let position = self.position.min(self.file.length());
        let chunk = match self.framing {
            // An odd chunk is followed by a zero pad byte, which some writers leave out.
            Framing::Iff(_) => self.at(position)?.or(self.at(position + 1)?),
            Framing::Wave64 => self.at(position.next_multiple_of(8))?,
            Framing::Caf => self.at(position)?,
        };
        self.position = chunk.map_or(position, Chunk::end);
        Ok(chunk)
    }

    /// The first `count` bytes of a chunk that may be anywhere in the file. Without it, none.
    pub(super) fn optional(&self, id: &[u8; 4], count: u64) -> io::Result<Vec<u8>> {
        let mut chunks = Self::new(self.file, self.framing);
        for _ in 0..MAX_SEARCHED_CHUNKS {
            match chunks.next()? {
                Some(chunk) if chunk.id == *id => {
                    return self.file.bytes(chunk.start, chunk.length.min(count));
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(Vec::new())
    }

    /// The chunk whose header is at `position`, if the bytes there look like one.
    fn at(&self, position: u64) -> io::Result<Option<Chunk>> {
        let (order, id_bytes, header_bytes) = match self.framing {
            Framing::Iff(order) => (order, 4, 8),
            Framing::Wave64 => (ByteOrder::Little, 16, 24),
            Framing::Caf => (ByteOrder::Big, 4, 12),
        };
        let header = self.file.bytes(position, header_bytes)?;
        let Some(&id) = header.first_chunk().filter(|_| header.len() as u64 == header_bytes) else {
            return Ok(None);
        };
        let length = order.number(&header[id_bytes..]);
        let length = match self.framing {
            Framing::Wave64 => length.checked_sub(header_bytes),
            _ => id.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some(length),
        };
        Ok(length.map(|length| Chunk { id, start: position + header_bytes, length }))
    }

    /// The first 64 bytes of a chunk, or fewer, but at least `needed`.
    pub(super) fn head(&self, chunk: Chunk, needed: usize) -> Result<Vec<u8>> {
        let bytes = self.file.bytes(chunk.start, chunk.length.min(64))?;
        let id = String::from_utf8_lossy(&chunk.id);
        ensure!(bytes.len() >= needed, "its header is cut short in the {:?} chunk", id.trim());
        Ok(bytes)
    }

    /// How many bytes of sound start at `start`, and what is wrong if that is not `declared`.
    ///
    /// A recorder writes the length now and then, or only at the end. If it dies, the sound goes on
    /// past the length.
    pub(super) fn sound_extent(
        &self,
        start: u64,
        declared: u64,
    ) -> io::Result<(u64, Option<&'static str>)> {
        let present = self.file.length().saturating_sub(start);
        if declared > present {
            return Ok((present, (!is_placeholder(declared)).then_some(CUT_SHORT)));
        }
        let end = start + declared;
        let rest = tags::without_trailing(self.file.slice(end..u64::MAX))?;
        let rest = rest.bytes(0, MAX_PADDING_BYTES + 1)?;
        let is_padding = rest.len() as u64 <= MAX_PADDING_BYTES
            && (rest.iter().all(|&byte| byte == 0) || rest.len() < MAX_STRAY_BYTES && declared > 0);
        let after_pad = rest.strip_prefix(&[0]).unwrap_or(&rest);
        Ok(if after_pad.starts_with(b"RIFF") || after_pad.starts_with(b"FORM") {
            (declared, Some("has a second file joined to it, which is left out"))
        } else if is_padding || tags::starts_tag(after_pad) || self.chunks_follow(end)? {
            (declared, None)
        } else if declared == 0 {
            (present, Some("has no length in its header"))
        } else {
            (present, (!is_placeholder(declared)).then_some("is longer than its header says"))
        })
    }

    /// Samples can look like a chunk by chance, but hardly like chunks that lead to the file's end.
    fn chunks_follow(mut self, position: u64) -> io::Result<bool> {
        self.position = position;
        while self.next()?.is_some() {}
        // Past the last chunk, `next` stops at the file's end even if that chunk was cut short.
        let first = Self { position, ..self }.next()?;
        let is_credible = |chunk: Chunk| chunk.end() <= self.file.length() + MAX_PADDING_BYTES;
        let left = self.file.length() - self.position;
        Ok(first.is_some_and(is_credible)
            && (left <= MAX_PADDING_BYTES
                || tags::starts_tag(&self.file.bytes(self.position, 16)?)))
    }
}

/// A program that writes to a pipe cannot go back to fill in the length. It leaves a number near
/// the largest that fits, signed or not.
fn is_placeholder(length: u64) -> bool {
    matches!(length, 0x7e00_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff | 0x7fff_ffff_ffff_0000..)
}
