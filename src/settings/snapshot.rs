//! Parameters and view settings by name, so that a new one of either needs no change here.

use std::collections::BTreeMap;

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{Param, ParamPtr, Params};
use serde_json::{Map, Value};

use super::{AnalysisParams, ParamValues, ViewSettings};

/// These belong to a project. Presets, the default, A/B and undo leave them alone.
const PROJECT_ONLY: [&str; 9] = [
    "before",
    "captures",
    "recording_gb",
    "reference",
    "reference_files",
    "speakers",
    "target",
    "target_range",
    "tracks",
];
/// Only the default holds the window's size.
const SIZE: [&str; 2] = ["width", "height"];
/// A parameter's way through the host rounds it by less than this share.
const ROUNDING: f64 = 2e-5;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key {
    /// A parameter's ID.
    Param(String),
    /// A field of [`ViewSettings`].
    View(String),
}

impl Key {
    pub(crate) fn name(&self) -> &str {
        let (Self::Param(name) | Self::View(name)) = self;
        name
    }
}

/// All settings or some. Those from a file may be unknown or invalid.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Snapshot(pub(crate) BTreeMap<Key, Value>);

impl Snapshot {
    pub(crate) fn of_view(view: &ViewSettings) -> Self {
        let fields =
            fields_of(view).into_iter().filter(|(name, _)| !PROJECT_ONLY.contains(&&**name));
        Self(fields.map(|(name, value)| (Key::View(name), value)).collect())
    }

    pub(crate) fn with_params(mut self, params: &impl Params) -> Self {
        for (id, param, _) in params.param_map() {
            // SAFETY: `params` outlives the pointer.
            self.0.insert(Key::Param(id), unsafe { stored_value(param) });
        }
        self
    }

    pub(crate) fn without_size(mut self) -> Self {
        self.0.retain(|key, _| !matches!(key, Key::View(name) if SIZE.contains(&&**name)));
        self
    }

    pub(crate) fn factory() -> Self {
        Self::of_view(&ViewSettings::default()).with_params(&AnalysisParams::default())
    }

    /// One valid value for every setting. What is missing is read as in a project.
    pub(crate) fn completed(&self) -> Self {
        let params = AnalysisParams::with_defaults(ParamValues::default());
        self.put_into(&params);
        let view = self.over_fields(Map::new()).unwrap_or_default();
        Self::of_view(&view).with_params(&params)
    }

    /// Those of these settings that `other` lacks, or has with another value.
    pub(crate) fn not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Key> {
        let differs = |key, value| other.0.get(key).is_none_or(|theirs| !is_same(value, theirs));
        self.0.iter().filter(move |(key, value)| differs(*key, *value)).map(|(key, _)| key)
    }

    /// Whether all settings that both have are the same.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.not_in(other).all(|key| !other.0.contains_key(key))
    }

    /// `view` with the fields that these settings have.
    pub(crate) fn over(&self, view: &ViewSettings) -> ViewSettings {
        self.over_fields(fields_of(view)).unwrap_or_else(|| view.clone())
    }

    fn over_fields(&self, mut fields: Map<String, Value>) -> Option<ViewSettings> {
        for (key, value) in &self.0 {
            if matches!(key, Key::View(name) if !PROJECT_ONLY.contains(&&**name)) {
                fields.insert(key.name().to_owned(), value.clone());
            }
        }
        serde_json::from_value(fields.into()).ok()
    }

    /// Sets parameters without a word to the host, so only those that it has not yet seen. A
    /// number out of range goes to the nearest end, and any other invalid value changes nothing.
    pub(crate) fn put_into(&self, params: &impl Params) {
        for (id, param, _) in params.param_map() {
            let Some(value) = self.0.get(&Key::Param(id)) else { continue };
            // SAFETY: `params` outlives the pointer, and each value is within its range.
            unsafe {
                let (min, max) = (param.preview_plain(0.0), param.preview_plain(1.0));
                let number = value.as_f64().map(|number| (number as f32).max(min).min(max));
                match (param, value, number) {
                    (ParamPtr::FloatParam(param), _, Some(number)) => {
                        (*param)._internal_set_plain_value(number)
                    }
                    (ParamPtr::IntParam(param), _, Some(number)) => {
                        (*param)._internal_set_plain_value(number.round() as i32)
                    }
                    (ParamPtr::BoolParam(param), Value::Bool(is_on), _) => {
                        (*param)._internal_set_plain_value(*is_on)
                    }
                    (ParamPtr::EnumParam(param), Value::String(id), _) => (*param).set_from_id(id),
                    _ => false,
                };
            }
        }
    }
}

fn fields_of(view: &ViewSettings) -> Map<String, Value> {
    match serde_json::to_value(view) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

/// A number in the parameter's own unit, a switch, or the ID of a choice.
///
/// # Safety
/// The parameter is alive.
pub(crate) unsafe fn stored_value(param: ParamPtr) -> Value {
    // SAFETY: the caller's promise.
    unsafe {
        match param {
            ParamPtr::FloatParam(param) => {
                // The framework lets a host's NaN through.
                let value = Some((*param).unmodulated_plain_value()).filter(|x| x.is_finite());
                value.unwrap_or((*param).default_plain_value()).into()
            }
            ParamPtr::IntParam(param) => (*param).unmodulated_plain_value().into(),
            ParamPtr::BoolParam(param) => (*param).unmodulated_plain_value().into(),
            ParamPtr::EnumParam(param) => (*param).unmodulated_plain_id().into(),
        }
    }
}

/// Equal but for rounding.
pub(crate) fn is_same(a: &Value, b: &Value) -> bool {
    match (a.as_f64(), b.as_f64()) {
        (Some(a), Some(b)) => (a - b).abs() <= ROUNDING * a.abs().max(b.abs()),
        _ => a == b,
    }
}
