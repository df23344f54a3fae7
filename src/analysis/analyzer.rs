//! Samples in, displayed columns out.

use std::sync::Arc;

use super::adaptive::AdaptiveBank;
use super::column::OnColumn;
use super::output::{Output, Purpose};
use super::reassignment::Sharpener;
use super::{AnalysisSettings, Detail};
use crate::transform::{Alignment, Bin, Engine, SettingsError, Spec};

static SILENCE: [f32; 1024] = [0.0; 1024];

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
    output: Output,
    channels: usize,
}

#[derive(Clone)]
enum Method {
    Fixed(Engine),
    Sharpened(Engine, Box<Sharpener>),
    /// With the position at which the real samples ended, once zeros have been added after them.
    Bank(Box<AdaptiveBank>, Option<u64>),
}

impl Analyzer {
    /// Plans the analysis and builds its kernels.
    ///
    /// # Errors
    /// When the settings give no bins or pass a limit, or the hop is shorter than a sample.
    pub fn new(settings: &AnalysisSettings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        Self::plan(settings, sample_rate_hz, Purpose::File)
    }

    /// As [`Analyzer::new`], for interleaved samples of so many channels. A column holds the mean
    /// of their powers, so nothing cancels. Positions count the samples of one channel.
    ///
    /// # Errors
    /// As [`Analyzer::new`].
    ///
    /// # Panics
    /// Unless there are 1 to 1024 channels.
    pub fn with_channels(
        settings: &AnalysisSettings,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Result<Self, SettingsError> {
        assert!((1..=SILENCE.len()).contains(&channels), "cannot analyse {channels} channels");
        let mut analyzer = Self::new(settings, sample_rate_hz)?;
        analyzer.set_channels(channels, false);
        Ok(analyzer)
    }

    fn plan(
        settings: &AnalysisSettings,
        sample_rate_hz: f64,
        purpose: Purpose,
    ) -> Result<Self, SettingsError> {
        let tilt = settings.tilt_db_per_octave;
        if !tilt.is_finite() {
            return Err(SettingsError::NotFinite { setting: "tilt", value: tilt });
        }
        let transform = &settings.transform;
        let hop_samples = settings.hop.samples(sample_rate_hz);
        let spec = Spec::for_columns(transform, sample_rate_hz, hop_samples)?;
        let bins: Arc<[Bin]> = spec.bins.as_slice().into();
        let mut noise_bandwidths_hz = spec.noise_bandwidths_hz();
        let bank = |spec, blend_for| {
            let bank = AdaptiveBank::new(&Spec { alignment: Alignment::Center, ..spec }, blend_for);
            bank.map(|bank| Method::Bank(Box::new(bank), None))
        };
        let method = match Detail::of(settings.sharpen, settings.adaptive) {
            Detail::Sharpened => {
                let (engine, sharpener) = Sharpener::new(transform, sample_rate_hz, hop_samples)?;
                noise_bandwidths_hz = sharpener.noise_bandwidths_hz().collect();
                Method::Sharpened(engine, Box::new(sharpener))
            }
            Detail::Adaptive => bank(spec, Some(settings.calibration))?,
            Detail::Fixed if purpose == Purpose::Live && spec.alignment == Alignment::Center => {
                bank(spec, None)?
            }
            Detail::Fixed => Method::Fixed(Engine::new(spec)?),
        };
        let gain = |(bin, &width_hz): (&Bin, _)| {
            let gain = settings.calibration.power_gain(tilt, bin.frequency_hz, width_hz);
            if purpose == Purpose::File { gain as f32 } else { 1.0 }
        };
        let output = Output::new(bins.iter().zip(&noise_bandwidths_hz).map(gain), purpose);
        let noise_bandwidths_hz = noise_bandwidths_hz.into();
        Ok(Self { method, bins, noise_bandwidths_hz, output, channels: 1 })
    }

    /// Makes a new analyzer take interleaved samples, and give their mean power over the channels.
    pub(crate) fn set_channels(&mut self, count: usize, measures_positions: bool) {
        let mut hop_s = None;
        self.channels = count;
        match &mut self.method {
            Method::Bank(bank, _) => bank.set_channels(count, measures_positions),
            Method::Fixed(engine) | Method::Sharpened(engine, _) => {
                engine.set_channels(count);
                hop_s = Some(engine.spec().hop_samples as f64 / engine.spec().sample_rate_hz);
            }
        }
        if measures_positions {
            if let Method::Sharpened(_, sharpener) = &mut self.method {
                sharpener.keep_stereo();
            }
            self.output.measure_positions(hop_s);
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
            Method::Bank(bank, _) => bank.hop_samples(),
        }
    }

    /// Column i comes out once i · hop plus this many samples are in.
    pub fn lookahead_samples(&self) -> usize {
        let (samples, columns) = match &self.method {
            Method::Fixed(engine) => (engine.lookahead_samples(), 0),
            Method::Sharpened(engine, sharpener) => {
                (engine.lookahead_samples(), sharpener.lag_frames())
            }
            Method::Bank(bank, _) if self.output.is_live() => (bank.lookahead_samples(), 0),
            Method::Bank(bank, _) => (bank.lookahead_samples(), bank.lag_ticks()),
        };
        samples + columns as usize * self.hop_samples()
    }

    /// The memory that the kernels take, shared by all clones.
    pub fn kernel_bytes(&self) -> usize {
        match &self.method {
            Method::Fixed(engine) | Method::Sharpened(engine, _) => engine.evaluator.kernel_bytes(),
            Method::Bank(bank, _) => bank.kernel_bytes(),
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
            Method::Bank(bank, _) => bank.buffer_bytes(channels),
        }
    }

    /// Takes the next samples, and hands over the index and powers of each finished column.
    ///
    /// # Panics
    /// When there are several channels, and `samples` ends within a frame.
    pub fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        let (count, channels) = (samples.len(), self.channels);
        assert!(
            count.is_multiple_of(channels),
            "{count} samples are not whole frames of {channels} channels"
        );
        self.push_columns(samples, &mut |column| on_column(column.index, column.powers));
    }

    /// As `push`, with all that is known of each column.
    pub(crate) fn push_columns(&mut self, samples: &[f32], out: OnColumn) {
        let output = &mut self.output;
        match &mut self.method {
            Method::Fixed(engine) => engine.push(samples, |frame| output.fixed(frame, out)),
            Method::Sharpened(engine, sharpener) => {
                engine.push(samples, |frame| output.sharpened(frame, sharpener, out));
            }
            Method::Bank(bank, _) => bank.push(samples, |bank| output.adaptive(bank, out)),
        }
    }

    /// Ends the signal and hands over the remaining columns, up to floor(samples / hop).
    /// Call [`Analyzer::seek`] before pushing again.
    pub fn finish(&mut self, mut on_column: impl FnMut(u64, &[f32])) {
        let (hop, lookahead) = (self.hop_samples() as u64, self.lookahead_samples() as u64);
        let out: OnColumn = &mut |column| on_column(column.index, column.powers);
        let output = &mut self.output;
        match &mut self.method {
            Method::Fixed(engine) => engine.finish(0, |frame| output.fixed(frame, out)),
            Method::Sharpened(engine, sharpener) => {
                let lag_frames = sharpener.lag_frames();
                engine.finish(lag_frames, |frame| output.sharpened(frame, sharpener, out));
            }
            Method::Bank(bank, signal_end) => {
                let due = *signal_end.get_or_insert(bank.position()) / hop * hop + lookahead;
                while bank.position() < due {
                    let channels = self.channels;
                    let missing = (due - bank.position()) as usize;
                    let count = channels * missing.min(SILENCE.len() / channels);
                    bank.push(&SILENCE[..count], |bank| output.adaptive(bank, out));
                }
            }
        }
    }

    /// Forgets all samples and makes `column` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, column: u64) -> u64 {
        let column = self.output.seek(column);
        match &mut self.method {
            Method::Fixed(engine) => engine.seek(column),
            Method::Sharpened(engine, sharpener) => {
                sharpener.seek(column);
                engine.seek(column)
            }
            Method::Bank(bank, signal_end) => {
                *signal_end = None;
                bank.seek(column + if self.output.is_live() { 0 } else { bank.lag_ticks() })
            }
        }
    }
}

#[cfg(feature = "plugin")]
impl Analyzer {
    /// For a display that cannot wait. Where centred windows would hold a column back, shorter ones
    /// give it early. Columns are tone-calibrated and have no tilt: the calibration only decides how
    /// adaptive windows are mixed.
    pub(crate) fn live(
        settings: &AnalysisSettings,
        sample_rate_hz: f64,
    ) -> Result<Self, SettingsError> {
        Self::plan(settings, sample_rate_hz, Purpose::Live)
    }

    /// For recorded audio: calibrated like a live one, but each column comes once, and final.
    pub(crate) fn for_recording(
        settings: &AnalysisSettings,
        sample_rate_hz: f64,
    ) -> Result<Self, SettingsError> {
        Self::plan(settings, sample_rate_hz, Purpose::Recording)
    }

    /// From now on it also gives the spectrogram's columns that have not settled.
    pub(crate) fn draw_edge(&mut self) {
        if let Method::Bank(bank, _) = &mut self.method {
            bank.draw_edge();
        }
    }

    /// Frees the columns that a bank holds back, which with long windows take tens of megabytes.
    /// It must seek before it runs again.
    pub(crate) fn release(&mut self) {
        if let Method::Bank(bank, _) = &mut self.method {
            bank.release();
        }
    }

    /// The longest window of each resolution, and the columns that one takes to settle. Both are
    /// nothing where each bin has one window.
    pub(crate) fn resolutions_samples_and_lag(&self) -> (Vec<usize>, usize) {
        match &self.method {
            Method::Bank(bank, _) => (bank.max_windows_samples(), bank.lag_ticks() as usize),
            _ => Default::default(),
        }
    }
}
