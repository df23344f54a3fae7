//! Our own track's Before pass around the playhead, as loud as the track is now.

use std::ops::Range;

use crate::analysis::loudness::integrated_lufs;
use crate::audio::SILENCE;
use crate::link::TrackId;
use crate::listen::Clip;
use crate::live::worker::Session;
use crate::live::worker::before::BeforePass;
use crate::recording::{Recording, TimeBase, Timeline};

/// The worker's playhead is not quite the audio thread's.
const LEAD_IN_S: f64 = 0.5;
const STEP_S: f64 = 2.0;
/// Loudness is matched over so much sound. Both sides have the same music, so little is enough, and
/// more would reach back to before the last change.
const MATCHED_S: f64 = 3.0;
/// Sound is looked for in so many pieces of a second.
const SEARCHED_PIECES: usize = 30;

pub(super) struct BeforeCutter {
    song: Timeline,
    frames: Range<u64>,
    gain_db: f64,
    channels: Vec<Vec<f32>>,
}

impl BeforeCutter {
    /// `None` outside the pass, or until there is sound to match it to.
    pub(super) fn new(session: &Session) -> Option<Self> {
        let (pass, (playhead_s, loop_s)) = (session.before()?, session.playhead_and_loop_s());
        let (song, _) = pass.side(TrackId::OWN)?;
        let (format, playhead_s) = (song.format(), playhead_s?);
        let playhead = format.samples(playhead_s);
        let kept = song.recorded().get(&playhead)?;
        let start_s = loop_s
            .filter(|it| it.contains(&playhead_s) && it.end - it.start < Clip::MAX_S - LEAD_IN_S)
            .map_or(playhead_s, |it| it.start)
            - LEAD_IN_S;
        let frames = format.samples(start_s).max(kept.start)
            ..format.samples(start_s + Clip::MAX_S).min(kept.end);
        Some(Self {
            gain_db: louder_now_lu(pass, song, session.own(), playhead)?,
            song: song.clone(),
            frames,
            channels: vec![Vec::new(); format.speaker_planes()],
        })
    }

    /// Returns the clip with the last step.
    pub(super) fn step(&mut self) -> Option<Clip> {
        let format = self.song.format();
        let start = self.frames.start + self.channels[0].len() as u64;
        let end = self.frames.end.min(start + format.samples(STEP_S));
        append(&self.song, Timeline::read_for_playback, &(start..end), &mut self.channels);
        if end < self.frames.end {
            return None;
        }
        let channels = std::mem::take(&mut self.channels);
        Clip::matched(format.sample_rate_hz, channels, self.gain_db, Some(self.frames.start))
    }
}

fn append(
    timeline: &Timeline,
    read: fn(&Timeline, usize, i64, &mut [f32]),
    frames: &Range<u64>,
    channels: &mut [Vec<f32>],
) {
    for (plane, channel) in channels.iter_mut().enumerate() {
        let done = channel.len();
        channel.resize(done + (frames.end - frames.start) as usize, 0.0);
        read(timeline, plane, frames.start as i64, &mut channel[done..]);
    }
}

/// Over the newest sound that has been played since the pass. A file is new all at once, so there
/// it is what comes next.
fn louder_now_lu(
    pass: &BeforePass,
    then: &Timeline,
    own: &Recording,
    playhead: u64,
) -> Option<f64> {
    let (format, second) = (own.format(), own.format().samples(1.0));
    let is_file = own[TimeBase::Song].is_file();
    let now = &own[if is_file { TimeBase::Song } else { TimeBase::Heard }];
    // Each with how much later it lies in the song.
    let pieces: Vec<(Range<u64>, i64)> = if is_file {
        let starts = (playhead..).step_by(second as usize).take(SEARCHED_PIECES);
        starts.map(|start| (start..start + second, 0)).collect()
    } else {
        let takes = pass.places(TimeBase::Heard, now)?.iter().rev();
        let pieces = takes.flat_map(|(take, &offset)| {
            let ends = (take.start + 1..=take.end).rev().step_by(second as usize);
            ends.map(move |end| (end.saturating_sub(second).max(take.start)..end, offset))
        });
        pieces.take(SEARCHED_PIECES).collect()
    };
    let empty = |timeline: &Timeline| vec![Vec::new(); timeline.format().speaker_planes()];
    let (mut now_audio, mut then_audio) = (empty(now), empty(then));
    for (frames, offset) in pieces {
        let in_song =
            frames.start.saturating_add_signed(offset)..frames.end.saturating_add_signed(offset);
        let done = now_audio[0].len();
        if done as u64 >= format.samples(MATCHED_S) {
            break;
        } else if !now.has_all_of(&frames) || !then.has_all_of(&in_song) {
            continue;
        }
        append(now, Timeline::read, &frames, &mut now_audio);
        if now_audio.iter().any(|channel| channel[done..].iter().any(|it| it.abs() > SILENCE)) {
            append(then, Timeline::read, &in_song, &mut then_audio);
        } else {
            now_audio.iter_mut().for_each(|channel| channel.truncate(done));
        }
    }
    let lufs = |audio: &[Vec<f32>]| integrated_lufs(audio, format.sample_rate_hz);
    Some(lufs(&now_audio)? - lufs(&then_audio)?)
}
