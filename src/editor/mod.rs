//! What the window shows.
//!
//! [`plot`] draws the [`Scene`], and [`panels`] are the bars and the side panel around it, made of
//! [`widgets`]. [`Editor`] runs one frame of it all, and needs no host and no GPU.

mod export;
mod keys;
mod listen;
mod messages;
#[cfg(any(test, feature = "bench"))]
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
mod mock_host;
pub(crate) mod panels;
mod plot;
#[cfg(test)]
mod tests;
pub(crate) mod widgets;
mod zoom;

use std::sync::{Arc, Mutex};

use egui::emath::GuiRounding;
use egui::{Align, Context, CursorIcon, Layout, Margin, Rect, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::prelude::ParamSetter;

pub(crate) use keys::{UsedKeys, is_editing_letter};
#[cfg(any(test, feature = "bench"))]
pub(crate) use mock_host::MockHost;
pub(crate) use zoom::zoom_for;

use crate::draw::lines::hairline;
use crate::draw::theme;
use crate::live::{Event, Feed, PairView, Status};
use crate::scene::background::SceneOwner;
use crate::scene::request::Needs;
use crate::scene::{ALL_TIME, Scene, Shown, request};
use crate::settings::{AnalysisParams, Panes, ViewSettings};
use crate::threads::lock;
use export::Exporter;
use listen::{Hold, Listen, Surface};
use panels::{
    PlayerBar, Presets, SidePanel, Tab, bottom_bar, loudness_strip, status_line, top_bar,
};
use plot::{
    Geometry, Plot, Pointer, Reading, TimeAxis, TimeNavigation, comparison, gain_strip, song_strip,
};
use widgets::{Host, notices, region};

const TOP_BAR_HEIGHT: f32 = 42.0;
const BOTTOM_BAR_HEIGHT: f32 = 36.0;
const PANEL_WIDTH: f32 = 272.0;
/// Beside the panel of a small window, the loudness strip would leave too little of the plots.
const MIN_METERED_WIDTH: f32 = 440.0;
/// In less, gain over time takes the song strip's place.
const MIN_HEIGHT_FOR_TWO_STRIPS: f32 = 340.0;

pub(crate) struct Editor {
    pub(crate) params: Arc<AnalysisParams>,
    /// Shared with the plugin, which saves and loads it.
    pub(crate) view: Arc<Mutex<ViewSettings>>,
    pub(crate) feed: Feed,
    pub(crate) scene: Scene,
    plot: Plot,
    navigation: TimeNavigation,
    /// It lasts only while the window is open.
    is_frozen: bool,
    listen: Listen,
    presets: Presets,
    exporter: Exporter,
    pub(crate) panel: SidePanel,
    /// Only the standalone has one.
    pub(crate) player: Option<PlayerBar>,
    /// The size last asked of the window, so that one that the host refuses is not asked again.
    asked_size: Option<Vec2>,
    /// Since `read_while_closed` last looked.
    has_drawn: bool,
}

impl Editor {
    pub(crate) fn new(
        params: Arc<AnalysisParams>,
        view: Arc<Mutex<ViewSettings>>,
        feed: Feed,
    ) -> Self {
        Self {
            params,
            view,
            listen: Listen::new(feed.listen.clone()),
            feed,
            scene: Scene::default(),
            plot: Plot::default(),
            navigation: TimeNavigation::default(),
            is_frozen: false,
            presets: Presets::default(),
            exporter: Exporter::default(),
            panel: SidePanel::default(),
            player: None,
            asked_size: None,
            has_drawn: false,
        }
    }

    /// Lets go of all that belonged to a window.
    pub(crate) fn clear(&mut self) {
        self.plot = Plot::default();
        (self.is_frozen, self.panel.is_open) = (false, false);
        self.scene.go_live();
        self.scene.pointed = None;
        self.listen.close();
        self.exporter.forget_waiting();
        self.panel.references.close();
        self.asked_size = None;
    }

    /// Runs one frame. Returns whether the user has changed the view, which a project saves.
    pub(crate) fn ui(&mut self, ui: &mut Ui, setter: &ParamSetter) -> bool {
        // A copy, because a host may save the project in the middle of a parameter change.
        let before = lock(&self.view).clone();
        let mut view = before.clone();
        view.sanitise();

        self.take_files(ui.ctx(), &mut view);
        self.has_drawn = true;
        let (status, is_fitting) = self.receive(&mut view);
        self.scene.refresh(&view);
        comparison::fit_scale(&mut self.scene, &view);
        if self.scene.scroll(ui.input(|input| input.unstable_dt).into()) || is_fitting {
            ui.ctx().request_repaint();
        }
        let window = ui.ctx().viewport_rect();
        ui.set_clip_rect(window);
        let params = self.params.clone();
        let asked =
            |scene: &Scene| (scene.viewport, scene.selection, scene.pair.trial, scene.pointed);
        let was_asked = asked(&self.scene);
        self.show(ui, Host { params: &params, setter }, &mut view, &status);
        // The worker hears of it only in the next frame.
        if asked(&self.scene) != was_asked {
            ui.ctx().request_repaint();
        }
        view.sanitise();
        self.fit_window(ui, window, &view);

        let mut shared = lock(&self.view);
        let is_changed = view != before && *shared == before;
        if is_changed {
            *shared = view;
            ui.ctx().request_repaint();
        }
        is_changed | std::mem::take(&mut self.panel.has_edited_link)
    }

    /// Whether a dropped file is played, and not loaded as a reference.
    fn plays_drops(&self) -> bool {
        self.player.is_some() && !self.panel.shows(Tab::Compare)
    }

    fn take_files(&mut self, ctx: &Context, view: &mut ViewSettings) {
        let dropped = ctx.input(|input| input.raw.dropped_files.clone());
        let mut paths: Vec<_> = dropped.iter().map(|file| file.path().to_owned()).collect();
        if !paths.is_empty()
            && self.plays_drops()
            && let Some(player) = &mut self.player
        {
            player.open(std::mem::take(&mut paths));
        }

        self.panel.take_files(ctx, paths, view);
    }

    /// Also returns whether the range of levels needs another frame to fit.
    fn receive(&mut self, view: &mut ViewSettings) -> (Status, bool) {
        let (status, values) = (self.feed.status(), self.params.values());
        let [lists_tracks, compares] = [Tab::Tracks, Tab::Compare].map(|tab| self.panel.shows(tab));
        if let Some(tracks) = self.feed.tracks() {
            self.panel.roster.update(tracks, view, &status, lists_tracks || compares);
        }
        if self.scene.show_tracks(self.panel.roster.shown(view, values.channel_mix()))
            | self.scene.pair.choose(view, &status.comparison)
        {
            self.plot.spectrogram.invalidate(&ALL_TIME);
        }
        let loudness_of_all =
            (lists_tracks && !view.tracks.linked().is_empty()) || self.exporter.needs_loudness();
        let needs = Needs {
            is_frozen: self.is_frozen,
            own_loudness: self.listen.needs_loudness(),
            loudness_of_all,
            cancelling_pairs: compares,
        };
        let request = request::of(view, values, &self.scene, needs);
        for event in self.feed.poll(&request) {
            if matches!(event, Event::Restart) {
                self.listen.dismiss_box();
            }
            for changed_s in self.scene.take(event, view) {
                self.plot.spectrogram.invalidate(&changed_s);
            }
        }
        let status = self.feed.status();
        if self.scene.take_status(&status, view) {
            self.plot.spectrogram.invalidate(&ALL_TIME);
        }
        let is_fitting = self.scene.update_range(view, status.is_redrawing);
        (status, is_fitting)
    }

    fn show(&mut self, ui: &mut Ui, host: Host, view: &mut ViewSettings, status: &Status) {
        let window = ui.ctx().viewport_rect();
        let (top, rest) = window.split_top_bottom_at_y(window.top() + TOP_BAR_HEIGHT);
        let (mut area, bottom) = rest.split_top_bottom_at_y(window.bottom() - BOTTOM_BAR_HEIGHT);
        ui.painter().rect_filled(window.expand(1.0), 0.0, theme::PANEL);

        let row = Layout::left_to_right(Align::Center);
        let layout = self.scene.layout().map(|layout| &**layout);
        let bar = &mut region(ui, "top", top - Margin::symmetric(10, 0), row);
        bar.spacing_mut().item_spacing.x = 3.0;
        top_bar::logo(bar);
        if self.presets.show(bar, host, view) {
            self.panel.open(Tab::Compare);
        }
        let was_frozen = self.is_frozen;
        top_bar::show(bar, host, &mut self.is_frozen, &mut self.panel, &mut self.listen, layout);
        if was_frozen && !self.is_frozen {
            self.scene.go_live();
        }
        let mut bar = region(ui, "bottom", bottom - Margin::symmetric(10, 0), row);
        let clip = self.listen.clip();
        self.exporter.ask(bottom_bar::show(&mut bar, host, view, &self.scene, &self.feed, clip));
        if let Some(player) = &mut self.player {
            area = player.show(ui, area);
            if player.take_new_source() {
                (self.scene.selection, view.speakers) = (None, None);
            }
        }
        let line;
        (area, line) = area.split_top_bottom_at_y(area.bottom() - status_line::HEIGHT);
        let mut is_b_pressed = false;
        if self.panel.is_open {
            let panel;
            (area, panel) = area.split_left_right_at_x(area.right() - PANEL_WIDTH);
            is_b_pressed = self.panel.show(ui, panel, host, view, &mut self.scene, &self.feed);
        }
        if view.show_loudness && area.width() >= MIN_METERED_WIDTH {
            let strip;
            (area, strip) = area.split_left_right_at_x(area.right() - loudness_strip::WIDTH);
            if loudness_strip::show(ui, strip, &self.scene, view) {
                self.scene.look_at_next_over(view);
                if view.panes == Panes::Spectrum {
                    view.panes = Panes::Both;
                }
            }
        }
        view.sanitise();
        let has_gain = self.scene.pair.pair.is_some_and(|it| it.view == PairView::Difference)
            && view.panes != Panes::Spectrum;
        let has_song =
            view.show_song_strip && (!has_gain || area.height() >= MIN_HEIGHT_FOR_TWO_STRIPS);
        let song_height = if area.height() < MIN_HEIGHT_FOR_TWO_STRIPS {
            song_strip::LOW_HEIGHT
        } else {
            song_strip::HEIGHT
        };
        let strips =
            [(has_song, song_height), (has_gain, gain_strip::HEIGHT)].map(|(is_shown, height)| {
                is_shown.then(|| {
                    let strip;
                    (strip, area) = area.split_top_bottom_at_y(area.top() + height);
                    strip
                })
            });
        let area = area.round_to_pixels(ui.pixels_per_point());
        let (readout, times) = self.show_plots(ui, area, strips, view, status);
        // After the plots, which end the last gesture.
        if is_b_pressed {
            self.listen.hold(ui.ctx(), Hold::SideB, Shown { scene: &self.scene, view });
        }
        self.show_status_line(ui, line, &readout, times, view, status);
        for y in [top.bottom(), line.top() + 1.0, bottom.top()] {
            let ends = [window.left(), window.right()].map(|x| egui::pos2(x, y - 0.5));
            hairline(ui.painter(), ends, theme::OUTLINE);
        }
        let default = ViewSettings::default();
        if let Some(size) = widgets::resize_grip(ui, window, vec2(default.width, default.height)) {
            (view.width, view.height) = (size.x, size.y);
        }
    }

    /// Returns what the pointer reads, and the spectrogram's time.
    fn show_plots(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        [song_rect, gain_rect]: [Option<Rect>; 2],
        view: &mut ViewSettings,
        status: &Status,
    ) -> (Vec<Reading>, Option<TimeAxis>) {
        ui.painter().rect_filled(area, 0.0, theme::BACKGROUND);
        // The geometry belongs to the view as it was. What the pointer changes shows next frame.
        let (shown, pixels_per_point) = (self.scene.shown(view), ui.pixels_per_point());
        let geometry = Geometry::new(area, &shown, pixels_per_point);
        let times = geometry
            .spectrogram
            .map(|pane| TimeAxis::new(pane.rect, self.scene.in_view(view), pixels_per_point));
        let is_frozen = self.is_frozen;
        let still_times = times.filter(|_| is_frozen || self.scene.viewport.is_some());
        let surface = Surface { geometry: &geometry, view: &shown, still_times, is_frozen };

        let plots = plot::sense(ui, &geometry);
        let free = plot::Free {
            pointer: !self.listen.on_pointer(&plots, surface, &self.feed),
            wheel: !self.listen.on_wheel(&plots, surface),
        };
        let now = Shown { scene: &self.scene, view: &shown };
        self.listen.keep_going(ui.ctx(), now, still_times.is_some(), &self.feed);
        let is_clicked = free.pointer && plots.clicked();
        let free = times.map_or(free, |times| {
            self.navigation.on_plots(&plots, free, times, &mut self.scene, view)
        });
        let layout = self.scene.layout().map(|layout| &**layout);
        let snaps = !ui.input(|input| input.modifiers.shift);
        let pointer =
            plot::steer(ui, plots, free, &geometry, view, layout).map(|at| Pointer { at, snaps });
        if let Some(rect) = song_rect {
            song_strip::show(ui, rect, &geometry, &mut self.navigation, &mut self.scene, view);
        }
        if let Some((rect, times)) = gain_rect.zip(times) {
            gain_strip::paint(ui.painter(), rect, times, &self.scene);
        }
        let heard = |painter: &_| self.listen.paint_heard(painter, surface);
        let shown = Shown { scene: &self.scene, view: &shown };
        let painted = self.plot.paint(ui.painter(), &geometry, shown, pointer, heard);
        for (index, (rect, text)) in painted.texts.iter().enumerate() {
            notices::announce(ui, ("text", index), *rect, text);
        }
        self.listen.paint_frame(ui.painter(), area);
        let (tracks, has_failed) = (self.panel.roster.linked(), status.fault.is_some());
        self.exporter.start(ui.ctx(), shown, tracks, has_failed, area.size());
        self.scene.pointed = painted.pointed;
        if let Some(pin) = painted.pin {
            ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
            if is_clicked {
                pin.toggle_in(&mut self.scene.pins);
                ui.ctx().request_repaint();
            }
        }
        (painted.readout, times)
    }

    /// Asks for the size in the settings, which the grip or a loaded project may have changed.
    fn fit_window(&mut self, ui: &Ui, window: Rect, view: &ViewSettings) {
        let (wanted, zoom) = (vec2(view.width, view.height), ui.ctx().zoom_factor());
        if (wanted - zoom * window.size()).abs().max_elem() < 1.0 {
            self.asked_size = None;
        } else if self.asked_size.replace(wanted) != Some(wanted) {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(wanted / zoom));
        }
    }
}

impl SceneOwner for Editor {
    fn read_while_closed(&mut self) {
        let has_drawn = std::mem::take(&mut self.has_drawn);
        let view = Some(lock(&self.view)).filter(|view| view.analyses_while_closed && !has_drawn);
        if let Some(mut view) = view.map(|view| view.clone()) {
            self.receive(&mut view);
        }
    }

    fn forget_sound(&mut self) {
        self.scene.forget_sound();
    }
}
