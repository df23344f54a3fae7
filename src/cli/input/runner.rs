//! Runs an analysis over a file on all cores, in memory that does not grow with the file.
//!
//! The frames are cut into batches, and each batch goes to a thread with the samples that it
//! needs. The cuts do not depend on the number of cores, so neither do the results.

use std::collections::VecDeque;
use std::ops::Range;
use std::{panic, thread};

use anyhow::Result;

use super::limit;
use super::signal::Signal;
use crate::analysis::Streaming;
use crate::cli::output::progress;
use crate::transform::Bin;

/// A batch takes in and gives out about this many values.
const BATCH_VALUES: usize = 1 << 19;
/// A batch may be this many times larger, to spread the cost of filling very long windows.
const MAX_BATCH_GROWTH: usize = 8;
/// Each channel of a thread has buffers of some multiple of the longest window and the hop. This
/// bounds their sum.
const MAX_SAMPLES_IN_FLIGHT: usize = 1 << 25;

/// Analyses the stretch of `signal`. On the threads, `encode` appends each frame to its batch's output.
/// On this thread, `deliver` gets those outputs in order.
pub(crate) fn run<A: Streaming, T: Send>(
    signal: &mut Signal,
    (analysis, bins): (&A, &[Bin]),
    encode: impl Fn(u64, &[A::Value], &mut Vec<T>) + Sync,
    mut deliver: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let (hop, lookahead) = (analysis.hop_samples() as u64, analysis.lookahead_samples() as u64);
    let (batch_frames, max_running) = batch_plan(analysis, bins, signal.channels());
    let wanted = signal.frames(analysis.hop_samples())?;
    let bar = progress::bar("Analysing", signal.expected_samples());

    thread::scope(|scope| {
        let mut running = VecDeque::new();
        let mut finish = |batch: thread::ScopedJoinHandle<'_, (A, Vec<T>)>| {
            let (analysis, output) = batch.join().unwrap_or_else(|why| panic::resume_unwind(why));
            bar.inc(batch_frames * hop);
            deliver(&output).map(|()| (analysis, output))
        };
        for first in wanted.clone().step_by(batch_frames as usize) {
            let oldest = (running.len() == max_running).then(|| running.pop_front()).flatten();
            let (mut analysis, mut output) = match oldest {
                Some(batch) => finish(batch)?,
                None => (analysis.clone(), Vec::new()),
            };
            // One sample more than the last frame needs tells whether the file goes on.
            let reach = |frames: &Range<u64>| (frames.end - 1) * hop + lookahead + 1;
            let mut frames = first..wanted.end.min(first + batch_frames);
            let start = analysis.seek(first);
            let mut samples = signal.read(start..reach(&frames))?;
            frames.end = frames.end.min(signal.frames(analysis.hop_samples())?.end);
            if frames.is_empty() {
                break;
            }
            samples.truncate((reach(&frames) - start) as usize * signal.channels());

            let encode = &encode;
            running.push_back(scope.spawn(move || {
                output.clear();
                analysis.push(&samples, |frame, values| {
                    if frames.contains(&frame) {
                        encode(frame, values, &mut output);
                    }
                });
                (analysis, output)
            }));
        }
        running.into_iter().try_for_each(|batch| finish(batch).map(drop))
    })
}

/// Refuses more channels than there is memory for. `buffer_bytes` is what an analysis of all of
/// them would take. One channel is within the limits that the analysis sets itself.
pub(crate) fn check_memory(
    (analysis, bins): (&impl Streaming, &[Bin]),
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
    let frames = (4 * overlap / hop).clamp(usual_frames, MAX_BATCH_GROWTH * usual_frames);
    // One batch more than there are cores keeps them busy while this thread reads and writes.
    let wanted = thread::available_parallelism().map_or(1, usize::from) + 1;
    let fitting = (MAX_SAMPLES_IN_FLIGHT / ((overlap + hop) * channels)).max(1);
    (frames as u64, wanted.min(fitting))
}
