//! Where the host's beats fall.

use crate::audio::Transport;

/// Closer than any real beats, and wider than a packet at any usual rate.
const MIN_BEAT_S: f64 = 0.04;

#[derive(Default)]
pub(super) struct BeatFinder {
    last_beat_s: Option<f64>,
}

impl BeatFinder {
    /// The time of the beat within a short stretch of audio, and whether it starts a bar.
    pub(super) fn find(
        &mut self,
        transport: &Transport,
        start_s: f64,
        length_s: f64,
    ) -> Option<(f64, bool)> {
        let musical_time = transport.musical_time.filter(|_| transport.is_playing)?;
        let beats_per_quarter = f64::from(musical_time.beat_unit) / 4.0;
        let beats_per_s = musical_time.tempo_bpm / 60.0 * beats_per_quarter;
        let position = musical_time.position_quarters * beats_per_quarter;
        // Looking one stretch back finds a beat that a jump or a host's rounding stepped over.
        let beat = (position - length_s * beats_per_s).ceil();
        let offset_s = (beat - position) / beats_per_s;
        let time_s = start_s + offset_s;
        let is_new = self.last_beat_s.is_none_or(|last_s| time_s - last_s > MIN_BEAT_S);
        (offset_s.is_finite() && offset_s < length_s && is_new).then(|| {
            self.last_beat_s = Some(time_s);
            (time_s, beat.rem_euclid(f64::from(musical_time.beats_per_bar)) == 0.0)
        })
    }
}
