//! The phase that an ordinary equaliser has, from its levels, by folding the cepstrum.

use std::f32::consts::FRAC_PI_2;

use super::real_fft::RealFft;
use crate::transform::Complex32;

/// The share of the known lines, at their top, over which the last slope is taken.
const TOP_SHARE: usize = 8;
/// In orders of a filter. A gentler slope is taken for a shelf or a bell.
const MIN_LOW_PASS_ORDER: f32 = 0.8;

/// `levels_nepers` has a value for each line that is known.
pub(super) fn minimum_phase_rad(
    fft: &RealFft,
    levels_nepers: &[Option<f32>],
) -> impl Iterator<Item = f32> + use<> {
    let mut cepstrum =
        fft.backward(filled(levels_nepers).into_iter().map(Complex32::from).collect());
    let length = cepstrum.len();
    cepstrum[length / 2..].fill(0.0);
    fft.forward(cepstrum).into_iter().map(move |line| 2.0 * line.im / length as f32)
}

/// In a gap the level stays as it was. Above the last line, a low-pass goes on falling.
fn filled(levels_nepers: &[Option<f32>]) -> Vec<f32> {
    // On this axis the skirt of a digital filter is straight.
    let warped =
        |line: usize| (FRAC_PI_2 * (line as f32 + 0.5) / levels_nepers.len() as f32).tan().ln();
    let known = Vec::from_iter(
        levels_nepers.iter().enumerate().filter_map(|(line, it)| Some((line, (*it)?))),
    );
    let mean = |part: &[(usize, f32)]| {
        let sums =
            part.iter().fold([0.0; 2], |[x, y], &(line, level)| [x + warped(line), y + level]);
        sums.map(|sum| sum / part.len() as f32)
    };
    let top = Vec::from_iter(known.rchunks((known.len() / TOP_SHARE).max(1)).take(2).map(mean));
    let order = match top[..] {
        [upper, lower] => Some((lower[1] - upper[1]) / (upper[0] - lower[0]))
            .filter(|it| *it >= MIN_LOW_PASS_ORDER),
        _ => None,
    };
    let (mut last, end) = (known.first().map_or(0.0, |it| it.1), known.last().map_or(0, |it| it.0));
    let level = |(line, level): (usize, &Option<f32>)| {
        last = level.unwrap_or(last);
        order
            .filter(|_| line > end)
            .map_or(last, |order| last - order * (warped(line) - warped(end)))
    };
    levels_nepers.iter().enumerate().map(level).collect()
}
