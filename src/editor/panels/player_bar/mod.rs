//! The standalone's controls for playing.

mod devices;
mod icons;
mod picker;
pub(crate) mod player;
mod seek_bar;
mod space_bar;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use egui::{Align, Layout, Margin, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use picker::Picker;
use player::{Command, Player, PlayerState, Source};

use crate::draw::lines::hairline;
use crate::draw::names::lay_out_name;
use crate::draw::theme;
use crate::editor::widgets::notices::Notice;
use crate::editor::widgets::{Button, HEIGHT, is_compact, region};
use icons::ICON_BUTTON_WIDTH;

const BAR_HEIGHT: f32 = 34.0;
/// Of the room that the name shares with the seek bar.
const MAX_NAME_SHARE: f32 = 0.33;
/// No audio wakes the window while the player stands, loads or loses a device.
const LOOK_EVERY_S: f32 = 0.2;

pub(crate) struct PlayerBar {
    player: Box<dyn Player>,
    /// As of this frame.
    state: PlayerState,
    seen_source_number: u64,
    picker: Option<Picker>,
}

impl PlayerBar {
    #[cfg_attr(not(feature = "standalone"), allow(dead_code, reason = "a plugin has no player"))]
    pub(crate) fn new(player: impl Player + 'static) -> Self {
        let state = player.state();
        let seen_source_number = state.source_number;
        Self { player: Box::new(player), state, seen_source_number, picker: None }
    }

    /// Takes its room from `area`, and returns the rest.
    pub(crate) fn show(&mut self, ui: &mut Ui, area: Rect) -> Rect {
        self.state = self.player.state();
        let (rest, bar) = area.split_top_bottom_at_y(area.bottom() - BAR_HEIGHT);
        let ends = [bar.left_top(), bar.right_top()].map(|end| end + vec2(0.0, 0.5));
        hairline(ui.painter(), ends, theme::OUTLINE);

        let mut commands = Vec::new();
        let inner = bar - Margin::symmetric(10, 0);
        let mut right = region(ui, "sources", inner, Layout::right_to_left(Align::Center));
        self.sources(&mut right, &mut commands);
        let left = inner.with_max_x(right.min_rect().left() - 12.0);
        let mut left = region(ui, "transport", left, Layout::left_to_right(Align::Center));
        self.transport(&mut left, &mut commands);
        self.picker.take_if(|picker| picker.show(ui.ctx(), rest, &mut commands));

        let is_changed = !commands.is_empty();
        ui.ctx().request_repaint_after_secs(if is_changed { 0.0 } else { LOOK_EVERY_S });
        commands.into_iter().for_each(|command| self.player.obey(command));
        rest
    }

    /// From the right.
    fn sources(&mut self, ui: &mut Ui, commands: &mut Vec<Command>) {
        devices::show(ui, &self.state, is_compact(ui), commands);
        let tip = "Shows a microphone or a line input, which does not reach the speakers.";
        let is_input = matches!(self.state.source, Source::Input(_));
        if is_pressed(ui, Button::new("Input", tip), is_input) {
            commands.push(Command::Input(None));
        }
        let demo = Button::new("Demo", "Plays the built-in piece, with its parts as tracks.");
        if is_pressed(ui, demo, self.state.source == Source::Demo) {
            commands.push(Command::Demo);
        }
        let tip = "Plays a file, or several together as tracks. You can also drop them on the \
                   window.";
        if Button::new("Open…", tip).push(ui).clicked() {
            match self.picker.take() {
                Some(picker) => commands.extend(picker.remember_folder()),
                None => self.picker = Some(Picker::new(self.state.folder.clone())),
            }
        }
    }

    fn transport(&self, ui: &mut Ui, commands: &mut Vec<Command>) {
        let state = &self.state;
        let (name, tip) = match state.is_playing {
            true => ("Pause", "Pauses the sound and the display. So does the space bar."),
            false => ("Play", "Goes on playing. So does the space bar."),
        };
        let button = Button::new(name, tip).caption("").width(ICON_BUTTON_WIDTH).push(ui);
        icons::play_or_pause(ui.painter(), button.rect.center(), state.is_playing);
        if button.clicked() != space_bar::was_pressed(ui.ctx()) {
            commands.push(Command::SetPlaying(!state.is_playing));
        }
        if matches!(state.source, Source::Input(_)) {
            return name_label(ui, &state.name, ui.available_width());
        }

        let mut is_looping = state.is_looping;
        Button::new("Loop", "Starts again at the end.").switch(ui, &mut is_looping, true);
        commands
            .extend((is_looping != state.is_looping).then_some(Command::SetLooping(is_looping)));
        if let Some(uses_timecode) = state.uses_timecode {
            let tip = "Places the files by their BWF time stamps. Otherwise they start together.";
            let caption = if is_compact(ui) { "TC" } else { "Timecode" };
            if is_pressed(ui, Button::new("Timecode", tip).caption(caption), uses_timecode) {
                commands.push(Command::SetTimecode(!uses_timecode));
            }
        }
        name_label(ui, &state.name, MAX_NAME_SHARE * ui.available_width());
        let wanted_s = seek_bar::show(ui, state.position_s, state.duration_s);
        commands.extend(wanted_s.map(|position_s| Command::Seek { position_s }));
    }

    /// Files that were dropped on the window while the Compare tab was not in view.
    pub(crate) fn open(&mut self, paths: Vec<PathBuf>) {
        self.picker = None;
        self.player.obey(Command::Open(paths));
    }

    /// True once for each change of what plays, which averages must not run across.
    pub(crate) fn take_new_source(&mut self) -> bool {
        let number = self.state.source_number;
        std::mem::replace(&mut self.seen_source_number, number) != number
    }

    pub(crate) fn notices(&self) -> Vec<Notice> {
        let loading = self.state.loading.iter().map(|(name, percent)| Notice {
            text: format!("Loading {name}: {percent} %"),
            color: theme::TEXT,
        });
        let complaints = self.state.complaints.iter().cloned();
        loading.chain(complaints.map(|text| Notice { text, color: theme::WARNING })).collect()
    }
}

/// A button that is lit while its source plays.
fn is_pressed(ui: &mut Ui, button: Button, is_lit: bool) -> bool {
    let mut is_on = is_lit;
    button.switch(ui, &mut is_on, is_lit);
    is_on != is_lit
}

fn name_label(ui: &mut Ui, name: &str, max_width: f32) {
    let galley = lay_out_name(ui.painter(), name, 12.0, theme::TEXT, max_width - 8.0);
    let response = ui.allocate_response(vec2(galley.size().x + 8.0, HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, name));
    let corner = response.rect.center() - galley.size() / 2.0;
    ui.painter().galley(corner.round(), galley, theme::TEXT);
    response.on_hover_ui(|ui| {
        ui.label(lay_out_name(ui.painter(), name, 12.0, theme::TEXT, 520.0));
    });
}
