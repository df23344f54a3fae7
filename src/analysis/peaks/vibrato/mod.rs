//! Tones with vibrato, which a long window breaks into sidebands or bends towards their centre.
//!
//! A second search, with short windows, follows each tone's pitch. Where that swings like a sine,
//! the frame gets one more peak, at the centre of the swing.

mod track;

use std::collections::VecDeque;

use super::channels::ChannelPeaks;
use super::{Peak, PeakFinder};
use crate::analysis::{AnalysisSettings, Streaming};
use crate::transform::{Settings, Span};
use track::{HOP_S, TRACK_FRAMES, Tracks};

/// A window of this length reads a swing of 6 Hz within a twentieth of its depth.
pub(crate) const FOLLOWING_WINDOW_S: f64 = 0.04;
/// Lower tones have too few cycles in such a window.
const MIN_HZ: f64 = 75.0;
const MAX_HZ: f64 = 5000.0;
const BINS_PER_OCTAVE: u32 = 24;

/// The peaks of [`ChannelPeaks`], and after them one with [`Peak::vibrato_cents`] for each tone
/// that has had vibrato for the last 0.4 s.
#[derive(Clone)]
pub(crate) struct VibratoPeaks {
    plain: ChannelPeaks,
    /// `None` at a rate that has no such tones.
    short: Option<ChannelPeaks>,
    channels: usize,
    /// Interleaved samples to drop after a seek, for the plain search and the short one.
    unwanted: [usize; 2],
    tracks: Tracks,
    /// What the short search has found and the plain one has not yet passed, by time in samples.
    found: VecDeque<(u64, Vec<Peak>)>,
}

impl VibratoPeaks {
    pub(crate) fn new(finder: PeakFinder, channels: usize, sample_rate_hz: f64) -> Self {
        let transform = Settings {
            min_hz: MIN_HZ,
            max_hz: MAX_HZ,
            bins_per_octave: BINS_PER_OCTAVE,
            max_window: Some(Span::Seconds(FOLLOWING_WINDOW_S)),
            ..Settings::default()
        };
        let settings =
            AnalysisSettings { transform, hop: Span::Seconds(HOP_S), ..Default::default() };
        let short = PeakFinder::new(&settings, sample_rate_hz).ok();
        Self {
            plain: ChannelPeaks::new(finder, channels),
            short: short.map(|finder| ChannelPeaks::new(finder, channels)),
            channels,
            unwanted: [0; 2],
            tracks: Tracks::default(),
            found: VecDeque::new(),
        }
    }

    /// A clone of one that has not run.
    #[cfg(feature = "plugin")]
    pub(crate) fn for_channels(&self, channels: usize) -> Self {
        let resized = |search: &ChannelPeaks| search.for_channels(channels);
        let (plain, short) = (resized(&self.plain), self.short.as_ref().map(resized));
        let (tracks, found) = Default::default();
        Self { plain, short, channels, unwanted: [0; 2], tracks, found }
    }
}

impl Streaming for VibratoPeaks {
    type Value = Peak;

    fn hop_samples(&self) -> usize {
        self.plain.hop_samples()
    }

    fn lookahead_samples(&self) -> usize {
        self.plain.lookahead_samples()
    }

    fn seek(&mut self, frame: u64) -> u64 {
        let (time, plain_start) = (frame * self.hop_samples() as u64, self.plain.seek(frame));
        let short_start = self.short.as_mut().map_or(plain_start, |short| {
            short.seek((time / short.hop_samples() as u64).saturating_sub(TRACK_FRAMES as u64))
        });
        let start = plain_start.min(short_start);
        self.unwanted =
            [plain_start, short_start].map(|own| (own - start) as usize * self.channels);
        self.tracks = Tracks::default();
        self.found.clear();
        start
    }

    fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Peak])) {
        let [for_plain, for_short] = self.unwanted.each_mut().map(|unwanted| {
            let dropped = samples.len().min(*unwanted);
            *unwanted -= dropped;
            &samples[dropped..]
        });
        if let Some(short) = &mut self.short {
            let hop = short.hop_samples() as u64;
            short.push(for_short, |frame, peaks| {
                self.found.push_back((frame * hop, self.tracks.update(peaks)));
            });
        }
        let hop = self.hop_samples() as u64;
        self.plain.push(for_plain, |frame, peaks| {
            while self.found.get(1).is_some_and(|(time, _)| *time <= frame * hop) {
                self.found.pop_front();
            }
            match self.found.front() {
                Some((_, centres)) if !centres.is_empty() => {
                    on_frame(frame, &[peaks, centres].concat())
                }
                _ => on_frame(frame, peaks),
            }
        });
    }
}

/// Leaves one peak for each tone with vibrato.
#[cfg(feature = "plugin")]
pub(crate) fn remove_sidebands(peaks: &mut Vec<Peak>) {
    let centres: Vec<Peak> = peaks.iter().copied().filter(Peak::has_vibrato).collect();
    peaks.retain(|peak| {
        peak.has_vibrato() || !centres.iter().any(|it| it.band_hz().contains(&peak.frequency_hz))
    });
}

impl Peak {
    pub(crate) fn has_vibrato(&self) -> bool {
        self.vibrato_cents > 0.0
    }

    /// Where its power lies. By Carson's rule, that is one rate of vibrato beyond the swing.
    #[cfg(feature = "plugin")]
    pub(crate) fn band_hz(&self) -> std::ops::RangeInclusive<f64> {
        let ratio = (self.vibrato_cents / 1200.0).exp2();
        let margin_hz = if self.has_vibrato() { *track::RATES_HZ.end() } else { 0.0 };
        self.frequency_hz / ratio - margin_hz..=self.frequency_hz * ratio + margin_hz
    }
}
