//! From settings to bins: each mode's centres and bandwidths, then the capped window lengths.

use super::error::{MAX_BINS, MAX_WINDOW_SAMPLES, MIN_WINDOW_SAMPLES, positive};
use super::{Band, Mode, Settings, SettingsError};

/// A centre that rounding has moved a hair off an end of the range counts as on it.
const RANGE_SLACK: f64 = 1.0 + 1e-12;

/// One filter of a transform at a given sample rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// The centre, exactly as the layout gives it.
    pub frequency_hz: f64,
    /// The layout's bandwidth, before `bandwidth_scale` and the max window widen it.
    pub bandwidth_hz: f64,
    /// N_k.
    pub window_samples: usize,
    /// Whether the max window shortened this window.
    pub capped: bool,
}

impl Settings {
    /// The bins below half the sample rate, from low to high.
    ///
    /// # Errors
    /// When a setting is out of range, no bin is left, or a limit on size is passed.
    pub fn bins(&self, sample_rate_hz: f64) -> Result<Vec<Bin>, SettingsError> {
        let nyquist_hz = positive("sample rate", sample_rate_hz)? / 2.0;
        let scale = positive("bandwidth scale", self.bandwidth_scale)?;
        let max_window_samples = self.max_window_samples(sample_rate_hz)?;
        let dft_bins = self.window.width_dft_bins(self.bandwidth);

        let bins = self
            .layout(sample_rate_hz, max_window_samples)?
            .take_while(|band| band.frequency_hz * RANGE_SLACK < nyquist_hz)
            .take(MAX_BINS + 1)
            .map(|band| {
                let wanted = (dft_bins * sample_rate_hz / (scale * band.bandwidth_hz)).round();
                let wanted = (wanted as usize).max(MIN_WINDOW_SAMPLES);
                let window_samples = wanted.min(max_window_samples.unwrap_or(usize::MAX));
                Bin {
                    frequency_hz: band.frequency_hz,
                    bandwidth_hz: band.bandwidth_hz,
                    window_samples,
                    capped: window_samples < wanted,
                }
            })
            .collect::<Vec<_>>();

        if bins.is_empty() {
            return Err(SettingsError::NoBins { nyquist_hz });
        }
        if bins.len() > MAX_BINS {
            return Err(SettingsError::TooManyBins);
        }
        match bins.iter().find(|bin| bin.window_samples > MAX_WINDOW_SAMPLES) {
            Some(bin) => Err(SettingsError::WindowTooLong {
                frequency_hz: bin.frequency_hz,
                samples: bin.window_samples,
            }),
            None => Ok(bins),
        }
    }

    fn max_window_samples(&self, sample_rate_hz: f64) -> Result<Option<usize>, SettingsError> {
        match self.max_window.map(|span| span.samples(sample_rate_hz)) {
            Some(samples) if samples < MIN_WINDOW_SAMPLES => {
                Err(SettingsError::MaxWindowTooShort { samples })
            }
            max_window_samples => Ok(max_window_samples),
        }
    }

    /// The mode's bands from low to high, made lazily so that a huge layout is refused cheaply.
    fn layout(
        &self,
        sample_rate_hz: f64,
        max_window_samples: Option<usize>,
    ) -> Result<Box<dyn Iterator<Item = Band>>, SettingsError> {
        let dft_spacing_hz = || {
            max_window_samples
                .map(|samples| sample_rate_hz / samples as f64)
                .ok_or(SettingsError::MaxWindowNeeded)
        };
        let crossover_hz = || positive("crossover", self.crossover_hz);

        Ok(match self.mode {
            Mode::Cqt => Box::new(self.constant_q()?),
            Mode::Hybrid => {
                let narrowest_hz = crossover_hz()? * relative_step(self.bins_per_octave);
                Box::new(self.constant_q()?.map(move |band| Band {
                    bandwidth_hz: band.bandwidth_hz.max(narrowest_hz),
                    ..band
                }))
            }
            Mode::LogStft => {
                let bandwidth_hz = dft_spacing_hz()?;
                Box::new(self.constant_q()?.map(move |band| Band { bandwidth_hz, ..band }))
            }
            Mode::Split => Box::new(self.split(crossover_hz()?)?),
            Mode::Erb => Box::new(self.erb()?),
            Mode::Stft => Box::new(self.linear(dft_spacing_hz()?)?),
            Mode::MrFft => {
                let crossover_hz = crossover_hz()?;
                Box::new(self.linear(dft_spacing_hz()?)?.map(move |band| {
                    let doublings = (band.frequency_hz / crossover_hz).log2().floor() + 1.0;
                    Band { bandwidth_hz: band.bandwidth_hz * doublings.max(0.0).exp2(), ..band }
                }))
            }
            Mode::Custom => Box::new(self.sorted_custom_bands()?.into_iter()),
        })
    }

    /// Checks the range of a layout that may start at 0 Hz.
    fn range_hz(&self) -> Result<(f64, f64), SettingsError> {
        if self.min_hz != 0.0 {
            positive("lowest frequency", self.min_hz)?;
        }
        if self.min_hz >= positive("highest frequency", self.max_hz)? {
            return Err(SettingsError::EmptyRange { min_hz: self.min_hz, max_hz: self.max_hz });
        }
        Ok((self.min_hz, self.max_hz))
    }

    fn constant_q(&self) -> Result<impl Iterator<Item = Band> + Clone + use<>, SettingsError> {
        positive("lowest frequency", self.min_hz)?;
        positive("number of bins per octave", self.bins_per_octave.into())?;
        let (min_hz, max_hz) = self.range_hz()?;
        Ok(geometric(min_hz, max_hz, self.bins_per_octave))
    }

    /// The upper grid starts on a centre of the lower one, so that no gap opens between them.
    fn split(
        &self,
        crossover_hz: f64,
    ) -> Result<impl Iterator<Item = Band> + use<>, SettingsError> {
        positive("number of upper bins per octave", self.upper_bins_per_octave.into())?;
        let grid = self.constant_q()?;
        let is_lower = move |band: &Band| band.frequency_hz * RANGE_SLACK < crossover_hz;
        let first_upper = grid.clone().take(MAX_BINS + 1).find(|band| !is_lower(band));
        let first_upper_hz = first_upper.map_or(f64::INFINITY, |band| band.frequency_hz);
        let upper = geometric(first_upper_hz, self.max_hz, self.upper_bins_per_octave);
        Ok(grid.take_while(is_lower).chain(upper))
    }

    fn erb(&self) -> Result<impl Iterator<Item = Band> + use<>, SettingsError> {
        // Glasberg and Moore's scale. Its factor 21.4 drops out of an even spacing.
        const PER_HZ: f64 = 0.00437;
        let (min_hz, max_hz) = self.range_hz()?;
        if self.bands < 2 {
            return Err(SettingsError::TooFewBands { bands: self.bands });
        }
        let last = self.bands - 1;
        let (low, high) = ((PER_HZ * min_hz).ln_1p(), (PER_HZ * max_hz).ln_1p());
        Ok((0..=last).map(move |index| {
            let frequency_hz = match index {
                0 => min_hz,
                _ if index == last => max_hz,
                _ => (low + (high - low) * index as f64 / last as f64).exp_m1() / PER_HZ,
            };
            Band { frequency_hz, bandwidth_hz: erb_hz(frequency_hz) }
        }))
    }

    fn linear(&self, spacing_hz: f64) -> Result<impl Iterator<Item = Band> + use<>, SettingsError> {
        let (min_hz, max_hz) = self.range_hz()?;
        let first = (min_hz / spacing_hz / RANGE_SLACK).ceil();
        Ok((0_u32..)
            .map(move |index| Band {
                frequency_hz: (first + f64::from(index)) * spacing_hz,
                bandwidth_hz: spacing_hz,
            })
            .take_while(move |band| band.frequency_hz <= max_hz * RANGE_SLACK))
    }

    fn sorted_custom_bands(&self) -> Result<Vec<Band>, SettingsError> {
        for band in &self.custom_bands {
            if band.frequency_hz != 0.0 {
                positive("frequency of a band", band.frequency_hz)?;
            }
            positive("bandwidth of a band", band.bandwidth_hz)?;
        }
        let mut bands = self.custom_bands.clone();
        bands.sort_by(|a, b| {
            let by_centre = a.frequency_hz.total_cmp(&b.frequency_hz);
            by_centre.then(a.bandwidth_hz.total_cmp(&b.bandwidth_hz))
        });
        Ok(bands)
    }
}

pub(crate) fn relative_step(bins_per_octave: u32) -> f64 {
    f64::from(bins_per_octave).recip().exp2() - 1.0
}

fn geometric(min_hz: f64, max_hz: f64, bins_per_octave: u32) -> impl Iterator<Item = Band> + Clone {
    (0_u32..)
        .map(move |index| min_hz * (f64::from(index) / f64::from(bins_per_octave)).exp2())
        .take_while(move |&frequency_hz| frequency_hz <= max_hz * RANGE_SLACK)
        .map(move |frequency_hz| Band {
            frequency_hz,
            bandwidth_hz: frequency_hz * relative_step(bins_per_octave),
        })
}

/// The equivalent rectangular bandwidth of the ear's filter, after Glasberg and Moore (1990).
pub(crate) fn erb_hz(frequency_hz: f64) -> f64 {
    24.7 + 0.108 * frequency_hz
}
