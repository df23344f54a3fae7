//! Samples in, displayed columns out.

use std::sync::Arc;

use super::AnalysisSettings;
use super::sharpen::Sharpener;
use crate::transform::{Bin, Engine, SettingsError, Spec, Weighting};

/// A streaming spectrogram. Column i is at sample i · hop, and holds a power for every bin, where 1
/// is a full-scale sine.
///
/// A column is the mean power over the hop that ends at its time. Short windows are evaluated
/// several times per hop, so a click between two columns still shows. A sharpened column holds the
/// energy that truly belongs to its time, whatever the alignment.
///
/// Nothing allocates after [`Analyzer::new`], and clones share their kernels.
#[derive(Clone)]
pub struct Analyzer {
    engine: Engine,
    bins: Arc<[Bin]>,
    noise_bandwidths_hz: Arc<[f64]>,
    columns: Columns,
}

/// Makes columns from the engine's frames.
#[derive(Clone)]
struct Columns {
    sharpener: Option<Sharpener>,
    bin_count: usize,
    gains: Vec<f32>,
    power: Vec<f32>,
}

impl Analyzer {
    /// Plans the analysis and builds its kernels.
    ///
    /// # Errors
    /// When the settings give no bins or pass a limit, or the hop is shorter than a sample.
    pub fn new(settings: &AnalysisSettings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        let tilt = settings.tilt_db_per_octave;
        if !tilt.is_finite() {
            return Err(SettingsError::NotFinite { setting: "tilt", value: tilt });
        }
        let transform = &settings.transform;
        let bins = transform.bins(sample_rate_hz)?;
        let hop_samples = settings.hop.samples(sample_rate_hz);

        let (engine, sharpener, noise_bandwidths_hz): (_, _, Arc<[f64]>) = if settings.sharpen {
            let (engine, sharpener) = Sharpener::new(transform, sample_rate_hz, hop_samples)?;
            let widths_hz = sharpener.noise_bandwidths_hz().collect();
            (engine, Some(sharpener), widths_hz)
        } else {
            let window = transform.window;
            let engine = Engine::new(Spec {
                bins: bins.clone(),
                window,
                weightings: &[Weighting::Plain],
                alignment: transform.alignment,
                sample_rate_hz,
                hop_samples,
                covers_hop: true,
            })?;
            let width_hz = |bin: &Bin| window.noise_bandwidth(bin.window_samples) * sample_rate_hz;
            (engine, None, bins.iter().map(width_hz).collect())
        };

        let power = engine.power_buffer();
        let mut gains = power.clone();
        for ((gain, bin), &width_hz) in gains.iter_mut().zip(&bins).zip(&*noise_bandwidths_hz) {
            *gain = settings.calibration.power_gain(tilt, bin.frequency_hz, width_hz) as f32;
        }
        let columns = Columns { sharpener, bin_count: bins.len(), gains, power };
        Ok(Self { engine, bins: bins.into(), noise_bandwidths_hz, columns })
    }

    /// The bins, in the order of each column's values.
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    /// The width of the noise that each bin collects. With [`Calibration::power_gain`] it turns
    /// stored tone-calibrated columns into any other calibration.
    ///
    /// [`Calibration::power_gain`]: super::Calibration::power_gain
    pub fn noise_bandwidths_hz(&self) -> &[f64] {
        &self.noise_bandwidths_hz
    }

    /// Samples from one column to the next.
    pub fn hop_samples(&self) -> usize {
        self.engine.spec().hop_samples
    }

    /// Column i comes out once i · hop plus this many samples are in.
    pub fn lookahead_samples(&self) -> usize {
        self.engine.lookahead_samples() + self.columns.lag_frames() as usize * self.hop_samples()
    }

    /// The memory that the kernels take, shared by all clones.
    pub fn kernel_bytes(&self) -> usize {
        self.engine.kernel_bytes()
    }

    /// Takes the next samples, and hands over the index and powers of each finished column.
    pub fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        self.engine.push(samples, |engine| self.columns.add_frame(engine, &mut on_column));
    }

    /// Ends the signal and hands over the remaining columns, up to floor(samples / hop).
    /// Call [`Analyzer::seek`] before pushing again.
    pub fn finish(&mut self, mut on_column: impl FnMut(u64, &[f32])) {
        let lag_frames = self.columns.lag_frames();
        self.engine.finish(lag_frames, |engine| self.columns.add_frame(engine, &mut on_column));
    }

    /// Forgets all samples and makes `column` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, column: u64) -> u64 {
        if let Some(sharpener) = &mut self.columns.sharpener {
            sharpener.seek(column);
        }
        self.engine.seek(column)
    }
}

impl Columns {
    fn lag_frames(&self) -> u64 {
        self.sharpener.as_ref().map_or(0, Sharpener::lag_frames)
    }

    fn add_frame(&mut self, engine: &mut Engine, on_column: &mut dyn FnMut(u64, &[f32])) {
        let index = if let Some(sharpener) = &mut self.sharpener {
            sharpener.add_frame(engine, &self.gains, &mut self.power)
        } else {
            engine.mean_power(&self.gains, &mut self.power);
            Some(engine.frame())
        };
        if let Some(index) = index {
            on_column(index, &self.power[..self.bin_count]);
        }
    }
}
