//! The filters that all loudness figures come from: K-weighting, and the true peak's.

use std::ops::RangeInclusive;

use super::k_weighting::KFilter;
use super::products::Products;
use super::true_peak::TruePeak;
use crate::analysis::speakers::{Speaker, Speakers};

const CHANNELS: RangeInclusive<usize> = 1..=64;
/// Lower rates lack the treble that the weighting raises.
const RATES_HZ: RangeInclusive<u32> = 8000..=2_822_400;
/// Both filters forget the past in this time.
pub(crate) const SETTLING_S: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LoudnessError {
    #[error("loudness is measured in {} to {} channels, not {}", CHANNELS.start(), CHANNELS.end(), .0)]
    Channels(usize),
    #[error("loudness is measured at {} to {} Hz, not at {} Hz", RATES_HZ.start(), RATES_HZ.end(), .0)]
    SampleRate(u32),
}

pub(super) struct Filters {
    /// `None` where no true peak is wanted.
    pub(super) peaks: Option<TruePeak>,
    /// For the channels that have a weight.
    weightings: Vec<KFilter>,
    speakers: Speakers,
    /// Left and right.
    pair: Option<[usize; 2]>,
}

/// What some frames add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// It is 1 a frame at 0 LUFS.
    pub(super) squares: f64,
    pub(super) true_peak: f64,
    pub(super) products: Products,
}

impl Sums {
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            squares: self.squares + other.squares,
            true_peak: self.true_peak.max(other.true_peak),
            products: self.products.plus(other.products),
        }
    }
}

impl Filters {
    pub(super) fn new(speakers: &Speakers, sample_rate_hz: u32) -> Result<Self, LoudnessError> {
        let channels = speakers.as_slice().len();
        if !CHANNELS.contains(&channels) {
            return Err(LoudnessError::Channels(channels));
        }
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(LoudnessError::SampleRate(sample_rate_hz));
        }
        let is_used = speakers.as_slice().iter().map(|it| *it != Speaker::Unused).collect();
        let weighted = Vec::from_iter(speakers.weights().enumerate().filter(|(_, it)| *it > 0.0));
        let filter = |pair| KFilter::new(sample_rate_hz.into(), pair);
        Ok(Self {
            peaks: Some(TruePeak::new(is_used, sample_rate_hz)),
            weightings: weighted.chunks(2).map(filter).collect(),
            speakers: speakers.clone(),
            pair: (!speakers.is_ambisonic()).then(|| speakers.left_and_right()),
        })
    }

    #[cfg(feature = "plugin")]
    pub(super) fn restart(&mut self) {
        self.peaks.iter_mut().for_each(TruePeak::restart);
        self.weightings.iter_mut().for_each(KFilter::restart);
    }

    pub(super) fn channels(&self) -> usize {
        self.speakers.as_slice().len()
    }

    /// Takes the next frames, interleaved and finite.
    pub(super) fn run(&mut self, samples: &[f32]) -> Sums {
        let (channels, mut sums) = (self.channels(), Sums::default());
        let frames = || samples.chunks_exact(channels);
        for filter in &mut self.weightings {
            sums.squares += filter.energy_of(frames());
        }
        if let Some(pair) = self.pair {
            let products = frames().map(|frame| Products::of(frame, pair));
            sums.products = products.fold(sums.products, Products::plus);
        }
        if let Some(peaks) = &mut self.peaks {
            sums.true_peak = peaks.highest_of(samples).into();
        }
        sums
    }

    #[cfg(feature = "plugin")]
    pub(super) fn sample_peak(&self, samples: &[f32]) -> f64 {
        let frames = samples.chunks_exact(self.channels());
        let used = frames.flat_map(|frame| used_channels(&self.speakers).map(|at| frame[at].abs()));
        used.fold(0.0, f32::max).into()
    }
}

#[cfg(feature = "plugin")]
fn used_channels(speakers: &Speakers) -> impl Iterator<Item = usize> {
    let numbered = speakers.as_slice().iter().enumerate();
    numbered.filter(|(_, speaker)| **speaker != Speaker::Unused).map(|(channel, _)| channel)
}
