//! The tracks that there are, together with those that the project has linked.

use egui::Color32;

use super::colors::{ColorPreference, assign};
use crate::analysis::speakers::stem_gain;
use crate::draw::theme;
use crate::editor::widgets::notices::Notice;
use crate::link::{Label, Track, TrackId, Tracks};
use crate::live::Status;
use crate::scene::ShownTrack;
use crate::settings::{ChannelMix, ColorBy, MAX_LINKED, Strip, TrackSettings, ViewSettings};

const MAX_NOTICES: usize = 3;

pub(super) struct Entry {
    /// `None` is our own.
    pub(super) id: Option<TrackId>,
    pub(super) name: String,
    pub(super) color: Color32,
    /// `None` unless it is linked.
    pub(super) strip: Option<Strip>,
    /// What is amiss with it, as a sentence.
    pub(super) fault: Option<String>,
    pub(super) is_refused: bool,
}

impl Entry {
    pub(super) fn strip_in<'a>(&self, settings: &'a mut TrackSettings) -> Option<&'a mut Strip> {
        let Some(TrackId(id)) = self.id else { return Some(&mut settings.own) };
        settings.linked.iter_mut().find(|track| track.id == id).map(|track| &mut track.strip)
    }
}

#[derive(Default)]
pub(crate) struct Roster {
    /// Our own comes first. A tick moves none of them.
    pub(super) entries: Vec<Entry>,
    /// With the wishes that they were granted for.
    colors: (Vec<ColorPreference>, Vec<Color32>),
    /// The parts of a mix that have been linked unasked.
    parts: Option<Vec<TrackId>>,
}

/// The ID gives a nameless track a number that stays.
fn name_or_number(name: Option<&String>, id: u64) -> String {
    name.cloned().unwrap_or_else(|| format!("Track {}", id % 10_000))
}

/// Keeps the silent channels of a surround track from lowering it beside the others.
fn stem_gain_db(channels: usize, mix: ChannelMix) -> f32 {
    match mix {
        ChannelMix::Stereo => 10.0 * stem_gain(channels).log10(),
        ChannelMix::Mid => 20.0 * stem_gain(channels).log10(),
        ChannelMix::Side | ChannelMix::Left | ChannelMix::Right => 0.0,
    }
}

impl Roster {
    /// Call it once a frame. Nobody is looked for unless `is_in_view` or a track is linked.
    pub(crate) fn update(
        &mut self,
        tracks: &dyn Tracks,
        view: &mut ViewSettings,
        status: &Status,
        is_in_view: bool,
    ) {
        let is_needed = is_in_view || tracks.is_their_mix() || !view.tracks.linked.is_empty();
        let others = if is_needed { tracks.others() } else { Vec::new() };
        if tracks.is_their_mix() {
            self.link_parts(&others, view);
        }
        let (settings, own) = (&mut view.tracks, tracks.own_label());
        let label_of =
            |id: u64| others.iter().find(|other| other.id.0 == id).map(|other| &other.label);
        for track in &mut settings.linked {
            if let Some(label) = label_of(track.id) {
                (track.last_name, track.last_color) = (label.name.clone(), label.color);
            }
        }
        self.choose_colors(settings, &own);

        let name = own.name.unwrap_or_else(|| "This track".to_owned());
        let (strip, color) = (Some(settings.own), self.colors.1[0]);
        self.entries = vec![Entry { id: None, name, color, strip, fault: None, is_refused: false }];
        let gone = settings.linked.iter().filter(|track| label_of(track.id).is_none());
        let gone = gone.map(|track| Track {
            id: TrackId(track.id),
            label: Label::default(),
            refusal: None,
        });
        for Track { id, label, refusal } in others.iter().cloned().chain(gone) {
            let index = settings.linked.iter().position(|track| track.id == id.0);
            let linked = index.map(|index| &settings.linked[index]);
            let stored = linked.and_then(|track| track.name.as_ref().or(track.last_name.as_ref()));
            let name = name_or_number(stored.or(label.name.as_ref()), id.0);
            let fault = status.track_faults.iter().find(|(track, _)| *track == id);
            let fault = refusal.as_ref().or(fault.map(|(_, fault)| fault));
            self.entries.push(Entry {
                id: Some(id),
                color: index.map_or(theme::TEXT_FAINT, |index| self.colors.1[1 + index]),
                strip: linked.map(|track| track.strip),
                fault: fault.map(|fault| format!("{name} {fault}")),
                is_refused: refusal.is_some(),
                name,
            });
        }
    }

    fn choose_colors(&mut self, settings: &TrackSettings, own: &Label) {
        let own = ColorPreference {
            of_user: settings.own_color,
            of_host: own.color,
            index: settings.own.color_index,
        };
        let linked = settings.linked.iter().map(|track| ColorPreference {
            of_user: track.color,
            of_host: track.last_color,
            index: track.strip.color_index,
        });
        let preferences: Vec<_> = [own].into_iter().chain(linked).collect();
        if preferences != self.colors.0 {
            self.colors = (preferences.clone(), assign(&preferences));
        }
    }

    fn link_parts(&mut self, parts: &[Track], view: &mut ViewSettings) {
        let ids: Vec<_> = parts.iter().map(|part| part.id).collect();
        if self.parts.as_ref() == Some(&ids) {
            return;
        }
        let own = Strip { is_shown: false, color_index: MAX_LINKED, ..Strip::default() };
        view.tracks = TrackSettings { own, spl_db: view.tracks.spl_db, ..TrackSettings::default() };
        ids.iter().take(MAX_LINKED).for_each(|id| view.tracks.link(id.0));
        view.color_by = match view.color_by {
            _ if !ids.is_empty() => ColorBy::Tracks,
            ColorBy::Tracks => ColorBy::Level,
            other => other,
        };
        self.parts = Some(ids);
    }

    pub(crate) fn shown(
        &self,
        view: &ViewSettings,
        status: &Status,
        mix: ChannelMix,
    ) -> Vec<ShownTrack> {
        let has_solo = view.tracks.strips().any(|strip| strip.is_solo);
        let shown = |entry: &Entry| {
            let Strip { is_shown, is_solo, trim_db, shows_masking, .. } = entry.strip?;
            let counted = status.channel_counts.iter().find(|(id, _)| *id == entry.id);
            let channels = counted.map_or(2, |&(_, channels)| channels);
            Some(ShownTrack {
                id: entry.id,
                name: entry.name.clone(),
                color: entry.color,
                trim_db: trim_db as f32 + stem_gain_db(channels, mix),
                masking_trim_db: trim_db as f32 + stem_gain_db(channels, ChannelMix::Stereo),
                is_in_mix: is_shown,
                is_drawn: if has_solo { is_solo } else { is_shown },
                shows_masking,
            })
        };
        self.entries.iter().filter(|_| view.shows_tracks()).filter_map(shown).collect()
    }

    pub(crate) fn notices(&self, view: &ViewSettings) -> Vec<Notice> {
        if view.color_by == ColorBy::Tracks && !view.shows_tracks() {
            let text = "Tick other tracks in the Tracks tab".to_owned();
            return vec![Notice { text, color: theme::TEXT_DIM }];
        }
        let linked =
            self.entries.iter().filter(|entry| view.shows_tracks() && entry.strip.is_some());
        let mut faults: Vec<_> = linked.filter_map(|entry| entry.fault.clone()).collect();
        if faults.len() > MAX_NOTICES {
            let more = faults.split_off(MAX_NOTICES - 1).len();
            faults.push(format!("{more} more tracks have faults: see the Tracks tab"));
        }
        faults.into_iter().map(|text| Notice { text, color: theme::WARNING }).collect()
    }
}
