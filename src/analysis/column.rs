//! One column of a spectrogram, with all that is known of it.

use super::stereo::{StereoPosition, StereoPower};

#[derive(Clone, Copy, Default)]
#[cfg_attr(not(feature = "plugin"), expect(dead_code, reason = "only a live display reads all"))]
pub(crate) struct Column<'a> {
    pub(crate) index: u64,
    pub(crate) powers: &'a [f32],
    /// For each of the lowest bins, the resolution of an adaptive bank that counts most.
    pub(crate) chosen_windows: &'a [u8],
    /// Empty unless positions are measured.
    pub(crate) positions: &'a [StereoPosition],
    /// `powers` taken apart, but only true in their ratios. Likewise, and not for files.
    pub(crate) stereo_powers: &'a [StereoPower],
    pub(crate) role: Role,
}

/// What a column is for. Only a live analyzer with a bank of windows gives them apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Role {
    #[default]
    Both,
    /// It may come again, as longer windows fill.
    Spectrogram,
    /// Each bin's longest window, as soon as that has filled.
    Spectrum,
    /// Each bin's longest window, all at one time.
    Average,
}

pub(crate) type OnColumn<'a> = &'a mut dyn FnMut(Column);
