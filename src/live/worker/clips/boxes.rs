//! A box of the tracks that are shown.

use crate::audio::Format;
use crate::link::TrackId;
use crate::listen::{Clip, Cutter, Part, Region};
use crate::live::BoxTrack;
use crate::live::worker::Session;
use crate::recording::TimeBase;

pub(super) struct BoxCutter {
    base: TimeBase,
    /// Each part's track, its format, and the frames by which it is delayed.
    sources: Vec<(TrackId, Format, i64)>,
    cutter: Cutter,
}

impl BoxCutter {
    pub(super) fn new(
        base: TimeBase,
        mut region: Region,
        tracks: &[BoxTrack],
        session: &Session,
    ) -> Option<Self> {
        let (format, kept) = (session.own().format(), session.own()[base].extent());
        region.start_s = region.start_s.max(format.seconds(kept.start));
        region.end_s = region.end_s.min(region.start_s + Clip::MAX_S);
        let frames = format.samples(region.start_s)..format.samples(region.end_s);
        let (mut sources, mut parts) = (Vec::new(), Vec::new());
        for BoxTrack { id, trim_db, trial } in tracks {
            let Some(recording) = session.recording(*id) else { continue };
            if recording[base].has_audio_in(&frames) {
                let delay_frames = (1e-3 * trial.delay_ms * format.sample_rate_hz).round() as i64;
                let sign = if trial.is_inverted { -1.0 } else { 1.0 };
                let gain = (sign * 10_f64.powf(trim_db / 20.0)) as f32;
                sources.push((*id, recording.format(), delay_frames));
                parts.push(Part { channels: recording.format().speaker_planes(), gain });
            }
        }
        let widest = parts.iter().map(|part| part.channels).max()?;
        let channels = widest.min(format.speaker_planes().max(2));
        let cutter = Cutter::new(region, format.sample_rate_hz, &parts, channels, kept)?;
        Some(Self { base, sources, cutter })
    }

    pub(super) fn step(&mut self, session: &Session) -> Option<Clip> {
        self.cutter.step(|part, plane, at, block| {
            let (id, format, delay_frames) = self.sources[part];
            match session.recording(id).filter(|recording| recording.format() == format) {
                Some(it) => it[self.base].read_for_playback(plane, at as i64 - delay_frames, block),
                None => block.fill(0.0),
            }
        })
    }
}
