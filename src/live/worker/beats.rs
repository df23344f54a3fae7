//! Where the host's beats fall.

use crate::audio::Transport;
use crate::live::Beat;

/// The beat within a short stretch of audio, and its time. It may come again with the next stretch.
pub(super) fn beat_in(transport: &Transport, start_s: f64, length_s: f64) -> Option<(f64, Beat)> {
    let musical_time = transport.musical_time.filter(|_| transport.is_playing)?;
    let beats_per_quarter = f64::from(musical_time.beat_unit) / 4.0;
    let beats_per_s = musical_time.tempo_bpm / 60.0 * beats_per_quarter;
    let position = musical_time.position_quarters * beats_per_quarter;
    // Looking one stretch back finds a beat that a jump or a host's rounding stepped over.
    let beat = (position - length_s * beats_per_s).ceil();
    let offset_s = (beat - position) / beats_per_s;

    let beats_per_bar = f64::from(musical_time.beats_per_bar);
    let bars = beat.div_euclid(beats_per_bar) as i32;
    let bar = musical_time.bar.map(|first| first.saturating_add(bars).saturating_add(1));
    let beat = Beat { bar, index: beat.rem_euclid(beats_per_bar) as u32 };
    (offset_s.is_finite() && offset_s < length_s).then_some((start_s + offset_s, beat))
}
