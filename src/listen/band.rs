//! A band or a note of the live input, gliding after the pointer.

use std::ops::RangeInclusive;

use super::ceiling::Ceiling;
use super::fade::{FADE_S, ease, step_fade};
use super::filter::{BandPass, Tuning};

/// As many as the display marks, with the fundamental.
const HARMONICS: usize = 16;
/// The largest kind of track. Further channels fall silent.
const MAX_CHANNELS: usize = 64;
/// In cycles a sample. A band above this is silent.
const HIGHEST_CENTRE: f64 = 0.499;
/// Of each of two smoothings in a row. They iron out the steps between the editor's frames.
const GLIDE_S: f64 = 0.015;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub(crate) centre_hz: f64,
    /// Between the points that are 3 dB down.
    pub(crate) width_octaves: f64,
    /// With harmonics, the width is always a semitone.
    pub(crate) has_harmonics: bool,
}

impl Band {
    pub(crate) const WIDTH_OCTAVES: RangeInclusive<f64> = 1.0 / 12.0..=4.0;

    /// A semitone wide.
    pub(crate) fn note(centre_hz: f64, has_harmonics: bool) -> Self {
        Self { centre_hz, width_octaves: 1.0 / 12.0, has_harmonics }
    }

    /// The edges of all that passes, from the fundamental up.
    pub(crate) fn edges_hz(self) -> impl Iterator<Item = [f64; 2]> {
        (0..self.count()).map(move |index| {
            let (centre_hz, lower_hz) = self.centre_and_lower_edge_hz(index);
            [lower_hz, centre_hz * centre_hz / lower_hz]
        })
    }

    pub(super) fn within_limits(self) -> Self {
        let within = |value: f64, range: RangeInclusive<f64>| {
            // Unlike `clamp`, this leaves no NaN.
            value.max(*range.start()).min(*range.end())
        };
        let centre_hz = within(self.centre_hz, 1.0..=1e6);
        if self.has_harmonics {
            return Self::note(centre_hz, true);
        }
        let width_octaves = within(self.width_octaves, Self::WIDTH_OCTAVES);
        Self { centre_hz, width_octaves, ..self }
    }

    fn count(self) -> usize {
        if self.has_harmonics { HARMONICS } else { 1 }
    }

    fn centre_and_lower_edge_hz(self, index: usize) -> (f64, f64) {
        let centre_hz = self.centre_hz * (index + 1) as f64;
        let lower_hz = centre_hz * (-self.width_octaves / 2.0).exp2();
        // Harmonics fill at most half of the room between them, so that they never add up.
        let floor_hz = if index == 0 { 0.0 } else { centre_hz - self.centre_hz / 4.0 };
        (centre_hz, lower_hz.max(floor_hz))
    }
}

#[derive(Clone, Copy, Default)]
struct Glide([f64; 2]);

impl Glide {
    /// Returns whether it has moved.
    fn update(&mut self, target: f64, rate: f64) -> bool {
        let [first, second] = self.0;
        let is_there = (first - target).abs().max((second - target).abs()) < 1e-7;
        self.0 = match is_there {
            true => [target; 2],
            false => [first + rate * (target - first), second + rate * (first - second)],
        };
        self.0[1] != second
    }
}

#[derive(Clone, Copy, Default)]
struct Harmonic {
    tuning: Tuning,
    is_wanted: bool,
    fade: f64,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    filters: [BandPass; HARMONICS],
    ceiling: Ceiling,
}

/// For each frame, [`Self::filter`] each channel and then [`Self::advance`].
pub(super) struct Solo {
    sample_rate_hz: f64,
    ceiling_decay: f64,
    target: Band,
    is_target_new: bool,
    /// The centre, in octaves above 1 Hz.
    pitch: Glide,
    width: Glide,
    harmonics: [Harmonic; HARMONICS],
    channels: Box<[Channel]>,
}

impl Solo {
    pub(super) fn new() -> Self {
        Self {
            sample_rate_hz: 1.0,
            ceiling_decay: 0.0,
            target: Band::note(1.0, false),
            is_target_new: false,
            pitch: Glide::default(),
            width: Glide::default(),
            harmonics: Default::default(),
            channels: vec![Channel::default(); MAX_CHANNELS].into(),
        }
    }

    pub(super) fn start(&mut self, band: Band, sample_rate_hz: f64) {
        (self.target, self.sample_rate_hz) = (band, sample_rate_hz);
        self.ceiling_decay = Ceiling::decay(sample_rate_hz);
        self.pitch = Glide([band.centre_hz.log2(); 2]);
        self.width = Glide([band.width_octaves; 2]);
        self.channels.fill(Channel::default());
        self.tune();
        self.harmonics.iter_mut().for_each(|it| it.fade = f64::from(it.is_wanted));
    }

    pub(super) fn aim(&mut self, band: Band) {
        self.is_target_new |= std::mem::replace(&mut self.target, band) != band;
    }

    pub(super) fn filter(&mut self, channel: usize, input: f64) -> f64 {
        let Some(Channel { filters, ceiling }) = self.channels.get_mut(channel) else { return 0.0 };
        let mut sum = 0.0;
        for (filter, harmonic) in filters.iter_mut().zip(&self.harmonics) {
            if harmonic.fade > 0.0 {
                sum += ease(harmonic.fade) * filter.filter(input, &harmonic.tuning);
            }
        }
        ceiling.limit(input, sum, self.ceiling_decay)
    }

    pub(super) fn advance(&mut self) {
        let rate = (1.0 / (GLIDE_S * self.sample_rate_hz)).min(1.0);
        let has_moved = self.pitch.update(self.target.centre_hz.log2(), rate)
            | self.width.update(self.target.width_octaves, rate);
        if std::mem::take(&mut self.is_target_new) || has_moved {
            self.tune();
        }
        let step = 1.0 / (FADE_S * self.sample_rate_hz);
        for (index, harmonic) in self.harmonics.iter_mut().enumerate() {
            if harmonic.is_wanted && harmonic.fade == 0.0 {
                self.channels.iter_mut().for_each(|it| it.filters[index] = BandPass::default());
            }
            step_fade(&mut harmonic.fade, harmonic.is_wanted, step);
        }
    }

    /// Once a block.
    pub(super) fn flush(&mut self, channels: usize) {
        for channel in self.channels.iter_mut().take(channels) {
            channel.filters.iter_mut().for_each(BandPass::flush);
            channel.ceiling.flush();
        }
    }

    fn tune(&mut self) {
        let (centre_hz, width_octaves) = (self.pitch.0[1].exp2(), self.width.0[1]);
        let band = Band { centre_hz, width_octaves, ..self.target };
        for (index, harmonic) in self.harmonics.iter_mut().enumerate() {
            let centre = centre_hz * (index + 1) as f64 / self.sample_rate_hz;
            harmonic.is_wanted = index < band.count() && centre <= HIGHEST_CENTRE;
            if harmonic.is_wanted || (harmonic.fade > 0.0 && centre <= HIGHEST_CENTRE) {
                let (_, lower_hz) = band.centre_and_lower_edge_hz(index);
                harmonic.tuning = Tuning::new(centre, lower_hz / self.sample_rate_hz);
            }
        }
    }
}
