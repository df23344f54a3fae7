//! Paints egui's output with OpenGL.

use std::sync::Arc;

use baseview::WindowContext;
use baseview::gl::GlContext;
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, Context, FullOutput, TexturesDelta};
use egui_glow::Painter;
use egui_glow::glow::{self, HasContext};

use super::system;
use crate::threads::catch_panic;

/// A driver may refuse a few frames while a screen changes. This many in a row are a lost context.
const MAX_FAILED_FRAMES: u32 = 30;

pub(super) struct Renderer {
    context: GlContext,
    painter: Painter,
    /// Kept until a frame has taken them.
    textures: TexturesDelta,
    failed_frames: u32,
    /// What the window holds, unless it is damaged.
    shown: Option<Picture>,
}

struct Picture {
    size_px: [u32; 2],
    scale: f32,
    meshes: Vec<ClippedPrimitive>,
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&ClippedPrimitive, &ClippedPrimitive)| {
            matches!((&a.primitive, &b.primitive), (Primitive::Mesh(a), Primitive::Mesh(b)) if a == b)
                && a.clip_rect == b.clip_rect
        };
        (self.size_px, self.scale, self.meshes.len())
            == (other.size_px, other.scale, other.meshes.len())
            && self.meshes.iter().zip(&other.meshes).all(is_same)
    }
}

impl Renderer {
    pub(super) fn new(window: &WindowContext) -> Result<Self, String> {
        let context = window.gl_context().ok_or("there is no context")?;
        let painter = while_current(&context, || {
            // SAFETY: the context is current, and outlives the painter.
            let gl = unsafe {
                glow::Context::from_loader_function_cstr(|name| context.get_proc_address(name))
            };
            let glow::Version { major, minor, .. } = *gl.version();
            if major < 2 {
                return Err(format!("it offers {major}.{minor}"));
            }
            system::stop_waiting_for_vsync(&context);
            let dithers = true;
            Painter::new(Arc::new(gl), "", None, dithers).map_err(|error| error.to_string())
        })?;
        Ok(Self {
            context,
            painter,
            textures: TexturesDelta::default(),
            failed_frames: 0,
            shown: None,
        })
    }

    pub(super) fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    /// Makes it draw the next frame, even if that is like the last.
    pub(super) fn forget_shown(&mut self) {
        self.shown = None;
    }

    /// Returns whether the window now shows the frame, or an error once there is no hope.
    pub(super) fn draw(
        &mut self,
        egui: &Context,
        output: &mut FullOutput,
        size_px: [u32; 2],
    ) -> Result<bool, String> {
        let scale = output.pixels_per_point;
        let meshes = egui.tessellate(std::mem::take(&mut output.shapes), scale);
        self.textures.append(std::mem::take(&mut output.textures_delta));
        let picture = Picture { size_px, scale, meshes };
        // Much that wakes the editor changes nothing in view, and the driver is most of the cost.
        if self.textures.is_empty() && self.shown.as_ref() == Some(&picture) {
            return Ok(true);
        }
        let outcome = while_current(&self.context, || {
            self.painter.clear(size_px, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(
                size_px,
                scale,
                &picture.meshes,
                &mut self.textures,
            );
            // SAFETY: the context is current.
            match unsafe { self.painter.gl().get_error() } {
                glow::CONTEXT_LOST => Err("the driver was reset".to_owned()),
                _ => self.context.swap_buffers().map_err(|error| error.to_string()),
            }
        });
        self.shown = outcome.is_ok().then_some(picture);
        self.failed_frames = if outcome.is_ok() { 0 } else { self.failed_frames + 1 };
        match outcome {
            Err(error) if self.failed_frames >= MAX_FAILED_FRAMES => {
                Err(format!("The OpenGL context was lost ({error})"))
            }
            outcome => Ok(outcome.is_ok()),
        }
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.textures.clear();
        // Only in our own context: in another, the same numbers are the host's objects. If ours
        // is lost, its objects have gone with it.
        _ = catch_panic(|| {
            while_current(&self.context, || {
                self.painter.destroy();
                Ok(())
            })
        });
    }
}

fn while_current<T>(
    context: &GlContext,
    job: impl FnOnce() -> Result<T, String>,
) -> Result<T, String> {
    struct Current<'a>(&'a GlContext);
    impl Drop for Current<'_> {
        fn drop(&mut self) {
            // SAFETY: this thread made it current.
            _ = unsafe { self.0.make_not_current() };
        }
    }
    // SAFETY: a `GlContext` cannot leave its thread.
    unsafe { context.make_current() }.map_err(|error| error.to_string())?;
    let _current = Current(context);
    job()
}
