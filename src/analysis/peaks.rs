//! The steady tones in each frame, with their frequency, level and phase.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::AnalysisSettings;
use super::catchments::Catchments;
use super::probes::{Reading, dft_bin_hz, measuring_bins, probe_engine};
use crate::transform::{Complex32, Engine, SettingsError, Spec};

/// −80 dB: further below the strongest probe, a bump may be the transform's own error.
const MIN_RELATIVE_POWER: f32 = 1e-8;
/// −130 dBFS.
const MIN_POWER: f32 = 1e-13;
/// A main lobe's top points at itself. A sidelobe points at least two DFT bins away.
const MAX_DETUNING_DFT_BINS: f32 = 0.9;
/// Neighbouring probes agree on a tone's frequency (0), but each finds its own in a click (1).
const MAX_DISAGREEMENT: f64 = 0.5;
/// With fewer cycles in the window, a tone and its mirror image cannot be told apart.
const MIN_CYCLES: f64 = 1.0;
/// Each round takes out more of the mirror image.
const MIRROR_ROUNDS: usize = 3;

/// A sinusoid found in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Within 1 cent for a steady tone with six or more cycles in its window.
    pub frequency_hz: f64,
    /// 0 for a full-scale sine, whatever the calibration and tilt.
    pub level_db: f64,
    /// The phase of a cosine at the frame's time.
    pub phase_rad: f64,
}

/// A streaming search for tones. Frame i is at sample i · hop.
///
/// It measures with Hann where the settings name a rectangular, Hamming or `ffb` window.
/// Nothing allocates after [`PeakFinder::new`].
#[derive(Clone)]
pub struct PeakFinder {
    engine: Engine,
    search: Search,
}

#[derive(Clone)]
struct Search {
    catchments: Arc<Catchments>,
    /// One for each probe.
    readings: Vec<Reading>,
    /// Room for as many peaks as there are probes.
    peaks: Vec<Peak>,
}

impl PeakFinder {
    /// Plans the search. Of `settings`, only the transform and the hop matter.
    ///
    /// # Errors
    /// When the settings give no bins or pass a limit, or the hop is shorter than a sample.
    pub fn new(settings: &AnalysisSettings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        let (bins, window) = measuring_bins(&settings.transform, sample_rate_hz)?;
        let hop_samples = settings.hop.samples(sample_rate_hz);
        let engine = probe_engine(
            (&bins, window),
            settings.transform.alignment,
            sample_rate_hz,
            hop_samples,
            false,
        )?;
        let probe_count = engine.spec().bins.len();
        let search = Search {
            catchments: Arc::new(Catchments::new(&bins, sample_rate_hz)),
            readings: vec![Reading::default(); probe_count],
            peaks: vec![Peak { frequency_hz: 0.0, level_db: 0.0, phase_rad: 0.0 }; probe_count],
        };
        Ok(Self { engine, search })
    }

    /// Samples from one frame to the next.
    pub fn hop_samples(&self) -> usize {
        self.engine.spec().hop_samples
    }

    /// Frame i comes out once i · hop plus this many samples are in.
    pub fn lookahead_samples(&self) -> usize {
        self.engine.lookahead_samples()
    }

    /// Takes the next samples, and hands over each finished frame's index and peaks, low to high.
    pub fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Peak])) {
        self.engine.push(samples, |engine| on_frame(engine.frame(), self.search.run(engine)));
    }

    /// Ends the signal and hands over the remaining frames, up to floor(samples / hop).
    /// Call [`PeakFinder::seek`] before pushing again.
    pub fn finish(&mut self, mut on_frame: impl FnMut(u64, &[Peak])) {
        self.engine.finish(0, |engine| on_frame(engine.frame(), self.search.run(engine)));
    }

    /// Forgets all samples and makes `frame` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, frame: u64) -> u64 {
        self.engine.seek(frame)
    }
}

impl Search {
    fn run(&mut self, engine: &mut Engine) -> &[Peak] {
        engine.evaluate(|evaluation| {
            for (probe, reading) in Reading::all(&evaluation) {
                self.readings[probe] = reading;
            }
        });
        let (spec, readings) = (engine.spec(), &self.readings[..]);
        let strongest = readings.iter().map(Reading::power).fold(0.0, f32::max);
        let floor = (strongest * MIN_RELATIVE_POWER).max(MIN_POWER);

        let mut count: usize = 0;
        let mut last_width_hz = 0.0;
        for probe in 0..readings.len() {
            if readings[probe].power() < floor || !is_top_of_tone(spec, readings, probe) {
                continue;
            }
            let Some(peak) = measure(spec, probe, &readings[probe]) else { continue };
            if self.catchments.bin_at(peak.frequency_hz as f32).is_none() {
                continue;
            }
            // Where probes crowd, ripple can give one main lobe two tops.
            match count.checked_sub(1).map(|last| &mut self.peaks[last]) {
                Some(last) if peak.frequency_hz - last.frequency_hz < last_width_hz / 2.0 => {
                    if peak.level_db > last.level_db {
                        *last = peak;
                    }
                }
                _ => {
                    self.peaks[count] = peak;
                    count += 1;
                }
            }
            last_width_hz = dft_bin_hz(&spec.bins[probe], spec.sample_rate_hz);
        }
        &self.peaks[..count]
    }
}

fn is_top_of_tone(spec: &Spec, readings: &[Reading], probe: usize) -> bool {
    let reading = &readings[probe];
    let neighbours =
        || [probe.wrapping_sub(1), probe + 1].into_iter().filter(|&other| other < readings.len());
    let heard_hz = |probe: usize| {
        let bin = &spec.bins[probe];
        bin.frequency_hz
            + f64::from(readings[probe].detuning_dft_bins()) * dft_bin_hz(bin, spec.sample_rate_hz)
    };
    let agrees = |other: usize| {
        let apart_hz = spec.bins[other].frequency_hz - spec.bins[probe].frequency_hz;
        (heard_hz(other) - heard_hz(probe)).abs() <= MAX_DISAGREEMENT * apart_hz.abs()
    };
    neighbours().all(|other| readings[other].power() <= reading.power())
        && reading.detuning_dft_bins().abs() < MAX_DETUNING_DFT_BINS
        && neighbours().any(agrees)
}

/// Fits one real sinusoid, which is a positive frequency and its mirror image, to a reading.
fn measure(spec: &Spec, probe: usize, reading: &Reading) -> Option<Peak> {
    let bin = &spec.bins[probe];
    let periods = (bin.window_samples - 1) as f64;
    let centre_cycles = bin.frequency_hz / dft_bin_hz(bin, spec.sample_rate_hz);
    let spectrum = spec.window.plain().spectrum();
    let scale = periods / spec.window.sum(bin.window_samples);
    let gain = |detuning: f64| scale * spectrum.at(detuning).re;

    // With phases at the window's middle, a tone's gain is real.
    let to_middle = Complex64::cis(PI * centre_cycles);
    let at_middle = |value: Complex32| Complex64::new(value.re.into(), value.im.into()) * to_middle;
    let (plain, slope) = (at_middle(reading.plain), at_middle(reading.slope));

    let mut detuning = f64::from(reading.detuning_dft_bins());
    let mut amplitude = plain / gain(detuning);
    for _ in 0..MIRROR_ROUNDS {
        let (mirror_detuning, mirror) = mirror_image(centre_cycles, detuning, periods, amplitude);
        let leak = mirror * gain(mirror_detuning);
        detuning = -((slope + Complex64::I * mirror_detuning * leak) / (plain - leak)).im;
        amplitude = (plain - leak) / gain(detuning);
    }

    let cycles = centre_cycles + detuning;
    let is_sound = detuning.abs() < MAX_DETUNING_DFT_BINS.into() && cycles >= MIN_CYCLES;
    let middle_samples = periods / 2.0 - spec.alignment.samples_before(bin.window_samples) as f64;
    is_sound.then(|| Peak {
        frequency_hz: cycles * spec.sample_rate_hz / periods,
        level_db: 20.0 * amplitude.norm().log10(),
        phase_rad: (amplitude * Complex64::cis(-TAU * cycles * middle_samples / periods)).arg(),
    })
}

/// The detuning and amplitude of a tone's image about 0 Hz or half the rate, whichever is nearer.
fn mirror_image(
    centre_cycles: f64,
    detuning: f64,
    periods: f64,
    amplitude: Complex64,
) -> (f64, Complex64) {
    let about_zero = -2.0 * centre_cycles - detuning;
    if about_zero > -periods / 2.0 {
        (about_zero, amplitude.conj())
    } else {
        // One more cycle per sample turns the phase over when the middle lies between samples.
        (about_zero + periods, amplitude.conj() * (PI * periods).cos())
    }
}
