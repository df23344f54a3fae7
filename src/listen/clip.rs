//! Sound that is ready to play: a box, the Before pass, or a part of a reference.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::ceiling::MAX_GAIN;
use super::fade::{SPLICE_S, ease};
use super::share;

/// It begins and ends in silence.
#[derive(Debug)]
pub(crate) struct Clip {
    pub(crate) sample_rate_hz: f64,
    /// At least one, all of one length that is not zero.
    pub(crate) channels: Vec<Vec<f32>>,
    /// It applies only to what is heard.
    gain: f64,
    /// How far under its due level it plays, so as not to be 3 dB louder than its source.
    pub(crate) lowered_db: f64,
    /// Where the first frame lay in the audio that it was cut from.
    pub(super) first_frame: u64,
    /// It plays at that place in the song. Otherwise it loops.
    pub(super) follows_song: bool,
    played_frame: AtomicUsize,
}

impl Clip {
    /// It is held in memory as floats.
    pub(crate) const MAX_S: f64 = 60.0;

    /// It loops, at `max_gain` if that is under 1.
    pub(super) fn new(
        sample_rate_hz: f64,
        channels: Vec<Vec<f32>>,
        max_gain: f64,
        first_frame: u64,
    ) -> Self {
        let gain = max_gain.min(1.0);
        Self {
            sample_rate_hz,
            channels,
            gain,
            lowered_db: -20.0 * gain.log10(),
            first_frame,
            follows_song: false,
            played_frame: AtomicUsize::new(0),
        }
    }

    /// Whole audio, `gain_db` louder as far as that is allowed. With a first frame in the song it
    /// follows that. `None` if there is no audio.
    pub(crate) fn matched(
        sample_rate_hz: f64,
        mut channels: Vec<Vec<f32>>,
        gain_db: f64,
        song_frame: Option<u64>,
    ) -> Option<Self> {
        let frames = channels.first().map(Vec::len).filter(|frames| *frames > 0)?;
        let fade_frames = (SPLICE_S * sample_rate_hz).ceil() as usize;
        for (channel, frame) in (0..channels.len())
            .flat_map(|channel| (0..fade_frames.min(frames)).map(move |frame| (channel, frame)))
        {
            let gain = ease(frame as f64 / fade_frames as f64) as f32;
            channels[channel][frame] *= gain;
            channels[channel][frames - 1 - frame] *= gain;
        }
        let gain = 10_f64.powf(gain_db / 20.0).min(MAX_GAIN);
        Some(Self {
            gain,
            lowered_db: gain_db - 20.0 * gain.log10(),
            follows_song: song_frame.is_some(),
            ..Self::new(sample_rate_hz, channels, 1.0, song_frame.unwrap_or(0))
        })
    }

    /// The moment that is being heard.
    pub(crate) fn played_s(&self) -> f64 {
        self.time_s(self.played_frame.load(Relaxed))
    }

    /// With its fades.
    pub(crate) fn span_s(&self) -> std::ops::Range<f64> {
        self.time_s(0)..self.time_s(self.frames())
    }

    fn time_s(&self, frame: usize) -> f64 {
        (self.first_frame + frame as u64) as f64 / self.sample_rate_hz
    }

    pub(super) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(super) fn mark_played(&self, frame: usize) {
        self.played_frame.store(frame, Relaxed);
    }

    /// The sample for one of `outputs` channels. There is silence around the clip.
    pub(super) fn heard(&self, output: usize, outputs: usize, frame: i64) -> f64 {
        let Some(frame) = usize::try_from(frame).ok().filter(|frame| *frame < self.frames()) else {
            return 0.0;
        };
        let count = self.channels.len();
        let parts = self.channels.iter().enumerate();
        let sum: f32 = parts.map(|(at, it)| share(at, count, output, outputs) * it[frame]).sum();
        self.gain * f64::from(sum)
    }
}
