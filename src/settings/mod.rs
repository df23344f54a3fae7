//! All that is saved: parameters, the view, tracks, references and presets, with undo.

mod document;
mod param_values;
mod params;
#[cfg(feature = "plugin")]
mod presets;
mod reference;
mod snapshot;
mod store;
mod undo;
mod view;

pub(crate) use document::{Document, Entry};
pub(crate) use param_values::{
    AlignmentChoice, Channel, ChannelMix, Detail, ModeChoice, ParamValues, WindowChoice,
};
pub(crate) use params::AnalysisParams;
pub(crate) use presets::{Change, Library, PRESETS, Preset, UserPreset};
pub(crate) use reference::{Densities, ReferenceCurve, ReferenceFile};
pub(crate) use snapshot::{Key, Snapshot, is_same, stored_value};
pub(crate) use store::{Store, StoreError};
pub(crate) use undo::{UndoHistory, Way, edits_between};
pub(crate) use view::tracks::{LinkedTrack, MAX_LINKED, Strip, TRIM_DB, TrackSettings};
pub(crate) use view::{
    AverageTime, CalibrationSetting, ColorBy, Panes, Smoothing, Target, ViewSettings, limits,
};
