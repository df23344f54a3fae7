//! Fades without a click.

/// Between the input and what is listened to.
pub(super) const FADE_S: f64 = 0.025;
/// Where a whole recording starts, ends or jumps.
pub(super) const SPLICE_S: f64 = 0.005;

/// From 0 to 1, with no corner at either end.
pub(crate) fn ease(progress: f64) -> f64 {
    progress * progress * (3.0 - 2.0 * progress)
}

/// Moves a fade's progress one step up or down.
pub(super) fn step_fade(progress: &mut f64, is_rising: bool, step: f64) {
    *progress = (*progress + if is_rising { step } else { -step }).clamp(0.0, 1.0);
}
