//! Which audio lies where on one timeline, and where it does not follow on. Positions count frames.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rangemap::{RangeMap, RangeSet};

use super::AudioFile;
use super::chunk::Chunk;
use crate::audio::Format;

/// Why the audio at a position does not follow on from that before it. Every edge of recorded
/// audio has one, unless the sound is known to have begun in silence there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Joint {
    /// The transport jumped, and it was heard just so.
    Played,
    /// Two takes meet in the song, or one ends.
    Splice,
    /// Some audio was never seen.
    Dropout,
}

/// What a write does with the joint at one of its ends.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    FollowsOn,
    /// The audio there is what it was.
    Unchanged,
    New(Joint),
}

#[derive(Clone)]
pub(super) struct Piece {
    pub(super) chunk: Arc<Chunk>,
    /// The position of the chunk's first frame.
    pub(super) origin: i64,
}

impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.chunk, &other.chunk) && self.origin == other.origin
    }
}

impl Eq for Piece {}

#[derive(Clone)]
pub(crate) struct Timeline {
    format: Format,
    pub(super) pieces: RangeMap<u64, Piece>,
    pub(super) file: Option<Arc<dyn AudioFile>>,
    pub(super) joints: BTreeMap<u64, Joint>,
    recorded: RangeSet<u64>,
    /// Where audio was lost on its way here, or was no number.
    faults: RangeSet<u64>,
    /// Where it had to go for want of memory.
    evicted: RangeSet<u64>,
    /// Where the take that is under way has got to.
    pub(super) head: Option<u64>,
    changes: Vec<Range<u64>>,
}

impl Timeline {
    pub(super) fn new(format: Format, file: Option<Arc<dyn AudioFile>>) -> Self {
        let (pieces, joints, faults, evicted, head, changes) = Default::default();
        let frames = file.iter().map(|file| file.frames()).filter(|frames| !frames.is_empty());
        let recorded = frames.collect();
        Self { format, pieces, file, joints, recorded, faults, evicted, head, changes }
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn recorded(&self) -> &RangeSet<u64> {
        &self.recorded
    }

    pub(crate) fn evicted(&self) -> &RangeSet<u64> {
        &self.evicted
    }

    pub(crate) fn head(&self) -> Option<u64> {
        self.head
    }

    pub(crate) fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// From the first recorded frame to the last.
    pub(crate) fn extent(&self) -> Range<u64> {
        let ends = self.recorded.first().zip(self.recorded.last());
        ends.map_or(0..0, |(first, last)| first.start..last.end)
    }

    pub(crate) fn has_audio_in(&self, frames: &Range<u64>) -> bool {
        !frames.is_empty() && self.recorded.overlaps(frames)
    }

    /// How many of them are recorded.
    pub(crate) fn frames_in(&self, frames: &Range<u64>) -> u64 {
        let recorded = self.recorded.overlapping(frames);
        recorded.map(|it| it.end.min(frames.end) - it.start.max(frames.start)).sum()
    }

    pub(crate) fn has_all_of(&self, frames: &Range<u64>) -> bool {
        self.recorded.get(&frames.start).is_some_and(|stretch| stretch.end >= frames.end)
    }

    pub(crate) fn has_fault_in(&self, frames: &Range<u64>) -> bool {
        !frames.is_empty() && self.faults.overlaps(frames)
    }

    /// Where it was written or erased since the last call.
    pub(crate) fn take_changes(&mut self) -> Vec<Range<u64>> {
        std::mem::take(&mut self.changes)
    }

    pub(super) fn write(&mut self, frames: Range<u64>, piece: Piece, edges: [Edge; 2]) {
        self.joints.extract_if(frames.start + 1..frames.end, |_, _| true).for_each(drop);
        for (position, edge) in [frames.start, frames.end].into_iter().zip(edges) {
            match edge {
                Edge::FollowsOn => _ = self.joints.remove(&position),
                Edge::Unchanged => (),
                Edge::New(joint) => _ = self.joints.insert(position, joint),
            }
        }
        self.pieces.insert(frames.clone(), piece);
        self.recorded.insert(frames.clone());
        self.faults.remove(frames.clone());
        self.evicted.remove(frames.clone());
        self.head = Some(frames.end);
        self.note_change(frames);
    }

    pub(super) fn note_fault(&mut self, frames: Range<u64>) {
        self.faults.insert(frames);
    }

    fn note_change(&mut self, frames: Range<u64>) {
        match self.changes.last_mut() {
            Some(last) if last.end == frames.start => last.end = frames.end,
            _ => self.changes.push(frames),
        }
    }

    /// Frees the audio. What has been measured of it still holds.
    pub(super) fn expire(&mut self, frames: Range<u64>) {
        self.pieces.remove(frames.clone());
        self.recorded.remove(frames.clone());
        self.joints.extract_if(frames.start..=frames.end, |_, _| true).for_each(drop);
        for (edge, beside) in
            [(frames.start, frames.start.wrapping_sub(1)), (frames.end, frames.end)]
        {
            if self.recorded.contains(&beside) {
                self.joints.insert(edge, Joint::Dropout);
            }
        }
    }

    /// Frees the audio, as if it had never been played.
    pub(super) fn erase(&mut self, frames: Range<u64>) {
        if self.is_file() {
            return;
        }
        if self.has_audio_in(&frames) {
            self.expire(frames.clone());
            self.note_change(frames.clone());
        }
        self.faults.remove(frames.clone());
        self.evicted.remove(frames);
    }

    pub(super) fn erase_evicted(&mut self) {
        for frames in self.stretches_where(|_, piece| piece.chunk.is_evicted()) {
            self.erase(frames.clone());
            self.evicted.insert(frames);
        }
    }

    pub(super) fn stretches_where(
        &self,
        mut applies: impl FnMut(&Range<u64>, &Piece) -> bool,
    ) -> RangeSet<u64> {
        let pieces = self.pieces.iter().filter(|(frames, piece)| applies(frames, piece));
        pieces.map(|(frames, _)| frames.clone()).collect()
    }
}
