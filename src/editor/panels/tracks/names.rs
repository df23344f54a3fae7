//! Names that tell tracks apart. A host gives two instances on one track the same.

use crate::link::TrackId;

/// Of those that share a name, ours is marked as the one here, and the others are numbered by ID.
pub(super) fn distinct(tracks: impl Iterator<Item = (TrackId, String)>) -> Vec<String> {
    let tracks = Vec::from_iter(tracks);
    let name = |(id, name): &(TrackId, String)| {
        let twins =
            Vec::from_iter(tracks.iter().filter(|it| it.1 == *name && it.0 != *id).map(|it| it.0));
        match twins[..] {
            [] => name.clone(),
            _ if *id == TrackId::OWN => format!("{name} (here)"),
            [TrackId::OWN] => format!("{name} (other)"),
            _ => format!("{name} ({})", 1 + twins.iter().filter(|twin| *twin < id).count()),
        }
    };
    tracks.iter().map(name).collect()
}
