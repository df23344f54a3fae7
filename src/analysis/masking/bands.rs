//! The spectrum that the model reads. Each of its bins is also the centre of one of the ear's
//! filters.

use crate::analysis::AnalysisSettings;
use crate::transform::{Alignment, Band, Bandwidth, Mode, Settings, Span, erb_hz};

pub(super) const HOP_S: f64 = 0.02;
pub(super) const BANDS_PER_ERB: f64 = 3.0;
/// Centres fall on the frequencies at which thresholds are published.
const ANCHORS_HZ: [f64; 12] =
    [20.0, 50.0, 100.0, 125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3, 16e3, 20e3];
/// A bin's noise bandwidth over the step to the next, so that a tone between two is not lost.
const OVERLAP: f64 = 1.1;

/// For the analyzer whose columns the model takes. Windows run from 150 ms down to 2 ms.
pub(crate) fn spectrum_settings(sample_rate_hz: f64) -> AnalysisSettings {
    let band = |frequency_hz| Band {
        frequency_hz,
        bandwidth_hz: OVERLAP * erb_hz(frequency_hz) / BANDS_PER_ERB,
    };
    let transform = Settings {
        custom_bands: centres_hz().map(band).collect(),
        bandwidth: Bandwidth::Noise,
        alignment: Alignment::Center,
        ..Settings::for_mode(Mode::Custom)
    };
    let hop = Span::Samples(Span::Seconds(HOP_S).samples(sample_rate_hz).max(1));
    AnalysisSettings { transform, hop, ..AnalysisSettings::default() }
}

fn centres_hz() -> impl Iterator<Item = f64> {
    let between = ANCHORS_HZ.windows(2).flat_map(|pair| {
        let (low_hz, growth) = (pair[0], erb_hz(pair[1]) / erb_hz(pair[0]));
        let steps = (BANDS_PER_ERB * growth.ln() / 0.108).round();
        (0..steps as usize).map(move |step| {
            low_hz + erb_hz(low_hz) * (growth.powf(step as f64 / steps) - 1.0) / 0.108
        })
    });
    between.chain(ANCHORS_HZ.last().copied())
}
