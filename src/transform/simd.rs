//! The vector types and helpers that every route shares.
//!
//! Code is written once for 16 lanes. `fearless_simd` maps it at run time to AVX-512, AVX2, SSE,
//! NEON or plain Rust.

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::{Complex32, Complex64};

/// Bins that are evaluated together.
pub(crate) const LANES: usize = 16;

/// One value for each bin of a block, on one cache line.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub(super) [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct ComplexLanes {
    pub(super) re: Lanes,
    pub(super) im: Lanes,
}

impl ComplexLanes {
    #[inline]
    pub(super) fn set(&mut self, lane: usize, value: Complex64) {
        self.re.0[lane] = value.re as f32;
        self.im.0[lane] = value.im as f32;
    }

    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> ComplexVector<S> {
        ComplexVector { re: self.re.load(simd), im: self.im.load(simd) }
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(&mut self, vector: ComplexVector<S>) {
        vector.re.store_slice(&mut self.re.0);
        vector.im.store_slice(&mut self.im.0);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ComplexVector<S: Simd> {
    pub(crate) re: f32x16<S>,
    pub(crate) im: f32x16<S>,
}

impl<S: Simd> ComplexVector<S> {
    #[inline(always)]
    pub(super) fn splat(simd: S, re: f32, im: f32) -> Self {
        Self { re: f32x16::splat(simd, re), im: f32x16::splat(simd, im) }
    }

    /// The first 16 of `values`.
    #[inline(always)]
    pub(super) fn from_interleaved(simd: S, values: &[Complex32]) -> Self {
        let floats = as_floats(&values[..LANES]);
        let (re, im) = load(simd, floats, 0).deinterleave(load(simd, floats, LANES));
        Self { re, im }
    }

    /// exp(j·angle), within 1e-6 for angles from −π to π.
    #[inline(always)]
    pub(super) fn unit(simd: S, angle_rad: f32x16<S>) -> Self {
        // Taylor series of the half angle, highest power first.
        const SINE: [f32; 5] = [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
        const COSINE: [f32; 5] = [1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
        let half = angle_rad * 0.5;
        let square = half * half;
        let mut sine = f32x16::splat(simd, -1.0 / 39_916_800.0);
        let mut cosine = f32x16::splat(simd, -1.0 / 3_628_800.0);
        for (sine_term, cosine_term) in SINE.into_iter().zip(COSINE) {
            sine = sine.mul_add(square, sine_term);
            cosine = cosine.mul_add(square, cosine_term);
        }
        let sine = sine * half;
        Self { re: cosine.mul_sub(cosine, sine * sine), im: (sine + sine) * cosine }
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }

    /// self + weights · (re + j·im).
    #[inline(always)]
    pub(super) fn plus_weighted(self, weights: f32x16<S>, re: f32, im: f32) -> Self {
        Self { re: weights.mul_add(re, self.re), im: weights.mul_add(im, self.im) }
    }

    /// self · factor + addend.
    #[inline(always)]
    pub(super) fn scaled_plus(self, factor: f32, addend: Self) -> Self {
        Self { re: self.re.mul_add(factor, addend.re), im: self.im.mul_add(factor, addend.im) }
    }

    #[inline(always)]
    pub(super) fn times_j(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

/// Complex numbers with their parts apart, and room for a vector that starts at the last of them.
#[derive(Clone)]
pub(crate) struct SplitComplex {
    pub(super) re: Vec<f32>,
    pub(super) im: Vec<f32>,
}

impl SplitComplex {
    pub(crate) fn new(length: usize) -> Self {
        Self { re: vec![0.0; length + LANES], im: vec![0.0; length + LANES] }
    }

    #[cfg(feature = "cli")]
    pub(super) fn bytes(&self) -> usize {
        self.re.len() * size_of::<Complex32>()
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Complex32 {
        Complex32::new(self.re[index], self.im[index])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, value: Complex32) {
        (self.re[index], self.im[index]) = (value.re, value.im);
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, index: usize) -> ComplexVector<S> {
        ComplexVector { re: load(simd, &self.re, index), im: load(simd, &self.im, index) }
    }

    /// Fills `out` from the start.
    #[inline(always)]
    pub(super) fn interleave_into<S: Simd>(&self, simd: S, out: &mut [Complex32]) {
        let (blocks, rest) = out.as_chunks_mut::<LANES>();
        for (index, block) in blocks.iter_mut().enumerate() {
            let ComplexVector { re, im } = self.load(simd, index * LANES);
            let (low, high) = re.interleave(im);
            store(low, as_floats_mut(block), 0);
            store(high, as_floats_mut(block), LANES);
        }
        for (slot, index) in rest.iter_mut().zip(blocks.len() * LANES..) {
            *slot = self.get(index);
        }
    }

    /// Writes all 16 lanes, so blocks with fewer bins must be stored from low to high.
    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, index: usize, vector: ComplexVector<S>) {
        store(vector.re, &mut self.re, index);
        store(vector.im, &mut self.im, index);
    }
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], index: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[index..][..LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x16<S>, values: &mut [f32], index: usize) {
    vector.store_slice(&mut values[index..][..LANES]);
}

#[inline(always)]
fn as_floats(values: &[Complex32]) -> &[f32] {
    // SAFETY: `Complex32` is `repr(C)` and holds exactly two `f32`s.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len() * 2) }
}

#[inline(always)]
pub(super) fn as_floats_mut(values: &mut [Complex32]) -> &mut [f32] {
    // SAFETY: as in `as_floats`, and any two `f32`s are a valid `Complex32`.
    unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), values.len() * 2) }
}
