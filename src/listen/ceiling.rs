//! Keeps a filter's peaks within 3 dB of its input's.
//!
//! A band never has more power than its input, but it can have higher peaks: cutting the bass off a
//! square wave doubles them. Below the knee this changes nothing.

/// How far a peak may rise over that of the audio that it is taken from: just under 3 dB.
pub(super) const MAX_GAIN: f64 = 1.41;

/// Over the input's recent peak. It leaves room for that peak's decay between two waves at 10 Hz.
const KNEE: f64 = 1.2;
const ATTACK_S: f64 = 0.002;
const RELEASE_S: f64 = 0.3;

#[derive(Clone, Copy, Default)]
pub(super) struct Ceiling {
    input_peak: f64,
    /// One minus the gain.
    reduction: f64,
}

impl Ceiling {
    /// What [`Self::limit`] keeps of its memory from one sample to the next.
    pub(super) fn decay(sample_rate_hz: f64) -> f64 {
        (-1.0 / (RELEASE_S * sample_rate_hz)).exp()
    }

    pub(super) fn limit(&mut self, input: f64, output: f64, decay: f64) -> f64 {
        self.input_peak = input.abs().max(self.input_peak * decay);
        self.reduction *= decay;
        let output = output * (1.0 - self.reduction);
        let (knee, headroom) = (KNEE * self.input_peak, (MAX_GAIN - KNEE) * self.input_peak);
        let excess = output.abs() - knee;
        if excess <= 0.0 {
            return output;
        }
        // This wave is rounded off, and the gain falls so that the next ones need not be.
        let attack = ((1.0 - decay) * RELEASE_S / ATTACK_S).min(1.0);
        self.reduction += attack * (1.0 - self.reduction) * excess / output.abs();
        (knee + headroom * excess / headroom.hypot(excess)).copysign(output)
    }

    /// As [`super::filter::BandPass::flush`].
    pub(super) fn flush(&mut self) {
        for value in [&mut self.input_peak, &mut self.reduction] {
            *value = if *value < 1e-25 { 0.0 } else { *value };
        }
    }
}
