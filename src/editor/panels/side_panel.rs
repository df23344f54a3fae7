//! The side panel, which shows one tab at a time.

use std::path::PathBuf;

use egui::{Align, Align2, Context, Layout, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::compare::{self, References};
use super::settings;
use super::tracks::{self, Roster};
use crate::draw::theme;
use crate::editor::widgets::{Host, region};
use crate::live::Feed;
use crate::scene::Scene;
use crate::settings::ViewSettings;

const TAB_HEIGHT: f32 = 30.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tab {
    Tracks,
    Compare,
    #[default]
    Settings,
}

impl Tab {
    const ALL: [Self; 3] = [Self::Tracks, Self::Compare, Self::Settings];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Tracks => "Tracks",
            Self::Compare => "Compare",
            Self::Settings => "Settings",
        }
    }

    pub(super) fn tip(self) -> &'static str {
        match self {
            Self::Tracks => "See other tracks in one spectrogram.",
            Self::Compare => {
                "A against B: what cancels, what is masked, what a plugin or your last change did, and references."
            }
            Self::Settings => "Levels, colours, your loudness target and more.",
        }
    }
}

#[derive(Default)]
pub(crate) struct SidePanel {
    pub(crate) is_open: bool,
    pub(crate) tab: Tab,
    pub(crate) shows_advanced: bool,
    pub(crate) references: References,
    pub(crate) roster: Roster,
    /// The user has changed something that the plugin stores outside the view.
    pub(crate) has_edited_link: bool,
}

impl SidePanel {
    /// Call it once a frame, even while the panel is shut.
    pub(crate) fn take_files(
        &mut self,
        ctx: &Context,
        dropped: Vec<PathBuf>,
        view: &mut ViewSettings,
    ) {
        for path in dropped {
            self.references.loader.add(path);
            self.open(Tab::Compare);
        }
        self.references.loader.poll(ctx, view);
    }

    pub(crate) fn shows(&self, tab: Tab) -> bool {
        self.is_open && self.tab == tab
    }

    pub(crate) fn open(&mut self, tab: Tab) {
        (self.is_open, self.tab) = (true, tab);
    }

    /// Returns true if the button to hear B was pressed.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        host: Host,
        view: &mut ViewSettings,
        scene: &mut Scene,
        feed: &Feed,
    ) -> bool {
        let inner = rect.with_min_x(rect.left() + 10.0);
        let ui = &mut region(ui, "panel", inner, Layout::top_down(Align::Min));
        ui.set_clip_rect(rect);
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        tabs(ui, &mut self.tab);
        match self.tab {
            Tab::Tracks => {
                self.has_edited_link |= feed
                    .tracks()
                    .is_some_and(|links| tracks::show(ui, links, &self.roster, view, scene));
            }
            Tab::Compare => {
                return compare::show(ui, &mut self.references, &self.roster, view, scene, feed);
            }
            Tab::Settings => settings::show(ui, host, view, scene, &mut self.shows_advanced),
        }
        false
    }
}

fn tabs(ui: &mut Ui, chosen: &mut Tab) {
    let (_, whole) = ui.allocate_space(vec2(ui.available_width() - 10.0, TAB_HEIGHT));
    let width = whole.width() / Tab::ALL.len() as f32;
    for (index, tab) in Tab::ALL.into_iter().enumerate() {
        let name = tab.name();
        let left = whole.left() + width * index as f32;
        let rect = whole.with_min_x(left).with_max_x(left + width);
        let response = ui.interact(rect, ui.make_persistent_id(("tab", name)), Sense::click());
        if response.clicked() {
            *chosen = tab;
            ui.ctx().request_repaint();
        }
        let is_chosen = *chosen == tab;
        let label = format!("{name} tab");
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, &label));
        let (line, thickness) =
            if is_chosen { (theme::ACCENT, 2.0) } else { (theme::OUTLINE, 1.0) };
        ui.painter().rect_filled(rect.with_min_y(rect.bottom() - thickness), 0.0, line);
        let color = if is_chosen || response.hovered() { theme::TEXT } else { theme::TEXT_DIM };
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, name, theme::font(12.0), color);
        response.on_hover_text(tab.tip());
    }
}
