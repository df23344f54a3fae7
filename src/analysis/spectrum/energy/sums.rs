//! Sums over samples, in `f64` and in a form that vectorises.

#[inline(always)]
pub(super) fn sum_of(samples: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    // Separate sums let the additions run side by side.
    let (mut sums, (groups, rest)) = ([0.0; 16], samples.as_chunks::<16>());
    for group in groups {
        for (sum, &sample) in sums.iter_mut().zip(group) {
            *sum += term(sample.into());
        }
    }
    sums.into_iter().chain(rest.iter().map(|&sample| term(sample.into()))).sum()
}

/// It leaves out up to 15 at the end.
#[inline(always)]
pub(super) fn energy_of_second_differences(samples: &[f32]) -> f64 {
    let mut sums = [0.0; 16];
    for group in samples.array_windows::<18>().step_by(16) {
        for (at, sum) in sums.iter_mut().enumerate() {
            *sum += f64::from(group[at] + group[at + 2] - 2.0 * group[at + 1]).powi(2);
        }
    }
    sums.into_iter().sum()
}
