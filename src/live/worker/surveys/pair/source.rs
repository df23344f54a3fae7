//! One side of a comparison: recorded audio in the chosen channel, and perhaps moved in time.

use std::ops::Range;

use rangemap::RangeMap;

use crate::analysis::ChannelMix;
use crate::analysis::pair::{Spectra, Stft};
use crate::recording::{Interleaver, Timeline};

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) timeline: &'a Timeline,
    /// Where it counts at all, and how much later that lies on the timeline. `None` is everywhere.
    pub(super) places: Option<&'a RangeMap<u64, i64>>,
    pub(super) mix: ChannelMix,
    /// It is read this many frames later still.
    pub(super) shift: i64,
}

pub(super) fn signed(frames: &Range<u64>) -> Range<i64> {
    frames.start as i64..frames.end as i64
}

/// Without what lies before 0.
pub(super) fn unsigned(frames: &Range<i64>) -> Range<u64> {
    frames.start.max(0) as u64..frames.end.max(0) as u64
}

pub(super) fn common(a: &Range<i64>, b: &Range<i64>) -> Range<i64> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// Where neither is cut or missing.
pub(super) fn unbroken_in_both([a, b]: [Source; 2], frames: &Range<i64>) -> Vec<Range<i64>> {
    a.unbroken(frames).iter().flat_map(|stretch| b.unbroken(stretch)).collect()
}

/// One frame of each, from `within` alone. Two tracks count only where both do.
pub(super) fn spectra(
    sources: &[Source],
    stft: &Stft,
    frame: i64,
    within: &Range<i64>,
) -> Vec<Spectra> {
    let shared = <[Source; 2]>::try_from(sources).ok().map(|pair| unbroken_in_both(pair, within));
    let of = |source: &Source| {
        let unbroken = shared.clone().unwrap_or_else(|| source.unbroken(within));
        stft.spectra(frame, &unbroken, source.channels(), |channel, into| {
            source.read(channel, stft.span(frame).start, into)
        })
    };
    sources.iter().map(of).collect()
}

impl Source<'_> {
    pub(super) fn channels(&self) -> usize {
        self.mix.outputs(self.timeline.format().planes())
    }

    /// The parts of `frames` that count, each with how much later it lies on the timeline.
    fn parts(&self, frames: &Range<i64>) -> Vec<(Range<i64>, i64)> {
        let Some(places) = self.places else { return vec![(frames.clone(), self.shift)] };
        let parts = places.overlapping(unsigned(frames));
        parts.map(|(part, offset)| (common(&signed(part), frames), offset + self.shift)).collect()
    }

    fn unbroken(&self, frames: &Range<i64>) -> Vec<Range<i64>> {
        let mut stretches = Vec::new();
        for (part, offset) in self.parts(frames) {
            let moved = part.start + offset..part.end + offset;
            for recorded in self.timeline.recorded().overlapping(unsigned(&moved)) {
                let Range { mut start, end } = common(&signed(recorded), &moved);
                let cuts = self.timeline.cuts(unsigned(&(start..end.max(start))));
                for end in cuts.map(|cut| cut as i64).chain([end]) {
                    stretches.push(std::mem::replace(&mut start, end) - offset..end - offset);
                }
            }
        }
        stretches.retain(|stretch| !stretch.is_empty());
        stretches
    }

    pub(super) fn read(&self, channel: usize, position: i64, samples: &mut [f32]) {
        samples.fill(0.0);
        for (part, offset) in self.parts(&(position..position + samples.len() as i64)) {
            let samples =
                &mut samples[(part.start - position) as usize..(part.end - position) as usize];
            if self.mix == ChannelMix::Stereo {
                self.timeline.read(channel, part.start + offset, samples);
                continue;
            }
            let (planes, mut frames, mut mixed) =
                (self.timeline.format().planes(), Interleaver::default(), Vec::new());
            let read =
                |plane, into: &mut [f32]| self.timeline.read(plane, part.start + offset, into);
            self.mix.append(frames.read(planes, samples.len(), read), planes, &mut mixed);
            let gain = self.mix.stem_gain(planes);
            samples.iter_mut().zip(mixed).for_each(|(sample, mixed)| *sample = gain * mixed);
        }
    }
}
