//! The filters that measure where energy comes from, for sharpening and for peaks.
//!
//! Each probe is analysed three times: with its window, with the window's slope and with the window
//! times time. The ratios give the frequency and the time of what the probe hears.

use crate::transform::{
    Alignment, Bin, Engine, MAX_BINS, Mode, PerHop, Settings, SettingsError, Spec, Weighting,
    Window,
};

/// Up to this spacing, in DFT bins, the probes' powers add up to a tone's within 0.02 dB.
const MAX_SPACING_DFT_BINS: f64 = 1.15;
/// Probes added beyond a bin that has no near neighbour, to take in its whole main lobe.
const FLANK_PROBES: usize = 3;
const MAX_PROBES: usize = MAX_BINS + 2 * FLANK_PROBES;

/// The layout's bins, with the window that estimates are made with.
pub(crate) struct MeasuringLayout {
    pub(crate) bins: Vec<Bin>,
    window: Window,
    sample_rate_hz: f64,
    /// A built-in layout stands for its whole range. A custom one may leave gaps on purpose.
    closes_wide_gaps: bool,
}

impl MeasuringLayout {
    /// A slope needs a window that ends smoothly and has one top, so Hann stands in for the rest.
    pub(crate) fn new(settings: &Settings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        let is_unfit = settings.window.jumps() || settings.window == Window::Ffb;
        let window = if is_unfit { Window::Hann } else { settings.window };
        let bins = Settings { window, ..settings.clone() }.bins(sample_rate_hz)?;
        Ok(Self { bins, window, sample_rate_hz, closes_wide_gaps: settings.mode != Mode::Custom })
    }

    /// An engine whose bins are the probes: the layout's bins, and more where they lie far apart.
    pub(crate) fn engine(
        &self,
        alignment: Alignment,
        hop_samples: usize,
        per_hop: PerHop,
    ) -> Result<Engine, SettingsError> {
        Engine::new(Spec {
            bins: self.probes()?,
            window: self.window,
            weightings: &Weighting::ALL,
            alignment,
            sample_rate_hz: self.sample_rate_hz,
            hop_samples,
            per_hop,
        })
    }

    fn probes(&self) -> Result<Vec<Bin>, SettingsError> {
        let rate_hz = self.sample_rate_hz;
        let beside = |bin: &Bin, dft_bins: f64| Bin {
            frequency_hz: bin.frequency_hz + dft_bins * dft_bin_hz(bin, rate_hz),
            ..*bin
        };
        let flank = || (1..=FLANK_PROBES).map(|step| step as f64);
        let mut probes = Vec::new();
        let mut is_joined_below = false;
        for (index, bin) in self.bins.iter().enumerate() {
            if !is_joined_below {
                probes.extend(flank().rev().map(|step| beside(bin, -step)));
            }
            probes.push(*bin);
            let neighbour = self.bins.get(index + 1).filter(|next| {
                let gap_hz = next.frequency_hz - bin.frequency_hz;
                self.closes_wide_gaps || gap_hz <= flank_hz(bin, rate_hz) + flank_hz(next, rate_hz)
            });
            is_joined_below = neighbour.is_some();
            match neighbour {
                Some(next) => probes.extend(between(bin, next, rate_hz).take(MAX_PROBES)),
                None => probes.extend(flank().map(|step| beside(bin, step))),
            }
            if probes.len() > MAX_PROBES {
                return Err(SettingsError::TooManyBins);
            }
        }
        probes.retain(|probe| (0.0..rate_hz / 2.0).contains(&probe.frequency_hz));
        Ok(probes)
    }
}

/// The spacing of a DFT over one period of the bin's window.
pub(crate) fn dft_bin_hz(bin: &Bin, sample_rate_hz: f64) -> f64 {
    sample_rate_hz / (bin.window_samples - 1) as f64
}

/// How far from a bin its flanking probes still hear.
pub(super) fn flank_hz(bin: &Bin, sample_rate_hz: f64) -> f64 {
    (FLANK_PROBES + 1) as f64 * dft_bin_hz(bin, sample_rate_hz)
}

/// Evenly spaced probes whose widths pass from one bin's to the next's.
fn between(low: &Bin, high: &Bin, sample_rate_hz: f64) -> impl Iterator<Item = Bin> + use<> {
    let (low, high) = (*low, *high);
    let gap_hz = high.frequency_hz - low.frequency_hz;
    let [low_width_hz, high_width_hz] = [low, high].map(|bin| dft_bin_hz(&bin, sample_rate_hz));
    let steps = (2.0 * gap_hz / (low_width_hz + high_width_hz) / MAX_SPACING_DFT_BINS).ceil();
    (1..steps as usize).map(move |step| {
        let part = step as f64 / steps;
        let width_hz = low_width_hz + part * (high_width_hz - low_width_hz);
        let window_samples = (sample_rate_hz / width_hz).round() as usize + 1;
        Bin { frequency_hz: low.frequency_hz + part * gap_hz, window_samples, ..low }
    })
}
