//! A against B: which tracks and references those are, and how they are shown.

use super::{ColorBy, CompareView, Panes, Target, ViewSettings};
use crate::link::TrackId;
use crate::settings::{ReferenceCurve, ReferenceFile, limits};

impl ViewSettings {
    pub(crate) fn compare_view(&self) -> CompareView {
        match (self.show_sum, self.show_difference, self.tracks.masked()) {
            (true, ..) => CompareView::Sum,
            (_, true, _) => CompareView::Difference,
            (.., Some(_)) => CompareView::Masking,
            _ => CompareView::Overlay,
        }
    }

    /// Also brings what it needs into view.
    pub(crate) fn set_compare_view(&mut self, view: CompareView) {
        (self.show_difference, self.show_sum) =
            (view == CompareView::Difference, view == CompareView::Sum);
        let is_of_the_mix = matches!(view, CompareView::Sum | CompareView::Masking);
        let a = self.tracks.masked().unwrap_or(self.tracks.a());
        // A hidden track, such as a bus, is no part of the mix.
        let in_mix = || self.tracks.all().iter().filter(|it| it.strip.is_shown).map(|it| it.id);
        let first = in_mix().next().filter(|_| is_of_the_mix && !in_mix().any(|id| id == a));
        let a = first.unwrap_or(a);
        self.tracks.mark(Some(a), |strip| &mut strip.is_a);
        self.tracks.mark(Some(a).filter(|_| view == CompareView::Masking), |strip| {
            &mut strip.shows_masking
        });
        if view == CompareView::Difference {
            self.compare_with(self.target);
        }
        if is_of_the_mix || (view == CompareView::Difference && a != TrackId::OWN) {
            self.show_linked();
        }
    }

    fn show_linked(&mut self) {
        if !self.tracks.linked().is_empty() {
            self.color_by = ColorBy::Tracks;
        }
    }

    /// Our own while no others are on show.
    pub(crate) fn track_a(&self) -> TrackId {
        if self.shows_tracks() { self.tracks.a() } else { TrackId::OWN }
    }

    pub(crate) fn track_b(&self) -> Option<TrackId> {
        self.tracks.b().filter(|_| self.shows_tracks())
    }

    /// They must be linked. Picking B as A swaps the two.
    pub(crate) fn pick_a(&mut self, id: TrackId) {
        if self.tracks.b() == Some(id) {
            self.tracks.mark(Some(self.tracks.a()), |strip| &mut strip.is_b);
        }
        self.tracks.mark(Some(id), |strip| &mut strip.is_a);
        self.tracks.mark(self.tracks.masked().map(|_| id), |strip| &mut strip.shows_masking);
        self.show_linked();
    }

    pub(crate) fn pick_b(&mut self, id: TrackId) {
        self.tracks.mark(Some(id), |strip| &mut strip.is_b);
        self.show_linked();
        if !self.show_sum {
            self.target = Target::Track;
            self.set_compare_view(CompareView::Difference);
        }
    }

    pub(crate) fn file(&self, target: Target) -> Option<&ReferenceFile> {
        self.reference_files.iter().find(|file| Target::File(file.id) == target)
    }

    /// A capture, or that of the Before pass.
    pub(crate) fn curve(&self, target: Target) -> Option<&ReferenceCurve> {
        match target {
            Target::Captured => self.reference.as_ref(),
            Target::Before => self.before.as_ref(),
            _ => self.captures.iter().find(|curve| Target::Capture(curve.id) == target),
        }
    }

    pub(crate) fn rename_capture(&mut self, target: Target, name: String) {
        let first = self.reference.iter_mut().filter(|_| target == Target::Captured);
        let further = self.captures.iter_mut().filter(|curve| Target::Capture(curve.id) == target);
        first.chain(further).for_each(|curve| curve.name.clone_from(&name));
    }

    /// The files and the captures.
    pub(crate) fn references(&self) -> Vec<Target> {
        let files = self.reference_files.iter().map(|file| Target::File(file.id));
        let first = self.reference.iter().map(|_| Target::Captured);
        files.chain(first).chain(self.captures.iter().map(|it| Target::Capture(it.id))).collect()
    }

    pub(crate) fn has_room_for_a_capture(&self) -> bool {
        self.reference.iter().count() + self.captures.len() < limits::CAPTURES
    }

    /// It is named by the first free number, and chosen.
    pub(crate) fn add_capture(&mut self, mut curve: ReferenceCurve, name: impl Fn(u32) -> String) {
        let all = || self.reference.iter().chain(&self.captures);

        let is_free = |id: &u32| all().all(|it| it.id != *id && it.name != name(*id));
        let id = (1..).find(is_free).unwrap_or_default();
        (curve.id, curve.name) = (id, name(id));
        let target = if self.reference.is_none() {
            self.reference = Some(curve);
            Target::Captured
        } else {
            self.captures.push(curve);
            Target::Capture(id)
        };
        self.compare_with(target);
    }

    fn exists(&self, target: Target) -> bool {
        match target {
            Target::Captured | Target::Capture(_) | Target::Before => self.curve(target).is_some(),
            Target::File(_) => self.file(target).is_some(),
            Target::Pink | Target::MixSlope => true,
            Target::Track => self.tracks.b().is_some(),
            Target::Range => self.target_range.len() >= 2,
        }
    }

    /// What the Reference curve is made of.
    pub(crate) fn chosen_references(&self) -> &[Target] {
        match self.target {
            Target::Track => &[],
            Target::Range => &self.target_range,
            _ if self.exists(self.target) => std::slice::from_ref(&self.target),
            _ => &[],
        }
    }

    pub(crate) fn has_reference(&self) -> bool {
        !self.chosen_references().is_empty()
    }

    /// A track's name is not known here.
    pub(crate) fn name_of(&self, target: Target) -> &str {
        match target {
            Target::Captured | Target::Capture(_) | Target::Before => {
                self.curve(target).map_or("", |it| &it.name)
            }
            Target::File(_) => self.file(target).map_or("", |file| &file.name),
            Target::Pink => "Pink",
            Target::MixSlope => "−4.5 dB/oct",
            Target::Track => "",
            Target::Range => "Target range",
        }
    }

    /// `None` where there is no choice: a slope has no level of its own, and a range has several.
    pub(crate) fn loudness_switch(&mut self) -> Option<&mut bool> {
        match self.target {
            Target::Pink | Target::MixSlope | Target::Range => None,
            Target::Track | Target::Before => Some(&mut self.match_pair_loudness),
            Target::Captured | Target::Capture(_) | Target::File(_) => {
                Some(&mut self.match_loudness)
            }
        }
    }

    pub(crate) fn is_matched(&self) -> bool {
        match self.target {
            Target::Pink | Target::MixSlope | Target::Range => true,
            Target::Track | Target::Before => self.match_pair_loudness,
            Target::Captured | Target::Capture(_) | Target::File(_) => self.match_loudness,
        }
    }

    /// Whether the spectrum shows Difference or Sum, in place of the curves.
    pub(crate) fn shows_comparison(&self) -> bool {
        self.is_comparing() && self.panes != Panes::Spectrogram
    }

    /// Whether Difference or Sum is chosen, and has a B.
    pub(crate) fn is_comparing(&self) -> bool {
        match self.compare_view() {
            CompareView::Difference if self.target != Target::Track => self.has_reference(),
            CompareView::Difference | CompareView::Sum => self.track_b().is_some(),
            CompareView::Overlay | CompareView::Masking => false,
        }
    }

    pub(crate) fn leave_comparison(&mut self) {
        (self.show_difference, self.show_sum) = (false, false);
    }

    /// Whether the curves are being held against something that no analysis of ours has made.
    pub(crate) fn shows_outside_reference(&self) -> bool {
        let is_shown =
            self.panes != Panes::Spectrogram && (self.show_reference || self.show_difference);
        is_shown && self.chosen_references().iter().any(|&target| self.curve(target).is_none())
    }

    /// Chooses `target` and brings it into view.
    pub(crate) fn compare_with(&mut self, target: Target) {
        (self.target, self.show_reference, self.show_sum) = (target, true, false);
        if target == Target::Range && !self.exists(target) {
            self.target_range = self.references();
        }
        if target == Target::Track {
            self.show_linked();
        }
        if self.panes == Panes::Spectrogram {
            self.panes = Panes::Both;
        }
    }

    pub(crate) fn remove_reference(&mut self, target: Target) {
        self.reference_files.retain(|file| Target::File(file.id) != target);
        self.captures.retain(|curve| Target::Capture(curve.id) != target);
        self.reference.take_if(|_| target == Target::Captured);
        self.before.take_if(|_| target == Target::Before);
        self.sanitise_references();
        self.show_difference &= self.exists(self.target);
    }

    pub(super) fn sanitise_references(&mut self) {
        self.reference.take_if(|curve| !curve.is_usable());
        self.before.take_if(|curve| !curve.is_usable());
        self.captures.retain(ReferenceCurve::is_usable);
        self.captures.truncate(limits::CAPTURES);
        self.reference_files.truncate(limits::REFERENCE_FILES);
        self.target_range =
            self.references().into_iter().filter(|it| self.target_range.contains(it)).collect();
        // If the chosen reference is gone, the last file takes its place.
        if !self.exists(self.target) {
            self.target =
                self.reference_files.last().map_or(Target::Captured, |file| Target::File(file.id));
        }
    }
}
