//! The host's window around an editor, and what can be seen in it.

use std::ops::Range;

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use serde_json::{Value, json};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, ButtonPressEvent, ConfigureWindowAux, ConnectionExt, CreateWindowAux,
    EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use super::{Plugin, wait_for};

/// The frequencies at the spectrogram's bottom and top in [`view`].
const AXIS_HZ: Range<f64> = 200.0..3200.0;

/// A small grey spectrogram, in which only warnings are red.
pub fn view() -> Value {
    json!({
        "width": 600, "height": 360, "panes": "spectrogram", "color_map": "grey", "history_s": 2,
        "low_hz": AXIS_HZ.start, "high_hz": AXIS_HZ.end, "floor_db": -30, "ceiling_db": 0,
        "levels": "tone", "tilt_db_per_octave": 0,
    })
}

pub struct Window {
    x11: RustConnection,
    id: u32,
}

impl Window {
    /// Opens the editor at this distance from the screen's left edge.
    pub fn open(plugin: &mut Plugin, left_px: i16, scale: f64) -> Self {
        let (x11, screen) = x11rb::connect(None).unwrap();
        let (root, id) = (x11.setup().roots[screen].root, x11.generate_id().unwrap());
        let (class, options) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        x11.create_window(0, id, root, left_px, 0, 1, 1, 0, class, 0, &options).unwrap();
        x11.map_window(id).unwrap();
        let window = Self { x11, id };

        let (gui, handle) = plugin.extension::<PluginGui>();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        gui.set_scale(&handle, scale).unwrap();
        window.fit(gui.get_size(&handle).unwrap());
        // SAFETY: `close` destroys the editor before this window.
        unsafe { gui.set_parent(&handle, gui::Window::from_x11_handle(id.into())) }.unwrap();
        // Real hosts take their time, and the window library has lost frames asked for by then.
        std::thread::sleep(std::time::Duration::from_millis(50));
        gui.show(&handle).unwrap();
        window
    }

    pub fn close(self, plugin: &mut Plugin) {
        let (gui, handle) = plugin.extension::<PluginGui>();
        gui.destroy(&handle);
    }

    pub fn resize(&self, plugin: &mut Plugin, width: u32, height: u32) {
        let (gui, handle) = plugin.extension::<PluginGui>();
        let size = gui.adjust_size(&handle, GuiSize { width, height }).unwrap();
        self.fit(size);
        gui.set_size(&handle, size).unwrap();
    }

    fn fit(&self, GuiSize { width, height }: GuiSize) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(self.id, &size).unwrap().check().unwrap();
    }

    /// One turn of the host's main loop.
    pub fn serve(&self, plugin: &mut Plugin) {
        plugin.0.call_on_main_thread_callback();
        if let Some(size) =
            plugin.0.access_shared_handler(|host| host.asked_size.lock().unwrap().take())
        {
            self.fit(size);
        }
    }

    /// Serves the plugin until `look` finds something in the window.
    #[track_caller]
    pub fn wait_for<T>(
        &self,
        plugin: &mut Plugin,
        what: &str,
        mut look: impl FnMut(&Picture) -> Option<T>,
    ) -> T {
        wait_for(what, || {
            self.serve(plugin);
            look(&self.picture())
        })
    }

    /// Waits until the newest columns show one tone.
    #[track_caller]
    pub fn wait_for_tone(&self, plugin: &mut Plugin) {
        self.wait_for(plugin, "a tone", |picture| {
            picture.line(picture.height / 4..picture.height * 3 / 4, picture.newest_x())
        });
    }

    pub fn picture(&self) -> Picture {
        let size = self.x11.get_geometry(self.id).unwrap().reply().unwrap();
        let image =
            self.x11.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, size.width, size.height, !0);
        let bgrx = image.unwrap().reply().unwrap().data;
        Picture { width: size.width.into(), height: size.height.into(), bgrx }
    }

    /// Holds the X server while `job` runs, which stalls every editor.
    pub fn stall(&self, job: impl FnOnce()) {
        self.x11.grab_server().unwrap().check().unwrap();
        job();
        self.x11.ungrab_server().unwrap().check().unwrap();
    }

    pub fn point_at(&self, x: usize, y: usize) {
        self.x11
            .warp_pointer(0_u32, self.id, 0, 0, 0, 0, x as i16, y as i16)
            .unwrap()
            .check()
            .unwrap();
    }

    pub fn turn_wheel(&self) {
        const WHEEL_UP: u8 = 4;
        let editor = self.x11.query_tree(self.id).unwrap().reply().unwrap().children[0];
        let press = ButtonPressEvent {
            response_type: BUTTON_PRESS_EVENT,
            detail: WHEEL_UP,
            event: editor,
            ..Default::default()
        };
        self.x11
            .send_event(false, editor, EventMask::BUTTON_PRESS, press)
            .unwrap()
            .check()
            .unwrap();
    }
}

#[derive(PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    bgrx: Vec<u8>,
}

impl Picture {
    fn rgb(&self, x: usize, y: usize) -> [u8; 3] {
        [2, 1, 0].map(|channel| self.bgrx[4 * (y * self.width + x) + channel])
    }

    pub fn brightness(&self, x: usize, y: usize) -> u8 {
        self.rgb(x, y).into_iter().min().unwrap()
    }

    /// A place near the newest column, left of the legend.
    pub fn newest_x(&self) -> usize {
        self.width * 17 / 20
    }

    /// The spectrogram's rows, once a roar has turned it white.
    pub fn white_rows(&self) -> Option<Range<usize>> {
        let is_white =
            |y: &usize| (0..16).all(|dx| self.brightness(self.newest_x() - dx, *y) > 200);
        let rows: Vec<_> = (0..self.height).filter(is_white).collect();
        (rows.len() > self.height / 2).then(|| rows[0]..rows[rows.len() - 1] + 1)
    }

    /// The middle and the thickness of the one bright level line that crosses `rows` at `x`.
    pub fn line(&self, rows: Range<usize>, x: usize) -> Option<(f64, usize)> {
        let is_lit = |y: &usize| (0..16).all(|dx| self.brightness(x - dx, *y) > 110);
        let lit: Vec<_> = rows.clone().filter(is_lit).collect();
        let (first, last) = (*lit.first()?, *lit.last()?);
        let is_one_line = last - first + 1 == lit.len() && lit.len() < rows.len() / 2;
        is_one_line.then(|| ((first + last + 1) as f64 / 2.0, lit.len()))
    }

    /// Where a frequency belongs on the logarithmic axis of [`view`].
    pub fn height_of(frequency_hz: f64, rows: &Range<usize>) -> f64 {
        let share = (frequency_hz / AXIS_HZ.start).ln() / (AXIS_HZ.end / AXIS_HZ.start).ln();
        rows.end as f64 - share * rows.len() as f64
    }

    /// For each column, how many of its pixels have the red of a warning.
    pub fn warnings(&self) -> impl Iterator<Item = usize> {
        let is_red =
            |[red, green, blue]: [u8; 3]| red > 150 && green < red / 2 && green.abs_diff(blue) < 20;
        (0..self.width).map(move |x| (0..self.height).filter(|&y| is_red(self.rgb(x, y))).count())
    }
}
