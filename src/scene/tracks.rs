//! What the worker has sent of one track.

use super::column_cache::ColumnCache;
use super::curves::Curves;
use crate::analysis::peaks::labels::PeakLabels;
use crate::link::TrackId;
use crate::live::TrackStatus;

/// How a track is shown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ShownTrack {
    pub(crate) id: TrackId,
    pub(crate) name: String,
    /// In sRGB.
    pub(crate) color: [u8; 3],
    /// The user's, and what makes up for silent channels.
    pub(crate) trim_db: f32,
    /// It counts as part of the mix, though another's solo may keep it from being drawn.
    pub(crate) is_in_mix: bool,
    pub(crate) is_drawn: bool,
    pub(crate) shows_masking: bool,
}

/// Our own, by itself.
impl Default for ShownTrack {
    fn default() -> Self {
        let (name, color, trim_db, shows_masking) = Default::default();
        Self {
            id: TrackId::OWN,
            name,
            color,
            trim_db,
            is_in_mix: true,
            is_drawn: true,
            shows_masking,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct TrackScene {
    pub(crate) shown: ShownTrack,
    /// Those in view.
    pub(crate) columns: ColumnCache,
    /// The live ones, while a viewport has their place.
    pub(super) live_aside: ColumnCache,
    pub(crate) status: TrackStatus,
    /// `None` until columns have come.
    pub(crate) curves: Option<Curves>,
    pub(super) peaks: PeakLabels,
}

impl From<ShownTrack> for TrackScene {
    fn from(shown: ShownTrack) -> Self {
        Self { shown, ..Self::default() }
    }
}
