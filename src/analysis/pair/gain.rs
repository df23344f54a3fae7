//! One signal's level against another's, moment by moment.

/// Short enough to follow a compressor's attack.
pub(crate) const GAIN_BLOCK_S: f64 = 0.01;
/// −90 dBFS. A fainter block is mostly dither.
const MIN_POWER: f32 = 1e-9;
/// −60 dB. Rounding hides how much deeper two tracks cancel.
const DEEPEST_SUM: f64 = 1e-6;

/// Of a block's samples, in all of its channels.
pub(crate) fn mean_power(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len().max(1) as f32
}

/// From the first mean power to the second, if both sound.
pub(crate) fn gain_db([from, to]: [f32; 2]) -> Option<f32> {
    (from.min(to) > MIN_POWER).then(|| 10.0 * (to / from).log10())
}

/// From the powers of A + B and of A − B, each over what unrelated sounds would give.
pub(crate) fn sum_and_flipped_db(powers: [f64; 2]) -> Option<[f64; 2]> {
    let apart = powers[0].midpoint(powers[1]);
    (apart > 0.0).then(|| powers.map(|power| 10.0 * (power / apart).max(DEEPEST_SUM).log10()))
}
