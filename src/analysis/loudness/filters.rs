//! The filters that all loudness figures come from: K-weighting, and the true peak's.

use std::ops::RangeInclusive;

use ebur128::{EbuR128, Mode};

use super::k_weighting::KFilter;
use super::products::Products;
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
    /// `None` where no true peak is wanted, which is most of the cost.
    pub(super) peaks: Option<EbuR128>,
    /// With its channel, for each one that has a weight.
    weightings: Vec<(usize, KFilter)>,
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
        let bad_rate = LoudnessError::SampleRate(sample_rate_hz);
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(bad_rate);
        }
        // The crate's own histories stay empty, and as histograms they reserve the least.
        let mode = Mode::TRUE_PEAK | Mode::HISTOGRAM;
        let peaks = EbuR128::new(channels as u32, sample_rate_hz, mode).or(Err(bad_rate))?;
        let weighted = speakers.weights().enumerate().filter(|(_, weight)| *weight > 0.0);
        let filter = |(channel, weight)| (channel, KFilter::new(sample_rate_hz.into(), weight));
        Ok(Self {
            peaks: Some(peaks),
            weightings: weighted.map(filter).collect(),
            speakers: speakers.clone(),
            pair: (!speakers.is_ambisonic()).then(|| speakers.left_and_right()),
        })
    }

    #[cfg(feature = "plugin")]
    pub(super) fn restart(&mut self) {
        self.peaks.iter_mut().for_each(EbuR128::reset);
        self.weightings.iter_mut().for_each(|(_, filter)| filter.restart());
    }

    pub(super) fn channels(&self) -> usize {
        self.speakers.as_slice().len()
    }

    /// Takes the next frames, interleaved and finite.
    pub(super) fn run(&mut self, samples: &[f32]) -> Sums {
        let (channels, mut sums) = (self.channels(), Sums::default());
        let frames = || samples.chunks_exact(channels);
        for (channel, filter) in &mut self.weightings {
            sums.squares += filter.energy_of(frames().map(|frame| frame[*channel]));
        }
        if let Some(pair) = self.pair {
            let products = frames().map(|frame| Products::of(frame, pair));
            sums.products = products.fold(sums.products, Products::plus);
        }
        if let Some(peaks) = &mut self.peaks
            && !samples.is_empty()
        {
            // It only refuses part of a frame.
            let _ = peaks.add_frames_f32(samples);
            let used = used_channels(&self.speakers);
            let each = used.filter_map(|channel| peaks.prev_true_peak(channel as u32).ok());
            sums.true_peak = each.fold(0.0, f64::max);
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

fn used_channels(speakers: &Speakers) -> impl Iterator<Item = usize> {
    let numbered = speakers.as_slice().iter().enumerate();
    numbered.filter(|(_, speaker)| **speaker != Speaker::Unused).map(|(channel, _)| channel)
}
