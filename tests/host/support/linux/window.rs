//! A host's window on X11. The mouse and the keys are the server's own, through XTEST.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::support::{Key, Screenshot, Size};

const LEFT_BUTTON: u8 = 1;
const WHEEL_UP: u8 = 4;

/// As a desktop's settings do.
pub fn set_system_scale(scale: f64) {
    let (x11, screen) = x11rb::connect(None).unwrap();
    let (root, setting) = (x11.setup().roots[screen].root, format!("Xft.dpi:\t{}\n", 96.0 * scale));
    let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
    x11.change_property8(PropMode::REPLACE, root, name, kind, setting.as_bytes()).unwrap();
    x11.sync().unwrap();
}

pub struct HostWindow {
    x11: RustConnection,
    id: u32,
}

impl HostWindow {
    pub fn new(left_px: i16) -> Self {
        let (x11, screen) = x11rb::connect(None).unwrap();
        let (root, id) = (x11.setup().roots[screen].root, x11.generate_id().unwrap());
        let options = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS);
        x11.create_window(0, id, root, left_px, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &options)
            .unwrap();
        x11.map_window(id).unwrap();
        let window = Self { x11, id };
        window.focus(id);
        window
    }

    pub fn handle(&self) -> usize {
        self.id as usize
    }

    pub fn fit(&self, [width, height]: Size) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(self.id, &size).unwrap().check().unwrap();
    }

    fn child(&self) -> Option<u32> {
        self.x11.query_tree(self.id).unwrap().reply().unwrap().children.first().copied()
    }

    fn size_of(&self, window: u32) -> Size {
        let size = self.x11.get_geometry(window).unwrap().reply().unwrap();
        [size.width, size.height].map(u32::from)
    }

    /// Its own, and the editor's.
    pub fn sizes(&self) -> [Size; 2] {
        [self.id, self.child().unwrap()].map(|window| self.size_of(window))
    }

    pub fn picture(&self) -> Screenshot {
        let [width, height] = self.size_of(self.id).map(|side| side as u16);
        let image = self.x11.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0);
        let bgrx = image.unwrap().reply().unwrap().data;
        Screenshot { width: width.into(), height: height.into(), bgrx }
    }

    /// Paints the editor's window white, without its knowing. Its next frame wipes that out.
    pub fn paint_over(&self) {
        let (child, pen) = (self.child().unwrap(), self.x11.generate_id().unwrap());
        self.x11.create_gc(pen, child, &CreateGCAux::new().foreground(0xff_ffff)).unwrap();
        let all = Rectangle { x: 0, y: 0, width: 5000, height: 5000 };
        self.x11.poly_fill_rectangle(child, pen, &[all]).unwrap().check().unwrap();
    }

    /// Tells the editor that its window has been uncovered.
    pub fn expose(&self) {
        self.x11.clear_area(true, self.child().unwrap(), 0, 0, 0, 0).unwrap().check().unwrap();
    }

    /// The name of what is in the window. A notice is named by its text.
    pub fn text(&self) -> Option<String> {
        let (name, kind) = (AtomEnum::WM_NAME, AtomEnum::STRING);
        let property = self.x11.get_property(false, self.child()?, name, kind, 0, 1000).unwrap();
        String::from_utf8(property.reply().ok()?.value).ok()
    }

    /// The version and the flags that the child declares for embedding.
    pub fn xembed_info(&self) -> Option<Vec<u32>> {
        let name = self.x11.intern_atom(false, b"_XEMBED_INFO").unwrap().reply().unwrap().atom;
        let property = self.x11.get_property(false, self.child()?, name, name, 0, 2).unwrap();
        Some(property.reply().ok()?.value32()?.collect())
    }

    /// Holds the X server while `job` runs, which stalls every editor.
    pub fn stall(&self, job: impl FnOnce()) {
        self.x11.grab_server().unwrap().check().unwrap();
        job();
        self.x11.ungrab_server().unwrap().check().unwrap();
    }

    /// Takes away what the editor's OpenGL context draws on.
    pub fn break_opengl(&self) {
        self.x11.destroy_window(self.child().unwrap()).unwrap().check().unwrap();
    }

    pub fn point_at(&self, [x, y]: [usize; 2]) {
        self.x11.warp_pointer(0_u32, self.id, 0, 0, 0, 0, x as i16, y as i16).unwrap();
        self.x11.sync().unwrap();
    }

    pub fn use_button(&self, is_down: bool) {
        self.fake(if is_down { BUTTON_PRESS_EVENT } else { BUTTON_RELEASE_EVENT }, LEFT_BUTTON);
    }

    pub fn turn_wheel(&self) {
        self.fake(BUTTON_PRESS_EVENT, WHEEL_UP);
        self.fake(BUTTON_RELEASE_EVENT, WHEEL_UP);
    }

    pub fn use_key(&self, key: Key, is_down: bool) {
        let (keycode, _) = self.keysyms().into_iter().find(|pair| pair.1 == key.code()).unwrap();
        self.fake(if is_down { KEY_PRESS_EVENT } else { KEY_RELEASE_EVENT }, keycode);
    }

    fn fake(&self, event: u8, detail: u8) {
        self.x11.xtest_fake_input(event, detail, 0, 0, 0, 0, 0).unwrap().check().unwrap();
    }

    fn keysyms(&self) -> Vec<(u8, u32)> {
        let (first, last) = (self.x11.setup().min_keycode, self.x11.setup().max_keycode);
        let map = self.x11.get_keyboard_mapping(first, last - first + 1).unwrap().reply().unwrap();
        (first..=last)
            .zip(map.keysyms.into_iter().step_by(map.keysyms_per_keycode.into()))
            .collect()
    }

    /// The presses that have reached the host since the last call, and whether Ctrl was held.
    pub fn take_keys(&self) -> Vec<(Key, bool)> {
        let keysyms = self.keysyms();
        let events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        let presses = events.filter_map(|event| {
            let Event::KeyPress(press) = event else { return None };
            let (_, keysym) = keysyms.iter().find(|pair| pair.0 == press.detail)?;
            Some((Key::from_code(*keysym), press.state.contains(KeyButMask::CONTROL)))
        });
        presses.collect()
    }

    fn focus(&self, window: u32) {
        let asked = self.x11.set_input_focus(InputFocus::PARENT, window, x11rb::CURRENT_TIME);
        asked.unwrap().check().unwrap();
    }

    /// As some hosts do when their window comes to the front.
    pub fn give_editor_the_focus(&self) {
        self.focus(self.child().unwrap());
    }

    pub fn has_focus(&self) -> bool {
        self.x11.get_input_focus().unwrap().reply().unwrap().focus == self.id
    }
}
