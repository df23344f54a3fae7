//! The recent signal at its own rate and at each halving of it, with no added delay.
//!
//! Sample m of level l belongs to time m · 2^l. The half-band filter would need samples that have
//! not arrived. It takes them as zeros, and its last few outputs are redone on the next update.
//! No coefficient depends on that guess, because every window is zero past the newest sample.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::kaiser::kaiser;
use super::simd::{LANES, load, store};

/// A decimated level is true up to this fraction of its sample rate.
pub(super) const PASSBAND: f64 = 0.38;
/// The most samples that one `append` takes.
pub(super) const MAX_APPEND_SAMPLES: usize = 4096;
/// The filter reads fewer than this many samples to either side of its centre.
pub(super) const FILTER_REACH: usize = 2 * TAP_PAIRS;

const TAP_PAIRS: usize = 16;
/// Gives 115 dB of rejection from 1 − `PASSBAND` on.
const KAISER_BETA: f64 = 11.8;
/// Zeros kept after the newest sample, for the filter and for vectors that overshoot.
const ZERO_TAIL: usize = FILTER_REACH + 4 * LANES;

/// Larger samples are faults, and would leave a lasting residue in running sums.
pub(crate) const LOUDEST: f32 = 1e9;
/// Smaller samples would lead to denormal numbers, which are slow.
const QUIETEST: f32 = 1e-12;

/// 0 in place of a fault, or of a sample so small that arithmetic on it is slow.
#[inline(always)]
pub(crate) fn usable(sample: f32) -> f32 {
    if (sample.abs() >= QUIETEST) & (sample.abs() <= LOUDEST) { sample } else { 0.0 }
}

/// Puts 0 in place of samples that are not finite or beyond [`LOUDEST`], and counts them.
#[cfg(feature = "cli")]
pub(crate) fn silence_faults(samples: &mut [f32]) -> u64 {
    let is_sound = |sample: f32| sample.abs() <= LOUDEST;
    // Without a branch, the look at a block that has none vectorises.
    if samples.iter().fold(true, |all, &sample| all & is_sound(sample)) {
        return 0;
    }
    let faults = samples.iter_mut().filter(|sample| !is_sound(**sample));
    faults.map(|sample| *sample = 0.0).count() as u64
}

/// One level's samples, in a buffer that slides down when it is full.
#[derive(Clone)]
pub(super) struct Track {
    samples: Vec<f32>,
    /// The index of `samples[0]`.
    origin: i64,
    /// Samples before this index are final.
    settled: i64,
    /// Samples from this index on read as zero.
    end: i64,
    /// How many settled samples stay readable.
    history: usize,
}

impl Track {
    fn new(history: usize) -> Self {
        let samples = vec![0.0; Self::capacity(history)];
        Self { samples, origin: -(history as i64), settled: 0, end: 0, history }
    }

    /// Half the history again makes slides rare.
    fn capacity(history: usize) -> usize {
        history + history / 2 + MAX_APPEND_SAMPLES + 2 * ZERO_TAIL
    }

    /// `length` samples from index `first`.
    #[inline(always)]
    pub(super) fn read(&self, first: i64, length: usize) -> &[f32] {
        &self.samples[(first - self.origin) as usize..][..length]
    }

    fn clear(&mut self, end: i64) {
        self.samples[..self.history + ZERO_TAIL].fill(0.0);
        (self.origin, self.settled, self.end) = (end - self.history as i64, end, end);
    }

    /// Lets `write` fill in the unsettled samples up to `end`. It may overshoot by one vector.
    #[inline(always)]
    fn extend(&mut self, settled: i64, end: i64, write: impl FnOnce(&mut [f32])) {
        if (end - self.origin) as usize + ZERO_TAIL > self.samples.len() {
            let kept_end = (self.settled - self.origin) as usize;
            self.samples.copy_within(kept_end - self.history..kept_end, 0);
            self.origin = self.settled - self.history as i64;
        }
        write(&mut self.samples[(self.settled - self.origin) as usize..]);
        self.samples[(end - self.origin) as usize..][..ZERO_TAIL].fill(0.0);
        (self.settled, self.end) = (settled.max(self.settled), end);
    }
}

#[derive(Clone)]
pub(super) struct Pyramid {
    tracks: Vec<Track>,
    /// The filter's taps at distances 1, 3, 5, …. The centre is ½ and the rest are 0.
    taps: [f32; TAP_PAIRS],
    odd_samples: Vec<f32>,
    /// Those of level 0 that the other levels do not have yet.
    pending_samples: usize,
}

impl Pyramid {
    /// `histories[l]` says how many samples of level l will be read back from the newest.
    pub(super) fn new(histories: &[usize]) -> Self {
        let taps = std::array::from_fn(|pair| {
            let distance = (2 * pair + 1) as f64;
            let ideal = (PI * distance / 2.0).sin() / (PI * distance);
            (ideal * kaiser(KAISER_BETA, distance / FILTER_REACH as f64)) as f32
        });
        let tracks = Self::padded(histories).map(Track::new).collect();
        let odd_samples = vec![0.0; MAX_APPEND_SAMPLES / 2 + 2 * ZERO_TAIL];
        Self { tracks, taps, odd_samples, pending_samples: 0 }
    }

    pub(super) fn bytes_for(histories: &[usize]) -> usize {
        Self::padded(histories).map(Track::capacity).sum::<usize>() * size_of::<f32>()
    }

    #[cfg(feature = "cli")]
    pub(super) fn bytes(&self) -> usize {
        self.tracks.iter().map(|track| size_of_val(&track.samples[..])).sum()
    }

    /// The next level's filter reads back too, from the oldest sample that is pending.
    fn padded(histories: &[usize]) -> impl Iterator<Item = usize> {
        histories.iter().enumerate().map(|(level, &history)| {
            history.max(if level == 0 { MAX_APPEND_SAMPLES } else { 0 }) + 4 * FILTER_REACH
        })
    }

    #[inline(always)]
    pub(super) fn track(&self, level: usize) -> &Track {
        &self.tracks[level]
    }

    /// The position of the next sample to arrive.
    pub(super) fn position(&self) -> i64 {
        self.tracks[0].end
    }

    /// Makes the signal silent before `position`, and expects that sample next.
    pub(super) fn clear(&mut self, position: i64) {
        self.pending_samples = 0;
        let mut settled = position;
        for track in &mut self.tracks {
            track.clear(settled);
            settled = settled_after_halving(settled);
        }
    }

    /// Adds at most `MAX_APPEND_SAMPLES`, with unusable ones as zeros. Call `decimate` before
    /// reading: it costs nearly as much for a few samples as for a few hundred.
    #[inline(always)]
    pub(super) fn append(&mut self, isa: Level, samples: &[f32]) {
        if self.pending_samples + samples.len() > MAX_APPEND_SAMPLES {
            Self::decimate(isa, std::slice::from_mut(self));
        }
        self.pending_samples += samples.len();
        let end = self.position() + samples.len() as i64;
        self.tracks[0].extend(
            end,
            end,
            #[inline(always)]
            |buffer| {
                for (slot, &sample) in buffer.iter_mut().zip(samples) {
                    *slot = usable(sample);
                }
            },
        );
    }

    /// Brings every level up to date, in pyramids that have taken equally many samples.
    pub(super) fn decimate(isa: Level, pyramids: &mut [Self]) {
        if pyramids[0].pending_samples > 0 {
            dispatch!(isa, simd => Self::halve_levels(simd, pyramids));
        }
    }

    /// A level waits for the one before it, so the pyramids take turns.
    #[inline(always)]
    fn halve_levels<S: Simd>(simd: S, pyramids: &mut [Self]) {
        for level in 1..pyramids[0].tracks.len() {
            for Self { tracks, taps, odd_samples, .. } in &mut *pyramids {
                let (finer, coarser) = tracks.split_at_mut(level);
                halve(simd, taps, &finer[level - 1], &mut coarser[0], odd_samples);
            }
        }
        pyramids.iter_mut().for_each(|pyramid| pyramid.pending_samples = 0);
    }
}

fn settled_after_halving(settled: i64) -> i64 {
    (settled - FILTER_REACH as i64 + 2) >> 1
}

#[inline(always)]
fn halve<S: Simd>(simd: S, taps: &[f32; TAP_PAIRS], from: &Track, to: &mut Track, odd: &mut [f32]) {
    let end = (from.end + 1) >> 1;
    let vectors = ((end - to.settled) as usize).div_ceil(LANES);
    let pairs = vectors * LANES + FILTER_REACH;
    let input = from.read(2 * to.settled - FILTER_REACH as i64, 2 * pairs);

    for (both, odd) in input.chunks_exact(2 * LANES).zip(odd.chunks_exact_mut(LANES)) {
        load(simd, both, 0).unzip_high(load(simd, both, LANES)).store_slice(odd);
    }
    to.extend(
        settled_after_halving(from.settled),
        end,
        #[inline(always)]
        |buffer| {
            for first in (0..vectors * LANES).step_by(LANES) {
                let both = &input[2 * first + FILTER_REACH..][..2 * LANES];
                let centre = load(simd, both, 0).unzip_low(load(simd, both, LANES));
                let around = &odd[first..][..FILTER_REACH + LANES];
                // Two sums hide the latency of the multiply-adds.
                let mut sums = [centre * 0.5, f32x16::splat(simd, 0.0)];
                for (pair, &tap) in taps.iter().enumerate() {
                    let earlier = load(simd, around, TAP_PAIRS - 1 - pair);
                    let later = load(simd, around, TAP_PAIRS + pair);
                    sums[pair % 2] = (earlier + later).mul_add(tap, sums[pair % 2]);
                }
                store(sums[0] + sums[1], buffer, first);
            }
        },
    );
}
