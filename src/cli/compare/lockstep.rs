//! Analyses several files side by side, a short piece at a time, until the longest has ended.

use std::ops::Range;
use std::thread;

use anyhow::{Result, ensure};

use crate::analysis::Analyzer;
use crate::cli::progress;
use crate::cli::signal::Signal;

/// A piece takes in and gives out at most about this many values for each channel and analysis.
const PIECE_VALUES: usize = 1 << 16;

/// One analysis, of all tracks.
struct Stream {
    hop_samples: u64,
    bins: usize,
    /// The next frame to hand over, and the end of those in the stretch.
    frames: Range<u64>,
    /// Where its analyzers read from.
    start: u64,
}

struct Track {
    channels: usize,
    piece: Vec<f32>,
    /// For each stream, with the columns that the piece gave.
    analyzers: Vec<(Analyzer, Vec<f32>)>,
}

pub(super) struct Lockstep<'a, 'b> {
    signals: &'a mut [Signal<'b>],
    streams: Vec<Stream>,
    tracks: Vec<Track>,
}

impl<'a, 'b> Lockstep<'a, 'b> {
    /// The signals have one rate and one stretch.
    pub(super) fn new(signals: &'a mut [Signal<'b>], analyzers: &[&Analyzer]) -> Result<Self> {
        let stretch = signals[0].stretch();
        let mut streams = Vec::new();
        for &analyzer in analyzers {
            let hop_samples = analyzer.hop_samples() as u64;
            let frames = stretch.start.div_ceil(hop_samples)..stretch.end.div_ceil(hop_samples);
            ensure!(!frames.is_empty(), "no frame lies between --from and --to; move them apart");
            let start = analyzer.clone().seek(frames.start);
            streams.push(Stream { hop_samples, bins: analyzer.bins().len(), frames, start });
        }
        let track = |signal: &Signal| {
            let ready = |(&analyzer, stream): (&&Analyzer, &Stream)| {
                let mut analyzer = analyzer.clone();
                analyzer.set_channels(signal.channels(), false);
                analyzer.seek(stream.frames.start);
                (analyzer, Vec::new())
            };
            let analyzers = analyzers.iter().zip(&streams).map(ready).collect();
            Track { channels: signal.channels(), piece: Vec::new(), analyzers }
        };
        Ok(Self { tracks: signals.iter().map(track).collect(), signals, streams })
    }

    /// The time of a stream's first column.
    pub(super) fn start_s(&self, stream: usize) -> f64 {
        let Stream { hop_samples, frames, .. } = &self.streams[stream];
        (frames.start * hop_samples) as f64 / self.signals[0].sample_rate_hz()
    }

    /// Hands over each stream's frames in order: its index, and one column for each track.
    pub(super) fn run(mut self, mut on_frame: impl FnMut(usize, &[&[f32]])) -> Result<()> {
        let fitting = |it: &Stream| PIECE_VALUES.div_ceil(it.bins) as u64 * it.hop_samples;
        let step = self.streams.iter().map(fitting).fold(PIECE_VALUES as u64, u64::min);
        let mut position = self.streams.iter().map(|stream| stream.start).min().unwrap_or(0);
        let expected = self.signals.iter().filter_map(Signal::expected_samples).max();
        let bar = progress::bar("Analysing", expected);
        let first_frames: Vec<u64> = self.streams.iter().map(|it| it.frames.start).collect();

        while self.streams.iter().any(|stream| !stream.frames.is_empty()) {
            for (signal, track) in self.signals.iter_mut().zip(&mut self.tracks) {
                track.piece = signal.read(position..position + step)?;
            }
            self.stop_at_the_end(&first_frames)?;
            self.analyse(position);
            for (index, stream) in self.streams.iter_mut().enumerate() {
                let count = self.tracks[0].analyzers[index].1.len() / stream.bins;
                for (at, _) in (0..count).zip(&mut stream.frames) {
                    let values = self.tracks.iter().map(|track| &track.analyzers[index].1);
                    let columns = values.map(|values| &values[at * stream.bins..][..stream.bins]);
                    on_frame(index, &columns.collect::<Vec<_>>());
                }
            }
            position += step;
            bar.inc(step);
        }
        Ok(())
    }

    fn stop_at_the_end(&mut self, first_frames: &[u64]) -> Result<()> {
        let mut lengths = self.signals.iter().map(Signal::length);
        let Some(longest) = lengths.try_fold(0, |longest: u64, it| Some(longest.max(it?))) else {
            return Ok(());
        };
        let is_inside = self.signals[0].stretch().start < longest.max(1);
        for (stream, &first_frame) in self.streams.iter_mut().zip(first_frames) {
            stream.frames.end = stream.frames.end.min(longest / stream.hop_samples + 1);
            ensure!(is_inside, "--from is past the end of every input");
            ensure!(first_frame < stream.frames.end, "no frame lies between --from and the end");
        }
        Ok(())
    }

    fn analyse(&mut self, position: u64) {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let (streams, tracks_per_core) = (&self.streams, self.tracks.len().div_ceil(cores));
        thread::scope(|scope| {
            for tracks in self.tracks.chunks_mut(tracks_per_core) {
                scope.spawn(move || tracks.iter_mut().for_each(|it| it.analyse(position, streams)));
            }
        });
    }
}

impl Track {
    fn analyse(&mut self, position: u64, streams: &[Stream]) {
        for ((analyzer, columns), stream) in self.analyzers.iter_mut().zip(streams) {
            let early = stream.start.saturating_sub(position) as usize * self.channels;
            columns.clear();
            analyzer.push(self.piece.get(early..).unwrap_or_default(), |_, it| columns.extend(it));
        }
    }
}
