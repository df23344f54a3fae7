//! What all files of the settings folder have in common: JSON with a format number.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::snapshot::{Key, Snapshot};

/// One file. A change edits the JSON that was read, so whatever a later release has added stays.
pub(crate) trait Document: From<Value> {
    /// Without the extension.
    const NAME: &str;
    /// Raise it only when a stored value changes its meaning, since earlier releases then stop
    /// writing to the file. A new setting needs no new format.
    const FORMAT: u64;

    /// An object. Unless it is from a later format, it has passed [`Document::check`].
    fn json(&self) -> &Value;

    /// Says what is wrong with the shape. `text` is there for an error that names the line.
    fn check(&self, text: &str) -> Result<(), String>;

    fn empty() -> Self {
        json!({ "format": Self::FORMAT }).into()
    }

    /// The error says what is wrong.
    fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = decode(bytes).ok_or("it is not text in UTF-8")?;
        let json: Value = serde_json::from_str(&text).map_err(|error| error.to_string())?;
        if json["format"].as_u64().unwrap_or(0) == 0 {
            return Err("its format is missing, or is not a whole number such as 1".to_owned());
        }
        let document = Self::from(json);
        if !document.is_from_later_format() {
            document.check(&text)?;
        }
        Ok(document)
    }

    fn is_from_later_format(&self) -> bool {
        self.json()["format"].as_u64() > Some(Self::FORMAT)
    }

    fn to_text(&self) -> String {
        format!("{:#}\n", self.json())
    }
}

/// [`Snapshot`] as a file holds them.
#[derive(Deserialize)]
#[serde(expecting = "an object with params and a view")]
pub(crate) struct Entry {
    #[serde(rename = "params")]
    params: Map<String, Value>,
    #[serde(rename = "view")]
    view: Map<String, Value>,
}

impl From<Entry> for Snapshot {
    fn from(Entry { params, view }: Entry) -> Self {
        let params = params.into_iter().map(|(id, value)| (Key::Param(id), value));
        Self(params.chain(view.into_iter().map(|(name, value)| (Key::View(name), value))).collect())
    }
}

impl Entry {
    /// Values that `settings` lack stay: they are a later release's.
    pub(crate) fn write(entry: &mut Value, settings: &Snapshot) {
        for (key, value) in &settings.0 {
            let part = if matches!(key, Key::Param(_)) { "params" } else { "view" };
            entry[part][key.name()] = value.clone();
        }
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
