//! All that is saved: parameters, the view, tracks, references and presets, with undo.

mod color_map;
#[cfg(feature = "plugin")]
mod document;
#[cfg(feature = "plugin")]
pub(crate) mod limits;
#[cfg(feature = "plugin")]
mod param_values;
#[cfg(feature = "plugin")]
mod params;
#[cfg(feature = "plugin")]
mod presets;
mod ranges;
#[cfg(feature = "plugin")]
mod reference;
#[cfg(feature = "plugin")]
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
mod snapshot;
#[cfg(feature = "plugin")]
mod store;
#[cfg(feature = "plugin")]
mod tracks;
#[cfg(feature = "plugin")]
mod undo;
#[cfg(feature = "plugin")]
mod view;

pub(crate) use color_map::ColorMap;
#[cfg(feature = "standalone")]
pub(crate) use document::Entry;
pub(crate) use ranges::{FrequencyRange, LevelRange};
#[cfg(feature = "plugin")]
pub(crate) use {
    document::Document,
    param_values::{AlignmentChoice, Channel, ModeChoice, ParamValues, WindowChoice},
    params::AnalysisParams,
    presets::{Change, Library, PRESETS, Preset, UserPreset},
    reference::{ReferenceCurve, ReferenceFile},
    snapshot::{Key, Snapshot, is_same, stored_value},
    store::{Store, StoreError},
    tracks::{MAX_LINKED, Strip, TRIM_DB, TrackEntry, TrackSettings},
    undo::{Edit, UndoHistory, Way, edits_between},
    view::{ColorBy, CompareView, MeasuredRange, Panes, Smoothing, Target, ViewSettings},
};
