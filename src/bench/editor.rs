//! Times the editor's frames.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use egui::{Context, Pos2, RawInput, Rect, vec2};
use nice_plug::prelude::ParamSetter;

use crate::editor::panels::Tab;
use crate::editor::widgets::style;
use crate::editor::{Editor, MockHost};
use crate::link::Label;
use crate::live::SteppedLive;
use crate::settings::{AnalysisParams, ColorBy, Target, ViewSettings};
use crate::threads::lock;

pub(super) const SAMPLE_RATE_HZ: f64 = 48_000.0;
const FRAME_SAMPLES: usize = 800;
pub(super) const FRAME_S: f64 = FRAME_SAMPLES as f64 / SAMPLE_RATE_HZ;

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

/// An editor without a window, and the live path behind it.
pub(super) struct Bench {
    pub(super) live: SteppedLive,
    pub(super) editor: Editor,
    context: Context,
}

impl Bench {
    /// Our own track and the linked ones make `tracks`.
    pub(super) fn new(params: AnalysisParams, mut view: ViewSettings, tracks: usize) -> Self {
        let (mut live, feed) = SteppedLive::new(SAMPLE_RATE_HZ);
        live.transport.position_s = Some(0.0);
        (1..tracks).for_each(|_| view.tracks.link(live.add_track(Label::default())));
        if tracks > 1 {
            view.color_by = ColorBy::Tracks;
        }
        let editor = Editor::new(Arc::new(params), Arc::new(Mutex::new(view)), feed);
        let mut bench = Self { live, editor, context: Context::default() };
        style::install(&bench.context);
        bench.frame();
        bench
    }

    /// Returns its time and the bytes that it uploads.
    pub(super) fn frame(&mut self) -> (f64, usize) {
        let ViewSettings { width, height, .. } = *lock(&self.editor.view);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(width, height)));
        let input = RawInput { screen_rect, max_texture_side: Some(16_384), ..RawInput::default() };
        let (host, start) = (MockHost::default(), Instant::now());
        let mut output =
            self.context.run_ui(input, |ui| _ = self.editor.ui(ui, &ParamSetter::new(&host)));
        std::hint::black_box(self.context.tessellate(std::mem::take(&mut output.shapes), 1.0));
        let seconds = start.elapsed().as_secs_f64();
        let uploads = output.textures_delta.set.drain().flat_map(|(_, deltas)| deltas);
        let bytes: usize =
            uploads.map(|delta| 4 * delta.image.width() * delta.image.height()).sum();
        output.drop_without_applying_deltas();
        (seconds, bytes)
    }

    /// Returns the worker's time.
    pub(super) fn play(&mut self, music: &[Vec<f32>; 2], tracks: usize, frame: usize) -> f64 {
        self.push(music, tracks, frame);
        let started = Instant::now();
        self.live.work();
        started.elapsed().as_secs_f64()
    }

    /// Gives the worker what `overrun_s` leaves of a frame. Returns whether it has more to do, and
    /// the time that it has used.
    pub(super) fn work_for_a_frame(&mut self, epoch: Instant, overrun_s: &mut f64) -> (bool, f64) {
        let (start, clock) = (Instant::now(), || epoch.elapsed().as_secs_f64());
        let used_s = || *overrun_s + start.elapsed().as_secs_f64();
        let mut is_busy = true;
        while is_busy && used_s() < FRAME_S {
            is_busy = self.live.turn(&clock);
        }
        let used_s = used_s();
        *overrun_s = (used_s - FRAME_S).max(0.0);
        (is_busy, used_s)
    }

    /// Each track plays `music` in a loop, from a place of its own.
    pub(super) fn push(&mut self, music: &[Vec<f32>; 2], tracks: usize, frame: usize) {
        let start =
            |track: usize| (frame + 37 * track) % (music[0].len() / FRAME_SAMPLES) * FRAME_SAMPLES;
        let blocks = (0..tracks)
            .map(|track| music.each_ref().map(|channel| &channel[start(track)..][..FRAME_SAMPLES]));
        let blocks: Vec<_> = blocks.collect();
        let blocks: Vec<_> = blocks.iter().map(|block| &block[..]).collect();
        self.live.push_tracks(&blocks, 0..FRAME_SAMPLES);
    }
}

/// Plays the demo through the editor with its default settings, in a window of this many pixels.
pub fn editor_frame_cost(width_px: f32, height_px: f32) -> FrameCost {
    let settings = ViewSettings { width: width_px, height: height_px, ..ViewSettings::default() };
    let filling_frames = (settings.history_s * 60.0) as usize;
    let mut bench = Bench::new(AnalysisParams::default(), settings, 1);
    let music = crate::synthesis::demo::stereo(SAMPLE_RATE_HZ);
    let frames: Vec<_> = (0..music[0].len() / FRAME_SAMPLES)
        .map(|frame| {
            bench.play(&music, 1, frame);
            bench.frame()
        })
        .collect();
    let (scrolling_s, uploaded_bytes) = summary(&frames[filling_frames..]);
    lock(&bench.editor.view).auto_range = false;
    let frames: Vec<_> = (0..21)
        .map(|_| {
            lock(&bench.editor.view).floor_db += 1.0;
            bench.frame()
        })
        .collect();
    let (recolouring_s, recolouring_bytes) = summary(&frames);
    FrameCost { scrolling_s, uploaded_bytes, recolouring_s, recolouring_bytes }
}

/// What an open editor takes with several stereo tracks, once its screen is full.
pub struct TracksCost {
    /// Of one core.
    pub worker_share: f64,
    /// Likewise, at 60 frames a second.
    pub editor_share: f64,
    /// On the heap, without the other instances' own rings.
    pub bytes: usize,
}

/// With the default settings, and masking if there are several. `heap_bytes` tells what is allocated.
pub fn tracks_cost(
    tracks: usize,
    history_s: f64,
    played_s: f64,
    heap_bytes: fn() -> usize,
) -> TracksCost {
    let music = crate::synthesis::demo::stereo(SAMPLE_RATE_HZ);
    let mut view = ViewSettings { history_s, ..ViewSettings::default() };
    view.tracks.all_mut()[0].strip.shows_masking = tracks > 1;
    let mut bench = Bench::new(AnalysisParams::default(), view, tracks);
    let (before_bytes, mut cost) =
        (heap_bytes(), TracksCost { worker_share: 0.0, editor_share: 0.0, bytes: 0 });
    for frame in 0..(played_s * 60.0) as usize {
        let (worker_s, (editor_s, _)) = (bench.play(&music, tracks, frame), bench.frame());
        if frame as f64 >= history_s * 60.0 {
            cost.worker_share += worker_s / (played_s - history_s);
            cost.editor_share += editor_s / (played_s - history_s);
        }
        cost.bytes = cost.bytes.max(heap_bytes().saturating_sub(before_bytes));
    }
    cost
}

/// What is compared beside the tracks' own load.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compared {
    /// The tracks alone.
    Nothing,
    /// The first two, with their spectrogram and gain over time.
    Difference,
    /// The first two, with their spectrogram.
    Sum,
    /// Likewise, and all pairs are searched.
    SumAndPairs,
}

/// For each case of tracks and comparison, the shares of a core that the worker and the editor take.
/// All play side by side, so a busy machine slows them alike.
pub fn comparison_shares(cases: &[(usize, Compared)], played_s: f64) -> Vec<[f64; 2]> {
    let music = crate::synthesis::demo::stereo(SAMPLE_RATE_HZ);
    let bench = |&(tracks, compared): &(usize, Compared)| {
        let view = ViewSettings {
            show_difference: compared == Compared::Difference,
            show_sum: matches!(compared, Compared::Sum | Compared::SumAndPairs),
            ..ViewSettings::default()
        };
        let mut bench = Bench::new(AnalysisParams::default(), view, tracks);
        bench.editor.panel.open(if compared == Compared::SumAndPairs {
            Tab::Compare
        } else {
            Tab::Settings
        });
        if compared != Compared::Nothing {
            lock(&bench.editor.view).target = Target::Track;
        }
        bench
    };
    let (mut benches, mut shares) =
        (Vec::from_iter(cases.iter().map(bench)), vec![[0.0; 2]; cases.len()]);
    for frame in 0..(played_s / FRAME_S) as usize {
        for ((bench, share), &(tracks, _)) in benches.iter_mut().zip(&mut shares).zip(cases) {
            share[0] += bench.play(&music, tracks, frame) / played_s;
            share[1] += bench.frame().0 / played_s;
        }
    }
    for (bench, (_, compared)) in benches.iter().zip(cases) {
        let status = &bench.editor.scene.pair.status;
        assert_eq!(status.figures.is_some(), *compared != Compared::Nothing);
        assert_eq!(status.cancelling.is_some(), *compared == Compared::SumAndPairs);
    }
    shares
}

/// The median time and the mean size.
fn summary(frames: &[(f64, usize)]) -> (f64, usize) {
    let mut times_s: Vec<f64> = frames.iter().map(|frame| frame.0).collect();
    times_s.sort_by(f64::total_cmp);
    (times_s[frames.len() / 2], frames.iter().map(|frame| frame.1).sum::<usize>() / frames.len())
}
