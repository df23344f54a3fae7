//! The plots, with the pointer on them and the messages over them.

use egui::{Rect, Ui};

use super::Editor;
use super::listen::Surface;
use super::panels::PlayerBar;
use super::plot::{self, Geometry, TimeAxis};
use super::widgets::notices;
use crate::draw::theme;
use crate::live::Status;
use crate::settings::ViewSettings;

impl Editor {
    pub(super) fn show_plots(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        view: &mut ViewSettings,
        status: &Status,
    ) {
        ui.painter().rect_filled(area, 0.0, theme::BACKGROUND);
        // The geometry belongs to the view as it was. What the pointer changes shows next frame.
        let (shown, pixels_per_point) = (self.scene.shown(view), ui.pixels_per_point());
        let geometry = Geometry::new(area, &shown, pixels_per_point);
        let frozen_times = geometry.spectrogram.filter(|_| self.switches.is_frozen).map(|pane| {
            TimeAxis::new(pane.rect, self.scene.playhead.time_s, shown.history_s, pixels_per_point)
        });
        let surface = Surface { geometry: &geometry, view: &shown, frozen_times };

        let plots = plot::sense(ui, &geometry);
        let free = plot::Free {
            pointer: !self.listen.handle_pointer(&plots, surface, &self.feed),
            wheel: !self.listen.handle_wheel(&plots, surface),
        };
        self.listen.keep_going(ui.ctx(), self.switches.is_frozen);
        let nyquist_hz = self.scene.layout().map_or(0.0, |layout| layout.sample_rate_hz / 2.0);
        let pointer = plot::steer(ui, plots, free, &geometry, view, nyquist_hz);
        let heard = |painter: &_| self.listen.paint_heard(painter, surface);
        let readouts =
            self.plot.paint(ui.painter(), &geometry, &self.scene, &shown, pointer, heard);
        for (index, (rect, text)) in readouts.iter().enumerate() {
            notices::announce(ui, ("readout", index), *rect, text);
        }
        if let Some(export) = self.listen.show(ui, surface) {
            self.exporter.start(ui.ctx(), export, &self.scene, &shown, area.size());
        }
        self.show_notices(ui, &geometry, view, status);
    }

    fn show_notices(&mut self, ui: &Ui, geometry: &Geometry, view: &ViewSettings, status: &Status) {
        let mut all =
            notices::about(status, self.switches.is_frozen, self.scene.layout().is_some());
        all.extend(self.listen.notice(self.switches.is_frozen && geometry.spectrogram.is_some()));
        all.extend(self.panel.roster.notices(view));
        all.extend(self.presets.notice());
        all.extend(self.player.iter().flat_map(PlayerBar::notices));
        all.extend(self.panel.references.loader.notices());
        all.extend(notices::about_drop(ui.ctx(), self.plays_drops()));
        all.extend(self.exporter.notice(ui.ctx()));
        let pane = geometry.spectrogram.unwrap_or(geometry.axis).rect;
        notices::show(ui, pane.with_min_y(pane.top() + self.listen.sign_height()), &all);
    }
}
