//! The tracks that there are, together with those that the project has linked.

use egui::Color32;

use super::colors::{ColorPreference, assign};
use super::names;
use crate::analysis::ChannelMix;
use crate::draw::{format, theme};
use crate::editor::panels::range_menu::WHOLE_BUT_FOR_S;
use crate::editor::widgets::notices::Notice;
use crate::link::{Label, Track, TrackId, Tracks};
use crate::live::{Status, TrackStatus};
use crate::scene::ShownTrack;
use crate::settings::{ColorBy, MAX_LINKED, Panes, Strip, TrackEntry, ViewSettings};

const MAX_NOTICES: usize = 3;

pub(crate) struct Entry {
    pub(crate) id: TrackId,
    pub(crate) name: String,
    pub(crate) color: Color32,
    /// `None` unless it is linked.
    pub(crate) strip: Option<Strip>,
    /// Its fault is a whole sentence.
    pub(crate) status: TrackStatus,
    pub(crate) is_refused: bool,
}

#[derive(Default)]
pub(crate) struct Roster {
    /// Our own comes first. A tick moves none of them.
    pub(crate) entries: Vec<Entry>,
    /// With the preferences that they were assigned for.
    colors: (Vec<ColorPreference>, Vec<Color32>),
    /// The parts of a mix that have been linked unasked.
    parts: Option<Vec<TrackId>>,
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
        let is_needed = is_in_view || tracks.is_their_mix() || !view.tracks.linked().is_empty();
        let others = if is_needed { tracks.others() } else { Vec::new() };
        if tracks.is_their_mix() {
            self.link_parts(&others, view);
        }
        for Track { id, label, .. } in &others {
            if let Some(track) = view.tracks.get_mut(*id) {
                (track.last_name, track.last_color) = (label.name.clone(), label.color);
            }
        }
        let mut own = Track { id: TrackId::OWN, label: tracks.own_label(), refusal: None };
        own.label.name.get_or_insert_with(|| "This track".to_owned());
        let mut all = [vec![own], others].concat();
        let mut preferences = Vec::new();
        for &TrackEntry { id, ref last_name, last_color, color, strip, .. } in view.tracks.all() {
            let index = all.iter().position(|track| track.id == id).unwrap_or_else(|| {
                let label = Label { name: last_name.clone(), color: last_color };
                all.push(Track { id, label, refusal: None });
                all.len() - 1
            });
            let (of_host, index) = (all[index].label.color, strip.color_index);
            preferences.push(ColorPreference { of_user: color, of_host, index });
        }
        if preferences != self.colors.0 {
            self.colors = (preferences.clone(), assign(&preferences));
        }

        let names = names::distinct(all.iter().map(|Track { id, label, .. }| {
            let given =
                view.tracks.all().iter().find(|it| it.id == *id).and_then(|it| it.name.clone());
            // The ID gives a nameless track a number that stays.
            (
                *id,
                given.or(label.name.clone()).unwrap_or_else(|| format!("Track {}", id.0 % 10_000)),
            )
        }));
        let entry = |(Track { id, refusal, .. }, name): (Track, String)| {
            let linked = view.tracks.all().iter().zip(&self.colors.1).find(|(it, _)| it.id == id);
            let (mut status, is_refused) = (status.track(id), refusal.is_some());
            status.fault = refusal.or(status.fault).map(|fault| format!("{name} {fault}"));
            let color = linked.map_or(theme::TEXT_FAINT, |(_, color)| *color);
            Entry {
                id,
                name,
                color,
                strip: linked.map(|(track, _)| track.strip),
                status,
                is_refused,
            }
        };
        self.entries = all.into_iter().zip(names).map(entry).collect();
    }

    fn link_parts(&mut self, parts: &[Track], view: &mut ViewSettings) {
        let ids: Vec<_> = parts.iter().map(|part| part.id).collect();
        if self.parts.as_ref() == Some(&ids) {
            return;
        }
        let spl_db = std::mem::take(&mut view.tracks).spl_db;
        view.tracks.spl_db = spl_db;
        view.tracks.all_mut()[0].strip =
            Strip { is_shown: false, color_index: MAX_LINKED, ..Strip::default() };
        ids.iter().take(MAX_LINKED).for_each(|&id| view.tracks.link(id));
        view.color_by = match view.color_by {
            _ if !ids.is_empty() => ColorBy::Tracks,
            ColorBy::Tracks => ColorBy::Level,
            other => other,
        };
        self.parts = Some(ids);
    }

    pub(crate) fn shown(&self, view: &ViewSettings, mix: ChannelMix) -> Vec<ShownTrack> {
        if !view.shows_tracks() {
            return Vec::from_iter(
                self.entries
                    .first()
                    .map(|own| ShownTrack { name: own.name.clone(), ..ShownTrack::default() }),
            );
        }
        let has_solo = view.tracks.all().iter().any(|track| track.strip.is_solo);
        let shown = |entry: &Entry| {
            let Strip { is_shown, is_solo, trim_db, shows_masking, .. } = entry.strip?;
            let stem_gain = mix.stem_gain(entry.status.channels.unwrap_or(2));
            Some(ShownTrack {
                id: entry.id,
                name: entry.name.clone(),
                color: [entry.color.r(), entry.color.g(), entry.color.b()],
                trim_db: trim_db as f32 + 20.0 * stem_gain.log10(),
                is_in_mix: is_shown,
                is_drawn: if has_solo { is_solo } else { is_shown },
                shows_masking,
            })
        };
        self.entries.iter().filter_map(shown).collect()
    }

    /// Our own and the linked ones, shown or not, with their names.
    pub(crate) fn linked(&self) -> impl Iterator<Item = (&str, &TrackStatus)> {
        self.entries
            .iter()
            .filter(|entry| entry.strip.is_some())
            .map(|entry| (&*entry.name, &entry.status))
    }

    pub(crate) fn notices(&self, view: &ViewSettings) -> Vec<Notice> {
        if view.color_by == ColorBy::Tracks && !view.shows_tracks() {
            let text = "Tick other tracks in the Tracks tab".to_owned();
            return vec![Notice { text, color: theme::TEXT_DIM }];
        }
        let linked =
            self.entries.iter().filter(|entry| view.shows_tracks() && entry.strip.is_some());
        let covered_s =
            |entry: &Entry| entry.status.covered_s.filter(|_| !entry.status.is_measuring);
        let lacks_some = |entry: &Entry| {
            let (own_s, its_s) = (covered_s(self.entries.first()?)?, covered_s(entry)?);
            let [own, its] = [own_s, its_s].map(|it| format::clock(it, 0));
            (own_s - its_s > WHOLE_BUT_FOR_S)
                .then(|| format!("{} is measured over only {its} of {own}", entry.name))
        };
        let mut faults: Vec<_> = linked
            .filter_map(|entry| entry.status.fault.clone().or_else(|| lacks_some(entry)))
            .collect();
        if faults.len() > MAX_NOTICES {
            let more = faults.split_off(MAX_NOTICES - 1).len();
            faults.push(format!("{more} more tracks have faults: see the Tracks tab"));
        }
        let mut notices =
            Vec::from_iter(faults.into_iter().map(|text| Notice { text, color: theme::WARNING }));
        if view.shows_tracks()
            && view.has_stereo_curve()
            && view.panes != Panes::Spectrogram
            && !view.shows_comparison()
        {
            let text = "Stereo curves need the colour on Level. For two tracks, see Compare › Sum"
                .to_owned();
            notices.push(Notice { text, color: theme::TEXT_DIM });
        }
        notices
    }
}
