//! The steady or decaying sinusoids in one DFT, each with a bound on the error of its frequency.
//!
//! Under Hann, a damped sinusoid at the complex frequency ν reads C / (δ · (δ² − 1)) in bin k, with
//! δ = k − ν. Three bins give ν. What that leaves unexplained in five is the misfit, which noise,
//! a neighbour, a glide or an edge in the window all raise.

use rustfft::num_complex::Complex64;

use crate::transform::Complex32;

/// Of the lobe's amplitude. With more, the peak is no sinusoid.
const MAX_MISFIT: f64 = 0.3;
/// Fitted to note changes and kicks, which pull a peak further than noise of the same misfit does.
const ERROR_BINS_PER_MISFIT: f64 = 3.0;
/// The imaginary part of ν. One bin is 55 dB from one end of the window to the other.
const MAX_DAMPING_BINS: f64 = 0.7;
const MIN_PROMINENCE_DB: f64 = 12.0;
/// The noise floor is taken from so many bins on either side of the main lobe.
const SIDE_BINS: usize = 8;
/// Lower down, a lobe runs into its mirror image.
const LOWEST_BIN: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sinusoid {
    pub(super) hz: f64,
    pub(super) error_hz: f64,
    pub(super) level_db: f64,
}

pub(super) struct HannSpectrum {
    lines: Vec<Complex32>,
    powers: Vec<f32>,
    bin_hz: f64,
}

impl HannSpectrum {
    /// From the DFT of samples that have no window yet.
    pub(super) fn new(plain: &[Complex32], bin_hz: f64) -> Self {
        let mut lines = vec![Complex32::ZERO];
        lines.extend(plain.windows(3).map(|it| 0.5 * it[1] - 0.25 * (it[0] + it[2])));
        Self { powers: lines.iter().map(Complex32::norm_sqr).collect(), lines, bin_hz }
    }

    /// The level of the strongest bin from `low_hz` to `high_hz`.
    pub(super) fn strongest_db(&self, low_hz: f64, high_hz: f64) -> f64 {
        let [low, high] = [low_hz, high_hz].map(|hz| (hz / self.bin_hz).round() as usize);
        let band = self.powers.iter().take(high.saturating_add(1)).skip(low);
        decibels(band.copied().fold(0.0, f32::max))
    }

    /// The level of the noise around `hz`, on the louder side, so that a band's edge is no peak.
    pub(super) fn floor_db(&self, hz: f64) -> f64 {
        let (bin, last) = ((hz / self.bin_hz).round() as usize, self.powers.len() - 1);
        let below: [f32; SIDE_BINS] =
            std::array::from_fn(|step| self.powers[bin.abs_diff(step + 2).clamp(1, last)]);
        let above = std::array::from_fn(|step| self.powers[(bin + step + 2).min(last)]);
        // A low percentile, since close harmonics fill most bins.
        let [below, above] = [below, above]
            .map(|mut side| *side.select_nth_unstable_by(SIDE_BINS / 4, f32::total_cmp).1);
        decibels(below.max(above))
    }

    /// Those over `min_db`, from low to high.
    pub(super) fn sinusoids(&self, min_db: f64) -> Vec<Sinusoid> {
        let (powers, min_power) = (&self.powers, 10_f64.powf(min_db / 10.0) as f32);
        let is_top = |&bin: &usize| {
            powers[bin] > powers[bin - 1].max(min_power)
                && powers[bin] >= powers[bin + 1]
                && decibels(powers[bin]) - self.floor_db(bin as f64 * self.bin_hz)
                    > MIN_PROMINENCE_DB
        };
        let tops = (LOWEST_BIN..powers.len().saturating_sub(2)).filter(is_top);
        tops.filter_map(|bin| self.fit(bin)).collect()
    }

    fn fit(&self, bin: usize) -> Option<Sinusoid> {
        let lobe: [Complex64; 5] = std::array::from_fn(|at| {
            let line = self.lines[bin + at - 2];
            Complex64::new(line.re.into(), line.im.into())
        });
        let offset = 2.0 * (lobe[1] - lobe[3]) / (2.0 * lobe[2] - lobe[1] - lobe[3]);
        // Each bin over its neighbour, which has no pole where the sinusoid lies on a bin.
        let (down, up) = ((offset - 1.0) / (offset + 2.0), (offset + 1.0) / (offset - 2.0));
        let (far_down, far_up) = (down * offset / (offset + 3.0), up * offset / (offset - 3.0));
        let model = [far_down, down, Complex64::ONE, up, far_up];
        let energy = |values: &[Complex64]| values.iter().map(Complex64::norm_sqr).sum::<f64>();
        let product: Complex64 = lobe.iter().zip(model).map(|(a, b)| a * b.conj()).sum();
        let misfit = (1.0 - product.norm_sqr() / energy(&model) / energy(&lobe)).abs().sqrt();
        let fits = misfit < MAX_MISFIT && offset.re.abs() < 1.0;
        (fits && offset.im.abs() < MAX_DAMPING_BINS).then(|| Sinusoid {
            hz: (bin as f64 + offset.re) * self.bin_hz,
            error_hz: ERROR_BINS_PER_MISFIT * misfit * self.bin_hz,
            level_db: decibels(self.powers[bin]),
        })
    }
}

fn decibels(power: f32) -> f64 {
    10.0 * f64::from(power).log10()
}
