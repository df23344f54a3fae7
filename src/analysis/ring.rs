//! The last few rows of something that comes row by row.

/// Rows have absolute indices, and each takes the place of the one `depth` before it.
#[derive(Clone, Default)]
pub(super) struct Ring<T = f32> {
    values: Vec<T>,
    width: usize,
    depth: i64,
    /// 2^64 / depth, rounded down. A division takes as long as reading a row.
    reciprocal: u64,
}

impl<T: Copy + Default> Ring<T> {
    pub(super) fn new(width: usize, depth: i64) -> Self {
        let values = vec![T::default(); width * depth as usize];
        Self { values, width, depth, reciprocal: u64::MAX / depth as u64 }
    }

    /// One that takes no memory, and has no rows, until it is filled.
    pub(super) fn unfilled(width: usize, depth: i64) -> Self {
        Self { width, ..Self::new(0, depth) }
    }

    pub(super) fn depth(&self) -> i64 {
        self.depth
    }

    pub(super) fn fill(&mut self, value: T) {
        self.values.clear();
        self.values.resize(self.width * self.depth as usize, value);
    }

    /// Makes it unfilled.
    #[cfg(feature = "plugin")]
    pub(super) fn release(&mut self) {
        self.values = Vec::new();
    }

    #[inline(always)]
    pub(super) fn row(&self, index: i64) -> &[T] {
        &self.values[self.slot_of(index) * self.width..][..self.width]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, index: i64) -> &mut [T] {
        let slot = self.slot_of(index);
        &mut self.values[slot * self.width..][..self.width]
    }

    /// The index modulo the depth.
    #[inline(always)]
    fn slot_of(&self, index: i64) -> usize {
        let Ok(index) = u64::try_from(index) else { return index.rem_euclid(self.depth) as usize };
        // This quotient is right, or one too small.
        let quotient = ((u128::from(index) * u128::from(self.reciprocal)) >> 64) as u64;
        let remainder = index - quotient * self.depth as u64;
        remainder.min(remainder.wrapping_sub(self.depth as u64)) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_is_the_index_modulo_the_depth() {
        for depth in (1..70).chain([4096, 99_991]) {
            let ring = Ring::<f32>::unfilled(1, depth);
            for index in (-200..200).flat_map(|it| [it, it + 1000 * depth, i64::MAX - 200 + it]) {
                assert_eq!(ring.slot_of(index) as i64, index.rem_euclid(depth));
            }
        }
    }
}
