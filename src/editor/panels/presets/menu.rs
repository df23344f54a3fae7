//! The menu's contents. Undo and A/B stay at its top and saving at its foot, and presets scroll.

use egui::{Align, Layout, Popup, PopupCloseBehavior, Response, ScrollArea, Ui, vec2};

use crate::draw::theme;
use crate::editor::widgets::{
    Button, Entry, HEIGHT, RowAction, ab_switch, menu_row, name_label, named_row,
};
use crate::settings::{Change, Library, PRESETS, Preset, Snapshot, UserPreset, Way};

const WIDTH: f32 = 232.0;
const RULE_HEIGHT: f32 = 9.0;
const FOOT_HEIGHT: f32 = 3.0 * HEIGHT;
/// The gap above the menu, its margins, and some air below it.
const SURROUND: f32 = 26.0;
const DEFAULT_NAME: &str = "My default";

pub(super) enum Command {
    Go(Way),
    Flip,
    CopyToOther,
    ApplyFactory(&'static Preset),
    Apply(Snapshot),
    Write(Change),
}

/// What the foot of the menu shows.
#[derive(Default)]
pub(super) enum Foot {
    #[default]
    Commands,
    Naming,
    /// Undo does not reach the file, so what would lose something there is asked about.
    Asking(Change),
}

pub(super) struct Menu<'a> {
    pub(super) library: &'a Library,
    pub(super) now: &'a Snapshot,
    /// The same with the window's size.
    pub(super) as_default: &'a dyn Fn() -> Snapshot,
    pub(super) active_factory: Option<&'static str>,
    pub(super) can_go: &'a dyn Fn(Way) -> bool,
    pub(super) is_b: bool,
    pub(super) foot: &'a mut Foot,
}

impl Menu<'_> {
    pub(super) fn show(mut self, opener: &Response) -> Option<Command> {
        let below = opener.ctx.viewport_rect().bottom() - opener.rect.bottom();
        let space = below - SURROUND - HEIGHT - 2.0 * RULE_HEIGHT - FOOT_HEIGHT;
        let popup = Popup::menu(opener).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.gap(4.0).width(WIDTH).show(|ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
            let from_head = ui.horizontal(|ui| self.head(ui)).inner;
            rule(ui);
            let list = ScrollArea::vertical().max_height(space).min_scrolled_height(space);
            let from_list = list.show(ui, |ui| self.list(ui)).inner;
            rule(ui);
            let from_rest = from_list.or(self.foot(ui));
            if from_rest.is_some() {
                ui.close();
            }
            from_head.or(from_rest)
        });
        shown?.inner
    }

    fn head(&self, ui: &mut Ui) -> Option<Command> {
        let mut command = None;
        for (way, name, tip) in [
            (Way::Undo, "Undo", "Takes back your last change of a setting."),
            (Way::Redo, "Redo", "Makes the change again that you have undone."),
        ] {
            let button =
                ui.add_enabled_ui((self.can_go)(way), |ui| Button::new(name, tip).push(ui));
            if button.inner.clicked() {
                command = Some(Command::Go(way));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let name = if self.is_b { "Copy to A" } else { "Copy to B" };
            if Button::new(name, "Gives the other side these settings.").push(ui).clicked() {
                command = Some(Command::CopyToOther);
            }
            if ab_switch(ui, "A/B", self.is_b) {
                command = Some(Command::Flip);
            }
        });
        command
    }

    fn list(&mut self, ui: &mut Ui) -> Option<Command> {
        let mut command = None;
        if let Some(default) = &self.library.default {
            let tip = "What new instances start with.";
            match named_row(ui, DEFAULT_NAME, tip, default.agrees_with(self.now)) {
                Some(RowAction::Choose) => command = Some(Command::Apply(default.clone())),
                Some(RowAction::Replace) => self.ask(Change::SaveDefault((self.as_default)())),
                Some(RowAction::Delete) => self.ask(Change::ForgetDefault),
                None => {}
            }
        }
        for UserPreset { name, settings } in &self.library.presets {
            match named_row(ui, name, "A preset of your own.", settings.agrees_with(self.now)) {
                Some(RowAction::Choose) => command = Some(Command::Apply(settings.clone())),
                Some(RowAction::Replace) => self.ask(Change::Replace(self.preset(name))),
                Some(RowAction::Delete) => self.ask(Change::Delete(name.clone())),
                None => {}
            }
        }
        if self.library.default.is_some() || !self.library.presets.is_empty() {
            rule(ui);
        }
        for preset in &*PRESETS {
            if menu_row(ui, preset.name, preset.tip, self.active_factory == Some(preset.name)) {
                command = Some(Command::ApplyFactory(preset));
            }
        }
        command
    }

    fn foot(&mut self, ui: &mut Ui) -> Option<Command> {
        if matches!(self.foot, Foot::Asking(_)) {
            return self.question(ui);
        }
        let mut command = self.save_as(ui);
        let tip = "New instances will start with these settings and this size. Saved projects \
                   stay as they are.";
        if menu_row(ui, "Save as default", tip, false) {
            let change = Change::SaveDefault((self.as_default)());
            match self.library.default {
                Some(_) => self.ask(change),
                None => command = Some(Command::Write(change)),
            }
        }
        let tip = "Resets every setting of this instance. Your presets and your default stay.";
        if menu_row(ui, "Factory settings", tip, false) {
            command = Some(Command::Apply(Snapshot::factory()));
        }
        command
    }

    fn save_as(&mut self, ui: &mut Ui) -> Option<Command> {
        let entry = Entry(ui.make_persistent_id("name"));
        if !matches!(self.foot, Foot::Naming) {
            let tip =
                "Keeps all settings under a name, for every project. Type it and press Enter.";
            if menu_row(ui, "Save as preset…", tip, false) {
                *self.foot = Foot::Naming;
                entry.open(ui, String::new());
            }
            return None;
        }
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
        let parse = |text: &str| (!text.is_empty()).then(|| text.replace(char::is_control, " "));
        let name = entry.show(ui, rect, "a name", parse);
        if !entry.is_open(ui) {
            *self.foot = Foot::Commands;
        }
        let preset = self.preset(&name?);
        if self.library.presets.iter().any(|other| other.name == preset.name) {
            self.ask(Change::Replace(preset));
            return None;
        }
        Some(Command::Write(Change::Add(preset)))
    }

    fn question(&mut self, ui: &mut Ui) -> Option<Command> {
        let Foot::Asking(change) = &*self.foot else { return None };
        let (verb, name) = match change {
            Change::Add(preset) | Change::Replace(preset) => ("Replace", &*preset.name),
            Change::Delete(name) => ("Delete", &**name),
            Change::SaveDefault(_) => ("Replace", DEFAULT_NAME),
            Change::ForgetDefault => ("Delete", DEFAULT_NAME),
        };
        // The answers are in the last row, where a double-click on "Save as default" gives none.
        name_label(ui, &format!("{verb} for all projects?"), theme::TEXT_DIM);
        name_label(ui, name, theme::TEXT);
        let answers = ui.horizontal(|ui| {
            let width = (WIDTH - ui.spacing().item_spacing.x) / 2.0;
            [(verb, "This cannot be undone."), ("Cancel", "Leaves it as it is.")]
                .map(|(name, tip)| Button::new(name, tip).width(width).push(ui).clicked())
        });
        let [agrees, declines] = answers.inner;
        let command = agrees.then(|| Command::Write(change.clone()));
        if agrees || declines {
            *self.foot = Foot::Commands;
        }
        command
    }

    fn ask(&mut self, change: Change) {
        *self.foot = Foot::Asking(change);
    }

    fn preset(&self, name: &str) -> UserPreset {
        UserPreset { name: name.to_owned(), settings: self.now.clone() }
    }
}

fn rule(ui: &mut Ui) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), RULE_HEIGHT));
    ui.painter().rect_filled(rect.shrink2(vec2(0.0, RULE_HEIGHT / 2.0 - 0.5)), 0.0, theme::OUTLINE);
}
