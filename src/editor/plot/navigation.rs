//! Zooming and dragging the frequency axis, and the divider between the plots.

use egui::{CursorIcon, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::geometry::{Geometry, ruler_rect};
use super::resolution;
use crate::draw::{Direction, FrequencyAxis, theme};
use crate::live::ColumnLayout;
use crate::settings::ViewSettings;
use crate::settings::limits::{FREQUENCY_HZ, MIN_OCTAVES};

/// The points of scrolling that halve or double a range.
pub(super) const SCROLL_PER_DOUBLING: f32 = 200.0;

const RULER_TIP: &str = "Scroll to zoom in time, and drag the spectrogram to move. \
    Drag here to measure a stretch. Double-click to see the whole song.";

/// What is left for moving the spectrogram, and not in use for Listen or for time.
#[derive(Clone, Copy)]
pub(crate) struct Free {
    pub(crate) pointer: bool,
    pub(crate) wheel: bool,
}

pub(crate) fn sense(ui: &Ui, geometry: &Geometry) -> Response {
    let response =
        ui.interact(geometry.area, ui.make_persistent_id("plot"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Plot"));
    response
}

/// Applies the pointer to `view`, and returns where it hovers over the plots.
pub(crate) fn steer(
    ui: &Ui,
    response: Response,
    free: Free,
    geometry: &Geometry,
    view: &mut ViewSettings,
    layout: Option<&ColumnLayout>,
) -> Option<Pos2> {
    let (axis, nyquist_hz) = (geometry.axis, layout.map_or(0.0, |it| it.sample_rate_hz / 2.0));
    let is_on_divider = divider(ui, geometry, view);

    if !free.pointer {
        return None;
    } else if response.double_clicked() {
        let ViewSettings { low_hz, high_hz, .. } = ViewSettings::default();
        (view.low_hz, view.high_hz) = (low_hz, high_hz);
    } else if response.dragged() {
        ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        let delta = response.drag_delta();
        let moved = if axis.direction == Direction::Up { -delta.y } else { delta.x };
        show(view, axis, nyquist_hz, -moved / axis.length(), 0.0, 1.0);
        return None;
    }
    let pointer = response.hover_pos().filter(|_| !is_on_divider)?;
    let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
    if free.wheel && (scroll.y != 0.0 || pinch != 1.0) {
        let under_pointer = axis.direction.fraction(axis.rect, pointer).clamp(0.0, 1.0);
        let factor = (-scroll.y / SCROLL_PER_DOUBLING).exp2() / pinch;
        show(view, axis, nyquist_hz, under_pointer, under_pointer, factor);
    }

    if geometry.spectrogram.is_some_and(|pane| ruler_rect(pane.rect).contains(pointer)) {
        response.on_hover_text_at_pointer(RULER_TIP);
        return None;
    }
    if geometry.key.is_some_and(|key| key.contains(pointer)) {
        return None;
    }
    if !axis.rect.contains(pointer) {
        let keys = if view.note_axis { "Hold a key to hear its note. " } else { "" };
        let strips = layout.map(resolution::describe).unwrap_or_default();
        response.on_hover_text_at_pointer(format!(
            "{strips}{keys}Scroll to zoom the frequency axis, and drag to move it. \
             Double-click for 20 Hz to 20 kHz.",
        ));
        return None;
    }
    Some(pointer)
}

/// Scales the range by `factor` and moves what lay a fraction `from` along the axis to `to`.
fn show(
    view: &mut ViewSettings,
    axis: FrequencyAxis,
    nyquist_hz: f64,
    from: f32,
    to: f32,
    factor: f32,
) {
    let (lowest_hz, highest_hz) =
        (*FREQUENCY_HZ.start(), nyquist_hz.max(ViewSettings::default().high_hz));
    let max_octaves = (highest_hz / lowest_hz).log2();
    let octaves = (axis.range.octaves() * f64::from(factor)).clamp(MIN_OCTAVES, max_octaves);
    let low_hz = axis.range.hz_at(from.into()) / (octaves * f64::from(to)).exp2();
    view.low_hz = low_hz.min(highest_hz / octaves.exp2()).max(lowest_hz);
    view.high_hz = view.low_hz * octaves.exp2();
}

/// Returns true while the pointer is on the divider.
fn divider(ui: &Ui, geometry: &Geometry, view: &mut ViewSettings) -> bool {
    let (Some(left), Some(right)) = (geometry.spectrogram, geometry.spectrum) else { return false };
    let line = Rect::from_two_pos(left.rect.right_top(), right.rect.left_bottom());
    let id = ui.make_persistent_id("divider");
    let response = ui
        .interact(line.expand2(vec2(3.0, 0.0)), id, Sense::CLICK | Sense::DRAG)
        .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text_at_pointer("Drag to resize the two panes. Double-click to reset.");
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Divider"));
    if response.double_clicked() {
        view.spectrum_share = ViewSettings::default().spectrum_share;
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        view.spectrum_share = 1.0 - Direction::Right.fraction(geometry.axis.rect, pointer);
    }
    let is_active = response.hovered() || response.dragged();
    ui.painter().rect_filled(line, 0.0, if is_active { theme::ACCENT } else { theme::OUTLINE });
    is_active
}
