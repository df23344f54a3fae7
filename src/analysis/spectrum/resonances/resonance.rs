//! One peak of an average spectrum.

/// No lower one is listed.
pub(super) const MIN_HEIGHT_DB: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resonance {
    pub(crate) frequency_hz: f64,
    /// Over the spectrum around it.
    pub(crate) height_db: f64,
    /// The frequency over the width at half the height in dB. `None` if the analysis filter hides
    /// that width, and the height is then as the curve shows it.
    pub(crate) q: Option<f64>,
}
