//! What a new instance starts with.

use nice_plug::prelude::Params;

use super::Saved;
use crate::presets::Store;
use crate::view::ViewSettings;

impl Saved {
    /// The user's default, set before the host can ask for a value. A project's state then
    /// replaces all of it. If the file cannot be read, the editor says why.
    pub(crate) fn for_new_instance() -> Self {
        let saved = Self::default();
        if let Some(default) = Store::of_user().read().ok().and_then(|library| library.default) {
            let default = default.completed();
            default.put_into(&saved);
            let view = serde_json::to_string(&default.over(&ViewSettings::default()));
            let mut fields = saved.serialize_fields();
            fields.insert("view".to_owned(), view.unwrap_or_default());
            saved.deserialize_fields(&fields);
        }
        saved
    }
}
