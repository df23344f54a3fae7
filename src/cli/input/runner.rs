//! Runs analyses over files on all cores, in memory that does not grow with the files.
//!
//! Time is cut into batches, and each analysis of each track is a lane. Several lanes run side by
//! side, and carry on from batch to batch. A lone lane starts afresh in each batch, so that its
//! batches can run side by side. Neither the cuts nor the results depend on the number of cores.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{LazyLock, Mutex};
use std::{panic, thread};

use anyhow::Result;

use super::limit;
use super::signal::{self, Signal, Source};
use crate::analysis::Streaming;
use crate::cli::output::progress;
use crate::threads::lock;
use crate::transform::Bin;

/// A batch takes in and gives out about this many values.
const BATCH_VALUES: usize = 1 << 19;
/// A batch may be this many times larger, to spread the cost of filling very long windows.
const MAX_BATCH_GROWTH: usize = 8;
/// Each channel of a thread has buffers of some multiple of the longest window and the hop. This
/// bounds their sum.
const MAX_SAMPLES_IN_FLIGHT: usize = 1 << 25;
/// Of each lane, where there are several.
pub(crate) const LANE_VALUES: usize = 1 << 16;
/// What [`run_here`] takes at a time.
const STEP_FRAMES: usize = 64;
/// Longer than the masking model looks back or ahead.
const SETTLING_S: f64 = 2.0;

/// An analysis, and its bins.
pub(crate) type Stream<'a, A> = (&'a A, &'a [Bin]);

/// What one stream gave of all tracks.
pub(crate) struct Batch<'a, T> {
    pub(crate) stream: usize,
    /// Those that lie between two batches are silent: no file plays there.
    pub(crate) frames: Range<u64>,
    pub(crate) tracks: Vec<&'a [T]>,
}

struct Lane<A, T> {
    analysis: A,
    /// Of the first sample that it has not been given.
    position: u64,
    samples: Vec<f32>,
    frames: Range<u64>,
    output: Vec<T>,
}

/// Analyses the stretch of `signal`. On the threads, `encode` adds each frame to a batch's output.
/// On this thread, `deliver` gets those outputs in order.
pub(crate) fn run<A: Streaming, T: Send>(
    signal: &mut Signal,
    stream: Stream<A>,
    encode: impl Fn(u64, &[A::Value], &mut Vec<T>) + Sync,
    mut deliver: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let signals = std::slice::from_mut(signal);
    run_all(
        signals,
        &[Source::WHOLE],
        &[stream],
        |_, _| (),
        encode,
        |batch| deliver(batch.tracks[0]),
    )
}

/// As [`run`], all on this thread and in little memory. That is quicker for a brief analysis.
pub(crate) fn run_here<A: Streaming, T>(
    signal: &mut Signal,
    analysis: &A,
    encode: impl Fn(u64, &[A::Value], &mut Vec<T>),
    mut deliver: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let (mut analysis, hop) = (analysis.clone(), analysis.hop_samples());
    let lookahead = analysis.lookahead_samples() as u64;
    let end_of =
        |signal: &Signal| anyhow::Ok((signal.frames(hop)?.end - 1) * hop as u64 + lookahead);
    let step = (STEP_FRAMES * hop).min(LANE_VALUES) as u64;
    let bar = progress::bar("Analysing", signal.expected_samples());
    let (mut samples, mut output) = (Vec::new(), Vec::new());
    let mut position = analysis.seek(signal.frames(hop)?.start);
    loop {
        // One sample more tells whether the file goes on.
        signal.load(position..end_of(signal)?.min(position + step) + 1)?;
        let end = end_of(signal)?.min(position + step);
        signal.copy(position..end, &Source::WHOLE, &mut samples);
        output.clear();
        analysis.push(&samples, |frame, values| encode(frame, values, &mut output));
        deliver(&output)?;
        bar.inc(step);
        position = end;
        if position >= end_of(signal)? {
            return Ok(());
        }
    }
}

/// As [`run`], for several tracks and streams, until the longest of `signals` has ended.
pub(crate) fn run_all<A: Streaming, T: Send>(
    signals: &mut [Signal],
    tracks: &[Source],
    streams: &[Stream<A>],
    set_channels: impl Fn(&mut A, usize),
    encode: impl Fn(u64, &[A::Value], &mut Vec<T>) + Sync,
    mut deliver: impl FnMut(Batch<T>) -> Result<()>,
) -> Result<()> {
    let is_lone = tracks.len() * streams.len() == 1;
    let hop_of = |stream: usize| streams[stream].0.hop_samples() as u64;
    let wanted = |signals: &[Signal], stream| signal::frames(signals, hop_of(stream));
    let (step, max_running) = if is_lone {
        let (frames, max_running) = batch_plan(streams[0].0, streams[0].1, signals[0].channels());
        (frames * hop_of(0), max_running)
    } else {
        let fitting = |(analysis, bins): &Stream<A>| {
            LANE_VALUES.div_ceil(bins.len()) * analysis.hop_samples()
        };
        (streams.iter().map(fitting).fold(LANE_VALUES, usize::min) as u64, 1)
    };
    // How far from a file's ends a frame may still depend on it.
    let reach = |&(analysis, bins): &Stream<A>| {
        2 * (overlap_samples(analysis, bins) + analysis.hop_samples())
    };
    let reach = streams.iter().map(reach).max().unwrap_or(0) as u64
        + (SETTLING_S * signals[0].sample_rate_hz()) as u64;
    let new_lane = |analysis: &A, channels| {
        let (mut analysis, samples, output) = (analysis.clone(), Vec::new(), Vec::new());
        set_channels(&mut analysis, channels);
        Lane { analysis, position: 0, samples, frames: 0..0, output }
    };
    let channels = Vec::from_iter(tracks.iter().map(|it| signals[it.signal].channels_of(it)));

    let mut next_frames = Vec::new();
    for stream in 0..streams.len() {
        next_frames.push(wanted(signals, stream)?.start);
    }
    // A batch has the frames before this time.
    let mut until = (next_frames[0] * hop_of(0) + step + 1).saturating_sub(hop_of(0));
    let bar = progress::bar("Analysing", signal::expected_samples(signals));
    thread::scope(|scope| {
        let mut finish = |batch: thread::ScopedJoinHandle<Vec<Lane<A, T>>>| {
            let lanes = batch.join().unwrap_or_else(|why| panic::resume_unwind(why));
            for (stream, lanes) in lanes.chunks(tracks.len()).enumerate() {
                let tracks = lanes.iter().map(|lane| &lane.output[..]).collect();
                deliver(Batch { stream, frames: lanes[0].frames.clone(), tracks })?;
            }
            bar.inc(step);
            anyhow::Ok(lanes)
        };
        let (mut running, mut must_seek, mut is_last) = (VecDeque::new(), true, false);
        while !is_last {
            let oldest = (running.len() == max_running).then(|| running.pop_front()).flatten();
            let mut lanes = match oldest {
                Some(batch) => finish(batch)?,
                None => streams
                    .iter()
                    .flat_map(|it| channels.iter().map(|&count| new_lane(it.0, count)))
                    .collect(),
            };
            for (index, lane) in lanes.iter_mut().enumerate().filter(|_| must_seek) {
                lane.position = lane.analysis.seek(next_frames[index / tracks.len()]);
            }
            // The samples that a stream needs end here.
            let end_of = |signals: &[Signal], stream| {
                let last_time = (wanted(signals, stream)?.end - 1) * hop_of(stream);
                let lookahead = streams[stream].0.lookahead_samples() as u64;
                anyhow::Ok(last_time.min(until.saturating_sub(1)) + lookahead)
            };
            let start = lanes.iter().map(|lane| lane.position).min().unwrap_or(0);
            let end = (0..streams.len())
                .try_fold(start, |end, it| end_of(signals, it).map(|it| it.max(end)))?;
            // One sample more tells whether a file goes on.
            signals.iter_mut().try_for_each(|signal| signal.load(start..end + 1))?;

            is_last = true;
            for (stream, lanes) in lanes.chunks_mut(tracks.len()).enumerate() {
                let (first, wanted_end) = (next_frames[stream], wanted(signals, stream)?.end);
                next_frames[stream] = until.div_ceil(hop_of(stream)).min(wanted_end).max(first);
                is_last &= next_frames[stream] >= wanted_end;
                let end = end_of(signals, stream)?.max(lanes[0].position);
                for (lane, source) in lanes.iter_mut().zip(tracks) {
                    signals[source.signal].copy(lane.position..end, source, &mut lane.samples);
                    (lane.position, lane.frames) = (end, first..next_frames[stream]);
                }
            }
            let encode = &encode;
            running.push_back(scope.spawn(move || analyse(lanes, encode)));

            let gap_end = signal::end_of_gap(signals, until, reach);
            if let Some(gap_end) = gap_end {
                for (stream, next) in next_frames.iter_mut().enumerate() {
                    *next = (gap_end / hop_of(stream)).min(wanted(signals, stream)?.end).max(*next);
                }
            }
            (until, must_seek) = (gap_end.unwrap_or(until) + step, is_lone || gap_end.is_some());
        }
        running.into_iter().try_for_each(|batch| finish(batch).map(drop))
    })
}

/// Each core takes the next lane that none has taken.
fn analyse<A: Streaming, T: Send>(
    mut lanes: Vec<Lane<A, T>>,
    encode: &(impl Fn(u64, &[A::Value], &mut Vec<T>) + Sync),
) -> Vec<Lane<A, T>> {
    let helpers = cores().min(lanes.len()) - 1;
    let waiting = Mutex::new(lanes.iter_mut());
    let next = || lock(&waiting).next();
    let work = || {
        while let Some(Lane { analysis, samples, frames, output, .. }) = next() {
            output.clear();
            analysis.push(samples, |frame, values| {
                if frames.contains(&frame) {
                    encode(frame, values, output);
                }
            });
        }
    };
    thread::scope(|scope| {
        (0..helpers).for_each(|_| _ = scope.spawn(work));
        work();
    });
    lanes
}

fn cores() -> usize {
    // Each look reads several files.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Refuses more channels than there is memory for. `buffer_bytes` is what an analysis of all of
/// them would take. One channel is within the limits that the analysis sets itself.
pub(crate) fn check_memory(
    (analysis, bins): Stream<impl Streaming>,
    channels: usize,
    buffer_bytes: usize,
) -> Result<()> {
    if channels == 1 {
        return Ok(());
    }
    let (frames, _) = batch_plan(analysis, bins, channels);
    let samples = frames as usize * analysis.hop_samples() + overlap_samples(analysis, bins);
    // A batch has a copy of the analysis, and of the signal's buffer. Large ones run one at a time.
    let bytes = 2 * (buffer_bytes + samples * channels * size_of::<f32>());
    limit::check(bytes, &format!("{channels} channels"), "take one --channel")
}

fn overlap_samples(analysis: &impl Streaming, bins: &[Bin]) -> usize {
    let longest_window = bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0);
    longest_window + analysis.lookahead_samples()
}

/// The frames in a batch, and how many batches run at once.
fn batch_plan(analysis: &impl Streaming, bins: &[Bin], channels: usize) -> (u64, usize) {
    let (hop, overlap) = (analysis.hop_samples(), overlap_samples(analysis, bins));
    let usual_frames = BATCH_VALUES.div_ceil(bins.len().max(hop * channels.div_ceil(2)));
    // Fresh memory takes time too, so with short windows a batch is smaller.
    let min_frames = (24 * overlap / hop).clamp(usual_frames.div_ceil(4), usual_frames);
    let frames = (4 * overlap / hop).clamp(min_frames, MAX_BATCH_GROWTH * usual_frames);
    // One batch more than there are cores keeps them busy while this thread reads and writes.
    let wanted = cores() + 1;
    let fitting = (MAX_SAMPLES_IN_FLIGHT / ((overlap + hop) * channels)).max(1);
    (frames as u64, wanted.min(fitting))
}
