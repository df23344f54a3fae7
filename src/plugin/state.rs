//! What a project stores: the parameters, the view's settings, the links and a format number.
//!
//! The framework refuses anything that is not its JSON, and the settings then stay. Within that
//! JSON it trusts every value, and an enum index out of range would abort the host, so [`repair`]
//! goes over them first.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, PluginState};

use crate::link::{LinkList, SocketTracks, TrackId};
use crate::live::Live;
use crate::scene::background::BackgroundAnalysis;
use crate::settings::{AnalysisParams, Key, ParamValues, Snapshot, ViewSettings};
use crate::threads::lock;
use crate::window::{HostLink, PluginEditor};

/// Raise it when a stored value changes its meaning, convert older states in [`repair`], and add
/// a sample to `tests/host/states`. A state from a later release loads as far as it is understood.
const FORMAT: u32 = 1;
const FORMAT_FIELD: &str = "format";
const VIEW_FIELD: &str = "view";
/// Left out until there is something to store.
const LINK_FIELD: &str = "link";

#[derive(Default)]
pub(crate) struct Saved {
    analysis: Arc<AnalysisParams>,
    view: Arc<Mutex<ViewSettings>>,
    /// The editor owns it.
    background: OnceLock<Weak<BackgroundAnalysis>>,
    /// The standalone has none.
    tracks: OnceLock<Arc<SocketTracks>>,
}

impl Saved {
    /// The editor of these settings, showing what reaches `live`.
    pub(crate) fn editor(&self, live: Live, link: Arc<HostLink>) -> PluginEditor {
        let editor = PluginEditor::new(self.analysis.clone(), self.view.clone(), live, link);
        self.background.get_or_init(|| Arc::downgrade(&editor.background));
        editor
    }

    /// The view as it would be after saving and loading.
    pub(crate) fn stored_view(&self) -> ViewSettings {
        let fields = self.serialize_fields();
        fields.get(VIEW_FIELD).and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
    }

    /// For a new instance, which no host knows yet.
    pub(crate) fn restore(&self, settings: &Snapshot) {
        settings.put_into(self);
        let view = serde_json::to_string(&settings.over(&self.stored_view())).unwrap_or_default();
        self.deserialize_fields(&[(VIEW_FIELD.to_owned(), view)].into());
    }

    pub(super) fn link_list(&self) -> Arc<dyn LinkList> {
        self.view.clone()
    }

    /// Stores the instance's identity among these tracks too.
    pub(super) fn include(&self, tracks: Arc<SocketTracks>) {
        self.tracks.get_or_init(|| tracks);
    }

    /// Starts or stops analysing while closed. Not for the audio thread.
    pub(super) fn update_background(&self) {
        if let Some(background) = self.background.get().and_then(Weak::upgrade) {
            background.update();
        }
    }
}

impl LinkList for Mutex<ViewSettings> {
    fn ids(&self) -> Vec<TrackId> {
        lock(self).tracks.linked().iter().map(|track| track.id).collect()
    }

    fn replace(&self, old: TrackId, new: TrackId) {
        let tracks = &mut lock(self).tracks;
        if tracks.get_mut(new).is_none()
            && let Some(track) = tracks.get_mut(old)
        {
            track.id = new;
        }
    }
}

// By hand, because the derived code panics in the host's thread on a poisoned lock.
// SAFETY: the pointers lead into `analysis`, which lives at least as long as `self`.
unsafe impl Params for Saved {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.analysis.param_map()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        // First, so that a link which moves in between is still news to the host.
        let link = self.tracks.get().and_then(|tracks| tracks.save());
        let view = serde_json::to_string(&*lock(&self.view)).unwrap_or_default();
        let fields = [(FORMAT_FIELD, FORMAT.to_string()), (VIEW_FIELD, view)];
        let fields = fields.into_iter().chain(link.map(|link| (LINK_FIELD, link)));
        fields.map(|(name, text)| (name.to_owned(), text)).collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(Ok(view)) = fields.get(VIEW_FIELD).map(|json| serde_json::from_str(json)) {
            *lock(&self.view) = view;
        }
        if let Some(tracks) = self.tracks.get() {
            tracks.load(fields.get(LINK_FIELD).map(String::as_str));
        }
        self.update_background();
    }
}

/// Leaves exactly one valid value for each parameter. A number out of range goes to the nearest
/// end. Anything missing or unknown goes to the plain analysis, so a state always means the same.
pub(super) fn repair(state: &mut PluginState) {
    let entry = |(id, value): (&String, &ParamValue)| {
        let value = match value {
            ParamValue::F32(number) => number.clamp(f32::MIN, f32::MAX).into(),
            ParamValue::I32(number) => (*number).into(),
            ParamValue::Bool(is_on) => (*is_on).into(),
            ParamValue::String(id) => id.as_str().into(),
        };
        (Key::Param(id.clone()), value)
    };
    let params = AnalysisParams::with_defaults(ParamValues::default());
    Snapshot(state.params.iter().map(entry).collect()).put_into(&params);
    let repaired = |(id, param, _): (String, ParamPtr, _)| {
        // SAFETY: `params` outlives the pointer.
        let plain = unsafe { param.unmodulated_plain_value() };
        match param {
            ParamPtr::FloatParam(_) => (id, ParamValue::F32(plain)),
            ParamPtr::BoolParam(_) => (id, ParamValue::Bool(plain > 0.5)),
            ParamPtr::IntParam(_) | ParamPtr::EnumParam(_) => (id, ParamValue::I32(plain as i32)),
        }
    };
    state.params = params.param_map().into_iter().map(repaired).collect();
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::testing::seeded_cases;

    fn ids() -> Vec<String> {
        Saved::default().param_map().into_iter().map(|(id, ..)| id).collect()
    }

    fn any_value() -> impl Strategy<Value = ParamValue> {
        prop_oneof![
            prop::num::f32::ANY.prop_map(ParamValue::F32),
            prop_oneof![-2..12, any::<i32>()].prop_map(ParamValue::I32),
            any::<bool>().prop_map(ParamValue::Bool),
            "erb|hann|side|center|\\PC{0,4}".prop_map(ParamValue::String),
        ]
    }

    proptest! {
        #![proptest_config(seeded_cases(300))]

        #[test]
        fn any_values_are_repaired_to_one_valid_value_for_each_parameter(
            params in prop::collection::btree_map(
                prop_oneof![4 => select(ids()), 1 => "[a-z]{0,6}"], any_value(), 0..14),
        ) {
            let mut state = PluginState { version: String::new(), params, fields: BTreeMap::new() };
            repair(&mut state);
            prop_assert_eq!(state.params.len(), ids().len());
            let saved = Saved::default();
            for (id, param, _) in saved.param_map() {
                let value = match (param, &state.params[&id]) {
                    (ParamPtr::FloatParam(_), ParamValue::F32(value)) => *value,
                    (ParamPtr::IntParam(_) | ParamPtr::EnumParam(_), ParamValue::I32(value)) => *value as f32,
                    (ParamPtr::BoolParam(_), ParamValue::Bool(value)) => f32::from(*value),
                    other => panic!("{id} has the wrong type: {other:?}"),
                };
                // SAFETY: `saved` outlives the pointer.
                let range = unsafe { param.preview_plain(0.0)..=param.preview_plain(1.0) };
                prop_assert!(range.contains(&value), "{} is {}", id, value);
            }
        }

        #[test]
        fn a_damaged_view_gives_settings_that_are_in_range_and_can_be_saved(
            edits in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9e.\"{}\\[,:a-z]{0,4}"), 1..4),
        ) {
            let saved = Saved::default();
            let mut fields = saved.serialize_fields();
            let json = fields.get_mut(VIEW_FIELD).unwrap();
            for (place, text) in edits {
                let place = place.index(json.len());
                json.replace_range(place..=place, &text);
            }
            saved.deserialize_fields(&fields);
            let loaded = lock(&saved.view).clone();
            let mut sanitised = loaded.clone();
            sanitised.sanitise();
            prop_assert_eq!(&loaded, &sanitised);
            prop_assert!(serde_json::from_str::<ViewSettings>(&saved.serialize_fields()[VIEW_FIELD]).is_ok());
        }
    }
}
