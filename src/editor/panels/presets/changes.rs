//! Finds what the user has changed since the last frame, and where one action ends.

use egui::{Event, InputState, Ui, Vec2};

use crate::editor::widgets::Host;
use crate::settings::{Snapshot, UndoHistory, ViewSettings, edits_between};

/// Scrolling is one step until it rests for this long.
const SCROLL_REST_S: f64 = 0.5;

/// It lasts as long as a window.
pub(super) struct ChangeTracker {
    view: ViewSettings,
    /// Of `view`.
    settings: Snapshot,
    /// Without input, a change of the view is the host's: it has loaded a project.
    had_input: bool,
    last_scroll_s: Option<f64>,
}

impl ChangeTracker {
    /// Takes the settings as they are. What has led to them is no step.
    pub(super) fn new(host: Host, view: &ViewSettings) -> Self {
        host.take_edits();
        let settings = Snapshot::of_view(view).without_size();
        Self { view: view.clone(), settings, had_input: false, last_scroll_s: None }
    }

    /// Call it before the frame's controls. Returns the present settings.
    pub(super) fn update(
        &mut self,
        ui: &Ui,
        host: Host,
        view: &ViewSettings,
        history: &mut UndoHistory,
    ) -> Snapshot {
        history.record(host.take_edits());
        if *view != self.view {
            let settings = Snapshot::of_view(view).without_size();
            if self.had_input {
                history.record(edits_between(&self.settings, &settings));
            }
            (self.view, self.settings) = (view.clone(), settings);
        }
        if ui.input(|input| self.starts_action(input)) {
            history.end_step();
        }
        if self.had_input {
            // Or a project that is loaded much later would count as this input's doing.
            ui.ctx().request_repaint();
        }
        self.settings.clone().with_params(host.params)
    }

    fn starts_action(&mut self, input: &InputState) -> bool {
        let is_command = |event: &Event| {
            matches!(event, Event::Key { pressed: true, .. } | Event::AccessKitActionRequest(_))
        };
        let pointer = &input.pointer;
        let is_held = pointer.any_down() || pointer.any_released();
        let is_press = pointer.any_pressed() || (!is_held && input.events.iter().any(is_command));
        let is_scrolling = input.smooth_scroll_delta != Vec2::ZERO || input.zoom_delta() != 1.0;
        let has_rested = self.last_scroll_s.is_none_or(|at_s| input.time - at_s > SCROLL_REST_S);
        if is_press {
            self.last_scroll_s = None;
        } else if is_scrolling {
            self.last_scroll_s = Some(input.time);
        }
        self.had_input = is_press || is_held || is_scrolling;
        is_press || (is_scrolling && has_rested && !is_held)
    }
}
