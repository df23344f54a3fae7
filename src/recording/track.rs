//! One track's recording: writing its two timelines, and letting old audio go.

use std::collections::HashSet;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::chunk::Chunk;
use super::timeline::{Edge, Piece};
use super::{AudioFile, Joint, MemoryBudget, TimeBase, Timeline};
use crate::audio::{Format, MAX_PLANES, PACKET_FRAMES, Packet, Plane, peak};
use crate::transform::{LOUDEST, usable};

/// How far back the heard timeline goes, where there is no song or the song holds the audio anyway.
pub(crate) const KEPT_S: f64 = 600.0;
/// And elsewhere: the longest history, and the longest window on both sides.
const RECENT_S: f64 = 69.0;
const EXPIRE_EVERY_S: f64 = 2.0;
/// Two takes are the same sound where so many frames differ by no more than this share of the peak.
const SAME_FRAMES: usize = 16;
const SAME_SHARE: f32 = 1e-4;

/// Where a packet goes. It is the same for all tracks, so that they keep the same times.
#[derive(Clone, Default)]
pub(crate) struct Step {
    /// `None` during a pause.
    pub(crate) heard_at: Option<u64>,
    /// A pause has ended, and what was kept beyond it is forgotten first.
    pub(crate) rewinds: bool,
    /// The stretch of the song that went by while audio was lost.
    pub(crate) lost: Option<Range<u64>>,
    /// Before and after a jump. The second is mostly empty.
    pub(crate) parts: [Part; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Part {
    pub(crate) frames: Range<usize>,
    pub(crate) song_at: Option<u64>,
    /// At its start, as it was heard.
    pub(crate) joint: Option<Joint>,
    /// The song has only slipped against the sound, as at another speed. What is heard follows on.
    pub(crate) is_slip: bool,
}

pub(crate) struct Recording {
    heard: Timeline,
    song: Timeline,
    budget: MemoryBudget,
    open: Option<Arc<Chunk>>,
    /// Where the newest take began, as heard.
    take_start: u64,
    was_silent: bool,
    seen_evictions: u64,
    expired_at: u64,
}

impl Index<TimeBase> for Recording {
    type Output = Timeline;

    fn index(&self, base: TimeBase) -> &Timeline {
        match base {
            TimeBase::Heard => &self.heard,
            TimeBase::Song => &self.song,
        }
    }
}

impl Recording {
    /// With a `file`, that is the song, and playing changes nothing in it.
    pub(crate) fn new(
        format: Format,
        file: Option<Arc<dyn AudioFile>>,
        budget: MemoryBudget,
    ) -> Self {
        Self {
            was_silent: file.is_some(),
            heard: Timeline::new(format, None),
            song: Timeline::new(format, file),
            seen_evictions: budget.evictions(),
            budget,
            open: None,
            take_start: 0,
            expired_at: 0,
        }
    }

    pub(crate) fn format(&self) -> Format {
        self.heard.format()
    }

    /// The take under way, if it goes into both timelines: where it began as heard, and how much
    /// later it lies in the song.
    pub(crate) fn take_in_song(&self) -> Option<(u64, i64)> {
        Some((self.take_start, self.song.head? as i64 - self.heard.head? as i64))
    }

    pub(crate) fn take_changes(&mut self) -> [(TimeBase, Vec<Range<u64>>); 2] {
        [(TimeBase::Heard, self.heard.take_changes()), (TimeBase::Song, self.song.take_changes())]
    }

    /// `is_cut` says that this track's audio does not follow on, whatever the step says. Returns
    /// false if there was no memory for it.
    pub(crate) fn record(&mut self, step: &Step, packet: &Packet, is_cut: bool) -> bool {
        let is_in_song = !self.song.is_file() && step.parts.iter().any(|it| it.song_at.is_some());
        if step.heard_at.is_none() && !is_in_song {
            self.was_silent = packet.is_silent();
            self.skip(step, false);
            return true;
        }
        let mut planes = [[0.0; PACKET_FRAMES]; MAX_PLANES];
        let planes = &mut planes[..packet.planes().len()];
        planes.iter_mut().zip(packet.planes()).for_each(|(plane, new)| *plane = new.map(usable));
        let Some((chunk, first)) = self.store(planes) else {
            self.skip(step, true);
            return false;
        };
        self.begin(step);
        let samples = packet.planes().as_flattened().iter();
        let is_sound = samples.fold(true, |all, sample| all & (sample.abs() <= LOUDEST));
        for part in step.parts.iter().filter(|part| !part.frames.is_empty()) {
            let mut part = part.clone();
            if is_cut && part.frames.start == 0 {
                (part.joint, part.is_slip) = (Some(Joint::Dropout), false);
            } else if part.song_at == Some(0) && self.was_silent {
                // Anywhere else, a start cuts into the song.
                part.joint = None;
            }
            let piece = |at: u64| Piece {
                chunk: chunk.clone(),
                origin: at as i64 - (first + part.frames.start) as i64,
            };
            let heard_at = step.heard_at.map(|at| at + part.frames.start as u64);
            let heard = heard_at.map(|at| {
                (at, self.heard_edges(at, &part, step.rewinds && part.frames.start == 0))
            });
            let song_at = part.song_at.filter(|_| is_in_song);
            let song = song_at.map(|at| (at, self.song_edges(at, &part, planes)));
            if let Some((at, [start, _])) = heard
                && (part.joint.is_some()
                    || part.song_at == Some(0)
                    || step.rewinds
                    || !matches!(start, Edge::FollowsOn))
            {
                self.take_start = at;
            }
            for (timeline, place) in [(&mut self.heard, heard), (&mut self.song, song)] {
                let Some((at, edges)) = place else {
                    timeline.head = None;
                    continue;
                };
                let frames = at..at + part.frames.len() as u64;
                timeline.write(frames.clone(), piece(at), edges);
                if !is_sound {
                    timeline.note_fault(frames);
                }
            }
        }
        if let Some(at) = step.heard_at.filter(|_| packet.header.lost_frames > 0) {
            self.heard.note_fault(at..at + 1);
        }
        self.was_silent = packet.is_silent();
        true
    }

    /// For a step in which this track has no audio. If it was lost, it leaves a gap in the song too,
    /// so that no older take passes for this one.
    pub(crate) fn skip(&mut self, step: &Step, is_lost: bool) {
        self.begin(step);
        self.end_take();
        if !is_lost {
            return;
        }
        if let Some(at) = step.heard_at {
            self.heard.note_fault(at..at + PACKET_FRAMES as u64);
        }
        for Part { frames, song_at, .. } in step.parts.iter().filter(|it| !it.frames.is_empty()) {
            song_at.iter().for_each(|&at| self.lose(at..at + frames.len() as u64));
        }
    }

    pub(crate) fn end_take(&mut self) {
        (self.heard.head, self.song.head) = (None, None);
    }

    fn begin(&mut self, step: &Step) {
        if let Some(at) = step.heard_at
            && step.rewinds
        {
            self.heard.erase(at..self.heard.extent().end.max(at + 1));
        }
        step.lost.iter().for_each(|lost| self.lose(lost.clone()));
    }

    fn lose(&mut self, frames: Range<u64>) {
        if !self.song.is_file() {
            self.song.erase(frames.clone());
            self.song.note_fault(frames);
        }
    }

    fn store(&mut self, planes: &[Plane]) -> Option<(Arc<Chunk>, usize)> {
        let first = self.open.as_ref().and_then(|chunk| chunk.append(planes));
        let first = first.or_else(|| {
            self.open = self.budget.new_chunk(planes.len());
            self.open.as_ref()?.append(planes)
        })?;
        Some((self.open.clone()?, first))
    }

    fn heard_edges(&self, at: u64, part: &Part, ends_pause: bool) -> [Edge; 2] {
        let has_before =
            at == 0 || part.song_at == Some(0) || self.heard.recorded().contains(&(at - 1));
        // From silence to silence there is no cut, and a fade would blunt an attack.
        let is_seam = ends_pause
            && !(self.was_silent && self.heard.is_quiet_from(at as i64 - PACKET_FRAMES as i64));
        let joint = match part.joint.filter(|_| !part.is_slip) {
            Some(Joint::Played) if is_seam => Some(Joint::Splice),
            None if is_seam || !has_before => Some(Joint::Splice),
            joint => joint,
        };
        [joint.map_or(Edge::FollowsOn, Edge::New), Edge::New(Joint::Dropout)]
    }

    /// Where a take is the same sound as the one under it, the two join without a seam. So a song
    /// that is played in pieces is one unbroken recording.
    fn song_edges(&self, at: u64, part: &Part, planes: &[Plane]) -> [Edge; 2] {
        let count = part.frames.len().min(SAME_FRAMES);
        let edge = |offset: usize| {
            let (first, mut old) = (at + offset as u64, [0.0; SAME_FRAMES]);
            let is_same = self.song.has_all_of(&(first..first + count as u64))
                && planes.iter().enumerate().all(|(index, plane)| {
                    self.song.read(index, first as i64, &mut old[..count]);
                    let new = &plane[part.frames.start + offset..][..count];
                    let slack = SAME_SHARE * peak(plane);
                    new.iter().zip(old).all(|(new, old)| (new - old).abs() <= slack)
                });
            let joint = part.joint.filter(|joint| *joint == Joint::Dropout && offset == 0);
            if is_same { Edge::Unchanged } else { Edge::New(joint.unwrap_or(Joint::Splice)) }
        };
        let follows_on = part.joint.is_none() && (at == 0 || self.song.head == Some(at));
        [if follows_on { Edge::FollowsOn } else { edge(0) }, edge(part.frames.len() - count)]
    }

    /// These frames of the song as they now are. It shares their chunks, and a file stays whole.
    pub(crate) fn snapshot(&self, frames: &Range<u64>) -> Self {
        let mut song = self.song.clone();
        for outside in
            [0..frames.start, frames.end..u64::MAX / 2].into_iter().filter(|it| !it.is_empty())
        {
            song.erase(outside);
        }
        song.head = None;
        song.take_changes();
        Self {
            song,
            seen_evictions: self.seen_evictions,
            ..Self::new(self.format(), None, self.budget.clone())
        }
    }

    pub(crate) fn forget_song(&mut self) {
        self.song.erase(0..u64::MAX / 2);
        self.song.head = None;
    }

    /// Lets go of what has been evicted or is too old, but for what is `in_use` of the heard timeline.
    pub(crate) fn tidy(&mut self, has_song: bool, in_use: &[Range<u64>]) {
        let evictions = self.budget.evictions();
        if std::mem::replace(&mut self.seen_evictions, evictions) != evictions {
            self.song.erase_evicted();
            let evicted = self.heard.stretches_where(|_, piece| piece.chunk.is_evicted());
            evicted.into_iter().for_each(|frames| self.heard.expire(frames));
        }
        let (format, end) = (self.format(), self.heard.extent().end);
        if format.seconds(end.abs_diff(self.expired_at)) < EXPIRE_EVERY_S {
            return;
        }
        self.expired_at = end;
        let in_song: HashSet<_> =
            self.song.pieces.iter().map(|(_, piece)| Arc::as_ptr(&piece.chunk)).collect();
        let old = self.heard.stretches_where(|frames, piece| {
            let age_s = format.seconds(end - frames.end);
            let is_in_use = in_use.iter().any(|it| frames.start < it.end && it.start < frames.end);
            let is_replaced = || has_song && !in_song.contains(&Arc::as_ptr(&piece.chunk));
            !is_in_use && (age_s > KEPT_S || (age_s > RECENT_S && is_replaced()))
        });
        old.into_iter().for_each(|frames| self.heard.expire(frames));
    }
}
