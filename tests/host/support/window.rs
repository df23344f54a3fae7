//! The host's window around an editor, and a user in front of it.

use std::ops::Deref;
use std::time::Duration;

use super::{HostWindow, Key, Plugin, Screenshot, Size, Track, alone, idle, view, wait_for};

/// The middle of a control in the smallest window, in points.
#[derive(Clone, Copy)]
pub struct Control([usize; 2]);

impl Control {
    pub const MAX_WINDOW: Self = Self([280, 21]);
    pub const PLOT: Self = Self([300, 200]);
    pub const SAVE: Self = Self([568, 342]);
    pub const COMPARE: Self = Self([545, 21]);
    pub const CAPTURE: Self = Self([463, 269]);
    pub const TRUE_PEAK: Self = Self([554, 140]);
    pub const GRIP: Self = Self([592, 352]);
    pub const TRACKS: Self = Self([514, 21]);
    pub const FIRST_OTHER_TRACK: Self = Self([390, 142]);
}

#[cfg(target_os = "linux")]
impl Control {
    pub const EXPORT_FIGURES: Self = Self([500, 308]);

    pub const LOAD_FILES: Self = Self([549, 269]);
    pub const PATH: Self = Self([540, 119]);
    pub const SECOND_FILE: Self = Self([460, 192]);
}

/// Runs `test` [`alone`], on a small editor that shows a tone.
pub fn with_tone(test: impl FnOnce(&Window, &mut Plugin)) {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.wait_for_tone(&mut plugin);
        test(&window, &mut plugin);
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

pub struct Window(HostWindow);

impl Deref for Window {
    type Target = HostWindow;

    fn deref(&self) -> &HostWindow {
        &self.0
    }
}

impl Window {
    /// Opens the editor at this distance from the screen's left edge, at a scale of 1.
    pub fn open(plugin: &mut Plugin, left_px: i16) -> Self {
        Self::open_scaled(plugin, left_px, Some(1.0))
    }

    /// Some hosts give no scale.
    pub fn open_scaled(plugin: &mut Plugin, left_px: i16, scale: Option<f64>) -> Self {
        let window = HostWindow::new(left_px);
        plugin.instance.create_editor();
        scale.into_iter().for_each(|scale| plugin.instance.set_scale(scale));
        window.fit(plugin.instance.editor_size());
        plugin.instance.attach_editor(window.handle());
        Self(window)
    }

    pub fn close(self, plugin: &mut Plugin) {
        plugin.instance.close_editor();
    }

    pub fn resize(&self, plugin: &mut Plugin, size: Size) {
        self.fit(plugin.instance.resize_editor(size));
    }

    /// One turn of the host's main loop.
    pub fn serve(&self, plugin: &mut Plugin) {
        idle(Duration::ZERO);
        plugin.instance.serve();
        if let Some(size) = plugin.requests.size.lock().unwrap().take() {
            self.fit(size);
        }
    }

    /// Serves the plugin until `attempt` gives something.
    #[track_caller]
    pub fn serve_until<T>(
        &self,
        plugin: &mut Plugin,
        what: &str,
        mut attempt: impl FnMut(&mut Plugin) -> Option<T>,
    ) -> T {
        wait_for(what, || {
            self.serve(plugin);
            attempt(plugin)
        })
    }

    /// Serves the plugin until `look` finds something in the window.
    #[track_caller]
    pub fn wait_for<T>(
        &self,
        plugin: &mut Plugin,
        what: &str,
        mut look: impl FnMut(&Screenshot) -> Option<T>,
    ) -> T {
        self.serve_until(plugin, what, |_| look(&self.picture()))
    }

    /// Waits until the newest columns show one tone.
    #[track_caller]
    pub fn wait_for_tone(&self, plugin: &mut Plugin) {
        self.wait_for(plugin, "a tone", |picture| {
            picture.line(picture.height / 4..picture.height * 3 / 4, picture.newest_x())
        });
    }

    /// Waits until the host's window and the editor's in it both have this size.
    #[track_caller]
    pub fn wait_for_size(&self, plugin: &mut Plugin, size: Size) {
        let what = format!("a size of {size:?}");
        self.serve_until(plugin, &what, |_| (self.sizes() == [size; 2]).then_some(()));
    }

    /// Waits until the editor has drawn all that was done so far, and has acted on it. The
    /// readout under the pointer shows that, since events are taken in order.
    pub fn settle(&self, plugin: &mut Plugin) {
        const TOP_OF_PLOT: usize = 110;
        for x in [150, 250] {
            self.point_at([x, 200]);
            // The pointer's line, which the tone's line does not reach.
            self.wait_for(plugin, "the pointer's line", |picture| {
                let is_lit = |y| picture.brightness(x, y) > picture.brightness(x + 3, y) + 20;
                (TOP_OF_PLOT..TOP_OF_PLOT + 20).all(is_lit).then_some(())
            });
        }
    }

    pub fn click(&self, Control(place): Control) {
        self.point_at(place);
        [true, false].into_iter().for_each(|is_down| self.use_button(is_down));
    }

    pub fn drag(&self, plugin: &mut Plugin, Control(from): Control, to: [usize; 2]) {
        self.point_at(from);
        self.use_button(true);
        // The first step follows the press within one frame, as a quick hand's does.
        for step in 1..=10 {
            self.point_at([0, 1].map(|axis| (from[axis] * (10 - step) + to[axis] * step) / 10));
            idle(Duration::from_millis(100));
            self.serve(plugin);
        }
        self.use_button(false);
    }

    /// The editor takes the focus once the entry is open.
    pub fn start_typing(&self, plugin: &mut Plugin, control: Control) {
        self.click(control);
        self.serve_until(plugin, "the entry", |_| (!self.has_focus()).then_some(()));
    }

    pub fn type_line(&self, text: &str) {
        text.chars().map(Key::Plain).chain([Key::Enter]).for_each(|key| self.press(&[key]));
    }

    /// Holds all of `keys` down in turn, then lets them go.
    pub fn press(&self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.use_key(key, true));
        keys.iter().rev().for_each(|&key| self.use_key(key, false));
    }
}
