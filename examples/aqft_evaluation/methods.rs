//! The competing ways from a block of samples to its tones.

use std::f64::consts::PI;
use std::sync::Arc;

use basilar::analysis::{AnalysisSettings, Peak, PeakFinder};
use basilar::transform::{
    Alignment, Complex32, Mode, Settings, SettingsError, Span, Transform, Window,
};
use realfft::{RealFftPlanner, RealToComplex};

use crate::signals::Signal;
use crate::{Tone, block_samples, wavelet};

/// From a signal to the tones of each of its blocks.
pub type Analysis = Box<dyn FnMut(&Signal) -> Vec<Vec<Tone>>>;

#[derive(Clone, Copy)]
pub enum Method {
    Fft,
    SdFft,
    Aqft {
        bins_per_octave: u32,
    },
    Wavelet,
    Split,
    SharpenedPeaks,
    /// No analysis: the tones that really sound in the block's middle.
    Truth,
}

impl Method {
    /// The paper's methods come first, in the order of its tables.
    pub const ALL: [Self; 9] = [
        Self::Fft,
        Self::SdFft,
        Self::Aqft { bins_per_octave: 24 },
        Self::Aqft { bins_per_octave: 48 },
        Self::Aqft { bins_per_octave: 96 },
        Self::Wavelet,
        Self::Split,
        Self::SharpenedPeaks,
        Self::Truth,
    ];

    pub fn name(self) -> String {
        match self {
            Self::Fft => "FFT, parabolic".into(),
            Self::SdFft => "SD-FFT".into(),
            Self::Aqft { bins_per_octave } => format!("AQFT {bins_per_octave}"),
            Self::Wavelet => "Wavelet packets".into(),
            Self::Split => "`split`".into(),
            Self::SharpenedPeaks => "Sharpened peaks".into(),
            Self::Truth => "(true tones)".into(),
        }
    }

    pub fn plan(self, sample_rate_hz: f64) -> Result<Analysis, SettingsError> {
        let length = block_samples(sample_rate_hz);
        let settings = |mode| {
            let mut settings = Settings::for_mode(mode);
            (settings.min_hz, settings.max_hz) = (20.0, sample_rate_hz / 2.0);
            settings.max_window = Some(Span::Samples(length));
            settings.alignment = Alignment::Center;
            settings
        };
        let mut dft = Dft::new(sample_rate_hz);
        Ok(match self {
            Self::Fft => blockwise(length, move |block| dft.parabolic_tones(block)),
            Self::SdFft => blockwise(length, move |block| dft.derivative_tones(block)),
            Self::Wavelet => blockwise(length, move |block| wavelet::tones(block, sample_rate_hz)),
            Self::Aqft { bins_per_octave } => {
                let mut settings = settings(Mode::Cqt);
                settings.bins_per_octave = bins_per_octave;
                strongest_bins(Transform::new(&settings, sample_rate_hz, length)?, length)
            }
            Self::Split => {
                let transform = Transform::new(&settings(Mode::Split), sample_rate_hz, length)?;
                strongest_bins(transform, length)
            }
            Self::SharpenedPeaks => {
                let mut analysis = AnalysisSettings::default();
                (analysis.transform, analysis.hop) = (settings(Mode::Cqt), Span::Samples(length));
                sharpened_peaks(
                    PeakFinder::new(&analysis, sample_rate_hz)?.with_all_peaks(),
                    length,
                )
            }
            Self::Truth => Box::new(move |signal| {
                let middles = (length / 2..signal.samples.len()).step_by(length);
                middles.map(|middle| signal.tones_at(middle).collect()).collect()
            }),
        })
    }
}

fn blockwise(length: usize, mut tones: impl FnMut(&[f32]) -> Vec<Tone> + 'static) -> Analysis {
    Box::new(move |signal| signal.samples.chunks(length).map(&mut tones).collect())
}

/// The indices of the values that top both their neighbours.
pub fn local_maxima(values: &[f64]) -> impl Iterator<Item = usize> {
    let is_top =
        |&index: &usize| values[index - 1] < values[index] && values[index] >= values[index + 1];
    (1..values.len() - 1).filter(is_top)
}

fn magnitudes(spectrum: &[Complex32]) -> Vec<f64> {
    spectrum.iter().map(|value| value.norm_sqr().sqrt().into()).collect()
}

/// Half a block of silence first puts frame i + 1 in the middle of block i.
fn delayed(signal: &Signal, length: usize) -> Vec<f32> {
    [&vec![0.0; length / 2], &signal.samples[..]].concat()
}

fn strongest_bins(mut transform: Transform, length: usize) -> Analysis {
    let bins = transform.bins().to_vec();
    Box::new(move |signal| {
        let mut blocks = Vec::new();
        transform.seek(0);
        transform.push(&delayed(signal, length), |_, frame| {
            let levels = magnitudes(frame);
            let tone = |k: usize| Tone { frequency_hz: bins[k].frequency_hz, amplitude: levels[k] };
            blocks.push(local_maxima(&levels).map(tone).collect());
        });
        blocks.split_off(1)
    })
}

fn sharpened_peaks(mut finder: PeakFinder, length: usize) -> Analysis {
    let tone = |peak: &Peak| Tone {
        frequency_hz: peak.frequency_hz,
        amplitude: 10.0_f64.powf(peak.level_db / 20.0),
    };
    Box::new(move |signal| {
        let mut blocks = Vec::new();
        let mut keep = |_, peaks: &[Peak]| blocks.push(peaks.iter().map(tone).collect());
        finder.seek(0);
        finder.push(&delayed(signal, length), &mut keep);
        finder.finish(keep);
        blocks.split_off(1)
    })
}

/// The DFT of one block under the same Hann window as the other methods use.
struct Dft {
    sample_rate_hz: f64,
    /// Scaled so that a sine reads its amplitude.
    window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    block: Vec<f32>,
    spectrum: Vec<Complex32>,
}

impl Dft {
    fn new(sample_rate_hz: f64) -> Self {
        let window = Window::Hann.samples(block_samples(sample_rate_hz));
        let scale = 2.0 / window.iter().sum::<f64>();
        let fft = RealFftPlanner::new().plan_fft_forward(window.len());
        Self {
            sample_rate_hz,
            window: window.iter().map(|weight| (weight * scale) as f32).collect(),
            block: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            fft,
        }
    }

    fn bin_hz(&self) -> f64 {
        self.sample_rate_hz / self.window.len() as f64
    }

    fn levels(&mut self, samples: impl Iterator<Item = f32>) -> Vec<f64> {
        for ((slot, sample), weight) in self.block.iter_mut().zip(samples).zip(&self.window) {
            *slot = sample * weight;
        }
        self.fft.process(&mut self.block, &mut self.spectrum).expect("the buffers fit the plan");
        magnitudes(&self.spectrum)
    }

    /// The top of the parabola through a maximum and its neighbours, in dB.
    fn parabola(&self, levels: &[f64], k: usize) -> Tone {
        let [below, top, above] = [k - 1, k, k + 1].map(|k| levels[k].max(1e-30).ln());
        let offset = 0.5 * (below - above) / (below - 2.0 * top + above);
        Tone {
            frequency_hz: (k as f64 + offset) * self.bin_hz(),
            amplitude: (top - 0.25 * (below - above) * offset).exp(),
        }
    }

    fn parabolic_tones(&mut self, block: &[f32]) -> Vec<Tone> {
        let levels = self.levels(block.iter().copied());
        local_maxima(&levels).map(|k| self.parabola(&levels, k)).collect()
    }

    /// The paper's section 2. Differencing scales a sine by 2 · sin(π · f / fs).
    fn derivative_tones(&mut self, block: &[f32]) -> Vec<Tone> {
        let levels = self.levels(block.iter().copied());
        // The window hides the first difference, which would need the sample before the block.
        let differences = block.array_windows().map(|[before, now]| now - before);
        let slopes = self.levels([0.0].into_iter().chain(differences));
        let tone = |k: usize| {
            let frequency_hz = (slopes[k] / levels[k] / 2.0).asin() * self.sample_rate_hz / PI;
            let offset = frequency_hz / self.bin_hz() - k as f64;
            if offset.abs() < 1.0 {
                let periods = 1.0 - (self.window.len() as f64).recip();
                Tone { frequency_hz, amplitude: levels[k] / hann_gain(offset * periods) }
            } else {
                self.parabola(&levels, k)
            }
        };
        local_maxima(&levels).map(tone).collect()
    }
}

fn hann_gain(offset_bins: f64) -> f64 {
    let angle = PI * offset_bins;
    if angle == 0.0 { 1.0 } else { angle.sin() / angle / (1.0 - offset_bins * offset_bins) }
}
