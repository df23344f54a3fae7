//! What an instance knows of the others, however their audio travels.

use serde::{Deserialize, Serialize};

use crate::audio::Inlet;

/// Stays with an instance through saving and loading. A copy in the same host gets another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct TrackId(pub(crate) u64);

impl TrackId {
    /// How an instance's analysis names the track that it sits on. No link has this ID.
    pub(crate) const OWN: Self = Self(u64::MAX);
}

/// Each is `None` if neither the host nor the user has given one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Label {
    #[serde(rename = "name")]
    pub(crate) name: Option<String>,
    /// In sRGB.
    #[serde(rename = "color")]
    pub(crate) color: Option<[u8; 3]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub(crate) id: TrackId,
    pub(crate) label: Label,
    /// Why it cannot be watched, as the end of a sentence that starts with its name.
    pub(crate) refusal: Option<String>,
}

/// The tracks that an instance's project has linked.
pub(crate) trait LinkList: Send + Sync {
    fn ids(&self) -> Vec<TrackId>;

    /// The link keeps its place, trim and colour.
    fn replace(&self, old: TrackId, new: TrackId);
}

/// None of these waits for another instance, so a frame or the worker may call them.
pub(crate) trait Tracks: Send + Sync {
    /// As last seen, in a steady order. The list is kept fresh only while it is asked for.
    fn others(&self) -> Vec<Track>;

    /// The inlet finds the track again by itself if it comes later, or comes back.
    fn watch(&self, id: TrackId) -> Box<dyn Inlet>;

    /// The host's name and colour for this instance, or the user's in their place.
    fn own_label(&self) -> Label;

    /// What the user has set. A field that is `None` follows the host.
    fn edit_own_label(&self, edit: &dyn Fn(&mut Label));

    /// Whether others are kept from seeing this instance. `None` if none could anyway.
    fn is_private(&self) -> Option<bool> {
        None
    }

    fn set_private(&self, _is_private: bool) {}

    /// How many others hear this instance now.
    fn watchers(&self) -> usize {
        0
    }

    /// Why some tracks cannot be linked here, as a sentence.
    fn fault(&self) -> Option<String> {
        None
    }

    /// Whether this instance plays the sum of the others, which are then linked unasked.
    fn is_their_mix(&self) -> bool {
        false
    }
}
