//! The preset menu.

mod factory;

use egui::Ui;

pub(super) use factory::PRESETS;

use super::notices::Notice;
use super::values::Host;
use super::widgets::{Button, Icon, menu, menu_row};
use crate::view::ViewSettings;

#[derive(Default)]
pub(super) struct Presets {
    notice: Option<Notice>,
}

impl Presets {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        host: Host,
        view: &mut ViewSettings,
        is_compact: bool,
    ) {
        let choice = host.params.choice();
        let active =
            PRESETS.iter().find(|preset| preset.is_active(&choice, view)).map(|preset| preset.name);
        let button = Button::new("Presets", "Starting points for common jobs.").icon(Icon::List);
        let button = match is_compact {
            true => button.caption(""),
            false => button.caption(active.unwrap_or("Presets")).width(116.0),
        };
        menu(&button.push(ui), |ui| {
            for preset in &PRESETS {
                if menu_row(ui, preset.name, preset.tip, active == Some(preset.name)) {
                    preset.apply(host, view);
                }
            }
        });
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        self.notice.clone()
    }
}
