//! What the preset file holds. `samples/` has one file of each format.
//!
//! A change edits the JSON that was read, so whatever a later release has added stays.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Key, Settings};

/// Raise it only when a stored value changes its meaning, since earlier releases then stop
/// writing to the file. A new setting needs no new format.
const FORMAT: u64 = 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserPreset {
    pub(crate) name: String,
    pub(crate) settings: Settings,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Library {
    /// What new instances start with.
    pub(crate) default: Option<Settings>,
    /// In the order of their names.
    pub(crate) presets: Vec<UserPreset>,
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    /// Refused if the name is taken, perhaps by another instance a moment ago.
    Add(UserPreset),
    Replace(UserPreset),
    Delete(String),
    SaveDefault(Settings),
    ForgetDefault,
}

/// The file's shape, for an error that names the line.
#[derive(Deserialize)]
#[serde(expecting = "an object with a format")]
#[expect(dead_code, reason = "only checked")]
struct Shape {
    default: Option<Entry>,
    #[serde(default)]
    presets: Vec<NamedEntry>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with params and a view")]
struct Entry {
    params: Map<String, Value>,
    view: Map<String, Value>,
}

#[derive(Deserialize)]
#[serde(expecting = "a preset")]
struct NamedEntry {
    name: String,
    #[serde(flatten)]
    entry: Entry,
}

impl From<Entry> for Settings {
    fn from(Entry { params, view }: Entry) -> Self {
        let params = params.into_iter().map(|(id, value)| (Key::Param(id), value));
        Self(params.chain(view.into_iter().map(|(name, value)| (Key::View(name), value))).collect())
    }
}

/// An object. Unless it is from a later format, it has the [`Shape`].
pub(super) struct Contents(Value);

impl Default for Contents {
    fn default() -> Self {
        Self(json!({ "format": FORMAT }))
    }
}

impl Contents {
    /// The error says what is wrong.
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = decode(bytes).ok_or("it is not text in UTF-8")?;
        let contents = Self(serde_json::from_str(&text).map_err(|error| error.to_string())?);
        if contents.format() == 0 {
            return Err("its format is missing, or is not a whole number such as 1".to_owned());
        }
        if !contents.is_from_later_format() {
            serde_json::from_str::<Shape>(&text).map_err(|error| error.to_string())?;
            let presets = contents.0["presets"].as_array().into_iter().flatten();
            // Serde also takes a list for a struct.
            if presets.chain([&contents.0["default"]]).any(Value::is_array) {
                return Err("a list stands where settings belong".to_owned());
            }
        }
        Ok(contents)
    }

    fn format(&self) -> u64 {
        self.0["format"].as_u64().unwrap_or(0)
    }

    pub(super) fn is_from_later_format(&self) -> bool {
        self.format() > FORMAT
    }

    /// As far as it is understood.
    pub(super) fn library(&self) -> Library {
        let entries = self.0["presets"].as_array().into_iter().flatten();
        let mut presets: Vec<_> = entries
            .filter_map(|entry| NamedEntry::deserialize(entry).ok())
            .map(|NamedEntry { name, entry }| UserPreset { name, settings: entry.into() })
            .collect();
        presets.sort_by_cached_key(|preset| sort_key(&preset.name));
        Library { default: Entry::deserialize(&self.0["default"]).ok().map(Into::into), presets }
    }

    /// Returns false if a new preset's name is taken. Not for a later format.
    pub(super) fn change(&mut self, change: &Change) -> bool {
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
                write(&mut presets[index], &preset.settings);
            }
            Change::Delete(name) => _ = place(name).map(|index| presets.remove(index)),
            Change::SaveDefault(settings) => write(&mut self.0["default"], settings),
            Change::ForgetDefault => self.0["default"] = Value::Null,
        }
        self.0["presets"] = presets.into();
        is_done
    }

    pub(super) fn to_text(&self) -> String {
        format!("{:#}\n", self.0)
    }
}

/// "Mix 2" comes before "mix 10".
fn sort_key(name: &str) -> Vec<(usize, Vec<char>)> {
    let letters: Vec<_> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| (if run[0].is_alphabetic() { usize::MAX } else { run.len() }, run.to_vec()))
        .collect()
}

/// Values that `settings` lack stay: they are a later release's.
fn write(entry: &mut Value, settings: &Settings) {
    for (key, value) in &settings.0 {
        let part = if matches!(key, Key::Param(_)) { "params" } else { "view" };
        entry[part][key.name()] = value.clone();
    }
}

/// UTF-8, or what a byte-order mark says, which editors on Windows add.
fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
}
