//! The notice's text is its window's background, so the server repaints it and no thread is needed.

use nice_plug::editor::{ParentWindowHandle, dpi::NativeSize};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    AtomEnum, ConnectionExt, CreateGCAux, CreateWindowAux, PropMode, Rectangle, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{Result, declare_xembed};

const MARGIN_PX: i16 = 24;
const LINE_PX: usize = 20;
/// What fits in the smallest window.
const LINE_LETTERS: usize = 90;

pub(crate) struct Notice {
    /// The window lasts as long as this.
    _connection: Box<RustConnection>,
}

impl Notice {
    /// The server's built-in font has one size, so the scale is not used.
    pub(crate) fn show(
        parent: ParentWindowHandle,
        size: NativeSize<u32>,
        _scale: f64,
        text: &str,
    ) -> Result<Self> {
        let parent = match parent {
            ParentWindowHandle::XlibWindow(window) => window.try_into()?,
            ParentWindowHandle::XcbWindow(window) => window.get(),
            _ => return Err("not an X11 window".into()),
        };
        let (x11, screen) = x11rb::connect(None)?;
        let screen = &x11.setup().roots[screen];
        let (width, height) = (size.width.try_into()?, size.height.try_into()?);
        let (pixmap, pen, window) = (x11.generate_id()?, x11.generate_id()?, x11.generate_id()?);
        let depth = x11.get_geometry(parent)?.reply()?.depth;

        x11.create_pixmap(depth, pixmap, parent, width, height)?;
        let (black, white) = (screen.black_pixel, screen.white_pixel);
        x11.create_gc(pen, pixmap, &CreateGCAux::new().foreground(black))?;
        x11.poly_fill_rectangle(pixmap, pen, &[Rectangle { x: 0, y: 0, width, height }])?;
        x11.free_gc(pen)?;
        x11.create_gc(pen, pixmap, &CreateGCAux::new().foreground(white).background(black))?;
        for (y, line) in (2 * MARGIN_PX..i16::MAX).step_by(LINE_PX).zip(wrapped(text)) {
            let line = &line.as_bytes()[..line.len().min(LINE_LETTERS)];
            x11.image_text8(pixmap, pen, MARGIN_PX, y, line)?;
        }

        let background = CreateWindowAux::new().background_pixmap(pixmap);
        let class = WindowClass::INPUT_OUTPUT;
        x11.create_window(depth, window, parent, 0, 0, width, height, 0, class, 0, &background)?;
        let (name, kind) = (AtomEnum::WM_NAME, AtomEnum::STRING);
        x11.change_property8(PropMode::REPLACE, window, name, kind, text.as_bytes())?;
        declare_xembed(&x11, window)?;
        x11.map_window(window)?.check()?;
        Ok(Self { _connection: Box::new(x11) })
    }
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if line.len() + word.len() > LINE_LETTERS {
                lines.push(std::mem::take(&mut line));
            }
            line.extend(word.chars().map(|letter| if letter.is_ascii() { letter } else { '?' }));
        }
        lines.push(line);
    }
    lines
}
