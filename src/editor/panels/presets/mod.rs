//! The preset menu: factory presets and the user's own, the default, A/B and undo.

mod cache;
mod changes;
mod menu;

use std::mem::{replace, swap};

use egui::Ui;

use cache::PresetCache;
use changes::ChangeTracker;
use menu::{Command, Foot, Menu};

use crate::editor::widgets::notices::Notice;
use crate::editor::widgets::{Button, Host, Icon, is_compact};
use crate::settings::{PRESETS, Snapshot, Store, UndoHistory, ViewSettings, edits_between};

const BUTTON_WIDTH: f32 = 120.0;

/// The one of A and B that is not in use. Each has its own steps to undo.
#[derive(Default)]
struct OtherSide {
    /// None until the first flip or copy.
    settings: Option<Snapshot>,
    history: UndoHistory,
}

/// A/B and the undo history outlast the window, but a project does not store them.
pub(crate) struct Presets {
    cache: PresetCache,
    foot: Foot,
    changes: Option<ChangeTracker>,
    history: UndoHistory,
    other: OtherSide,
    is_b: bool,
}

impl Default for Presets {
    fn default() -> Self {
        Self::new(Store::of_user())
    }
}

impl Presets {
    pub(crate) fn new(store: Store) -> Self {
        let (foot, changes, history, other) = Default::default();
        Self { cache: PresetCache::new(store), foot, changes, history, other, is_b: false }
    }

    #[cfg(test)]
    pub(crate) fn is_reading(&self) -> bool {
        self.cache.is_reading()
    }

    /// Call it before any other control of the frame. Returns true if a preset needs the Compare tab.
    pub(crate) fn show(&mut self, ui: &mut Ui, host: Host, view: &mut ViewSettings) -> bool {
        let is_compact = is_compact(ui);
        // Each window has a context of its own.
        if self.changes.is_none() || ui.ctx().cumulative_pass_nr() == 0 {
            self.changes = None;
            self.cache.open(ui.ctx());
        }
        self.cache.poll(ui.ctx());
        let changes = self.changes.get_or_insert_with(|| ChangeTracker::new(host, view));
        let now = changes.update(ui, host, view, &mut self.history);

        let active_factory = PRESETS
            .iter()
            .find(|preset| preset.settings.agrees_with(&now))
            .map(|preset| preset.name);
        let own = self.cache.library.presets.iter().find(|own| own.settings.agrees_with(&now));
        let tip = "Starting points for common jobs, your own presets, A/B and undo.";
        let button = Button::new("Presets", tip).icon(Icon::List);
        let opener = match (is_compact, own) {
            (true, _) => button.caption("").push(ui),
            (false, Some(own)) => button.width(BUTTON_WIDTH).push_with_name(ui, &own.name),
            (false, None) => {
                button.caption(active_factory.unwrap_or("Presets")).width(BUTTON_WIDTH).push(ui)
            }
        };
        if opener.clicked() {
            self.foot = Foot::default();
            self.cache.read(ui.ctx());
        }
        let menu = Menu {
            library: &self.cache.library,
            now: &now,
            as_default: &|| Snapshot::of_view(view).with_params(host.params),
            active_factory,
            can_go: &|way| self.history.can_go(way, &now),
            is_b: self.is_b,
            foot: &mut self.foot,
        };
        let Some(command) = menu.show(&opener) else { return false };
        let compares =
            matches!(command, Command::ApplyFactory(preset) if preset.comparison.is_some());
        self.obey(ui, command, host, view, now);
        compares
    }

    fn obey(
        &mut self,
        ui: &Ui,
        command: Command,
        host: Host,
        view: &mut ViewSettings,
        now: Snapshot,
    ) {
        match command {
            Command::Go(way) => {
                let settings = self.history.go(way, &now);
                self.apply_without_step(&settings, host, view);
            }
            Command::Flip => {
                self.is_b = !self.is_b;
                self.history.end_step();
                swap(&mut self.history, &mut self.other.history);
                let settings = self.other.settings.replace(now).unwrap_or_default();
                self.apply_without_step(&settings, host, view);
            }
            Command::CopyToOther => {
                let before = replace(self.other.settings.get_or_insert_default(), now.clone());
                self.other.history.record(edits_between(&before, &now));
                self.other.history.end_step();
            }
            Command::ApplyFactory(preset) => {
                apply(&preset.settings, host, view);
                if let Some(comparison) = preset.comparison.filter(|it| *it != view.compare_view())
                {
                    view.set_compare_view(comparison);
                }
            }
            Command::Apply(stored) => {
                let settings = stored.completed();
                self.cache.warn_of_unused(ui.ctx(), "the preset's", stored.not_in(&settings));
                apply(&settings.without_size(), host, view);
            }
            Command::Write(change) => self.cache.write(ui.ctx(), change),
        }
    }

    fn apply_without_step(&mut self, settings: &Snapshot, host: Host, view: &mut ViewSettings) {
        apply(settings, host, view);
        self.changes = Some(ChangeTracker::new(host, view));
    }

    pub(crate) fn notice(&self) -> Option<Notice> {
        self.cache.notice()
    }
}

fn apply(settings: &Snapshot, host: Host, view: &mut ViewSettings) {
    host.set_all(settings);
    *view = settings.over(view);
}
