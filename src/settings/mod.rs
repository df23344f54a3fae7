//! All that is saved: parameters, the view, tracks, references and presets, with undo.

mod color_map;
mod document;
pub(crate) mod limits;
mod param_values;
mod params;
#[cfg(feature = "plugin")]
mod presets;
mod ranges;
mod reference;
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
mod snapshot;
mod store;
mod tracks;
mod undo;
mod view;

pub(crate) use color_map::ColorMap;
pub(crate) use document::{Document, Entry};
pub(crate) use param_values::{AlignmentChoice, Channel, ModeChoice, ParamValues, WindowChoice};
pub(crate) use params::AnalysisParams;
pub(crate) use presets::{Change, Library, PRESETS, Preset, UserPreset};
pub(crate) use ranges::{FrequencyRange, LevelRange};
pub(crate) use reference::{ReferenceCurve, ReferenceFile};
pub(crate) use snapshot::{Key, Snapshot, is_same, stored_value};
pub(crate) use store::{Store, StoreError};
pub(crate) use tracks::{MAX_LINKED, Strip, TRIM_DB, TrackEntry, TrackSettings};
pub(crate) use undo::{Edit, UndoHistory, Way, edits_between};
pub(crate) use view::{
    AverageTime, CalibrationSetting, ColorBy, Panes, Smoothing, Target, ViewSettings,
};
