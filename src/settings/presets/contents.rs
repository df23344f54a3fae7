//! What the preset file holds. `samples/` has one file of each format.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::settings::document::Entry;
use crate::settings::{Document, Snapshot};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserPreset {
    pub(crate) name: String,
    pub(crate) settings: Snapshot,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Library {
    /// What new instances start with.
    pub(crate) default: Option<Snapshot>,
    /// In the order of their names.
    pub(crate) presets: Vec<UserPreset>,
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    /// Refused if the name is taken, perhaps by another instance a moment ago.
    Add(UserPreset),
    Replace(UserPreset),
    Delete(String),
    SaveDefault(Snapshot),
    ForgetDefault,
}

/// The file's shape, for an error that names the line.
#[derive(Deserialize)]
#[serde(expecting = "an object with a format")]
#[expect(dead_code, reason = "only checked")]
struct Shape {
    #[serde(rename = "default")]
    default: Option<Entry>,
    #[serde(rename = "presets", default)]
    presets: Vec<NamedEntry>,
}

#[derive(Deserialize)]
#[serde(expecting = "a preset")]
struct NamedEntry {
    #[serde(rename = "name")]
    name: String,
    #[serde(flatten)]
    entry: Entry,
}

pub(crate) struct Contents(Value);

impl From<Value> for Contents {
    fn from(json: Value) -> Self {
        Self(json)
    }
}

impl Document for Contents {
    const NAME: &str = "presets";
    const FORMAT: u64 = 1;

    fn json(&self) -> &Value {
        &self.0
    }

    fn check(&self, text: &str) -> Result<(), String> {
        serde_json::from_str::<Shape>(text).map_err(|error| error.to_string())?;
        let presets = self.0["presets"].as_array().into_iter().flatten();
        // Serde also takes a list for a struct.
        if presets.chain([&self.0["default"]]).any(Value::is_array) {
            return Err("a list stands where settings belong".to_owned());
        }
        Ok(())
    }
}

impl Contents {
    /// As far as it is understood.
    pub(crate) fn library(&self) -> Library {
        let entries = self.0["presets"].as_array().into_iter().flatten();
        let mut presets: Vec<_> = entries
            .filter_map(|entry| NamedEntry::deserialize(entry).ok())
            .map(|NamedEntry { name, entry }| UserPreset { name, settings: entry.into() })
            .collect();
        presets.sort_by_cached_key(|preset| sort_key(&preset.name));
        Library { default: Entry::deserialize(&self.0["default"]).ok().map(Into::into), presets }
    }

    /// Returns false if a new preset's name is taken. Not for a later format.
    pub(crate) fn change(&mut self, change: &Change) -> bool {
        let mut presets = match self.0["presets"].take() {
            Value::Array(presets) => presets,
            _ => Vec::new(),
        };
        let place = |name: &str| presets.iter().position(|preset| preset["name"] == name);
        let mut is_done = true;
        match change {
            Change::Add(preset) if place(&preset.name).is_some() => is_done = false,
            Change::Add(preset) | Change::Replace(preset) => {
                let index = place(&preset.name).unwrap_or_else(|| {
                    presets.push(json!({ "name": preset.name }));
                    presets.len() - 1
                });
                Entry::write(&mut presets[index], &preset.settings);
            }
            Change::Delete(name) => _ = place(name).map(|index| presets.remove(index)),
            Change::SaveDefault(settings) => Entry::write(&mut self.0["default"], settings),
            Change::ForgetDefault => self.0["default"] = Value::Null,
        }
        self.0["presets"] = presets.into();
        is_done
    }
}

/// "Mix 2" comes before "mix 10".
fn sort_key(name: &str) -> Vec<(usize, Vec<char>)> {
    let letters: Vec<_> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| (if run[0].is_alphabetic() { usize::MAX } else { run.len() }, run.to_vec()))
        .collect()
}
