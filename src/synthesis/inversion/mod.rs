//! Least-squares inversion, after section 3.2 of Fillon and Prado's French paper.

mod group;
mod hop;
mod kernel;
mod operator;
mod solver;
#[cfg(test)]
mod tests;

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use self::operator::Operator;
pub use self::solver::Inversion;
use self::solver::{Goal, MISSING_FRAME_WEIGHT, System, add_scaled};
use super::{Coefficients, FilterBank};
use crate::transform::SettingsError;

const ALL_FRAMES: Range<i64> = i64::MIN..i64::MAX;
const GOAL: Goal = Goal { residual: 2e-6, max_iterations: 300 };
/// The ends are a small correction, so they need fewer digits.
const END_GOAL: Goal = Goal { residual: 1e-3, max_iterations: 100 };
/// How much of an end is mended, in longest windows: one that missing frames touch, one to fade.
const END_WINDOWS: usize = 2;

/// Coefficients that cannot be inverted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum InvertError {
    #[error(
        "a hop of {hop_samples} samples is too long for the shortest window \
         ({shortest_window_samples} samples), so the coefficients do not hold the whole signal; \
         a hop of {working_hop_samples} samples works"
    )]
    HopTooLong { hop_samples: usize, shortest_window_samples: usize, working_hop_samples: usize },

    #[error(
        "{values} coefficients from frame {first_frame} on are not whole frames of {bins} bins \
         that reach from frame 0 to frame {last_frame}"
    )]
    WrongShape { values: usize, bins: usize, first_frame: i64, last_frame: usize },

    #[error("the coefficient in row {row}, bin {bin} is not a finite number")]
    NotFinite { row: usize, bin: usize },

    #[error("the coefficients are too large: the samples would overflow")]
    Overflow,

    #[error("there are no bins, or a bin's frequency or window length is out of range")]
    UnusableBins,

    #[error(transparent)]
    Settings(#[from] SettingsError),
}

/// The signal whose transform is nearest to `coefficients`, by least squares.
///
/// With a [completed](FilterBank::completed) bank and the frames past both ends, an unedited
/// transform gives its signal back. Otherwise the frequencies that the bins cover come back, and
/// what no window saw fades to 0. `on_progress` gets numbers that rise from 0 to 1.
///
/// Time and memory grow in proportion to the signal's length. No matrix is formed.
///
/// ```
/// use basilar::synthesis::{FilterBank, invert};
/// use basilar::transform::Settings;
///
/// let signal: Vec<f32> = (0..2000).map(|n| (n % 50) as f32 / 50.0).collect();
/// let bank = FilterBank::new(&Settings::default(), 8000.0)?.completed()?;
/// let coefficients = bank.analyze(&signal, bank.working_hop()?)?;
/// let rebuilt = invert(&bank, &coefficients, |_| {})?.samples;
/// assert!(signal.iter().zip(&rebuilt).all(|(a, b)| (a - b).abs() < 1e-3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// When the hop is too long, or the coefficients do not fit the bank or are not finite.
pub fn invert(
    bank: &FilterBank,
    coefficients: &Coefficients,
    mut on_progress: impl FnMut(f64),
) -> Result<Inversion, InvertError> {
    let operator = bank.checked_operator(coefficients.hop_samples)?;
    let frames = checked_frames(bank, coefficients)?;
    // Working at unit scale keeps f32 clear of overflow and denormals.
    let scale = checked_peak(bank, coefficients)?.max(f32::MIN_POSITIVE);

    // Part of a spectrum rings past the signal's ends. Given no room there, least squares would
    // imitate that ringing with loud bursts at uncovered frequencies.
    let hop_samples = coefficients.hop_samples;
    let longest = bank.longest_window_samples();
    let margin_frames = if operator.has_gaps() { longest.div_ceil(hop_samples) } else { 0 };
    let margin = margin_frames * hop_samples;
    let length = coefficients.signal_samples + 2 * margin;
    let frames = frames.start + margin_frames as i64..frames.end + margin_frames as i64;

    let mut right_side = vec![0.0; length];
    operator.add_adjoint(0, None, &mut right_side, |bin, first_frame, run| {
        for (frame, value) in (first_frame..).zip(run).filter(|(i, _)| frames.contains(i)) {
            let row = (frame - frames.start) as usize;
            *value = coefficients.values[row * bank.bins.len() + bin] / scale;
        }
    });

    // Missing frames slow the solver down, so they first count as zeros, at full weight.
    let mut inversion =
        System::new(&operator, 0..length, ALL_FRAMES).solve(right_side, GOAL, &mut on_progress);
    let reach = margin + END_WINDOWS * longest;
    for end in ends(lacks_frames(bank, coefficients), reach, length) {
        mend_end(&operator, &frames, end, &mut inversion.samples);
    }

    inversion.samples.truncate(length - margin);
    inversion.samples.drain(..margin);
    inversion.samples.iter_mut().for_each(|sample| *sample *= scale);
    on_progress(1.0);
    let is_finite = inversion.samples.iter().all(|sample| sample.is_finite());
    is_finite.then_some(inversion).ok_or(InvertError::Overflow)
}

/// About what [`invert`] takes besides the coefficients and the kernels: four vectors, and a
/// filter of the whole signal with its FFT's tables.
#[cfg(feature = "cli")]
pub(crate) fn working_bytes(signal_samples: u64) -> u64 {
    56 * signal_samples
}

fn checked_frames(
    bank: &FilterBank,
    coefficients: &Coefficients,
) -> Result<Range<i64>, InvertError> {
    let (values, bins) = (coefficients.values.len(), bank.bins.len());
    let first_frame = coefficients.first_frame;
    let last_frame = coefficients.signal_samples / coefficients.hop_samples;
    let end = first_frame.saturating_add((values / bins) as i64);
    let reaches_the_end = usize::try_from(end).is_ok_and(|end| end > last_frame);
    if values.is_multiple_of(bins) && first_frame <= 0 && reaches_the_end {
        Ok(first_frame..end)
    } else {
        Err(InvertError::WrongShape { values, bins, first_frame, last_frame })
    }
}

fn checked_peak(bank: &FilterBank, coefficients: &Coefficients) -> Result<f32, InvertError> {
    let bins = bank.bins.len();
    coefficients.values.iter().enumerate().try_fold(0.0_f32, |peak, (index, value)| {
        if value.is_finite() {
            Ok(peak.max(value.re.abs()).max(value.im.abs()))
        } else {
            Err(InvertError::NotFinite { row: index / bins, bin: index % bins })
        }
    })
}

/// Whether a window that has no frame touches the signal's start, and its end.
fn lacks_frames(bank: &FilterBank, coefficients: &Coefficients) -> [bool; 2] {
    let (longest, hop) = (bank.longest_window_samples(), coefficients.hop_samples as i64);
    let first = coefficients.first_frame;
    let end = first + (coefficients.values.len() / bank.bins.len()) as i64;
    [
        (first - 1) * hop + bank.alignment.samples_after(longest) as i64 > 0,
        end * hop < (coefficients.signal_samples + bank.alignment.samples_before(longest)) as i64,
    ]
}

/// The wanted ends of a signal, or all of it once if they would meet.
fn ends([at_start, at_end]: [bool; 2], reach: usize, length: usize) -> Vec<Range<usize>> {
    let reach = if length > 2 * reach { reach } else { length };
    let mut ends: Vec<_> = at_start.then_some(0..reach).into_iter().collect();
    ends.extend(at_end.then_some(length - reach..length));
    ends.dedup();
    ends
}

/// Undoes the pull of the zeros that stood in for missing frames.
fn mend_end(operator: &Operator, known_frames: &Range<i64>, end: Range<usize>, signal: &mut [f32]) {
    let mut pull = vec![0.0; end.len()];
    operator.add_adjoint(end.start, Some(&signal[end.clone()]), &mut pull, |_, first, run| {
        for (frame, value) in (first..).zip(run) {
            *value *= if known_frames.contains(&frame) { 0.0 } else { 1.0 - MISSING_FRAME_WEIGHT };
        }
    });
    let mut system = System::new(operator, end.clone(), known_frames.clone());
    let mut correction = system.solve(pull, END_GOAL, |_| {}).samples;

    // Where the stretch borders on the rest of the signal, a sudden start would click.
    let fade_samples = operator.longest_window_samples();
    let fade_in = |(n, value): (usize, &mut f32)| {
        *value *= (FRAC_PI_2 * n as f32 / fade_samples as f32).sin().powi(2);
    };
    if end.start > 0 {
        correction.iter_mut().take(fade_samples).enumerate().for_each(fade_in);
    } else if end.end < signal.len() {
        correction.iter_mut().rev().take(fade_samples).enumerate().for_each(fade_in);
    }
    add_scaled(&mut signal[end], 1.0, &correction);
}
