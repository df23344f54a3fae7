//! What is shown of the stereo image. A project stores these names.

use serde::{Deserialize, Serialize};

use super::{Panes, Smoothing, ViewSettings};

/// What the hue of the spectrogram tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColorBy {
    #[serde(rename = "level")]
    Level,
    #[serde(rename = "pan")]
    Pan,
    #[serde(rename = "tracks")]
    Tracks,
}

impl ViewSettings {
    /// For curves that would mostly follow single partials, such as correlation.
    pub(crate) fn broad_smoothing(&self) -> Smoothing {
        if self.smoothing == Smoothing::Off { Smoothing::SixthOctave } else { self.smoothing }
    }

    pub(crate) fn has_stereo_curve(&self) -> bool {
        self.show_mid_side || self.show_mono_loss || self.show_correlation
    }

    /// Whether anything on show needs pan or correlation.
    pub(crate) fn needs_positions(&self) -> bool {
        (self.color_by == ColorBy::Pan && self.panes != Panes::Spectrum)
            || (self.has_stereo_curve() && self.panes != Panes::Spectrogram && !self.shows_tracks())
    }
}
