//! Draws egui's meshes without a GPU, blending as its OpenGL painter does.

use std::collections::HashMap;
use std::ops::Range;

use egui::epaint::{ClippedShape, ImageDelta, Primitive, Vertex};
use egui::{
    Color32, ColorImage, Context, ImageData, Pos2, Rect, TextureFilter, TextureId, TextureOptions,
    TextureWrapMode, TexturesDelta,
};

/// Premultiplied red, green, blue and alpha, from 0 to 255.
type Channels = [f32; 4];

/// The textures of one egui context.
#[derive(Default)]
pub(crate) struct SoftwareRenderer {
    textures: HashMap<TextureId, Texture>,
}

impl SoftwareRenderer {
    /// Takes a frame's texture changes. Call it for every frame, drawn or not.
    pub(crate) fn apply(&mut self, changes: &mut TexturesDelta) {
        for (id, deltas) in changes.set.drain() {
            deltas.into_iter().for_each(|delta| self.set(id, delta));
        }
        for id in changes.free.drain() {
            self.textures.remove(&id);
        }
    }

    fn set(&mut self, id: TextureId, delta: ImageDelta) {
        let ImageData::Color(patch) = delta.image;
        let Some([left, top]) = delta.pos else {
            let image = std::sync::Arc::unwrap_or_clone(patch);
            self.textures.insert(id, Texture { image, options: delta.options });
            return;
        };
        let Some(Texture { image, .. }) = self.textures.get_mut(&id) else { return };
        for (row, pixels) in patch.pixels.chunks(patch.width().max(1)).enumerate() {
            let start = (top + row) * image.width() + left;
            image.pixels[start..start + pixels.len()].copy_from_slice(pixels);
        }
    }

    /// Draws a frame's shapes over black.
    pub(crate) fn render(&self, context: &Context, shapes: Vec<ClippedShape>) -> ColorImage {
        let scale = context.pixels_per_point();
        let size = (context.viewport_rect().size() * scale).round();
        let mut target = ColorImage::filled([size.x as usize, size.y as usize], Color32::BLACK);
        for clipped in context.tessellate(shapes, scale) {
            let Primitive::Mesh(mesh) = &clipped.primitive else { continue };
            let Some(texture) = self.textures.get(&mesh.texture_id) else { continue };
            let clip = (clipped.clip_rect * scale).intersect(Rect::from_min_size(Pos2::ZERO, size));
            for corners in mesh.indices.chunks_exact(3) {
                let triangle = [0, 1, 2].map(|corner| {
                    let vertex = mesh.vertices[corners[corner] as usize];
                    Vertex { pos: vertex.pos * scale, ..vertex }
                });
                fill_triangle(&mut target, clip, triangle, texture);
            }
        }
        target
    }
}

struct Texture {
    image: ColorImage,
    options: TextureOptions,
}

impl Texture {
    /// The one that holds the point, which is counted in texels.
    fn texel(&self, x: f32, y: f32) -> Color32 {
        let wrap = |at: f32, length: usize| match self.options.wrap_mode {
            TextureWrapMode::Repeat => (at.floor() as isize).rem_euclid(length as isize) as usize,
            _ => (at as u32 as usize).min(length - 1),
        };
        self.image[(wrap(x, self.image.width()), wrap(y, self.image.height()))]
    }

    fn is_nearest(&self) -> bool {
        self.options.magnification == TextureFilter::Nearest
    }

    fn nearest(&self, uv: Pos2) -> Color32 {
        self.texel(uv.x * self.image.width() as f32, uv.y * self.image.height() as f32)
    }

    /// The texels from one point to another, if they are so many in one row, and opaque.
    fn opaque_run(&self, ends: [Pos2; 2], count: usize) -> Option<&[Color32]> {
        let [width, height] = self.image.size;
        let texel_at =
            |uv: Pos2| [uv.x * width as f32, uv.y * height as f32].map(|at| at.floor() as isize);
        let [[left, row], last] = ends.map(texel_at);
        let is_inside =
            left >= 0 && last[0] < width as isize && (0..height as isize).contains(&row);
        if !is_inside || last != [left + count as isize - 1, row] {
            return None;
        }
        let texels = &self.image.pixels[row as usize * width + left as usize..][..count];
        texels.iter().fold(true, |all, texel| all & texel.is_opaque()).then_some(texels)
    }

    fn sample(&self, uv: Pos2) -> Channels {
        if self.is_nearest() {
            return channels(self.nearest(uv));
        }
        let (x, y) = (uv.x * self.image.width() as f32, uv.y * self.image.height() as f32);
        let (left, top) = ((x - 0.5).floor(), (y - 0.5).floor());
        let texel = |x, y| channels(self.texel(x, y));
        let row = |y| mix(texel(left, y), texel(left + 1.0, y), x - 0.5 - left);
        mix(row(top), row(top + 1.0), y - 0.5 - top)
    }
}

fn channels(color: Color32) -> Channels {
    color.to_array().map(f32::from)
}

fn mix(from: Channels, to: Channels, amount: f32) -> Channels {
    std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * amount)
}

/// The pixels whose centres lie from `low` up to but not at `high`, so that two triangles that
/// share an edge never both draw a pixel.
fn covered(low: f32, high: f32) -> Range<usize> {
    (low - 0.5).ceil() as usize..(high - 0.5).ceil() as usize
}

/// Where an edge crosses the height `y`, and the texture position and colour there.
fn crossing(top: Vertex, bottom: Vertex, y: f32) -> (f32, Pos2, Channels) {
    let amount = (y - top.pos.y) / (bottom.pos.y - top.pos.y);
    (
        top.pos.x + (bottom.pos.x - top.pos.x) * amount,
        top.uv.lerp(bottom.uv, amount),
        mix(channels(top.color), channels(bottom.color), amount),
    )
}

fn fill_triangle(target: &mut ColorImage, clip: Rect, mut corners: [Vertex; 3], texture: &Texture) {
    corners.sort_by(|a, b| a.pos.y.total_cmp(&b.pos.y));
    let [top, middle, bottom] = corners;
    let flat_texel = (top.uv == middle.uv && top.uv == bottom.uv).then(|| texture.sample(top.uv));
    let tint = Some(top.color).filter(|&color| color == middle.color && color == bottom.color);
    let solid = flat_texel.zip(tint).and_then(|(texel, tint)| opaque(channels(tint), texel));
    let copies = tint == Some(Color32::WHITE) && texture.is_nearest();
    for row in covered(top.pos.y.max(clip.top()), bottom.pos.y.min(clip.bottom())) {
        let y = row as f32 + 0.5;
        let long = crossing(top, bottom, y);
        let short =
            if y < middle.pos.y { crossing(top, middle, y) } else { crossing(middle, bottom, y) };
        let (left, right) = if long.0 < short.0 { (long, short) } else { (short, long) };
        let columns = covered(left.0.max(clip.left()), right.0.min(clip.right()));
        // Most of an image is its background and its plot, and those need no blending.
        if columns.is_empty() {
            continue;
        }
        let pixels = &mut target.pixels[row * target.size[0]..][columns.clone()];
        if let Some(color) = solid {
            pixels.fill(color);
            continue;
        }
        let amount_at = |column: usize| (column as f32 + 0.5 - left.0) / (right.0 - left.0);
        let uv_at = |column: usize| left.1 + (right.1 - left.1) * amount_at(column);
        let ends = [columns.start, columns.end - 1].map(uv_at);
        if copies && let Some(texels) = texture.opaque_run(ends, pixels.len()) {
            pixels.copy_from_slice(texels);
            continue;
        }
        for (pixel, column) in pixels.iter_mut().zip(columns) {
            let (amount, uv) = (amount_at(column), uv_at(column));
            match copies.then(|| texture.nearest(uv)).filter(Color32::is_opaque) {
                Some(color) => *pixel = color,
                None => {
                    let texel = flat_texel.unwrap_or_else(|| texture.sample(uv));
                    blend(pixel, mix(left.2, right.2, amount), texel);
                }
            }
        }
    }
}

/// The colour that they give on any ground, if they cover it.
fn opaque(tint: Channels, texel: Channels) -> Option<Color32> {
    let mut color = Color32::BLACK;
    blend(&mut color, tint, texel);
    (tint[3] == 255.0 && texel[3] == 255.0).then_some(color)
}

#[inline]
fn blend(pixel: &mut Color32, tint: Channels, texel: Channels) {
    let source = |channel: usize| tint[channel] * texel[channel] / 255.0;
    let kept = 1.0 - source(3) / 255.0;
    let over = |channel: usize| (source(channel) + f32::from(pixel[channel]) * kept + 0.5) as u8;
    *pixel = Color32::from_rgb(over(0), over(1), over(2));
}

#[cfg(test)]
mod tests {
    use egui::{Mesh, pos2};

    use super::*;
    use crate::draw::Image;

    #[test]
    fn a_translucent_square_is_blended_once_along_its_diagonal() {
        let image = Image::draw([8, 8], 1.0, |painter| {
            let mut mesh = Mesh::default();
            let square = Rect::from_min_max(pos2(2.0, 2.0), pos2(6.0, 6.0));
            mesh.add_colored_rect(square, Color32::from_rgba_premultiplied(100, 0, 0, 100));
            painter.add(mesh);
        });
        for (x, y) in (0..8).flat_map(|x| (0..8).map(move |y| (x, y))) {
            let is_inside = (2..6).contains(&x) && (2..6).contains(&y);
            assert_eq!(image.0[(x, y)].r(), if is_inside { 100 } else { 0 }, "{x}, {y}");
        }
    }
}
