//! The last few rows of something that comes row by row.

/// Rows have absolute indices, and each takes the place of the one `depth` before it.
#[derive(Clone, Default)]
pub(super) struct Ring<T = f32> {
    values: Vec<T>,
    width: usize,
    depth: i64,
}

impl<T: Copy + Default> Ring<T> {
    pub(super) fn new(width: usize, depth: i64) -> Self {
        Self { values: vec![T::default(); width * depth as usize], width, depth }
    }

    pub(super) fn depth(&self) -> i64 {
        self.depth
    }

    pub(super) fn fill(&mut self, value: T) {
        self.values.fill(value);
    }

    #[inline(always)]
    pub(super) fn row(&self, index: i64) -> &[T] {
        &self.values[index.rem_euclid(self.depth) as usize * self.width..][..self.width]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, index: i64) -> &mut [T] {
        &mut self.values[index.rem_euclid(self.depth) as usize * self.width..][..self.width]
    }
}
