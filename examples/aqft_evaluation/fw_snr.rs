//! Loizou's frequency-weighted segmental SNR (fwSNRseg).

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

const FRAME_S: f64 = 0.03;
const GAMMA: f64 = 0.2;
const FRAME_LIMITS_DB: (f64, f64) = (-10.0, 35.0);
const FIRST_CENTRE_HZ: f64 = 50.0;
/// Each centre lies one bandwidth above the one before.
const BANDWIDTHS_HZ: [f64; 25] = [
    70.0, 70.0, 70.0, 70.0, 70.0, 70.0, 70.0, 77.3724, 86.0056, 95.3398, 105.411, 116.256, 127.914,
    140.423, 153.823, 168.154, 183.457, 199.776, 217.153, 235.631, 255.255, 276.072, 298.126,
    321.465, 346.136,
];

type Frame = [f64; BANDWIDTHS_HZ.len()];

pub struct FwSnr {
    window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    /// For each band, the DFT bins in it and their weights.
    filters: [Vec<(usize, f64)>; BANDWIDTHS_HZ.len()],
}

impl FwSnr {
    pub fn new(sample_rate_hz: f64) -> Self {
        let length = (FRAME_S * sample_rate_hz).round() as usize;
        let hann = |n: usize| 0.5 - 0.5 * (TAU * n as f64 / (length + 1) as f64).cos();
        let fft = RealFftPlanner::new().plan_fft_forward((2 * length).next_power_of_two());
        let bin_hz = sample_rate_hz / fft.len() as f64;
        let least_weight = (-30.0 / (2.0 * 2.303_f64)).exp();

        let mut next_centre_hz = FIRST_CENTRE_HZ;
        let filters = BANDWIDTHS_HZ.map(|bandwidth_hz| {
            let centre = (next_centre_hz / bin_hz).floor();
            next_centre_hz += bandwidth_hz;
            let widths = |bin: usize| (bin as f64 - centre) * bin_hz / bandwidth_hz;
            let weight =
                |bin| (-11.0 * widths(bin).powi(2)).exp() * BANDWIDTHS_HZ[0] / bandwidth_hz;
            let weights = (0..fft.len() / 2).map(|bin| (bin, weight(bin)));
            weights.filter(|&(_, weight)| weight > least_weight).collect()
        });
        Self { window: (1..=length).map(|n| hann(n) as f32).collect(), fft, filters }
    }

    /// Each frame's band magnitudes, as shares of its whole spectrum's. Frames overlap by 75 %.
    pub fn bands(&self, samples: &[f32]) -> Vec<Frame> {
        let hop = self.window.len() / 4;
        let (mut padded, mut spectrum) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        let frame = |samples: &[f32]| {
            padded.fill(0.0);
            for ((slot, sample), weight) in padded.iter_mut().zip(samples).zip(&self.window) {
                *slot = sample * weight;
            }
            self.fft.process(&mut padded, &mut spectrum).expect("the buffers fit the plan");
            let magnitude = |bin: usize| f64::from(spectrum[bin].norm_sqr().sqrt());
            let total = (0..self.fft.len() / 2).map(magnitude).sum::<f64>().max(f64::EPSILON);
            self.filters.each_ref().map(|filter| {
                filter.iter().map(|&(bin, weight)| weight * magnitude(bin)).sum::<f64>() / total
            })
        };
        // Loizou leaves out the last whole frame.
        samples.windows(self.window.len() + hop).step_by(hop).map(frame).collect()
    }
}

pub fn compare_db(clean: &[Frame], processed: &[Frame]) -> f64 {
    let frame_db = |(clean, processed): (&Frame, &Frame)| {
        let (mut sum_db, mut weights) = (0.0, 0.0);
        for (clean, processed) in clean.iter().zip(processed) {
            let (weight, error) =
                (clean.powf(GAMMA), (clean - processed).powi(2).max(f64::EPSILON));
            sum_db += weight * 10.0 * (clean * clean / error).log10();
            weights += weight;
        }
        (sum_db / weights).clamp(FRAME_LIMITS_DB.0, FRAME_LIMITS_DB.1)
    };
    clean.iter().zip(processed).map(frame_db).sum::<f64>() / clean.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of `fwSNRseg` in pysepm-evo 0.1.1, for the same signals.
    #[test]
    fn it_agrees_with_pysepm() {
        let cases = [
            (16_000.0, 1.001, 32.5453),
            (16_000.0, 1.03, 8.6034),
            (44_100.0, 1.001, 32.7096),
            (44_100.0, 1.03, 8.7683),
        ];
        for (rate_hz, detuning, expected_db) in cases {
            let signal = |stretch: f64| {
                let tones = |t: f64| {
                    (TAU * 433.0 * t).sin() + 0.3 * (TAU * (1500.0 + 2000.0 * t) * t).sin()
                };
                let times = (0..(0.3 * rate_hz) as usize).map(|n| stretch * n as f64 / rate_hz);
                times.map(|t| tones(t) as f32).collect::<Vec<_>>()
            };
            let meter = FwSnr::new(rate_hz);
            let [clean, detuned] = [1.0, detuning].map(|stretch| meter.bands(&signal(stretch)));
            let actual_db = compare_db(&clean, &detuned);
            assert!((actual_db - expected_db).abs() < 0.01, "{actual_db} for {expected_db}");
        }
    }
}
