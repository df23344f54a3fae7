//! An editor with a stand-in host, audio to play and a screen to look at.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard};

use egui::{
    Color32, ColorImage, Event, Key, Modifiers, PointerButton, Pos2, Rect, TexturesDelta, Vec2,
    vec2,
};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, TestRenderer};
use nice_plug::prelude::ParamSetter;

use crate::draw::{Palette, SoftwareRenderer};
use crate::editor::plot::Geometry;
use crate::editor::widgets::style;
use crate::editor::{Editor, MockHost, zoom_for};
use crate::live::SteppedLive;
use crate::settings::{AnalysisParams, ColorMap, ParamValues, ViewSettings};
use crate::testing::sine;
use crate::threads::lock;

pub(super) const RATE_HZ: f64 = 48_000.0;
const FRAME_S: f32 = 1.0 / 60.0;

#[derive(Default)]
struct Screen {
    renderer: SoftwareRenderer,
    uploaded_pixels: usize,
}

struct SharedScreen(Rc<RefCell<Screen>>);

impl TestRenderer for SharedScreen {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let mut screen = self.0.borrow_mut();
        let images = delta.set.values().flatten().map(|delta| &delta.image);
        screen.uploaded_pixels += images.map(|image| image.width() * image.height()).sum::<usize>();
        screen.renderer.apply(delta);
    }
}

pub(super) struct EditorHarness {
    pub(super) harness: Harness<'static, Editor>,
    pub(super) rig: SteppedLive,
    pub(super) host: Rc<MockHost>,
    screen: Rc<RefCell<Screen>>,
}

impl EditorHarness {
    /// Two seconds of history, with a fixed range and nothing drawn over the curves.
    pub(super) fn new() -> Self {
        Self::with(RATE_HZ, 1.0, Self::plain_view())
    }

    pub(super) fn plain_view() -> ViewSettings {
        let fixed =
            ViewSettings { auto_range: false, show_loudness: false, ..ViewSettings::default() };
        // In Magma, every level has a colour of its own to read back.
        ViewSettings {
            history_s: 2.0,
            show_peak_labels: false,
            color_map: ColorMap::Magma,
            ..fixed
        }
    }

    /// With the plain analysis.
    pub(super) fn with(sample_rate_hz: f64, pixels_per_point: f32, view: ViewSettings) -> Self {
        Self::starting_at(ParamValues::default(), sample_rate_hz, pixels_per_point, view)
    }

    pub(super) fn starting_at(
        values: ParamValues,
        sample_rate_hz: f64,
        pixels_per_point: f32,
        view: ViewSettings,
    ) -> Self {
        let (rig, feed) = SteppedLive::new(sample_rate_hz);
        let (host, screen) = (Rc::new(MockHost::default()), Rc::<RefCell<Screen>>::default());
        let (frame_host, size) = (host.clone(), vec2(view.width, view.height));
        let zoom = zoom_for(size);
        let mut harness = Harness::builder()
            .with_size(size / zoom)
            .with_pixels_per_point(pixels_per_point)
            .with_step_dt(FRAME_S)
            .with_max_steps(100)
            .with_context_setup(move |ctx| {
                style::install(ctx);
                ctx.options_mut(|options| options.zoom_factor = zoom);
            })
            .renderer(SharedScreen(screen.clone()))
            .build_ui_state(
                move |ui, editor: &mut Editor| _ = editor.ui(ui, &ParamSetter::new(&*frame_host)),
                Editor::new(
                    Arc::new(AnalysisParams::with_defaults(values)),
                    Arc::new(Mutex::new(view)),
                    feed,
                ),
            );
        harness.input_mut().max_texture_side = Some(16_384);
        let mut editor = Self { harness, rig, host, screen };
        editor.settle();
        editor
    }

    /// Lets the editor ask, the worker answer, and the spectrogram come to rest.
    pub(super) fn settle(&mut self) {
        self.harness.run_steps(2);
        while self.harness.state().presets.is_reading() {
            std::thread::yield_now();
            self.harness.step();
        }
        self.rig.settle();
        self.harness.step();
        while self.harness.state_mut().scene.scroll(1.0) {}
        self.harness.run_steps(2);
    }

    pub(super) fn play(&mut self, samples: &[f32]) {
        self.rig.play(&[samples, samples]);
        self.settle();
    }

    pub(super) fn play_tones(&mut self, frequencies_hz: &[f64], level_db: f32, seconds: f64) {
        self.play(&tones(frequencies_hz, level_db, seconds));
    }

    pub(super) fn view(&self) -> MutexGuard<'_, ViewSettings> {
        lock(&self.harness.state().view)
    }

    /// The settings with the range of levels that is on show.
    pub(super) fn shown(&self) -> ViewSettings {
        self.harness.state().scene.shown(&self.view())
    }

    pub(super) fn values(&self) -> ParamValues {
        self.harness.state().params.values()
    }

    pub(super) fn rect_of(&self, name: &str) -> Rect {
        self.harness.get_by_label(name).rect()
    }

    pub(super) fn value_of(&self, name: &str) -> String {
        self.harness.get_by_label(name).value().unwrap()
    }

    /// The first text on show that contains `part`.
    pub(super) fn text_with(&self, part: &str) -> Option<String> {
        let node = self.harness.query_all_by_label_contains(part).next()?;
        node.accesskit_node().label().or(node.value())
    }

    pub(super) fn wait(&mut self, seconds: f64) {
        let now_s = self.harness.ctx.input(|input| input.time);
        self.harness.input_mut().time = Some(now_s + seconds);
        self.harness.step();
        self.harness.input_mut().time = None;
    }

    pub(super) fn hover(&mut self, at: Pos2) {
        self.harness.hover_at(at);
        self.harness.run_steps(2);
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.harness.step();
    }

    pub(super) fn click_at(&mut self, at: Pos2, button: PointerButton, count: usize) {
        self.wait(1.0);
        self.hover(at);
        for _ in 0..count {
            self.button(at, button, true);
            self.button(at, button, false);
            self.harness.run_steps(2);
        }
        self.harness.remove_cursor();
        self.settle();
    }

    pub(super) fn click(&mut self, name: &str) {
        self.click_at(self.rect_of(name).center(), PointerButton::Primary, 1);
    }

    /// Opens a menu and clicks one of its rows.
    pub(super) fn pick(&mut self, menu: &str, row: &str) {
        self.click(menu);
        self.click(row);
    }

    pub(super) fn double_click(&mut self, name: &str) {
        self.click_at(self.rect_of(name).center(), PointerButton::Primary, 2);
    }

    pub(super) fn drag(&mut self, from: Pos2, by: Vec2) {
        self.wait(1.0);
        self.hover(from);
        self.button(from, PointerButton::Primary, true);
        (1..=4_u8).for_each(|step| self.hover(from + by * f32::from(step) / 4.0));
        self.button(from + by, PointerButton::Primary, false);
        self.harness.remove_cursor();
        self.settle();
    }

    /// Types into the entry that is open, and ends with `key`.
    pub(super) fn type_text(&mut self, text: &str, key: Key) {
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.key_press(key);
        self.settle();
    }

    pub(super) fn enter(&mut self, name: &str, text: &str) {
        self.click(name);
        self.type_text(text, Key::Enter);
    }

    pub(super) fn geometry(&self) -> Geometry {
        Geometry::new(self.rect_of("Plot"), &self.shown(), self.harness.ctx.pixels_per_point())
    }

    /// The point at `hz`, a fraction of the way from the spectrogram's oldest edge to its newest.
    pub(super) fn point(&self, hz: f64, across: f32) -> Pos2 {
        self.geometry().spectrogram.unwrap().point(hz, across)
    }

    /// A line for each part, with the pointer free to go to a peak.
    pub(super) fn snapped_readout_at(&mut self, at: Pos2) -> String {
        self.hover(at);
        self.settle();
        let text = self.text_with("Pointer: ").expect("a readout");
        self.harness.remove_cursor();
        self.harness.run_steps(2);
        text["Pointer: ".len()..].to_owned()
    }

    /// Of that very point.
    pub(super) fn readout_at(&mut self, at: Pos2) -> String {
        self.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
        let text = self.snapped_readout_at(at);
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.harness.step();
        text
    }

    /// The first level that the readout gives.
    pub(super) fn level_at(&mut self, at: Pos2) -> f32 {
        let readout = self.readout_at(at);
        let line = readout.lines().find(|line| line.ends_with(" dB") || line.ends_with("Silent"));
        let level = line.expect("a level").trim_end_matches(" dB").rsplit(' ').next().unwrap();
        level.replace('−', "-").parse().unwrap_or(f32::NEG_INFINITY)
    }

    /// By its button, or else in the menu.
    pub(super) fn reset(&mut self) {
        if self.harness.query_by_label("Reset").is_none() {
            self.click("Measure");
        }
        self.click("Reset");
    }

    /// Opens Settings with all that is under Advanced.
    pub(super) fn open_all_settings(&mut self) {
        self.pick("Settings", "Advanced");
    }

    pub(super) fn screenshot(&self) -> ColorImage {
        let shapes = self.harness.output().shapes.clone();
        self.screen.borrow().renderer.render(&self.harness.ctx, shapes)
    }

    pub(super) fn looks_as_if_coloured_in_one_go(&mut self) -> bool {
        self.settle();
        let scrolled = self.screenshot();
        self.harness.state_mut().plot = Default::default();
        self.settle();
        self.screenshot() == scrolled
    }

    /// One column of the spectrogram, from low to high, with its colours read back as levels.
    pub(super) fn column(&self, across: f32) -> Vec<Sample> {
        self.columns(&[across]).remove(0)
    }

    pub(super) fn columns(&self, places: &[f32]) -> Vec<Vec<Sample>> {
        let (image, pane) = (self.screenshot(), self.geometry().spectrogram.unwrap());
        let (scale, view) = (self.harness.ctx.pixels_per_point(), self.shown());
        let palette = Palette::new(view.color_map);
        let rows = (pane.rect.top() * scale).round() as usize
            ..(pane.rect.bottom() * scale).round() as usize;
        let column = |across: &f32| {
            let x = (pane.point(1000.0, *across).x * scale) as usize;
            // Grid lines and labels are no colour of the map, and are left out.
            let sample = |y: usize| {
                let at = Pos2::new(x as f32 + 0.5, y as f32 + 0.5) / scale;
                let db = view.level_range().db_at(shade_of(&palette, image[(x, y)])?);
                Some(Sample { at, hz: pane.hz_at(at), db })
            };
            rows.clone().rev().filter_map(sample).collect()
        };
        places.iter().map(column).collect()
    }

    /// Since the last call.
    pub(super) fn take_uploaded_pixels(&mut self) -> usize {
        std::mem::take(&mut self.screen.borrow_mut().uploaded_pixels)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) at: Pos2,
    pub(super) hz: f64,
    pub(super) db: f32,
}

pub(super) fn loudest<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> Sample {
    *samples.into_iter().max_by(|a, b| a.db.total_cmp(&b.db)).unwrap()
}

/// The highest level within 15 cents.
pub(super) fn level_near(column: &[Sample], hz: f64) -> f32 {
    loudest(column.iter().filter(|sample| cents(sample.hz, hz).abs() < 15.0)).db
}

pub(super) fn cents(hz: f64, from_hz: f64) -> f64 {
    1200.0 * (hz / from_hz).log2()
}

/// Sines that each have `level_db`.
pub(super) fn tones(frequencies_hz: &[f64], level_db: f32, seconds: f64) -> Vec<f32> {
    let mut sum = vec![0.0; (seconds * RATE_HZ) as usize];
    for &hz in frequencies_hz {
        let sine = sine(hz, RATE_HZ, sum.len());
        sum.iter_mut().zip(sine).for_each(|(sum, x)| *sum += x * 10_f32.powf(level_db / 20.0));
    }
    sum
}

fn shade_of(palette: &Palette, color: Color32) -> Option<f32> {
    let distance = |shade: &f32| {
        let entry = palette.color(*shade);
        (0..3).map(|channel| u32::from(entry[channel].abs_diff(color[channel]))).sum::<u32>()
    };
    let shades = (0..=255_u8).map(|step| f32::from(step) / 255.0);
    shades.min_by_key(distance).filter(|shade| distance(shade) <= 8)
}
