//! The menu of outputs and inputs.

use egui::{Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::icons::{self, ICON_BUTTON_WIDTH};
use super::player::{Command, Device, DeviceChoice, PlayerState, Source};
use crate::draw::names::lay_out_name;
use crate::draw::theme;
use crate::editor::widgets::{Button, HEIGHT, heading, menu};

const WIDTH: f32 = 320.0;
const PADDING: f32 = 9.0;

pub(super) fn show(
    ui: &mut Ui,
    state: &PlayerState,
    is_compact: bool,
    commands: &mut Vec<Command>,
) {
    let tip = match state.output {
        Some(_) => "Chooses the output and the input.",
        None => "Chooses the output and the input. No output is in use.",
    };
    let width = if is_compact { ICON_BUTTON_WIDTH } else { 84.0 };
    let opener = Button::new("Devices", tip).caption("").width(width).push(ui);
    let icon = opener.rect.left_center() + vec2(ICON_BUTTON_WIDTH / 2.0, 0.0);
    icons::speaker(ui.painter(), icon, state.output.is_some());
    if !is_compact {
        let (at, anchor) = (icon + vec2(14.0, 0.0), egui::Align2::LEFT_CENTER);
        ui.painter().text(at, anchor, "Devices", theme::font(12.0), theme::TEXT);
    }
    commands.extend(opener.clicked().then_some(Command::ListDevices));

    let space = opener.rect.top() - 30.0;
    menu(&opener, |ui| {
        ui.set_width(WIDTH);
        ScrollArea::vertical().max_height(space).min_scrolled_height(space).show(ui, |ui| {
            heading(ui, "PLAY THROUGH");
            ui.add_space(3.0);
            if row(ui, "No sound", state.output.is_none()) {
                commands.push(Command::Output(None));
            }
            let output = rows(ui, "The system's output", &state.outputs, state.output.as_ref());
            commands.extend(output.map(|output| Command::Output(Some(output))));

            heading(ui, "SHOW AN INPUT");
            ui.add_space(3.0);
            let shown = if let Source::Input(input) = &state.source { Some(input) } else { None };
            let input = rows(ui, "The system's input", &state.inputs, shown);
            commands.extend(input.map(|input| Command::Input(Some(input))));
        });
    });
}

fn rows(
    ui: &mut Ui,
    default_name: &str,
    devices: &[Device],
    chosen: Option<&DeviceChoice>,
) -> Option<DeviceChoice> {
    let mut clicked = row(ui, default_name, chosen == Some(&DeviceChoice::Default))
        .then_some(DeviceChoice::Default);
    for device in devices {
        let is_chosen = matches!(chosen, Some(DeviceChoice::Named(named)) if named.id == device.id);
        if row(ui, &device.name, is_chosen) {
            clicked = Some(DeviceChoice::Named(device.clone()));
        }
    }
    clicked
}

/// A device's name may be long, and in any script.
fn row(ui: &mut Ui, name: &str, is_chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(WIDTH, HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, is_chosen, name));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 4.0, theme::CONTROL_HOVERED);
    }
    let color = if is_chosen { theme::ACCENT } else { theme::TEXT };
    let galley = lay_out_name(ui.painter(), name, 12.0, color, WIDTH - 2.0 * PADDING);
    let corner = rect.left_center() + vec2(PADDING, -galley.size().y / 2.0);
    ui.painter().galley(corner.round(), galley, color);
    response.clicked()
}
