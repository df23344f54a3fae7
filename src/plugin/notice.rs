//! A few lines of text in the host's window when the editor cannot open. It needs no OpenGL.
//!
//! Only X11 has one. Elsewhere the host is told that the editor failed, and the log says why.

use std::error::Error;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::ParentWindowHandle;

#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only X11 draws it"))]
pub(super) struct Notice {
    reason: String,
    size: NativeSize<u32>,
    /// The notice's window lasts as long as this.
    #[cfg(target_os = "linux")]
    connection: Option<x11rb::rust_connection::RustConnection>,
}

impl Notice {
    pub(super) fn new(reason: &str, size: NativeSize<u32>) -> Self {
        Self {
            reason: reason.to_owned(),
            size,
            #[cfg(target_os = "linux")]
            connection: None,
        }
    }

    pub(super) fn show_in(&mut self, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        match parent {
            #[cfg(target_os = "linux")]
            ParentWindowHandle::XlibWindow(parent) => {
                self.connection = Some(x11::show(parent.try_into()?, self.size, &self.reason)?);
                Ok(())
            }
            _ => Err(self.reason.as_str().into()),
        }
    }
}

#[cfg(target_os = "linux")]
mod x11 {
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{
        ConnectionExt, CreateGCAux, CreateWindowAux, Rectangle, WindowClass,
    };
    use x11rb::rust_connection::RustConnection;

    use super::{Error, NativeSize};

    const MARGIN_PX: i16 = 24;
    const LINE_PX: usize = 20;
    /// What fits in the smallest window.
    const LINE_LETTERS: usize = 90;

    /// The text is the window's background, so the server repaints it and no thread is needed.
    pub(super) fn show(
        parent: u32,
        size: NativeSize<u32>,
        reason: &str,
    ) -> Result<RustConnection, Box<dyn Error>> {
        let (x11, screen) = x11rb::connect(None)?;
        let screen = &x11.setup().roots[screen];
        let (width, height) = (size.width.try_into()?, size.height.try_into()?);
        let (picture, pen, window) = (x11.generate_id()?, x11.generate_id()?, x11.generate_id()?);
        let depth = x11.get_geometry(parent)?.reply()?.depth;

        x11.create_pixmap(depth, picture, parent, width, height)?;
        let (black, white) = (screen.black_pixel, screen.white_pixel);
        x11.create_gc(pen, picture, &CreateGCAux::new().foreground(black))?;
        x11.poly_fill_rectangle(picture, pen, &[Rectangle { x: 0, y: 0, width, height }])?;
        x11.free_gc(pen)?;
        x11.create_gc(pen, picture, &CreateGCAux::new().foreground(white).background(black))?;
        let advice: [&[u8]; 3] = [
            b"Basilar could not open its display. Your audio passes through unchanged.",
            b"The display needs OpenGL: check the graphics driver, then reopen this window.",
            b"",
        ];
        let lines = advice.into_iter().chain(reason.as_bytes().chunks(LINE_LETTERS));
        for (y, line) in (2 * MARGIN_PX..i16::MAX).step_by(LINE_PX).zip(lines) {
            x11.image_text8(picture, pen, MARGIN_PX, y, line)?;
        }

        let background = CreateWindowAux::new().background_pixmap(picture);
        let class = WindowClass::INPUT_OUTPUT;
        x11.create_window(depth, window, parent, 0, 0, width, height, 0, class, 0, &background)?;
        x11.map_window(window)?.check()?;
        Ok(x11)
    }
}
