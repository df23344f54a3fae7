//! The settings that are compared: Hann, 20 Hz to 20 kHz.

use basilar::analysis::{AnalysisSettings, Analyzer};
use basilar::transform::{Settings, Span};

pub const MIN_HZ: f64 = 20.0;
pub const MAX_HZ: f64 = 20_000.0;

#[derive(Clone, Copy)]
pub struct Case {
    pub name: &'static str,
    pub rate_hz: f64,
    pub bins_per_octave: u32,
    pub max_window_samples: usize,
    pub hop_samples: usize,
}

const fn case(
    name: &'static str,
    rate_hz: f64,
    bins_per_octave: u32,
    max_window_samples: usize,
) -> Case {
    Case { name, rate_hz, bins_per_octave, max_window_samples, hop_samples: 256 }
}

pub const C: Case = case("C", 48e3, 48, 8192);
pub const CASES: [Case; 4] =
    [case("A", 44.1e3, 96, 882), case("B", 48e3, 48, 4096), C, case("D", 48e3, 96, 8192)];

impl Case {
    pub fn settings(self) -> Settings {
        let mut settings = Settings::default();
        (settings.min_hz, settings.max_hz) = (MIN_HZ, MAX_HZ);
        settings.bins_per_octave = self.bins_per_octave;
        settings.max_window = Some(Span::Samples(self.max_window_samples));
        settings
    }

    pub fn analyzer(self, adjust: impl Fn(&mut AnalysisSettings)) -> Analyzer {
        let mut settings = AnalysisSettings::default();
        settings.transform = self.settings();
        settings.hop = Span::Samples(self.hop_samples);
        adjust(&mut settings);
        Analyzer::new(&settings, self.rate_hz).expect("the benchmark's settings are valid")
    }
}
