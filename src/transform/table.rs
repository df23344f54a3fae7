//! A smooth function kept as samples and read by cubic interpolation.

pub(super) struct Table {
    /// The function at −1, 0, …, last + 2.
    points: Vec<f64>,
}

impl Table {
    /// Covers the positions from 0 to `last`. `function` is also asked just outside them.
    pub(super) fn new(last: usize, function: impl Fn(isize) -> f64) -> Self {
        Self { points: (-1..=last as isize + 2).map(function).collect() }
    }

    /// The function at a position that is not negative; 0 beyond the table.
    #[inline]
    pub(super) fn at(&self, position: f64) -> f64 {
        // Most processors convert to and from `u32` in one step, but not `usize`.
        let whole = position as u32;
        let index = whole as usize;
        let Some(&[a, b, c, d]) = self.points.get(index..index.saturating_add(4)) else {
            return 0.0;
        };
        let x = position - f64::from(whole);
        let outer = (d * (x + 1.0) - a * (x - 2.0)) * x * (x - 1.0) * (1.0 / 6.0);
        let inner = (b * (x - 1.0) - c * x) * (x + 1.0) * (x - 2.0) * 0.5;
        outer + inner
    }
}
