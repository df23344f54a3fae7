//! Picks the files to play, in a sheet over the plots.

use std::path::PathBuf;

use egui::{Align, Area, Context, Frame, Id, Key, Layout, Order, Rect, Ui, vec2};

use super::player::Command;
use crate::editor::panels::compare::references::browser::{Browser, Picked, Purpose};
use crate::editor::widgets::{Button, HEIGHT, region};

const MAX_SIZE: [f32; 2] = [380.0, 460.0];
const GAP: f32 = 6.0;

pub(super) struct Picker {
    browser: Browser,
    /// In the folder on show, in the order of the clicks.
    chosen: Vec<PathBuf>,
}

impl Picker {
    pub(super) fn new(folder: Option<PathBuf>) -> Self {
        Self { browser: Browser::open(folder), chosen: Vec::new() }
    }

    /// Returns true when the user is done.
    pub(super) fn show(&mut self, ctx: &Context, area: Rect, commands: &mut Vec<Command>) -> bool {
        let space = area.shrink(GAP);
        let sheet = Rect::from_min_max(space.max - space.size().min(MAX_SIZE.into()), space.max);
        let layer =
            Area::new(Id::unique("player's picker")).order(Order::Middle).fixed_pos(sheet.min);
        let wanted = layer.show(ctx, |ui| {
            let frame = Frame::menu(ui.style());
            let inner = sheet - frame.total_margin();
            ui.allocate_rect(sheet, egui::Sense::hover());
            ui.painter().add(frame.paint(inner));
            self.contents(ui, inner)
        });
        let is_escaped = ctx.input(|input| input.key_pressed(Key::Escape));
        let Some(paths) = wanted.inner.or(is_escaped.then(Vec::new)) else { return false };
        commands.extend(self.remember_folder());
        commands.extend((!paths.is_empty()).then_some(Command::Open(paths)));
        true
    }

    pub(super) fn remember_folder(&self) -> Option<Command> {
        let folder = self.browser.folder();
        folder.is_absolute().then(|| Command::RememberFolder(folder.to_owned()))
    }

    /// Returns the files to play, which after Cancel are none.
    fn contents(&mut self, ui: &mut Ui, rect: Rect) -> Option<Vec<PathBuf>> {
        let (list, foot) = rect.split_top_bottom_at_y(rect.bottom() - HEIGHT);
        let list = list.with_max_y(list.bottom() - GAP);
        let mut list_ui = region(ui, "list", list, Layout::top_down(Align::Min));
        list_ui.set_clip_rect(list);
        list_ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        let purpose = Purpose {
            hint: "Double-click a file, or click several to play together.",
            file_tip: "Click to choose it, or double-click to play it.",
            exit: ("Cancel", "Leaves what is playing as it is."),
            is_chosen: &|path| self.chosen.iter().any(|chosen| chosen == path),
        };
        match self.browser.show(&mut list_ui, &purpose) {
            Some(Picked::Exit) => return Some(Vec::new()),
            Some(Picked::DoubleClicked(path) | Picked::Typed(path)) => return Some(vec![path]),
            Some(Picked::Clicked(path)) if self.chosen.contains(&path) => {
                self.chosen.retain(|chosen| *chosen != path);
            }
            Some(Picked::Clicked(path)) => self.chosen.push(path),
            None => {}
        }
        self.chosen.retain(|path| path.parent() == Some(self.browser.folder()));

        let caption = match self.chosen.len() {
            0 | 1 => "Play this file".to_owned(),
            count => format!("Play these {count} together"),
        };
        let mut foot_ui = region(ui, "foot", foot, Layout::top_down(Align::Min));
        if self.chosen.is_empty() {
            foot_ui.disable();
        }
        let play = Button::new(&caption, "Plays what you have chosen above.").width(foot.width());
        play.push(&mut foot_ui).clicked().then(|| self.chosen.clone())
    }
}
