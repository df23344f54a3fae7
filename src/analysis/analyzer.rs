//! Samples in, displayed columns out.

use std::sync::Arc;

use super::AnalysisSettings;
use super::adaptive::AdaptiveBank;
use super::columns::{Columns, OnColumn};
use super::reassignment::Sharpener;
use crate::transform::{Alignment, Bin, Engine, SettingsError, Spec};

/// A streaming spectrogram. Column i is at sample i · hop, and holds a power for every bin, where 1
/// is a full-scale sine.
///
/// A column is the mean power over the hop that ends at its time. Short windows are evaluated
/// several times per hop, so a click between two columns still shows. A sharpened or adaptive column
/// holds the energy that truly belongs to its time, whatever the alignment.
///
/// Nothing allocates after [`Analyzer::new`], and clones share their kernels.
#[derive(Clone)]
pub struct Analyzer {
    method: Method,
    bins: Arc<[Bin]>,
    noise_bandwidths_hz: Arc<[f64]>,
    columns: Columns,
}

#[derive(Clone)]
enum Method {
    Fixed(Engine),
    Sharpened(Engine, Box<Sharpener>),
    /// With the position at which the real samples ended, once zeros have been added after them.
    Adaptive(Box<AdaptiveBank>, Option<u64>),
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
        let hop_samples = settings.hop.samples(sample_rate_hz);
        let spec = Spec::for_columns(transform, sample_rate_hz, hop_samples)?;
        let bins: Arc<[Bin]> = spec.bins.as_slice().into();
        let mut noise_bandwidths_hz = spec.noise_bandwidths_hz();

        let method = if settings.sharpen {
            let (engine, sharpener) = Sharpener::new(transform, sample_rate_hz, hop_samples)?;
            noise_bandwidths_hz = sharpener.noise_bandwidths_hz().collect();
            Method::Sharpened(engine, Box::new(sharpener))
        } else if settings.adaptive {
            let spec = Spec { alignment: Alignment::Center, ..spec };
            Method::Adaptive(Box::new(AdaptiveBank::new(&spec, Some(settings.calibration))?), None)
        } else {
            Method::Fixed(Engine::new(spec)?)
        };

        let gains = bins.iter().zip(&noise_bandwidths_hz).map(|(bin, &width_hz)| {
            settings.calibration.power_gain(tilt, bin.frequency_hz, width_hz) as f32
        });
        let columns = Columns::new(gains);
        Ok(Self { method, bins, noise_bandwidths_hz: noise_bandwidths_hz.into(), columns })
    }

    /// Makes a new analyzer take interleaved samples, and give their mean power over the channels.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn set_channels(&mut self, count: usize, measures_positions: bool) {
        let engine = match &mut self.method {
            Method::Adaptive(bank, _) => return bank.set_channels(count, measures_positions),
            Method::Fixed(engine) => engine,
            Method::Sharpened(engine, sharpener) => {
                if measures_positions {
                    sharpener.keep_stereo();
                }
                engine
            }
        };
        engine.set_channels(count);
        if measures_positions {
            let Spec { hop_samples, sample_rate_hz, .. } = *engine.spec();
            self.columns.measure_positions(hop_samples as f64 / sample_rate_hz);
        }
    }

    /// The bins, in the order of each column's values. Adaptive ones have their longest windows.
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    /// The width of the noise that each bin collects. With [`Calibration::power_gain`] it turns
    /// stored tone-calibrated columns into any other calibration. Adaptive columns mix several
    /// widths, so for them it holds only where the longest window won.
    ///
    /// [`Calibration::power_gain`]: super::Calibration::power_gain
    pub fn noise_bandwidths_hz(&self) -> &[f64] {
        &self.noise_bandwidths_hz
    }

    /// Samples from one column to the next.
    pub fn hop_samples(&self) -> usize {
        match &self.method {
            Method::Fixed(engine) | Method::Sharpened(engine, _) => engine.spec().hop_samples,
            Method::Adaptive(bank, _) => bank.hop_samples(),
        }
    }

    /// Column i comes out once i · hop plus this many samples are in.
    pub fn lookahead_samples(&self) -> usize {
        let (samples, columns) = match &self.method {
            Method::Fixed(engine) => (engine.lookahead_samples(), 0),
            Method::Sharpened(engine, sharpener) => {
                (engine.lookahead_samples(), sharpener.lag_frames())
            }
            Method::Adaptive(bank, _) => (bank.lookahead_samples(), bank.lag_ticks()),
        };
        samples + columns as usize * self.hop_samples()
    }

    /// The memory that the kernels take, shared by all clones.
    pub fn kernel_bytes(&self) -> usize {
        match &self.method {
            Method::Fixed(engine) | Method::Sharpened(engine, _) => engine.kernel_bytes(),
            Method::Adaptive(bank, _) => bank.kernel_bytes(),
        }
    }

    /// What each clone takes besides them, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self, channels: usize) -> usize {
        match &self.method {
            Method::Fixed(engine) => engine.buffer_bytes(channels),
            Method::Sharpened(engine, sharpener) => {
                engine.buffer_bytes(channels) + sharpener.ring_bytes()
            }
            Method::Adaptive(bank, _) => bank.buffer_bytes(channels),
        }
    }

    /// Takes the next samples, and hands over the index and powers of each finished column.
    pub fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        self.push_drawn(samples, &mut |drawn, _| on_column(drawn.index, drawn.powers));
    }

    /// As `push`, with all that is known of each column.
    pub(crate) fn push_drawn(&mut self, samples: &[f32], out: OnColumn) {
        let columns = &mut self.columns;
        match &mut self.method {
            Method::Fixed(engine) => engine.push(samples, |engine| columns.fixed(engine, out)),
            Method::Sharpened(engine, sharpener) => {
                engine.push(samples, |engine| columns.sharpened(engine, sharpener, out));
            }
            Method::Adaptive(bank, _) => {
                bank.push(samples, |bank| columns.adaptive(bank, out));
            }
        }
    }

    /// Ends the signal and hands over the remaining columns, up to floor(samples / hop).
    /// Call [`Analyzer::seek`] before pushing again.
    pub fn finish(&mut self, mut on_column: impl FnMut(u64, &[f32])) {
        static SILENCE: [f32; 1024] = [0.0; 1024];
        let (hop, lookahead) = (self.hop_samples() as u64, self.lookahead_samples() as u64);
        let out: OnColumn = &mut |drawn, _| on_column(drawn.index, drawn.powers);
        let columns = &mut self.columns;
        match &mut self.method {
            Method::Fixed(engine) => engine.finish(0, |engine| columns.fixed(engine, out)),
            Method::Sharpened(engine, sharpener) => {
                let lag_frames = sharpener.lag_frames();
                engine.finish(lag_frames, |engine| columns.sharpened(engine, sharpener, out));
            }
            Method::Adaptive(bank, signal_end) => {
                let due = *signal_end.get_or_insert(bank.position()) / hop * hop + lookahead;
                while bank.position() < due {
                    let channels = bank.channel_count();
                    let missing = (due - bank.position()) as usize;
                    let count = channels * missing.min(SILENCE.len() / channels);
                    bank.push(&SILENCE[..count], |bank| columns.adaptive(bank, out));
                }
            }
        }
    }

    /// Forgets all samples and makes `column` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, column: u64) -> u64 {
        let column = self.columns.seek(column);
        match &mut self.method {
            Method::Fixed(engine) => engine.seek(column),
            Method::Sharpened(engine, sharpener) => {
                sharpener.seek(column);
                engine.seek(column)
            }
            Method::Adaptive(bank, signal_end) => {
                *signal_end = None;
                bank.seek(column + bank.lag_ticks())
            }
        }
    }
}
