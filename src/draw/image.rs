//! A finished image, drawn without a window.

use std::io::{self, Write};

use egui::{ColorImage, Context, Painter, Pos2, RawInput, Rect, ViewportId, vec2};

use super::{SoftwareRenderer, theme};

const CHUNK_BYTES: usize = 1 << 16;

/// Opaque pixels.
pub(crate) struct Image(pub(crate) ColorImage);

impl Image {
    /// Runs `paint` once, on a painter whose clip rectangle is the whole image in points.
    ///
    /// What `paint` returns lives until the image is drawn, so it can hold texture handles.
    pub(crate) fn draw<Kept>(
        size_px: [usize; 2],
        pixels_per_point: f32,
        paint: impl FnOnce(&Painter) -> Kept,
    ) -> Self {
        let context = Context::default();
        theme::install_fonts(&context);
        let size = vec2(size_px[0] as f32, size_px[1] as f32) / pixels_per_point;
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(size_px[0].max(size_px[1]).max(2048)),
            ..RawInput::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(pixels_per_point);

        let (mut paint, mut kept) = (Some(paint), Vec::new());
        let mut output = context.run_ui(input, |ui| {
            kept.extend(paint.take().map(|paint| paint(ui.painter())));
        });
        let mut renderer = SoftwareRenderer::default();
        renderer.apply(&mut output.textures_delta);
        Self(renderer.render(&context, std::mem::take(&mut output.shapes)))
    }

    pub(crate) fn write_png(&self, writer: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(writer, self.0.width() as u32, self.0.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        // It saves an eighth of the time for a song, and its files are within a tenth in size.
        encoder.set_compression(png::Compression::Fast);
        let written = encoder.write_header().and_then(|mut writer| {
            let mut rows = writer.stream_writer_with_size(CHUNK_BYTES)?;
            let mut rgb = vec![[0; 3]; self.0.width()];
            for row in self.0.pixels.chunks(rgb.len()) {
                rgb.iter_mut().zip(row).for_each(|(rgb, it)| *rgb = [it.r(), it.g(), it.b()]);
                rows.write_all(rgb.as_flattened())?;
            }
            rows.finish()?;
            writer.finish()
        });
        // The kind of an I/O error, such as a closed pipe, matters to the caller.
        written.map_err(|error| match error {
            png::EncodingError::IoError(error) => error,
            other => io::Error::other(other),
        })
    }
}
