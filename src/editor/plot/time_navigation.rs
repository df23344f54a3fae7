//! Moving in time, and selecting a stretch of it.
//!
//! | On | Wheel | Sideways | Pinch, or Ctrl and wheel | Drag | Click | Double-click |
//! |---|---|---|---|---|---|---|
//! | the spectrogram | | scrolls | zooms | scrolls | | |
//! | the ruler | zooms | scrolls | zooms | selects | | shows all |
//! | the song strip | zooms | scrolls | zooms | selects | goes there | shows all |

use egui::{CursorIcon, Pos2, Rect, Response};

use super::geometry::{TimeAxis, ruler_rect};
use super::navigation::{Free, SCROLL_PER_DOUBLING};
use crate::live::Stretch;
use crate::recording::TimeBase;
use crate::scene::{MIN_VIEW_S, Scene};
use crate::settings::{MeasuredRange, ViewSettings};

/// A drag along the frequency axis wobbles, and must not stop the live display.
const MIN_DRAG_TO_LEAVE: f32 = 12.0;
/// Loudness is measured in such steps.
const SELECTION_STEP_S: f64 = 0.01;

#[derive(Default)]
pub(crate) struct TimeNavigation {
    /// Where a selection that is being dragged began.
    anchor: Option<(TimeBase, f64)>,
}

/// Scales the view by `factor` around `time_s`.
fn zoomed(stretch: Stretch, time_s: f64, factor: f64) -> Stretch {
    let factor = factor.max(MIN_VIEW_S / stretch.length_s());
    let scaled = |end_s: f64| time_s + (end_s - time_s) * factor;
    Stretch::new(stretch.base, scaled(stretch.start_s)..scaled(stretch.end_s))
}

fn move_view(scene: &mut Scene, stretch: Stretch, view: &ViewSettings) {
    // Only the step out of the live view changes to the song.
    let in_view = scene.in_view(view);
    let placed = if scene.viewport.is_none() { scene.in_song(in_view) } else { in_view };
    let offset_s = placed.start_s - in_view.start_s;
    scene.look_at(
        Stretch::new(placed.base, stretch.start_s + offset_s..stretch.end_s + offset_s),
        view,
    );
}

fn scroll(scene: &mut Scene, points: f32, width: f32, view: &ViewSettings) {
    let Stretch { base, start_s, end_s } = scene.in_view(view);
    let by_s = -f64::from(points / width) * (end_s - start_s);
    // There is nothing after the present.
    if by_s < 0.0 || (by_s > 0.0 && scene.viewport.is_some()) {
        move_view(scene, Stretch::new(base, start_s + by_s..end_s + by_s), view);
    }
}

/// The points of sideways scrolling, and the factor on the view's length.
fn wheel(response: &Response, zooms_plainly: bool) -> (f32, f64) {
    let (scroll, pinch) =
        response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
    let is_sideways = scroll.x.abs() > scroll.y.abs();
    let doublings =
        if zooms_plainly && !is_sideways { -scroll.y / SCROLL_PER_DOUBLING } else { 0.0 };
    (if is_sideways { scroll.x } else { 0.0 }, (doublings.exp2() / pinch).into())
}

impl TimeNavigation {
    /// For the spectrogram and its ruler. Returns what is left for the frequency axis.
    pub(crate) fn on_plots(
        &mut self,
        plots: &Response,
        mut free: Free,
        times: TimeAxis,
        scene: &mut Scene,
        view: &mut ViewSettings,
    ) -> Free {
        let (ruler, origin) =
            (ruler_rect(times.rect), plots.ctx.input(|input| input.pointer.press_origin()));
        let began_in = |rect: Rect| {
            free.pointer && plots.dragged() && origin.is_some_and(|it| rect.contains(it))
        };
        if began_in(ruler) {
            self.select(plots, scene.base(), times, scene, view);
            return Free { pointer: false, wheel: false };
        }
        if began_in(times.rect) {
            let travel = plots.total_drag_delta().unwrap_or_default().abs();
            if scene.viewport.is_some() || travel.x > travel.y.max(MIN_DRAG_TO_LEAVE) {
                scroll(scene, plots.drag_delta().x, times.rect.width(), view);
            }
        }
        let Some(point) =
            plots.hover_pos().filter(|&point| times.rect.union(ruler).contains(point))
        else {
            return free;
        };
        if ruler.contains(point) && plots.double_clicked() {
            scene.look_at_all(view);
            free.pointer = false;
        }
        let (points, factor) = wheel(plots, ruler.contains(point));
        if free.wheel && (points != 0.0 || factor != 1.0) {
            if factor != 1.0 {
                move_view(scene, zoomed(scene.in_view(view), times.time_at(point), factor), view);
            }
            scroll(scene, points, times.rect.width(), view);
            free.wheel = false;
        }
        free
    }

    /// `times` are the strip's own.
    pub(crate) fn on_strip(
        &mut self,
        strip: &Response,
        base: TimeBase,
        times: TimeAxis,
        scene: &mut Scene,
        view: &mut ViewSettings,
    ) {
        let Some(point) = strip.hover_pos().or(strip.interact_pointer_pos()) else { return };
        let time_s = times.time_at(point);
        if strip.dragged() {
            return self.select(strip, base, times, scene, view);
        } else if strip.double_clicked() {
            return scene.look_at_all(view);
        } else if strip.clicked() {
            // From the whole song, a click goes in.
            let shows_most = scene.in_view(view).length_s() > times.length_s / 2.0;
            return scene.look_around(
                base,
                time_s,
                if shows_most { view.history_s } else { f64::MAX },
                view,
            );
        }
        let (points, factor) = wheel(strip, true);
        if factor != 1.0 {
            if scene.base() != base
                || !scene.viewport.is_some_and(|it| it.stretch.times_s().contains(&time_s))
            {
                scene.look_around(base, time_s, f64::MAX, view);
            }
            scene.look_at(zoomed(scene.in_view(view), time_s, factor), view);
        }
        scroll(scene, points, times.rect.width(), view);
    }

    fn select(
        &mut self,
        drag: &Response,
        base: TimeBase,
        times: TimeAxis,
        scene: &mut Scene,
        view: &mut ViewSettings,
    ) {
        drag.ctx.set_cursor_icon(CursorIcon::ResizeHorizontal);
        let time_at = |point: Pos2| times.time_at(point).max(0.0);
        if drag.drag_started() {
            self.anchor = drag
                .ctx
                .input(|input| input.pointer.press_origin())
                .map(|point| (base, time_at(point)));
        }
        let (Some((base, from_s)), Some(to_s)) =
            (self.anchor, drag.interact_pointer_pos().map(time_at))
        else {
            return;
        };
        let dragged = Stretch::new(base, from_s.min(to_s)..from_s.max(to_s));
        // What is dragged across a jump of the transport is no stretch of the song.
        let is_one_take = scene.takes_in(dragged.times_s()).count() == 1;
        let placed =
            if scene.viewport.is_none() && is_one_take { scene.in_song(dragged) } else { dragged };
        let [start_s, end_s] = [placed.start_s, placed.end_s]
            .map(|it| (it.max(0.0) / SELECTION_STEP_S).round() * SELECTION_STEP_S);
        if end_s > start_s {
            (scene.selection, view.range) =
                (Some(Stretch::new(placed.base, start_s..end_s)), MeasuredRange::Selection);
        }
    }
}
