//! Turns audio time, which arrives in blocks, into an even scroll.

/// How far the display aims to trail the newest column, so that it has something to scroll into.
const CUSHION_S: f64 = 0.02;
/// Further behind than this and a hop, as after a stall, the spectrogram jumps to the present.
const MAX_LAG_S: f64 = 0.2;
/// The extra speed for each second of lag.
const CATCH_UP_PER_S: f64 = 3.0;

/// The time at the spectrogram's right edge. It never passes the audio, and comes to rest on it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Playhead {
    pub(crate) time_s: f64,
}

impl Playhead {
    pub(super) fn advance(&mut self, frame_s: f64, end_s: f64, hop_s: f64) {
        let lag_s = end_s - self.time_s;
        let speed = 1.0 + CATCH_UP_PER_S * (lag_s - frame_s - CUSHION_S - hop_s / 2.0);
        self.time_s = match lag_s > MAX_LAG_S + hop_s {
            true => end_s,
            false => (self.time_s + frame_s * speed.max(0.5)).min(end_s),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_of_audio_scroll_evenly_and_close_behind() {
        for (block_s, frame_s) in [(0.0213, 1.0 / 60.0), (0.0427, 1.0 / 144.0), (0.003, 1.0 / 30.0)]
        {
            let mut playhead = Playhead::default();
            for frame in 0..1000 {
                let end_s = (f64::from(frame) * frame_s / block_s).floor() * block_s;
                let before_s = playhead.time_s;
                playhead.advance(frame_s, end_s, 0.005);
                let speed = (playhead.time_s - before_s) / frame_s;
                if frame > 500 {
                    assert!((0.9..1.1).contains(&speed), "{block_s} s blocks: speed {speed}");
                    assert!(end_s - playhead.time_s < 0.05);
                }
            }
        }
    }
}
