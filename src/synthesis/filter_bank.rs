//! A transform's filters, and the bins and frames that it lacks to hold a whole signal.

use crate::transform::{
    Alignment, Bandwidth, Bin, Complex32, MAX_BINS, PerHop, Settings, SettingsError, Spec,
    Transform, Weighting, Window,
};

/// A gap narrower than this share of a filter's noise bandwidth is covered by the filters' skirts.
const HARMLESS_GAP: f64 = 0.1;

/// All that defines a transform at one sample rate, apart from its hop.
#[derive(Clone, Debug, PartialEq)]
pub struct FilterBank {
    /// From low to high.
    pub bins: Vec<Bin>,
    /// The shape of every bin's window.
    pub window: Window,
    /// Where windows lie in relation to a frame's time.
    pub alignment: Alignment,
    /// The rate that the bins' window lengths refer to.
    pub sample_rate_hz: f64,
}

/// The silence to put around a signal so that every window that touches it gets its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Padding {
    /// A multiple of the hop, so that frames keep their times.
    pub before_samples: usize,
    /// As many as the longest window reaches back from its frame.
    pub after_samples: usize,
}

/// The transform of a whole signal.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficients {
    /// Frame i is at sample i · hop.
    pub hop_samples: usize,
    /// The index of the first frame in `values`: 0, or less if frames precede the signal.
    pub first_frame: i64,
    /// The signal's length.
    pub signal_samples: usize,
    /// Frame after frame, one value for each bin.
    pub values: Vec<Complex32>,
}

impl FilterBank {
    /// The filters that `settings` describe.
    ///
    /// # Errors
    /// As [`Settings::bins`].
    pub fn new(settings: &Settings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        let bins = settings.bins(sample_rate_hz)?;
        Ok(Self { bins, window: settings.window, alignment: settings.alignment, sample_rate_hz })
    }

    /// The same bins, with more wherever they leave a gap between 0 Hz and half the sample rate.
    ///
    /// A new bin takes the window length of the bin beside the gap (of two, the shorter). So it
    /// overlaps the layout little, and the shortest window stays the same.
    ///
    /// # Errors
    /// When that makes too many bins.
    pub fn completed(&self) -> Result<Self, SettingsError> {
        let mut bins = self.bins.clone();
        let mut covered_to_hz = 0.0_f64;
        let mut below = None;
        for above in self.bins.iter().map(Some).chain([None]) {
            let window_samples = [below, above].into_iter().flatten();
            let Some(window_samples) = window_samples.map(|bin| bin.window_samples).min() else {
                break;
            };
            let reach_hz = |bin: &Bin| self.noise_bandwidth_hz(bin.window_samples) / 2.0;
            let gap_end_hz =
                above.map_or(self.sample_rate_hz / 2.0, |bin| bin.frequency_hz - reach_hz(bin));
            bins.extend(self.fill(covered_to_hz, gap_end_hz, window_samples).take(MAX_BINS));
            if bins.len() > MAX_BINS {
                return Err(SettingsError::TooManyBins);
            }
            if let Some(bin) = above {
                covered_to_hz = covered_to_hz.max(bin.frequency_hz + reach_hz(bin));
            }
            below = above;
        }
        bins.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        Ok(Self { bins, ..*self })
    }

    /// Evenly spaced bins, at most a noise bandwidth apart.
    fn fill(&self, from_hz: f64, to_hz: f64, window_samples: usize) -> impl Iterator<Item = Bin> {
        let widths = (to_hz - from_hz) / self.noise_bandwidth_hz(window_samples);
        let count = if widths > HARMLESS_GAP { widths.ceil() } else { 0.0 };
        let bandwidth_hz = (to_hz - from_hz) / count;
        (0..count as usize).map(move |index| Bin {
            frequency_hz: from_hz + (index as f64 + 0.5) * bandwidth_hz,
            bandwidth_hz,
            window_samples,
            capped: false,
        })
    }

    pub(super) fn noise_bandwidth_hz(&self, window_samples: usize) -> f64 {
        self.window.width_dft_bins(Bandwidth::Noise) * self.sample_rate_hz / window_samples as f64
    }

    pub(super) fn longest_window_samples(&self) -> usize {
        self.bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0)
    }

    /// What to push before and after a signal to get the frames past its ends.
    ///
    /// # Panics
    /// When the hop is 0.
    pub fn padding(&self, hop_samples: usize) -> Padding {
        let longest = self.longest_window_samples();
        Padding {
            before_samples: self.alignment.samples_after(longest) / hop_samples * hop_samples,
            after_samples: self.alignment.samples_before(longest),
        }
    }

    /// A streaming transform with these filters, for a signal that does not fit in memory. Push the
    /// [`padding`](Self::padding) too, if all of the signal is to come back.
    ///
    /// # Errors
    /// When the hop is out of range or the kernels would be too large.
    pub fn transform(&self, hop_samples: usize) -> Result<Transform, SettingsError> {
        Transform::from_spec(self.spec(hop_samples))
    }

    pub(crate) fn spec(&self, hop_samples: usize) -> Spec {
        let Self { window, alignment, sample_rate_hz, .. } = *self;
        let (bins, weightings, per_hop) =
            (self.bins.clone(), &[Weighting::Plain], PerHop::Exactly(1));
        Spec { bins, window, weightings, alignment, sample_rate_hz, hop_samples, per_hop }
    }

    /// Every frame whose windows touch `samples`, those past both ends included.
    ///
    /// # Errors
    /// When the hop is out of range or the kernels would be too large.
    pub fn analyze(
        &self,
        samples: &[f32],
        hop_samples: usize,
    ) -> Result<Coefficients, SettingsError> {
        let mut transform = self.transform(hop_samples)?;
        let padding = self.padding(hop_samples);
        let mut values = Vec::new();
        let mut keep = |_, frame: &[Complex32]| values.extend_from_slice(frame);
        transform.push(&vec![0.0; padding.before_samples], &mut keep);
        transform.push(samples, &mut keep);
        transform.push(&vec![0.0; padding.after_samples], &mut keep);
        transform.finish(keep);
        let first_frame = -((padding.before_samples / hop_samples) as i64);
        Ok(Coefficients { hop_samples, first_frame, signal_samples: samples.len(), values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transform::Mode;

    #[test]
    fn the_default_layout_gains_bins_only_below_and_above_itself() {
        let bank = FilterBank::new(&Settings::default(), 48_000.0).unwrap();
        let completed = bank.completed().unwrap();
        let first = completed.bins.iter().position(|bin| *bin == bank.bins[0]).unwrap();
        assert_eq!(completed.bins[first..][..bank.bins.len()], bank.bins);
        assert!(completed.bins[0].frequency_hz < 5.0);
        assert!((23_500.0..24_000.0).contains(&completed.bins.last().unwrap().frequency_hz));
        assert_eq!(completed.completed().unwrap(), completed);
    }

    #[test]
    fn a_completion_with_too_many_bins_is_refused() {
        let mut settings = Settings::for_mode(Mode::Cqt);
        (settings.min_hz, settings.max_hz, settings.max_window) = (1.0, 2.0, None);
        let bank = FilterBank::new(&settings, 48_000.0).unwrap();
        assert_eq!(bank.completed(), Err(SettingsError::TooManyBins));
    }
}
