//! The definition as a matrix with one row for each bin.

use std::f64::consts::TAU;

use basilar::transform::Bin;
use realfft::num_complex::Complex64;

/// Wide enough for the compiler to keep several vector sums going.
const LANES: usize = 32;

/// One bin with a Hann window.
pub struct Filter {
    pub cycles_per_sample: f64,
    /// From the window's first zero to its last.
    pub period_samples: usize,
    /// From the window's first sample to the frame's time.
    pub samples_before: usize,
}

impl Filter {
    pub fn right_aligned(bins: &[Bin], rate_hz: f64) -> Vec<Self> {
        let filter = |bin: &Bin| Self {
            cycles_per_sample: bin.frequency_hz / rate_hz,
            period_samples: bin.window_samples - 1,
            samples_before: bin.window_samples,
        };
        bins.iter().map(filter).collect()
    }

    /// 2/Σw · w[n] · exp(−2πj·f·n/fs).
    pub fn row(&self) -> Vec<Complex64> {
        let period = self.period_samples as f64;
        let tap = |n: f64| {
            let window = 0.5 - 0.5 * (TAU * n / period).cos();
            Complex64::from_polar(4.0 / period * window, -TAU * self.cycles_per_sample * n)
        };
        (0..=self.period_samples).map(|n| tap(n as f64)).collect()
    }
}

/// Right-aligned rows in `f32`, without their zeros.
#[derive(Clone)]
pub struct Matrix {
    rows: Vec<[Vec<f32>; 2]>,
    newest: Vec<f32>,
    magnitudes: Vec<f32>,
}

impl Matrix {
    pub fn new(filters: &[Filter]) -> Self {
        let parts = |filter: &Filter| {
            let row = filter.row();
            let padding =
                || std::iter::repeat_n(0.0, row.len().next_multiple_of(LANES) - row.len());
            [
                padding().chain(row.iter().map(|tap| tap.re as f32)).collect::<Vec<_>>(),
                padding().chain(row.iter().map(|tap| tap.im as f32)).collect(),
            ]
        };
        let rows: Vec<_> = filters.iter().map(parts).collect();
        Self { newest: vec![0.0; rows[0][0].len()], magnitudes: vec![0.0; rows.len()], rows }
    }

    pub fn bytes(&self) -> usize {
        self.rows.iter().flatten().map(|part| size_of_val(&part[..])).sum()
    }

    /// Takes one hop and returns the frame at its end.
    pub fn push(&mut self, hop: &[f32]) -> &[f32] {
        let length = self.newest.len();
        self.newest.copy_within(hop.len().., 0);
        self.newest[length - hop.len()..].copy_from_slice(hop);
        for ([re, im], magnitude) in self.rows.iter().zip(&mut self.magnitudes) {
            let samples = &self.newest[length - re.len()..];
            *magnitude = dot(re, samples).hypot(dot(im, samples));
        }
        &self.magnitudes
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}
