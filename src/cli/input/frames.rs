//! Passes over all stems side by side, in the frames or blocks that comparing them needs.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::signal::{self, Source};
use super::stems::Stems;
use super::{Signal, limit};
use crate::analysis::ChannelMix;
use crate::analysis::pair::{DelayFinder, Spectra, Stft, mean_power};
use crate::cli::output::progress;

/// How the stems lie against each other.
#[derive(Clone, Copy)]
pub(crate) enum Placing {
    /// As they stand, each for as long as it lasts.
    Apart,
    /// Two files, with the second this many samples earlier, for as long as both last.
    Aligned(i64),
}

/// One pass from the start. Positions count the first stem's samples.
pub(crate) struct Pass<'a, 'b> {
    signals: &'b mut [Signal<'a>],
    sources: Vec<Source>,
    placing: Placing,
    /// Each stem's interleaved samples, as last read.
    samples: Vec<Vec<f32>>,
}

/// A finder that has had all of the stems.
pub(crate) fn find_delays(stems: &mut Stems) -> Result<DelayFinder> {
    let (rate_hz, sources) = (stems.sample_rate_hz(), stems.sources());
    let channels = sources.iter().map(|it| stems.signals[it.signal].channels_of(it)).sum();
    let what = format!("{} stems with {channels} channels at {rate_hz} Hz", sources.len());
    limit::check_with(
        DelayFinder::bytes(rate_hz, sources.len(), channels),
        &what,
        "compare fewer",
    )?;
    let (mut finder, stft) = (DelayFinder::new(rate_hz, sources.len()), DelayFinder::stft(rate_hz));
    Pass::new(stems, Placing::Apart)?.frames(&stft, |tracks| finder.add(tracks))?;
    Ok(finder)
}

fn signed(range: Range<u64>) -> Range<i64> {
    range.start as i64..range.end as i64
}

impl<'a, 'b> Pass<'a, 'b> {
    pub(crate) fn new(stems: &'b mut Stems<'a>, placing: Placing) -> Result<Self> {
        let mut sources = stems.sources();
        // Here the powers of all channels add up, so silent ones lower nothing.
        if stems.mix() == ChannelMix::Stereo {
            sources.iter_mut().for_each(|source| source.gain = 1.0);
        }
        stems.signals.iter_mut().try_for_each(Signal::rewind)?;
        Ok(Self {
            samples: vec![Vec::new(); sources.len()],
            signals: &mut stems.signals,
            sources,
            placing,
        })
    }

    fn shift(&self, stem: usize) -> i64 {
        match self.placing {
            Placing::Aligned(shift) if stem == 1 => shift,
            _ => 0,
        }
    }

    fn channels(&self, stem: usize) -> usize {
        self.signals[self.sources[stem].signal].channels_of(&self.sources[stem])
    }

    /// What counts of a stem, as far as its end is known.
    fn extent(&self, stem: usize) -> Range<i64> {
        let of = |stem: usize| {
            let extent = signed(self.signals[self.sources[stem].signal].extent());
            extent.start - self.shift(stem)..extent.end - self.shift(stem)
        };
        let stems = if matches!(self.placing, Placing::Apart) { stem..stem + 1 } else { 0..2 };
        stems.map(of).fold(signed(self.signals[0].stretch()), |all, it| {
            all.start.max(it.start)..all.end.min(it.end)
        })
    }

    fn end(&self) -> i64 {
        (0..self.sources.len()).map(|stem| self.extent(stem).end).max().unwrap_or(0)
    }

    /// `span` must not start before the last one did.
    fn read(&mut self, span: &Range<i64>) -> Result<()> {
        for stem in 0..self.sources.len() {
            let [start, end] =
                [span.start, span.end].map(|at| (at + self.shift(stem)).max(0) as u64);
            let length = (span.end - span.start) as usize * self.channels(stem);
            let (source, samples) = (&self.sources[stem], &mut self.samples[stem]);
            self.signals[source.signal].load(start..end)?;
            self.signals[source.signal].copy(start..end, source, samples);
            samples.splice(..0, std::iter::repeat_n(0.0, length - samples.len()));
        }
        Ok(())
    }

    /// Calls `take` with each step's span, once that has been read.
    fn run(
        &mut self,
        first: Range<i64>,
        hop: i64,
        mut take: impl FnMut(&Self, Range<i64>) -> Result<()>,
    ) -> Result<()> {
        let (bar, mut span) =
            (progress::bar("Comparing", signal::expected_samples(self.signals)), first);
        while span.start < self.end() {
            self.read(&span)?;
            take(self, span.clone())?;
            span = span.start + hop..span.end + hop;
            bar.inc(hop as u64);
        }
        let start = self.signals[0].stretch().start;
        ensure!(start == 0 || (start as i64) < self.end(), "--from is past the end of every input");
        Ok(())
    }

    pub(crate) fn frames(mut self, stft: &Stft, mut take: impl FnMut(&[Spectra])) -> Result<()> {
        let mut frame = stft.frames(&signed(self.signals[0].stretch())).start;
        let mut starts_with_click = false;
        self.run(stft.span(frame), stft.hop(), |pass, span| {
            if frame == 0 {
                starts_with_click = is_click(&pass.samples[0], pass.channels(0), stft);
            }
            let spectra = |stem: usize| {
                let (mut extent, channels) = (pass.extent(stem), pass.channels(stem));
                if starts_with_click && extent.start <= 0 {
                    extent.start = span.start - stft.fade_samples();
                }
                stft.spectra(frame, &[extent], channels, |channel, into| {
                    let samples = pass.samples[stem][channel..].iter().step_by(channels);
                    into.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = *sample);
                })
            };
            take(&Vec::from_iter((0..pass.sources.len()).map(spectra)));
            frame += 1;
            Ok(())
        })
    }

    /// Of two stems: the middle of each block that both fill, and their mean powers in it.
    pub(crate) fn blocks(
        mut self,
        length: i64,
        mut take: impl FnMut(f64, [f32; 2]) -> Result<()>,
    ) -> Result<()> {
        let start = (self.signals[0].stretch().start as i64 + length - 1) / length * length;
        self.run(start..start + length, length, |pass, span| {
            let extent = pass.extent(0);
            if span.start < extent.start || extent.end < span.end {
                return Ok(());
            }
            let power = |stem: usize| {
                mean_power(&pass.samples[stem]) * pass.channels(stem).max(2) as f32 / 2.0
            };
            take((span.start + span.end) as f64 / 2.0, [0, 1].map(power))
        })
    }
}

/// Whether a fade would take most of frame 0, as of a test impulse. A file is then not faded in.
fn is_click(samples: &[f32], channels: usize, stft: &Stft) -> bool {
    let file = &samples[stft.hop() as usize * channels..];
    let faded = &file[..file.len().min(stft.fade_samples() as usize * channels)];
    let energy = |samples: &[f32]| mean_power(samples) * samples.len() as f32;
    energy(faded) > energy(file) / 2.0
}
