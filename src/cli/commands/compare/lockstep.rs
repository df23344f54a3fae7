//! Analyses several files side by side, a short piece at a time, until the longest has ended.

use std::ops::Range;
use std::thread;

use anyhow::{Result, ensure};

use super::stems::{Stem, Stems};
use crate::analysis::Analyzer;
use crate::cli::input::{Signal, limit};
use crate::cli::output::progress;

/// A piece takes in and gives out at most about this many values for each channel and analysis.
const PIECE_VALUES: usize = 1 << 16;
/// Longer than the masking model looks back or ahead.
const SETTLING_S: f64 = 2.0;

pub(super) enum Frames<'a> {
    /// A column for each track.
    One(&'a [&'a [f32]]),
    /// So many frames in which no file plays. They are not analysed.
    Silent(usize),
}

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
    gain: f32,
    piece: Vec<f32>,
    /// For each stream, with the columns that the piece gave.
    analyzers: Vec<(Analyzer, Vec<f32>)>,
}

pub(super) struct Lockstep<'a, 'b> {
    signals: &'a mut [Signal<'b>],
    stems: &'a [Stem],
    streams: Vec<Stream>,
    tracks: Vec<Track>,
    /// How far from a file's ends a frame may still depend on it.
    reach_samples: u64,
}

impl<'a, 'b> Lockstep<'a, 'b> {
    pub(super) fn new(stems: &'a mut Stems<'b>, analyzers: &[&Analyzer]) -> Result<Self> {
        check_memory(stems, analyzers)?;
        let stretch = stems.signals[0].stretch();
        let mut streams = Vec::new();
        for &analyzer in analyzers {
            let hop_samples = analyzer.hop_samples() as u64;
            let frames = stretch.start.div_ceil(hop_samples)..stretch.end.div_ceil(hop_samples);
            ensure!(!frames.is_empty(), "no frame lies between --from and --to; move them apart");
            let start = analyzer.clone().seek(frames.start);
            streams.push(Stream { hop_samples, bins: analyzer.bins().len(), frames, start });
        }
        let track = |stem: &Stem| {
            let channels = stems.channels(stem);
            let ready = |(&analyzer, stream): (&&Analyzer, &Stream)| {
                let mut analyzer = analyzer.clone();
                analyzer.set_channels(channels, false);
                analyzer.seek(stream.frames.start);
                (analyzer, Vec::new())
            };
            let analyzers = analyzers.iter().zip(&streams).map(ready).collect();
            Track { channels, gain: stems.gain(stem), piece: Vec::new(), analyzers }
        };
        let tracks = stems.stems.iter().map(track).collect();
        let reach = |analyzer: &&Analyzer| {
            let longest = analyzer.bins().iter().map(|bin| bin.window_samples).max().unwrap_or(0);
            2 * (longest + analyzer.hop_samples()) + analyzer.lookahead_samples()
        };
        let reach_samples = analyzers.iter().map(reach).max().unwrap_or(0) as u64
            + (SETTLING_S * stems.sample_rate_hz()) as u64;
        Ok(Self {
            signals: &mut stems.signals,
            stems: &stems.stems,
            streams,
            tracks,
            reach_samples,
        })
    }

    /// The time of a stream's first column.
    pub(super) fn start_s(&self, stream: usize) -> f64 {
        let Stream { hop_samples, frames, .. } = &self.streams[stream];
        (frames.start * hop_samples) as f64 / self.signals[0].sample_rate_hz()
    }

    /// The length of the stretch, if the headers tell it.
    pub(super) fn expected_samples(&self) -> Option<u64> {
        self.signals.iter().filter_map(Signal::expected_samples).max()
    }

    /// Hands over each stream's frames in order, with its index.
    pub(super) fn run(mut self, mut on_frames: impl FnMut(usize, Frames)) -> Result<()> {
        let fitting = |it: &Stream| PIECE_VALUES.div_ceil(it.bins) as u64 * it.hop_samples;
        let step = self.streams.iter().map(fitting).fold(PIECE_VALUES as u64, u64::min);
        let first_position = self.earliest_start();
        let mut position = first_position;
        let bar = progress::bar("Analysing", self.expected_samples());
        let first_frames: Vec<u64> = self.streams.iter().map(|it| it.frames.start).collect();

        while self.streams.iter().any(|stream| !stream.frames.is_empty()) {
            self.read(position..position + step)?;
            self.stop_at_the_end(&first_frames)?;
            self.analyse(position);
            for (index, stream) in self.streams.iter_mut().enumerate() {
                let count = self.tracks[0].analyzers[index].1.len() / stream.bins;
                for (at, _) in (0..count).zip(&mut stream.frames) {
                    let values = self.tracks.iter().map(|track| &track.analyzers[index].1);
                    let columns = values.map(|values| &values[at * stream.bins..][..stream.bins]);
                    on_frames(index, Frames::One(&columns.collect::<Vec<_>>()));
                }
            }
            position += step;
            if let Some(gap_end) = self.end_of_gap(position) {
                self.skip_to(gap_end, &mut on_frames);
                position = self.earliest_start();
            }
            bar.set_position(position - first_position);
        }
        Ok(())
    }

    fn earliest_start(&self) -> u64 {
        self.streams.iter().map(|stream| stream.start).min().unwrap_or(0)
    }

    fn read(&mut self, range: Range<u64>) -> Result<()> {
        for (index, signal) in self.signals.iter_mut().enumerate() {
            let (mut piece, channels) = (signal.read(range.clone())?, signal.channels());
            let own = self.stems.iter().zip(&mut self.tracks).filter(|(it, _)| it.signal == index);
            for (stem, track) in own {
                track.piece = match stem.channel() {
                    Some(channel) => {
                        piece.iter().skip(channel).step_by(channels).copied().collect()
                    }
                    None => std::mem::take(&mut piece),
                };
                if track.gain != 1.0 {
                    track.piece.iter_mut().for_each(|sample| *sample *= track.gain);
                }
            }
        }
        Ok(())
    }

    /// Where the next file comes into reach, if none is in reach of `position` and that is far off.
    /// Files that are placed by their time stamps may lie hours apart.
    fn end_of_gap(&self, position: u64) -> Option<u64> {
        let reach = self.reach_samples;
        let is_over = |signal: &&Signal| signal.end().is_some_and(|end| end + reach < position);
        let next = self.signals.iter().filter(|it| !is_over(it)).map(Signal::start).min()?;
        (next > position + 3 * reach).then(|| next - reach)
    }

    fn skip_to(&mut self, sample: u64, on_frames: &mut impl FnMut(usize, Frames)) {
        for (index, stream) in self.streams.iter_mut().enumerate() {
            let frame = sample / stream.hop_samples;
            let next = frame.min(stream.frames.end);
            on_frames(index, Frames::Silent((next - stream.frames.start) as usize));
            stream.frames.start = next;
            for track in &mut self.tracks {
                stream.start = track.analyzers[index].0.seek(frame);
            }
        }
    }

    fn stop_at_the_end(&mut self, first_frames: &[u64]) -> Result<()> {
        let mut ends = self.signals.iter().map(Signal::end);
        let Some(longest) = ends.try_fold(0, |longest: u64, it| Some(longest.max(it?))) else {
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

fn check_memory(stems: &Stems, analyzers: &[&Analyzer]) -> Result<()> {
    let stem_bytes = |stem| {
        let channels = stems.channels(stem);
        let buffers = analyzers.iter().map(|analyzer| analyzer.buffer_bytes(channels));
        // The signal's buffer, and the piece.
        buffers.sum::<usize>() + 2 * PIECE_VALUES * channels * size_of::<f32>()
    };
    let bytes = stems.stems.iter().map(stem_bytes).sum();
    limit::check(bytes, &format!("{} stems", stems.stems.len()), "compare fewer")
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
