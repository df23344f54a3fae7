//! The chunks that WAV and AIFF files are made of.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    pub(super) fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) id: [u8; 4],
    /// Where the contents start in the file.
    pub(super) start: u64,
    /// As declared. The file may end sooner.
    pub(super) length: u64,
}

/// Walks the chunks that follow the file's 12-byte header.
pub(super) struct Chunks<'a> {
    file: &'a File,
    order: ByteOrder,
    pub(super) file_length: u64,
    position: u64,
}

impl<'a> Chunks<'a> {
    pub(super) fn new(file: &'a File, order: ByteOrder) -> io::Result<Self> {
        Ok(Self { file, order, file_length: file.metadata()?.len(), position: 12 })
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Chunk>> {
        // An odd chunk is followed by a zero pad byte, which some writers leave out.
        let Some(chunk) = self.at(self.position)?.or(self.at(self.position + 1)?) else {
            return Ok(None);
        };
        self.position = chunk.start + chunk.length;
        Ok(Some(chunk))
    }

    /// The chunk whose header is at `position`, if the bytes there look like one.
    pub(super) fn at(&self, position: u64) -> io::Result<Option<Chunk>> {
        let header = self.bytes(position, 8)?;
        let Some((&id, length)) = header.split_first_chunk().filter(|_| header.len() == 8) else {
            return Ok(None);
        };
        let is_name = id.iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(is_name.then(|| Chunk { id, start: position + 8, length: self.order.number(length) }))
    }

    /// The first 64 bytes of a chunk, or fewer, but at least `needed`.
    pub(super) fn head(&self, chunk: Chunk, needed: usize) -> Result<Vec<u8>> {
        let bytes = self.bytes(chunk.start, chunk.length.min(64))?;
        let id = String::from_utf8_lossy(&chunk.id);
        ensure!(bytes.len() >= needed, "its header is cut short in the {:?} chunk", id.trim());
        Ok(bytes)
    }

    fn bytes(&self, position: u64, count: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (self.file, Vec::new());
        if position < self.file_length {
            file.seek(SeekFrom::Start(position))?;
            file.take(count).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// How many bytes of sound start at `start`, and what is wrong if that is not `declared`.
    pub(super) fn sound_extent(
        &self,
        start: u64,
        declared: u64,
    ) -> io::Result<(u64, Option<&'static str>)> {
        let present = self.file_length.saturating_sub(start);
        if declared > present {
            return Ok((present, (!is_placeholder(declared)).then_some("is cut short")));
        }
        let end = start + declared;
        let fits = |chunk: Chunk| chunk.start + chunk.length <= self.file_length;
        let chunk_follows = self.at(end)?.is_some_and(fits) || self.at(end + 1)?.is_some_and(fits);
        let tag_follows = matches!(&self.bytes(end, 3)?[..], b"ID3" | b"TAG");
        Ok(match present - declared {
            _ if chunk_follows || tag_follows => (declared, None),
            1.. if declared == 0 => (present, Some("has no length in its header")),
            // Less than this is padding to a disk block.
            65_536.. => (declared, Some("holds more data than its header says")),
            _ => (declared, None),
        })
    }
}

/// A program that writes to a pipe cannot go back to fill in the length. It leaves a number near
/// the largest that fits, signed or not.
fn is_placeholder(length: u64) -> bool {
    matches!(length, 0x7e00_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff | 0x7fff_ffff_ffff_0000..)
}
