//! Runs an analysis over a file on all cores, in memory that does not grow with the file.
//!
//! The frames are cut into batches, and each batch goes to a thread with the samples that it
//! needs. The cuts do not depend on the number of cores, so neither do the results.

use std::collections::VecDeque;
use std::ops::Range;
use std::{panic, thread};

use anyhow::Result;

use super::progress;
use super::signal::Signal;
use crate::analysis::Streaming;
use crate::transform::Bin;

/// A batch takes in and gives out about this many values.
const BATCH_VALUES: usize = 1 << 19;
/// A batch may be this many times larger, to spread the cost of filling very long windows.
const MAX_BATCH_GROWTH: usize = 8;
/// Each thread has buffers of some multiple of the longest window. This bounds their sum.
const MAX_WINDOW_SAMPLES_IN_FLIGHT: usize = 1 << 25;

/// Analyses the stretch of `signal`. On the threads, `encode` appends each frame to its batch's output.
/// On this thread, `deliver` gets those outputs in order.
pub(super) fn run<A: Streaming, T: Send>(
    signal: &mut Signal,
    (analysis, bins): (&A, &[Bin]),
    encode: impl Fn(u64, &[A::Value], &mut Vec<T>) + Sync,
    mut deliver: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let (hop, lookahead) = (analysis.hop_samples() as u64, analysis.lookahead_samples() as u64);
    let (batch_frames, max_running) = batch_plan(analysis, bins);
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

/// The frames in a batch, and how many batches run at once.
fn batch_plan(analysis: &impl Streaming, bins: &[Bin]) -> (u64, usize) {
    let hop = analysis.hop_samples();
    let longest_window = bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0);
    let overlap = longest_window + analysis.lookahead_samples();

    let usual_frames = BATCH_VALUES.div_ceil(bins.len().max(hop));
    let frames = (4 * overlap / hop).clamp(usual_frames, MAX_BATCH_GROWTH * usual_frames);
    // One batch more than there are cores keeps them busy while this thread reads and writes.
    let wanted = thread::available_parallelism().map_or(1, usize::from) + 1;
    (frames as u64, wanted.min(MAX_WINDOW_SAMPLES_IN_FLIGHT.div_ceil(overlap.max(1))))
}
