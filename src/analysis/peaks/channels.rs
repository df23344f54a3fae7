//! The tones of several channels as one list, each with its mean power over the channels.

use super::{Peak, PeakFinder};
use crate::analysis::Streaming;

/// Two channels hear the same tone if they agree within either of these.
const SAME_TONE_RATIO: f64 = 1.009;
const SAME_TONE_HZ: f64 = 1.0;

/// It takes interleaved samples.
#[derive(Clone)]
pub(crate) struct ChannelPeaks {
    finder: PeakFinder,
    channels: usize,
}

impl ChannelPeaks {
    /// `finder` has not run.
    pub(crate) fn new(mut finder: PeakFinder, channels: usize) -> Self {
        finder.set_channels(channels);
        Self { finder, channels }
    }

    /// A clone of one that has not run.
    #[cfg(feature = "plugin")]
    pub(super) fn for_channels(&self, channels: usize) -> Self {
        Self::new(self.finder.clone(), channels)
    }
}

impl Streaming for ChannelPeaks {
    type Value = Peak;

    fn hop_samples(&self) -> usize {
        self.finder.hop_samples()
    }

    fn lookahead_samples(&self) -> usize {
        self.finder.lookahead_samples()
    }

    fn seek(&mut self, frame: u64) -> u64 {
        self.finder.seek(frame)
    }

    fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Peak])) {
        if self.channels == 1 {
            return self.finder.push(samples, on_frame);
        }
        let mut found = Vec::new();
        self.finder.push_channels(samples, |frame, channel, peaks| {
            found.extend(peaks.iter().map(|peak| (channel, *peak)));
            if channel + 1 == self.channels {
                on_frame(frame, &merged(std::mem::take(&mut found), self.channels));
            }
        });
    }
}

/// Each tone takes its frequency and phase from the channel in which it is loudest.
fn merged(mut found: Vec<(usize, Peak)>, channels: usize) -> Vec<Peak> {
    found.sort_by(|a, b| a.1.frequency_hz.total_cmp(&b.1.frequency_hz));
    let (mut peaks, mut rest) = (Vec::new(), found.as_slice());
    while let Some((_, lowest)) = rest.first() {
        let limit_hz =
            (lowest.frequency_hz * SAME_TONE_RATIO).max(lowest.frequency_hz + SAME_TONE_HZ);
        let is_same = |&index: &usize| {
            let (channel, peak) = rest[index];
            peak.frequency_hz <= limit_hz
                && rest[..index].iter().all(|(other, _)| *other != channel)
        };
        let tone;
        (tone, rest) = rest.split_at(1 + (1..rest.len()).take_while(is_same).count());
        let power: f64 = tone.iter().map(|(_, peak)| 10_f64.powf(peak.level_db / 10.0)).sum();
        let louder = |a: Peak, (_, b): &(usize, Peak)| if b.level_db > a.level_db { *b } else { a };
        let level_db = 10.0 * (power / channels as f64).log10();
        peaks.push(Peak { level_db, ..tone.iter().fold(*lowest, louder) });
    }
    peaks
}
