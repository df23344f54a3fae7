//! Follows the host's transport: where each packet lies in the song, and what else that tells of it.

use std::collections::BTreeMap;
use std::ops::Range;

use rangemap::RangeSet;

use super::beats::beat_in;
use crate::audio::{Cycle, Format, Header, Jump, PACKET_FRAMES, SLACK_FRAMES, Transport};
use crate::live::{Beat, Latest};
use crate::recording::{Joint, Part};

/// Four months. A position beyond that is none.
const MAX_POSITION_S: f64 = 1e7;
/// This near to an end of the loop, its estimate is right whatever the tempo does.
const NEAR_S: f64 = 0.1;
const LOOP_SLACK_S: f64 = 0.002;
/// No user jumps by less, but a host that plays at another speed does so with every block.
const MAX_SLIP_S: f64 = 0.05;

#[derive(Default)]
pub(super) struct SongClock {
    /// What the next packet has if the transport runs on. `None` if audio may go by unseen.
    expected: Option<Transport>,
    /// Where it then lies. Counting on keeps a take whole where a host's positions waver.
    next: Option<i64>,
    /// What has been played since the transport last started.
    pub(super) last_play: RangeSet<u64>,
    pub(super) playhead_s: Option<f64>,
    cycle: Option<KnownCycle>,

    beats: BTreeMap<u64, Beat>,
    listed_beats: Option<Latest<Vec<(f64, Beat)>>>,
}

struct KnownCycle {
    cycle: Cycle,
    /// From how far away each end was estimated.
    distances_s: [f64; 2],
}

fn frame(position_s: Option<f64>, format: Format) -> Option<i64> {
    let position_s = position_s.filter(|position_s| position_s.abs() < MAX_POSITION_S)?;
    Some((position_s * format.sample_rate_hz).round() as i64)
}

impl SongClock {
    pub(super) fn interrupt(&mut self) {
        self.expected = None;
    }

    pub(super) fn is_playing(&self) -> bool {
        self.next.is_some()
    }

    pub(super) fn forget(&mut self) {
        (self.last_play, self.beats, self.listed_beats) = Default::default();
    }

    /// The parts of a packet, and the stretch of the song that was lost before it.
    pub(super) fn place(&mut self, header: &Header) -> ([Part; 2], Option<Range<u64>>) {
        let Header { format, transport, jump, lost_frames, .. } = *header;
        let joint = match self.expected {
            Some(expected) if lost_frames == 0 => {
                (!expected.is_at(&transport, format)).then_some(Joint::Played)
            }
            _ => Some(Joint::Dropout),
        };
        let at = if joint.is_none() { self.next } else { frame(transport.playing_s(), format) };
        let lost = self.next.zip(at).and_then(|(from, to)| {
            let has_run_on = ((to - from) as f64 - lost_frames as f64).abs() <= SLACK_FRAMES;
            (lost_frames > 0 && has_run_on && to > from.max(0))
                .then(|| from.max(0) as u64..to as u64)
        });
        // A count-in lies before the song, so there is a joint where it ends.
        let song_start = at.filter(|at| (1 - PACKET_FRAMES as i64..0).contains(at));
        let jump = jump.or(song_start.map(|at| Jump { frame: -at as usize, playing_s: Some(0.0) }));

        let split = jump.map_or(PACKET_FRAMES, |jump| jump.frame);
        let first = self.pass(0..split, at, joint, format);
        self.expected = Some(transport.after(format.seconds(PACKET_FRAMES as u64)));
        let mut second = Part::default();
        if let Some(Jump { playing_s, .. }) = jump {
            second = self.pass(
                split..PACKET_FRAMES,
                frame(playing_s, format),
                Some(Joint::Played),
                format,
            );
            let landed =
                Transport { is_playing: true, position_s: playing_s, ..Transport::default() };
            self.expected = Some(landed.after(format.seconds(second.frames.len() as u64)));
        }
        self.playhead_s = transport.position_s;
        self.follow_cycle(&transport);
        self.find_beat(&first, header);
        ([first, second], lost)
    }

    fn pass(
        &mut self,
        frames: Range<usize>,
        at: Option<i64>,
        joint: Option<Joint>,
        format: Format,
    ) -> Part {
        let is_near = self
            .next
            .zip(at)
            .is_some_and(|(next, at)| format.seconds(next.abs_diff(at)) < MAX_SLIP_S);
        if self.next.is_none() && at.is_some() {
            self.last_play.clear();
        }
        self.next = at.map(|at| at + frames.len() as i64);
        let song_at = at.and_then(|at| u64::try_from(at).ok());
        if let Some(at) = song_at {
            self.last_play.insert(at..at + frames.len() as u64);
        }
        let joint = joint.or((song_at == Some(0)).then_some(Joint::Played));
        Part { frames, song_at, joint, is_slip: is_near && joint == Some(Joint::Played) }
    }

    /// Of each end it keeps the estimate from nearest by, so that a loop holds still under a change
    /// of tempo.
    fn follow_cycle(&mut self, transport: &Transport) {
        self.cycle.take_if(|known| Some(known.cycle.stated) != transport.cycle.map(|it| it.stated));
        let Some(cycle) = transport.cycle else { return };
        let known = self.cycle.get_or_insert(KnownCycle { cycle, distances_s: [f64::INFINITY; 2] });
        let ends = known.cycle.estimate_s.iter_mut().zip(&mut known.distances_s);
        for ((known_s, known_distance_s), estimate_s) in ends.zip(cycle.estimate_s) {
            let distance_s = (estimate_s - transport.position_s.unwrap_or(0.0)).abs();
            if distance_s <= known_distance_s.max(NEAR_S) {
                *known_distance_s = distance_s;
                if (estimate_s - *known_s).abs() > LOOP_SLACK_S {
                    *known_s = estimate_s;
                }
            }
        }
    }

    pub(super) fn loop_s(&self) -> Option<Range<f64>> {
        let [start_s, end_s] = self.cycle.as_ref()?.cycle.estimate_s;
        (start_s.max(0.0) < end_s && end_s < MAX_POSITION_S).then_some(start_s.max(0.0)..end_s)
    }

    /// A pass replaces the beats under it, as it does the audio.
    fn find_beat(&mut self, part: &Part, header: &Header) {
        let (Some(at), format) = (part.song_at, header.format) else { return };
        let length = part.frames.len() as u64;
        self.remove_beats(at..at + length);
        let found =
            beat_in(&header.transport, format.seconds(at), format.seconds(PACKET_FRAMES as u64));
        if let Some((time_s, beat)) = found {
            self.remove_beats(
                format.samples(time_s - Beat::MIN_APART_S)
                    ..format.samples(time_s + Beat::MIN_APART_S),
            );
            self.beats.insert(format.samples(time_s), beat);
            self.listed_beats = None;
        }
    }

    fn remove_beats(&mut self, frames: Range<u64>) {
        if self.beats.extract_if(frames, |_, _| true).count() > 0 {
            self.listed_beats = None;
        }
    }

    pub(super) fn beats(&mut self, format: Format) -> Latest<Vec<(f64, Beat)>> {
        let list = || self.beats.iter().map(|(&at, &beat)| (format.seconds(at), beat)).collect();
        self.listed_beats.get_or_insert_with(|| Latest::new(list())).clone()
    }
}
