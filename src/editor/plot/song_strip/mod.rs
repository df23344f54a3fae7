//! The strip over the plots: loudness along the whole song, or the waveform of a close view.

mod overview;
mod waveform;

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, pos2};

use super::{Geometry, TimeAxis, TimeNavigation};
use crate::draw::{format, theme};
use crate::live::{Stretch, Waveform};
use crate::recording::TimeBase;
use crate::scene::Scene;
use crate::settings::ViewSettings;

pub(crate) const HEIGHT: f32 = 52.0;
/// In a low window.
pub(crate) const LOW_HEIGHT: f32 = 34.0;
/// The strip grows in such steps, so that it mostly holds still while a song is first played.
const LENGTH_STEP_S: f64 = 30.0;
const MIN_OVERVIEW_WIDTH: f32 = 80.0;
const TIP: &str = "Short-term loudness along the song, with your target, and overs in red. Dim \
    stretches are older than the last play. Click to look there, drag to measure a stretch, \
    scroll to zoom, and double-click to see it all.";

/// All that is recorded, and what has had to go.
fn whole(scene: &Scene) -> Stretch {
    let (base, overview) = (scene.main_base(), &scene.overview);
    let evicted_s = overview.evicted_s.iter().filter(|_| base == TimeBase::Song);
    let all_s = overview.recorded_s[base].iter().chain(evicted_s).cloned();
    let all_s =
        all_s.reduce(|all, it| all.start.min(it.start)..all.end.max(it.end)).unwrap_or(0.0..0.0);
    if overview.is_file {
        return Stretch::new(base, all_s);
    }
    let start_s = (all_s.start / LENGTH_STEP_S).floor() * LENGTH_STEP_S;
    Stretch::new(base, start_s..((all_s.end / LENGTH_STEP_S).floor() + 1.0) * LENGTH_STEP_S)
}

/// `rect` lies over the plots of `geometry`.
pub(crate) fn show(
    ui: &Ui,
    rect: Rect,
    geometry: &Geometry,
    navigation: &mut TimeNavigation,
    scene: &mut Scene,
    view: &mut ViewSettings,
) {
    let (painter, pixels_per_point) = (ui.painter().with_clip_rect(rect), ui.pixels_per_point());
    painter.rect_filled(rect, 0.0, theme::BACKGROUND);
    let mut rest =
        Rect::from_x_y_ranges(geometry.axis.rect.x_range(), rect.top() + 1.0..=rect.bottom() - 3.0);
    let close_view =
        scene.viewport.map(|it| it.stretch).filter(|it| it.length_s() <= Waveform::MAX_S);
    if let Some((pane, stretch)) = geometry.spectrogram.zip(close_view) {
        let times = TimeAxis::new(rest.with_max_x(pane.rect.right()), stretch, pixels_per_point);
        rest = rest.with_min_x(pane.rect.right() + 2.0);
        let response =
            ui.interact(times.rect, ui.make_persistent_id("waveform"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Waveform"));
        waveform::paint(&painter, times, scene);
        navigation.on_strip(&response, stretch.base, times, scene, view);
    }
    if rest.width() < MIN_OVERVIEW_WIDTH {
        return;
    }
    let whole = whole(scene);
    let times = TimeAxis::new(rest, whole, pixels_per_point);
    let response =
        ui.interact(rest, ui.make_persistent_id("song strip"), Sense::CLICK | Sense::DRAG);
    let target_y = overview::paint(&painter, times, whole.base, scene, view);
    if rest.left() == geometry.axis.rect.left() {
        let (at, target) =
            (pos2(rest.left() - 7.0, target_y), format::trimmed(view.target_lufs, 1));
        painter.text(at, Align2::RIGHT_CENTER, target, theme::font(10.5), theme::TEXT_DIM);
    }
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Song strip"));
    navigation.on_strip(&response, whole.base, times, scene, view);
    response.on_hover_text_at_pointer(TIP);
}
