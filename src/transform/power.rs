//! Sums the power of a group's evaluations, over the hop and over the channels.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::simd::{LANES, SplitComplex, load, store};

/// One group of bins at one instant.
pub(crate) struct Evaluation<'a> {
    pub(crate) bins: Range<usize>,
    /// How long before the frame's time the instant lies.
    pub(crate) samples_ago: usize,
    /// The part of the hop that this instant stands for.
    pub(crate) share: f32,
    /// For each weighting, the values from the group's first bin on. Any further channels follow.
    pub(crate) values: &'a [SplitComplex],
}

/// The summed |X|² of `channels`, for the 16 bins from `offset` in the group.
#[inline(always)]
fn total<S: Simd>(simd: S, channels: &[SplitComplex], offset: usize) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for channel in channels {
        let value = channel.load(simd, offset);
        sum = value.re.mul_add(value.re, value.im.mul_add(value.im, sum));
    }
    sum
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, power: f32x16<S>, is_first: bool, out: &mut [f32], bin: usize) {
    store(if is_first { power } else { power + load(simd, out, bin) }, out, bin);
}

#[inline(always)]
pub(super) fn add_power<S: Simd>(
    simd: S,
    evaluation: &Evaluation,
    is_first: bool,
    gains: &[f32],
    out: &mut [f32],
) {
    // A known count lets the loop over the channels unroll.
    match evaluation.values {
        one @ [_] => add_power_of(simd, evaluation, &one[..1], is_first, gains, out),
        two @ [_, _] => add_power_of(simd, evaluation, &two[..2], is_first, gains, out),
        more => add_power_of(simd, evaluation, more, is_first, gains, out),
    }
}

#[inline(always)]
fn add_power_of<S: Simd>(
    simd: S,
    evaluation: &Evaluation,
    channels: &[SplitComplex],
    is_first: bool,
    gains: &[f32],
    out: &mut [f32],
) {
    let (bins, share) = (&evaluation.bins, evaluation.share / channels.len() as f32);
    for bin in bins.clone().step_by(LANES) {
        let power = total(simd, channels, bin - bins.start) * load(simd, gains, bin) * share;
        accumulate(simd, power, is_first, out, bin);
    }
}

/// Channels that are not one of a pair count as sound in the centre.
#[inline(always)]
pub(super) fn add_stereo_power<S: Simd>(
    simd: S,
    evaluation: &Evaluation,
    is_first: bool,
    out: &mut [Vec<f32>; 3],
) {
    let Evaluation { bins, values, .. } = evaluation;
    let share = evaluation.share / values.len() as f32;
    let (pair, centre) = values.split_at(if values.len() > 1 { 2 } else { 0 });
    for bin in bins.clone().step_by(LANES) {
        let offset = bin - bins.start;
        let centre = total(simd, centre, offset);
        let mut parts = [centre * 0.5, centre * 0.5, centre];
        if let [left, right] = pair {
            parts[0] += total(simd, &pair[..1], offset);
            parts[1] += total(simd, &pair[1..], offset);
            let (left, right) = (left.load(simd, offset), right.load(simd, offset));
            parts[2] += left.re.mul_add(right.re, left.im * right.im) * 2.0;
        }
        for (part, out) in parts.into_iter().zip(&mut *out) {
            accumulate(simd, part * share, is_first, out, bin);
        }
    }
}
