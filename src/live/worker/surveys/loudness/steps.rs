//! The ticks of one timeline, in steps of a tenth of a second, and what can be read from them.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use crate::analysis::loudness::{
    SHORT_TERM_TICKS, TICKS_PER_STEP, Tick, TickSum, decibels, is_over,
};
use crate::audio::Format;
use crate::live::Over;
use crate::live::worker::recorder::Interruption;

const TICKS: u64 = TICKS_PER_STEP as u64;
/// Overs that lie closer together are one.
const OVER_GAP_TICKS: u64 = 10;

pub(super) type Step = [Tick; TICKS_PER_STEP];

/// By the count of steps since 0.
#[derive(Default)]
pub(super) struct Steps(pub(super) BTreeMap<u64, Step>);

/// Ticks in a row, added up.
#[derive(Clone, Default)]
pub(super) struct Run {
    pub(super) sum: TickSum,
    /// The tick after the last.
    pub(super) end: u64,
    /// Those that had all of their audio.
    pub(super) whole_ticks: u64,
}

impl Steps {
    fn ticks(&self, ticks: Range<u64>) -> impl Iterator<Item = (u64, &Tick)> {
        let steps = self.0.range(ticks.start / TICKS..ticks.end.max(ticks.start).div_ceil(TICKS));
        steps
            .flat_map(|(step, own)| (step * TICKS..).zip(own))
            .filter(move |(at, _)| ticks.contains(at))
    }

    /// Carries `run` on to the tick `end`. `interruptions` are by frames, of which a tick has so many.
    pub(super) fn add_to(
        &self,
        run: &mut Run,
        end: u64,
        interruptions: &BTreeMap<u64, Interruption>,
        tick_frames: u64,
    ) {
        let mut interruptions = interruptions.range(run.end * tick_frames..).peekable();
        for (at, tick) in self.ticks(run.end..end) {
            if at != run.end {
                run.sum.add(&Tick::default());
            }
            while let Some((_, interruption)) =
                interruptions.next_if(|(frame, _)| **frame / tick_frames <= at)
            {
                // A window that spans a pause holds its silence too.
                let (tick, count) = match *interruption {
                    Interruption::Silence { frames } => {
                        (Tick::silent(), (frames / tick_frames) as usize)
                    }
                    Interruption::Unknown => (Tick::default(), 1),
                };
                let count = if count > SHORT_TERM_TICKS {
                    SHORT_TERM_TICKS + count % TICKS_PER_STEP
                } else {
                    count
                };
                (0..count).for_each(|_| run.sum.add(&tick));
            }
            run.sum.add(tick);
            run.end = at + 1;
            run.whole_ticks += u64::from(tick.energy.is_some());
        }
    }

    pub(super) fn overs(&self, frames: &Range<u64>, tick_frames: u64, format: Format) -> Vec<Over> {
        let ticks = frames.start / tick_frames..frames.end.div_ceil(tick_frames);
        let dbtp = |peak: f32| decibels(f64::from(peak).powi(2));
        // A loud master has one in every tick, so logarithms are kept for the close calls.
        let clips = |peak: f32| peak > 1.01 || peak > 1.0 && dbtp(peak).is_some_and(is_over);
        let (mut overs, mut last) = (Vec::<(u64, f32)>::new(), 0);
        for (at, tick) in self.ticks(ticks).filter(|(_, tick)| clips(tick.true_peak)) {
            let frame = at * tick_frames + u64::from(tick.peak_frame);
            if !frames.contains(&frame) {
                continue;
            }
            match overs.last_mut() {
                Some(earlier) if at - last <= OVER_GAP_TICKS => {
                    if tick.true_peak > earlier.1 {
                        *earlier = (frame, tick.true_peak);
                    }
                }
                _ => overs.push((frame, tick.true_peak)),
            }
            last = at;
        }
        let over = |(frame, peak)| {
            Some(Over { time_s: format.seconds(frame), true_peak_dbtp: dbtp(peak)? })
        };
        overs.into_iter().filter_map(over).collect()
    }

    /// At the end of each step that has three whole seconds behind it.
    pub(super) fn short_term_lufs(&self, tick_s: f64) -> Vec<(f64, f32)> {
        const STEPS: usize = SHORT_TERM_TICKS / TICKS_PER_STEP;
        let (mut line, mut window, mut next) = (Vec::new(), VecDeque::with_capacity(STEPS + 1), 0);
        for (&step, ticks) in &self.0 {
            let energy: Option<f32> = ticks.iter().map(|tick| tick.energy).sum();
            if step != next || energy.is_none() {
                window.clear();
            }
            next = step + 1;
            window.extend(energy);
            window.drain(..window.len().saturating_sub(STEPS));
            if window.len() == STEPS
                && let Some(lufs) =
                    decibels(f64::from(window.iter().sum::<f32>()) / SHORT_TERM_TICKS as f64)
            {
                line.push(((next * TICKS) as f64 * tick_s, lufs as f32));
            }
        }
        line
    }
}
