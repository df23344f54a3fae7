//! What goes into the status line.

use egui::{Align, Layout, Margin, Rect, Ui};

use super::Editor;
use super::panels::{PlayerBar, status_line};
use super::plot::{Reading, TimeAxis, marks};
use super::widgets::notices::{self, Notice};
use super::widgets::{Button, region};
use crate::draw::theme;
use crate::live::Status;
use crate::scene::Shown;
use crate::settings::{Panes, ViewSettings};

const VIEWPORT_ADVICE: &str = if cfg!(target_os = "macos") {
    "Point at a note to name it. Cmd-drag a box to hear it."
} else {
    "Point at a note to name it. Ctrl-drag a box to hear it."
};

impl Editor {
    pub(super) fn show_status_line(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        readout: &[Reading],
        times: Option<TimeAxis>,
        view: &ViewSettings,
        status: &Status,
    ) {
        let rect = rect - Margin::symmetric(10, 0);
        let buttons = &mut region(ui, "status", rect, Layout::right_to_left(Align::Center));
        buttons.spacing_mut().item_spacing.x = 4.0;
        let back = Button::new("Back to live", "Follows the music again. What is recorded stays.");
        if self.scene.viewport.is_some() && back.push_lit(buttons).clicked() {
            self.scene.go_live();
            self.is_frozen = false;
        }
        self.exporter.ask(self.listen.show(buttons, Shown { scene: &self.scene, view }));
        let rest = rect.with_max_x(buttons.available_rect_before_wrap().right());
        let notices = self.notices(ui, times, view, status);
        status_line::show(ui, rest, readout, &notices, self.advice(view));
    }

    /// Answers to what the user has just done come first, and then warnings.
    fn notices(
        &mut self,
        ui: &Ui,
        times: Option<TimeAxis>,
        view: &ViewSettings,
        status: &Status,
    ) -> Vec<Notice> {
        let is_still = times.is_some() && (self.is_frozen || self.scene.viewport.is_some());
        let mut answers = Vec::from_iter(notices::about_drop(ui.ctx(), self.plays_drops()));
        answers.extend(self.exporter.notice(ui.ctx()));
        answers.extend(self.listen.notice(is_still));
        answers.extend(self.panel.references.loader.notices());
        let mut states = notices::about(status, self.is_frozen, &self.scene);
        states.extend(times.into_iter().flat_map(|times| marks::notices(&self.scene, times)));
        states.extend(self.panel.roster.notices(view));
        states.extend(self.presets.notice());
        states.extend(self.player.iter().flat_map(PlayerBar::notices));
        states.sort_by_key(|notice| notice.color != theme::WARNING);
        [answers, states].concat()
    }

    /// What can be done from here.
    fn advice(&self, view: &ViewSettings) -> &'static str {
        if self.listen.is_on() || self.scene.layout().is_none() {
            ""
        } else if view.panes == Panes::Spectrum {
            "Point at a curve to read it. Click a peak to pin its label."
        } else if self.is_frozen {
            "Point at a note to name it. Drag a box to hear it."
        } else if self.scene.viewport.is_some() {
            VIEWPORT_ADVICE
        } else if view.show_song_strip {
            "Point to read. Click the strip at the top to look at any bar, or drag on it to measure a stretch."
        } else {
            "Point to read. Drag the spectrogram to look back."
        }
    }
}
