//! A small FFT in each of the 16 lanes.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex64;

use super::simd::{ComplexLanes, ComplexVector};

pub(super) struct LaneFft {
    /// exp(−2πj · k / length), for k under the length.
    twiddles: Vec<[f32; 2]>,
}

impl LaneFft {
    /// `length` is a power of two, from 2 up.
    pub(super) fn new(length: usize) -> Self {
        let turns = (0..length).map(|index| Complex64::cis(-TAU * index as f64 / length as f64));
        Self { twiddles: turns.map(|turn| [turn.re as f32, turn.im as f32]).collect() }
    }

    pub(super) fn len(&self) -> usize {
        self.twiddles.len()
    }

    /// Where `run` expects input `index`, which counts modulo the length.
    #[inline(always)]
    pub(super) fn slot_of(&self, index: usize) -> usize {
        index.reverse_bits() >> (usize::BITS - self.len().trailing_zeros())
    }

    /// Decimation in time, with radix 4 where the length allows. The output is in its natural order.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, values: &mut [ComplexLanes]) {
        let mut quarter = 1;
        if self.len().trailing_zeros() % 2 == 1 {
            for [even, odd] in values.as_chunks_mut().0 {
                let (a, b) = (even.load(simd), odd.load(simd));
                even.store(a.plus(b));
                odd.store(a.minus(b));
            }
            quarter = 2;
        }
        while quarter < self.len() {
            let step = self.len() / (4 * quarter);
            for block in values.chunks_exact_mut(4 * quarter) {
                for index in 0..quarter {
                    let slots = [index, index + quarter, index + 2 * quarter, index + 3 * quarter];
                    let a = block[slots[0]].load(simd);
                    let b = self.turned(simd, &block[slots[1]], 2 * index * step);
                    let c = self.turned(simd, &block[slots[2]], index * step);
                    let d = self.turned(simd, &block[slots[3]], 3 * index * step);
                    let (even, odd, across) = (a.plus(b), c.plus(d), c.minus(d).times_j());
                    block[slots[0]].store(even.plus(odd));
                    block[slots[1]].store(a.minus(b).minus(across));
                    block[slots[2]].store(even.minus(odd));
                    block[slots[3]].store(a.minus(b).plus(across));
                }
            }
            quarter *= 4;
        }
    }

    #[inline(always)]
    fn turned<S: Simd>(&self, simd: S, value: &ComplexLanes, twiddle: usize) -> ComplexVector<S> {
        if twiddle == 0 {
            return value.load(simd);
        }
        let [re, im] = self.twiddles[twiddle];
        value.load(simd).times(ComplexVector::splat(simd, re, im))
    }
}
