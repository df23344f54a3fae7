//! The sound of a box, ready to loop.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// It begins and ends in silence.
#[derive(Debug)]
pub(crate) struct Clip {
    pub(crate) sample_rate_hz: f64,
    /// At least one, all of one length that is not zero, and at the level of the original.
    pub(crate) channels: Vec<Vec<f32>>,
    /// Under 1 if the cut has raised the peak by 3 dB or more. It applies only to what is heard.
    pub(crate) gain: f64,
    /// Where the first frame lay in the audio that it was cut from.
    first_frame: u64,
    played_frame: AtomicUsize,
}

impl Clip {
    pub(super) fn new(
        sample_rate_hz: f64,
        channels: Vec<Vec<f32>>,
        gain: f64,
        first_frame: u64,
    ) -> Self {
        Self { sample_rate_hz, channels, gain, first_frame, played_frame: AtomicUsize::new(0) }
    }

    /// The moment that is being heard.
    pub(crate) fn played_s(&self) -> f64 {
        self.time_s(self.played_frame.load(Relaxed))
    }

    pub(super) fn time_s(&self, frame: usize) -> f64 {
        (self.first_frame + frame as u64) as f64 / self.sample_rate_hz
    }

    pub(super) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub(super) fn mark_played(&self, frame: usize) {
        self.played_frame.store(frame, Relaxed);
    }

    /// The sample for one of `outputs` channels. Mono goes to the first two.
    pub(super) fn heard(&self, output: usize, outputs: usize, frame: usize) -> f64 {
        let sample = match &self.channels[..] {
            [mono] if output < 2 => mono[frame],
            all if outputs == 1 => all.iter().map(|it| it[frame]).sum::<f32>() / all.len() as f32,
            all => all.get(output).map_or(0.0, |channel| channel[frame]),
        };
        self.gain * f64::from(sample)
    }
}
