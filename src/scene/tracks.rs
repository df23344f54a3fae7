//! The columns and curves of linked tracks.

use std::collections::BTreeMap;
use std::ops::Range;

use egui::Color32;

use super::auto_range::Levelled;
use super::{ColumnCache, Curves, Scene};
use crate::link::TrackId;
use crate::live::Columns;
use crate::settings::ViewSettings;

/// A track as the picture shows it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ShownTrack {
    /// `None` is our own.
    pub(crate) id: Option<TrackId>,
    pub(crate) name: String,
    pub(crate) color: Color32,
    /// The user's, and what makes up for silent channels.
    pub(crate) trim_db: f32,
    /// The same for the masking model, which takes all channels whichever is shown.
    pub(crate) masking_trim_db: f32,
    /// It counts as part of the mix, though another's solo may keep it out of the picture.
    pub(crate) is_in_mix: bool,
    pub(crate) is_drawn: bool,
    pub(crate) shows_masking: bool,
}

/// A track that is drawn, with what there is of it.
pub(crate) struct Layer<'a> {
    /// In [`Scene::tracks`].
    pub(crate) index: usize,
    pub(crate) track: &'a ShownTrack,
    pub(crate) columns: &'a ColumnCache,
    pub(crate) curves: Option<&'a Curves>,
}

#[derive(Clone, Default)]
pub(super) struct LinkedScenes(BTreeMap<TrackId, (ColumnCache, Option<Curves>)>);

impl LinkedScenes {
    pub(super) fn curves(&mut self) -> impl Iterator<Item = &mut Curves> {
        self.0.values_mut().filter_map(|(_, curves)| curves.as_mut())
    }
}

impl Scene {
    /// Forgets all other tracks. Returns true if the picture now looks different.
    pub(crate) fn show_tracks(&mut self, tracks: Vec<ShownTrack>) -> bool {
        self.linked.0.retain(|id, _| tracks.iter().any(|track| track.id == Some(*id)));
        std::mem::replace(&mut self.tracks, tracks) != self.tracks
    }

    pub(super) fn take_linked(
        &mut self,
        id: TrackId,
        batch: &Columns,
        view: &ViewSettings,
    ) -> Option<Range<f64>> {
        // It may have been sent before the track was unlinked.
        self.tracks.iter().find(|track| track.id == Some(id))?;
        let (columns, curves) = self.linked.0.entry(id).or_default();
        let changed_s = columns.insert(batch);
        columns.trim(self.end_s, view.history_s, false);
        Curves::take(curves, batch, view);
        Some(changed_s)
    }

    fn all_layers(&self) -> impl Iterator<Item = Layer<'_>> {
        self.tracks.iter().enumerate().filter_map(|(index, track)| {
            let (columns, curves) = match track.id {
                None => (&self.columns, &self.curves),
                Some(id) => self.linked.0.get(&id).map(|(columns, curves)| (columns, curves))?,
            };
            Some(Layer { index, track, columns, curves: curves.as_ref() })
        })
    }

    pub(crate) fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        self.all_layers().filter(|layer| layer.track.is_drawn)
    }

    /// What the automatic range follows. A solo does not move it.
    pub(super) fn levelled(&self) -> Vec<Levelled<'_>> {
        if self.tracks.is_empty() {
            return vec![(&self.columns, 0.0)];
        }
        let mix = self.all_layers().filter(|layer| layer.track.is_in_mix || layer.track.is_drawn);
        mix.map(|layer| (layer.columns, layer.track.trim_db)).collect()
    }
}
