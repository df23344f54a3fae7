//! Finds the runs of frames in MP3, MP2 and AAC files, which have no header of their own.
//!
//! Symphonia takes the first frame's rate and channels for the whole file, and anything with a
//! frame's first bits for a frame.

use std::io;
use std::ops::Range;

use super::{Container, Parts};
use crate::files::audio::{CUT_SHORT, section::Section, tags};

/// Chance makes one header in a few thousand bytes, but never this many in a row.
const RUN_FRAMES: usize = 4;
/// The first frame must start within this many bytes.
const MAX_SEARCH_BYTES: u64 = 1 << 20;
/// Symphonia finds its way over this much between frames. More may be cover art, with false frames.
const MAX_BRIDGED_BYTES: u64 = 4096;
/// Reaches the name of a Xing, Info or VBRI header.
const HEAD_BYTES: usize = 48;
const BUFFER_BYTES: u64 = 1 << 16;

/// What stays the same within a run.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    container: Container,
    /// The header's bits for version, layer, rate and channels.
    code: [u8; 3],
}

#[derive(Clone, Copy)]
struct Frame {
    kind: Kind,
    bytes: u64,
    /// Encoders start a file with a frame that holds its length and lead-in.
    starts_file: bool,
}

impl Frame {
    fn parse(head: &[u8]) -> Option<Self> {
        match *head {
            [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, format, channels, length, length_end, ..] => {
                let bytes = u64::from(channels & 3) << 11
                    | u64::from(length) << 3
                    | u64::from(length_end >> 5);
                let kind =
                    Kind { container: Container::Adts, code: [0, format & 0xfd, channels >> 6] };
                let is_valid = bytes > 7 && format >> 2 & 15 < 13;
                is_valid.then_some(Self { kind, bytes, starts_file: false })
            }
            [0xff, id @ 0xe0..=0xff, format, mode, ..] => {
                let is_mono = mode >> 6 == 3;
                let code = [id & 0x1e, format & 0x0c, is_mono.into()];
                let name_at = |start: usize| head.get(start..start + 4).unwrap_or_default();
                let starts_file = [13, 21, 36]
                    .iter()
                    .any(|&at| matches!(name_at(at), b"Xing" | b"Info" | b"VBRI"));
                let kind = Kind { container: Container::Mpeg, code };
                Some(Self { kind, bytes: mpeg_frame_bytes(id, format)?, starts_file })
            }
            _ => None,
        }
    }
}

/// From the second and third bytes of the header, by ISO 11172-3 and 13818-3.
fn mpeg_frame_bytes(id: u8, format: u8) -> Option<u64> {
    let (version, layer) = (id >> 3 & 3, 4 - (id >> 1 & 3));
    let rate_divisor = [Some(4), None, Some(2), Some(1)][usize::from(version)]?;
    let rate_hz = [44_100, 48_000, 32_000].get(usize::from(format >> 2 & 3))? / rate_divisor;
    let (frames, kilobits): (u64, [u64; 14]) = match (layer, rate_divisor) {
        (1, 1) => (384, [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448]),
        (2, 1) => (1152, [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384]),
        (3, 1) => (1152, [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320]),
        (1, _) => (384, [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256]),
        (2 | 3, _) => {
            let frames = if layer == 2 { 1152 } else { 576 };
            (frames, [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160])
        }
        _ => return None,
    };
    let bytes_a_second = 125 * kilobits.get(usize::from(format >> 4).checked_sub(1)?)?;
    let slot_bytes = if layer == 1 { 4 } else { 1 };
    Some((frames * bytes_a_second / rate_hz / slot_bytes + u64::from(format >> 1 & 1)) * slot_bytes)
}

struct Scanner<'a> {
    file: &'a Section,
    buffer: Vec<u8>,
    buffer_start: u64,
}

impl Scanner<'_> {
    fn head(&mut self, position: u64) -> io::Result<&[u8]> {
        let end = (position + HEAD_BYTES as u64).min(self.file.length());
        if position < self.buffer_start || end > self.buffer_start + self.buffer.len() as u64 {
            (self.buffer, self.buffer_start) = (self.file.bytes(position, BUFFER_BYTES)?, position);
        }
        Ok(self.buffer.get((position - self.buffer_start) as usize..).unwrap_or_default())
    }

    /// Whether more frames of its kind follow, as far as the file goes.
    fn starts_run(&mut self, mut position: u64, mut frame: Frame) -> io::Result<bool> {
        for _ in 1..RUN_FRAMES {
            position += frame.bytes;
            if position == self.file.length() || tags::starts_tag(self.head(position)?) {
                break;
            }
            match Frame::parse(self.head(position)?) {
                Some(next) if next.kind == frame.kind => frame = next,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

impl Parts {
    /// `None` if the file is not made of such frames. Reads only their headers.
    pub(crate) fn of_frames(file: &Section) -> io::Result<Option<Self>> {
        let mut scanner = Scanner { file, buffer: Vec::new(), buffer_start: 0 };
        let (mut runs, mut damage) = (Vec::<(Kind, Range<u64>)>::new(), None);
        let (mut position, mut frame_bytes, mut stray_bytes, mut is_after_tag) = (0, 0, 0, false);
        while position < file.length() && (frame_bytes > 0 || position < MAX_SEARCH_BYTES) {
            let head = scanner.head(position)?;
            let (frame, tag_bytes) = (Frame::parse(head), tags::id3v2_length(head));
            is_after_tag |= tags::starts_tag(head);
            // Zeros are padding, or the part of a download that never came.
            let is_stray = head[0] != 0 && !(is_after_tag && frame_bytes > 0);
            let last =
                runs.last().filter(|(kind, _)| frame.is_some_and(|frame| frame.kind == *kind));
            let gap_bytes = last.map(|(_, run)| position - run.end);
            let frame = match frame {
                Some(frame)
                    if gap_bytes == Some(0)
                        || frame.starts_file
                        || scanner.starts_run(position, frame)? =>
                {
                    frame
                }
                _ => {
                    stray_bytes += u64::from(is_stray);
                    position += tag_bytes.unwrap_or(1);
                    continue;
                }
            };
            let end = position + frame.bytes;
            if end > file.length() {
                damage = Some(CUT_SHORT);
                break;
            }
            let gap_bytes = gap_bytes.filter(|_| !frame.starts_file);
            if gap_bytes.is_some_and(|bytes| bytes > 0) && !is_after_tag {
                damage = Some("is damaged between frames, so later times may be early");
            }
            match (runs.last_mut(), gap_bytes) {
                (Some((_, run)), Some(..=MAX_BRIDGED_BYTES)) => run.end = end,
                _ => runs.push((frame.kind, position..end)),
            }
            (position, frame_bytes, is_after_tag) = (end, frame_bytes + frame.bytes, false);
        }
        let Some((_, first)) = runs.first() else { return Ok(None) };
        if stray_bytes >= frame_bytes {
            // With a header before them, these frames lie inside another format.
            if first.start > 0 {
                return Ok(None);
            }
            damage = Some("is damaged: most of it is not sound");
        }
        let sections = runs.into_iter().map(|(kind, run)| (kind.container, file.slice(run)));
        Ok(Some(Self { sections: sections.collect(), damage }))
    }
}
