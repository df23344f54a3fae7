//! An average over frequency: a two-sided exponential, twice over.

/// The exponential's width.
const DECAY_HZ: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Smoother {
    /// How much of a sum carries over from the bin below.
    decays: Vec<f32>,
    /// A bin stands for its share of the hertz. Only ratios between neighbours matter.
    pub(super) spacings_hz: Vec<f32>,
    /// For each of two rows, the sums up to and with a bin, and those of the bins above it.
    below: [Vec<f32>; 2],
    above: [Vec<f32>; 2],
}

impl Smoother {
    pub(super) fn new(frequencies_hz: &[f64]) -> Self {
        let count = frequencies_hz.len();
        let hz = |bin: usize| frequencies_hz[bin.min(count - 1)];
        let gap_hz = |bin: usize| hz(bin) - hz(bin.saturating_sub(1));
        let spacing_hz = |bin| gap_hz(bin).max(gap_hz(bin + 1)).clamp(0.01, 4.0 * DECAY_HZ) as f32;
        let decay = |bin| (-(gap_hz(bin) / DECAY_HZ).min(9.0)).exp() as f32;
        let rows = || [0; 2].map(|_| vec![0.0; count]);
        Self {
            decays: (0..count).map(decay).collect(),
            spacings_hz: (0..count).map(spacing_hz).collect(),
            below: rows(),
            above: rows(),
        }
    }

    /// Takes values that are weighed by their spacing, and leaves them so. That factor is the same
    /// in every resolution, so it does no harm.
    #[inline(always)]
    pub(super) fn smooth(&mut self, rows: [&mut [f32]; 2]) {
        let count = self.decays.len();
        let [first, second] = rows.map(|row| &mut row[..count]);
        let [first_below, second_below] = self.below.each_mut().map(|row| &mut row[..count]);
        let [first_above, second_above] = self.above.each_mut().map(|row| &mut row[..count]);
        let (decays, spacings_hz) = (&self.decays[..count], &self.spacings_hz[..count]);
        for _ in 0..2 {
            // Each step waits for the last, so both ways and both rows run side by side.
            let (mut rising, mut falling) = ([0.0; 2], [0.0; 2]);
            for (low, high) in (0..count).zip((0..count).rev()) {
                rising[0] = rising[0] * decays[low] + first[low];
                rising[1] = rising[1] * decays[low] + second[low];
                (first_below[low], second_below[low]) = (rising[0], rising[1]);
                (first_above[high], second_above[high]) = (falling[0], falling[1]);
                falling[0] = (falling[0] + first[high]) * decays[high];
                falling[1] = (falling[1] + second[high]) * decays[high];
            }
            for bin in 0..count {
                first[bin] = (first_below[bin] + first_above[bin]) * spacings_hz[bin];
                second[bin] = (second_below[bin] + second_above[bin]) * spacings_hz[bin];
            }
        }
    }
}
