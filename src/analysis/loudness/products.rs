//! How alike left and right are.

/// The sums of L·L, R·R and L·R.
#[derive(Clone, Copy, Default)]
pub(super) struct Products([f64; 3]);

impl Products {
    pub(super) fn of(frame: &[f32], pair: [usize; 2]) -> Self {
        let [left, right] = pair.map(|channel| f64::from(frame[channel]));
        Self([left * left, right * right, left * right])
    }

    pub(super) fn plus(self, Self(other): Self) -> Self {
        Self([self.0[0] + other[0], self.0[1] + other[1], self.0[2] + other[2]])
    }

    pub(super) fn correlation(self) -> Option<f64> {
        let [left, right, both] = self.0;
        (left * right > 0.0).then(|| (both / (left * right).sqrt()).clamp(-1.0, 1.0))
    }
}
