//! Labels on the peaks of the average, and those that the user has pinned.

use egui::text::LayoutJob;
use egui::{Color32, Painter, Shape, Stroke, TextFormat};

use super::label::{BASS_HZ, Label, MAX_TRIED, put_bass_first};
use crate::draw::{format, theme};
use crate::editor::plot::curves::Curve;
use crate::editor::plot::pane::Pane;
use crate::editor::plot::{CurveKind, Geometry};
use crate::scene::{Pin, Shown};
use crate::settings::ViewSettings;

/// With more, labels would hide the lines. Solo some.
const MAX_LABELLED_TRACKS: usize = 4;
const PINNED: Color32 = theme::SELECTION;

fn averages<'a>(curves: &'a [Curve<'a>]) -> impl Iterator<Item = &'a Curve<'a>> {
    curves.iter().filter(|curve| curve.kind == Some(CurveKind::Average))
}

fn peaks_of<'a>(curve: &Curve<'a>) -> impl Iterator<Item = Pin> + use<'a> {
    let track = curve.track;
    let peaks = track.curves.iter().flat_map(|curves| curves.resonances());
    peaks.map(|&peak| Pin { track: track.shown.id, peak })
}

/// `None` if it is out of view.
fn label(
    curve: &Curve,
    pin: Pin,
    [title, details]: [String; 2],
    color: Color32,
    view: &ViewSettings,
) -> Option<Label> {
    let hz = Some(pin.peak.frequency_hz).filter(|hz| view.frequency_range().contains(*hz))?;
    let strong = TextFormat::simple(theme::strong_font(10.5), color);
    // The smallest pane has room for the frequency alone.
    let frequency = title.split_once("  ").map_or(&*title, |(frequency, _)| frequency);
    let [short, shortest] =
        [&title, frequency].map(|text| LayoutJob::single_section(text.to_owned(), strong.clone()));
    let mut text = short.clone();
    text.append(
        &format!("\n{details}"),
        0.0,
        TextFormat::simple(theme::font(10.0), theme::TEXT_DIM),
    );
    let curve_db = curve.trace.level_at(hz)?;
    Some(Label {
        hz,
        curve_db,
        color,
        texts: vec![text, short, shortest],
        pin: Some(pin),
        is_needed: false,
    })
}

/// Each as it is now, and as it was if that differs.
pub(super) fn pinned(Pane { scene, view, .. }: Pane, curves: &[Curve]) -> Vec<Label> {
    let of_pin = |&pin: &Pin| {
        let curve = averages(curves).find(|curve| curve.track.shown.id == pin.track)?;
        let now = peaks_of(curve).find(|now| now.is_at(pin));
        let [title, mut details] = format::resonance(now.unwrap_or(pin).peak, view.a4_hz);
        if now.is_none() {
            details = "No peak".to_owned();
        }
        if now.is_none_or(|now| (now.peak.height_db - pin.peak.height_db).abs() >= 0.5) {
            details += &format!("\nwas {} dB", format::signed(pin.peak.height_db, 1));
        }
        let mut label = label(curve, now.unwrap_or(pin), [title, details], PINNED, view)?;
        label.texts.truncate(1);
        Some(Label { is_needed: true, ..label })
    };
    scene.pins.iter().filter_map(of_pin).collect()
}

/// The highest of the bass, then from high to low. Of several tracks, only the first of each.
pub(super) fn strongest(Pane { scene, view, .. }: Pane, curves: &[Curve]) -> Vec<Label> {
    if averages(curves).count() > MAX_LABELLED_TRACKS {
        return Vec::new();
    }
    let (mut strongest, each) =
        (Vec::new(), if scene.has_several_tracks() { 1 } else { MAX_TRIED });
    for curve in averages(curves) {
        // A steady tone has no Q, and the live curve names it more exactly. The highest of the bass
        // may be a kick that rings, which that names only now and then.
        let bass = peaks_of(curve).find(|it| it.peak.frequency_hz < BASS_HZ);
        let peaks = peaks_of(curve)
            .filter(|it| it.peak.q.is_some() || Some(*it) == bass || !view.names_notes());
        let peaks = peaks.filter(|it| !scene.pins.iter().any(|pin| pin.is_at(*it)));
        let labels = peaks.filter_map(|it| {
            label(curve, it, format::resonance(it.peak, view.a4_hz), curve.color, view)
        });
        let mut labels = Vec::from_iter(labels.filter(|label| label.curve_db > view.floor_db));
        put_bass_first(&mut labels, |label| label.hz);
        strongest.extend(labels.into_iter().take(each));
    }
    strongest
}

/// Across both plots, to show when each pinned peak sounds.
pub(crate) fn paint_pin_lines(
    painter: &Painter,
    geometry: &Geometry,
    Shown { scene, view }: Shown,
) {
    // Without their labels they could not be let go.
    if geometry.spectrum.is_none() || !CurveKind::Average.is_shown(view) {
        return;
    }
    let painter = painter.with_clip_rect(geometry.axis.rect);
    for pin in scene.pins.iter().filter(|pin| scene.drawn().any(|it| it.shown.id == pin.track)) {
        let (line, stroke) = (
            geometry.axis.line(pin.peak.frequency_hz),
            Stroke::new(1.0, PINNED.gamma_multiply(0.5)),
        );
        painter.extend(Shape::dashed_line(&line, stroke, 2.0, 6.0));
    }
}
