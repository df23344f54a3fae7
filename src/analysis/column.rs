//! One column of a spectrogram, with all that is known of it.

use super::StereoPosition;

/// One column of a picture.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "plugin"), allow(dead_code))]
pub(crate) struct Drawn<'a> {
    pub(crate) index: u64,
    pub(crate) powers: &'a [f32],
    /// For each of the lowest bins, the rung of an adaptive ladder that counts most.
    pub(crate) chosen_windows: &'a [u8],
    /// Empty unless places are measured.
    pub(crate) positions: &'a [StereoPosition],
}
