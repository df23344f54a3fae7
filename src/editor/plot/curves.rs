//! The curves of level that the spectrum has. It draws them, and the pointer reads them.

use std::ops::Range;

use egui::Color32;

use super::trace::reference_bounds;
use super::{CurveKind, Trace, Tracer, stereo};
use crate::draw::theme;
use crate::scene::{Shown, TrackScene};
use crate::settings::{Target, ViewSettings};

pub(super) struct Curve<'a> {
    pub(super) track: &'a TrackScene,
    /// `None` for one of the stereo image.
    pub(super) kind: Option<CurveKind>,
    pub(super) name: String,
    pub(super) color: Color32,
    pub(super) trace: Trace,
}

/// A track's curve with its trim. Within `moment_s`, the spectrogram stands in for the live one.
pub(crate) fn of_track(
    track: &TrackScene,
    kind: CurveKind,
    moment_s: Option<&Range<f64>>,
    view: &ViewSettings,
    tracer: &mut Tracer,
) -> Option<Trace> {
    let mut trace = match moment_s.filter(|_| kind == CurveKind::Live) {
        Some(span_s) => {
            let mut powers = Vec::new();
            let layout = track.columns.mean(span_s.clone(), &mut powers)?;
            tracer.trace(layout, &powers, view)
        }
        None => {
            let curves = track.curves.as_ref()?;
            tracer.trace(&curves.layout, kind.powers(curves)?, view)
        }
    };
    trace.levels_db.iter_mut().for_each(|db| *db += track.shown.trim_db);
    Some(trace)
}

/// From the back to the front.
pub(super) fn on_show<'a>(
    shown: Shown<'a>,
    moment_s: Option<&Range<f64>>,
    tracer: &mut Tracer,
) -> Vec<Curve<'a>> {
    let (Shown { scene, view }, mut curves) = (shown, Vec::new());
    for kind in CurveKind::OF_EACH_TRACK.into_iter().filter(|kind| kind.is_shown(view)) {
        for track in scene.drawn() {
            let Some(trace) = of_track(track, kind, moment_s, view, tracer) else { continue };
            let (name, color) = if scene.has_several_tracks() {
                (format!("{}, {}", track.shown.name, kind.name()), theme::rgb(track.shown.color))
            } else {
                (kind.name().to_owned(), kind.color())
            };
            curves.push(Curve { track, kind: Some(kind), name, color, trace });
        }
    }
    if CurveKind::Reference.is_shown(view) {
        let (track, kind) = (scene.track_a(view), CurveKind::Reference);
        let curve =
            |(name, trace)| Curve { track, kind: Some(kind), name, color: kind.color(), trace };
        curves.extend(references(track, view).into_iter().map(curve));
    }
    if !view.shows_comparison() {
        let curve = |(name, color, trace): (&str, _, _)| Curve {
            track: scene.lead(),
            kind: None,
            name: name.to_owned(),
            color,
            trace,
        };
        curves.extend(stereo::traces(shown).into_iter().map(curve));
    }
    curves
}

/// One, or the two edges of a range.
fn references(track: &TrackScene, view: &ViewSettings) -> Vec<(String, Trace)> {
    let (name, curves) = (view.name_of(view.target), track.curves.as_ref());
    if view.target != Target::Range {
        return Vec::from_iter(
            CurveKind::Reference.trace(curves, view).map(|it| (name.to_owned(), it)),
        );
    }
    let bounds = curves.and_then(|curves| reference_bounds(curves, view, view.smoothing));
    bounds.map_or(Vec::new(), |(_, [low, high])| {
        vec![(format!("{name}, bottom"), low), (format!("{name}, top"), high)]
    })
}
