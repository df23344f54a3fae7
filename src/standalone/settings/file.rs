//! What `standalone.json` holds. `samples/` has one file of each format.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::editor::panels::player_bar::player::{Device, DeviceChoice};
use crate::settings::{Document, Entry, Snapshot};

pub(super) type State = (Snapshot, PlayerPrefs);

/// The player's own settings.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlayerPrefs {
    pub(crate) is_looping: bool,
    /// What the Input button shows. No start opens it.
    pub(crate) input: DeviceChoice,
    pub(crate) output: DeviceChoice,
    pub(crate) folder: Option<PathBuf>,
}

impl PlayerPrefs {
    pub(crate) fn remember_folder_of(&mut self, files: &[PathBuf]) {
        let file = files.first().filter(|file| !crate::files::input::is_dash(file));
        let folder = file.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.into()));
        self.folder = folder.or(self.folder.take());
    }

    fn fields(&self) -> [(&'static str, Value); 4] {
        let device = |choice: &DeviceChoice| match choice {
            DeviceChoice::Default => Value::Null,
            DeviceChoice::Named(device) => json!(device),
        };
        [
            ("loop", self.is_looping.into()),
            ("input", device(&self.input)),
            ("output", device(&self.output)),
            // JSON cannot hold a path that is not Unicode.
            ("folder", self.folder.as_ref().and_then(|folder| folder.to_str()).into()),
        ]
    }
}

/// For an error that names the line.
#[derive(Deserialize)]
#[serde(expecting = "an object with a format")]
#[expect(dead_code, reason = "only checked")]
struct Shape {
    #[serde(rename = "params", default)]
    params: Map<String, Value>,
    #[serde(rename = "view", default)]
    view: Map<String, Value>,
    #[serde(rename = "loop")]
    r#loop: Option<bool>,
    #[serde(rename = "input")]
    input: Option<Device>,
    #[serde(rename = "output")]
    output: Option<Device>,
    #[serde(rename = "folder")]
    folder: Option<String>,
}

pub(super) struct SettingsFile(Value);

impl From<Value> for SettingsFile {
    fn from(json: Value) -> Self {
        Self(json)
    }
}

impl Document for SettingsFile {
    const NAME: &str = "standalone";
    const FORMAT: u64 = 1;

    fn json(&self) -> &Value {
        &self.0
    }

    fn check(&self, text: &str) -> Result<(), String> {
        serde_json::from_str::<Shape>(text).map(drop).map_err(|error| error.to_string())
    }
}

impl SettingsFile {
    /// `None` if it holds neither parameters nor a view.
    pub(super) fn settings(&self) -> Option<Snapshot> {
        let part = |name| self.0[name].as_object().cloned().unwrap_or_default();
        let entry = Entry::deserialize(json!({ "params": part("params"), "view": part("view") }));
        entry.ok().map(Snapshot::from).filter(|settings| !settings.0.is_empty())
    }

    pub(super) fn prefs(&self) -> PlayerPrefs {
        let device = |name| Device::deserialize(&self.0[name]).map(DeviceChoice::Named);
        PlayerPrefs {
            is_looping: self.0["loop"].as_bool().unwrap_or(true),
            input: device("input").unwrap_or_default(),
            output: device("output").unwrap_or_default(),
            folder: self.0["folder"].as_str().map(PathBuf::from),
        }
    }

    /// Writes what has changed from `old` to `new`, and what the file lacks. The rest stays, since
    /// another running standalone may have changed it. Not for a later format.
    pub(super) fn apply_changes(&mut self, old: &State, new: &State) {
        let ((old_settings, old_prefs), (settings, prefs)) = (old, new);
        let stored = self.settings().unwrap_or_default();
        let mut changed = settings.clone();
        let Snapshot(values) = &mut changed;
        values.retain(|key, value| {
            old_settings.0.get(key) != Some(value) || !stored.0.contains_key(key)
        });
        Entry::write(&mut self.0, &changed);
        for ((name, old), (_, new)) in old_prefs.fields().into_iter().zip(prefs.fields()) {
            if old != new || self.0.get(name).is_none() {
                self.0[name] = new;
            }
        }
    }
}
