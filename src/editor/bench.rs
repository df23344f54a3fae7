//! Times the editor's frames.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use egui::{Context, Pos2, RawInput, Rect, vec2};
use nice_plug::prelude::ParamSetter;

use super::stand_in::StandInHost;
use super::{Editor, style};
use crate::live::{SteppedLive, lock};
use crate::view::ViewSettings;

const SAMPLE_RATE_HZ: f64 = 48_000.0;
const FRAME_SAMPLES: usize = 800;

/// The editor's share of one frame: taking columns in, layout, colouring and tessellation.
/// The graphics driver's work is not included.
pub struct FrameCost {
    /// The median while music scrolls at 60 frames a second.
    pub scrolling_s: f64,
    /// The mean size of what such a frame uploads to textures.
    pub uploaded_bytes: usize,
    /// The median when every frame recolours the whole history, as while zooming.
    pub recolouring_s: f64,
    /// What such a frame uploads.
    pub recolouring_bytes: usize,
}

/// Plays the demo through the editor with its default settings, in a window of this many pixels.
pub fn editor_frame_cost(width_px: f32, height_px: f32) -> FrameCost {
    let settings = ViewSettings { width: width_px, height: height_px, ..ViewSettings::default() };
    let filling_frames = (settings.history_s * 60.0) as usize;
    let view = Arc::new(Mutex::new(settings));
    let (mut rig, feed) = SteppedLive::new(SAMPLE_RATE_HZ);
    let mut editor = Editor::new(Arc::default(), view.clone(), feed);
    let (context, host) = (Context::default(), StandInHost::default());
    style::install(&context);

    let mut frame = || {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(width_px, height_px)));
        let input = RawInput { screen_rect, max_texture_side: Some(16_384), ..RawInput::default() };
        let start = Instant::now();
        let mut output = context.run_ui(input, |ui| _ = editor.ui(ui, &ParamSetter::new(&host)));
        std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), 1.0));
        let seconds = start.elapsed().as_secs_f64();
        let uploads = output.textures_delta.set.drain().flat_map(|(_, deltas)| deltas);
        let bytes: usize =
            uploads.map(|delta| 4 * delta.image.width() * delta.image.height()).sum();
        output.drop_without_applying_deltas();
        (seconds, bytes)
    };
    frame();
    let [left, right] = crate::demo::stereo(SAMPLE_RATE_HZ);
    let blocks = left.chunks(FRAME_SAMPLES).zip(right.chunks(FRAME_SAMPLES));
    let frames: Vec<_> = blocks
        .map(|(left, right)| {
            rig.play(&[left, right]);
            frame()
        })
        .collect();
    let (scrolling_s, uploaded_bytes) = summary(&frames[filling_frames..]);
    lock(&view).auto_range = false;
    let frames: Vec<_> = (0..21)
        .map(|_| {
            lock(&view).floor_db += 1.0;
            frame()
        })
        .collect();
    let (recolouring_s, recolouring_bytes) = summary(&frames);
    FrameCost { scrolling_s, uploaded_bytes, recolouring_s, recolouring_bytes }
}

/// The median time and the mean size.
fn summary(frames: &[(f64, usize)]) -> (f64, usize) {
    let mut times_s: Vec<f64> = frames.iter().map(|frame| frame.0).collect();
    times_s.sort_by(f64::total_cmp);
    (times_s[frames.len() / 2], frames.iter().map(|frame| frame.1).sum::<usize>() / frames.len())
}
