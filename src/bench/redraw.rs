//! Times a change of the max window while music plays.
//!
//! The worker and the editor have a core each in use. Here they take turns on one: each frame stands
//! for a sixtieth of a second, of which the worker may use all.

use std::time::Instant;

use nice_plug::prelude::ParamSetter;

use super::editor::{Bench, FRAME_S, SAMPLE_RATE_HZ};
use super::worker::View;
use crate::editor::MockHost;
use crate::settings::{AnalysisParams, ColorBy, ParamValues, ViewSettings};

const HISTORY_S: f64 = 10.0;
/// The automatic range fits itself afresh within this many frames of a redraw's end.
const FRAMES_AFTER: usize = 30;

/// What colour tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Coloring {
    /// Of one track.
    Level,
    /// Likewise.
    Pan,
    /// Which track is loudest.
    Tracks {
        /// Besides our own.
        linked: usize,
    },
    /// The same, and where our own is masked.
    Masking {
        /// Besides our own.
        linked: usize,
    },
}

/// What one turn takes.
#[derive(Clone, Copy)]
pub struct RedrawCost {
    /// From the turn until the editor has the last column of every track.
    pub redraw_s: f64,
    /// The editor's share, during the redraw or just after it.
    pub slowest_frame_s: f64,
}

/// Fills a screen of the default size. Each call of the result changes the max window by a tenth.
pub fn redraw_cost(view: View, coloring: Coloring) -> impl FnMut() -> RedrawCost {
    let mut settings = ViewSettings { history_s: HISTORY_S, ..ViewSettings::default() };
    settings.tracks.all_mut()[0].strip.shows_masking = matches!(coloring, Coloring::Masking { .. });
    if coloring == Coloring::Pan {
        settings.color_by = ColorBy::Pan;
    }
    let tracks = match coloring {
        Coloring::Level | Coloring::Pan => 1,
        Coloring::Tracks { linked } | Coloring::Masking { linked } => 1 + linked,
    };
    let params = view.applied_to(ParamValues::factory());
    let mut bench = Bench::new(AnalysisParams::with_defaults(params), settings, tracks);
    let (music, mut frames) = (crate::synthesis::demo::stereo(SAMPLE_RATE_HZ), 0..);
    for frame in frames.by_ref().take(((HISTORY_S + 1.0) / FRAME_S) as usize) {
        bench.play(&music, tracks, frame);
        bench.frame();
    }
    bench.live.bound_queue();

    let (epoch, mut factors) = (Instant::now(), [0.9, 1.0].into_iter().cycle());
    move || {
        let max_window_ms = params.max_window_ms * factors.next().expect("they cycle");
        let host = MockHost::default();
        ParamSetter::new(&host).set_parameter(&bench.editor.params.max_window, max_window_ms);
        let mut cost = RedrawCost { redraw_s: 0.0, slowest_frame_s: bench.frame().0 };
        let (mut overrun_s, mut calm_frames, mut has_redrawn) = (0.0, 0, false);
        for (count, frame) in frames.by_ref().enumerate() {
            bench.push(&music, tracks, frame);
            let (is_busy, used_s) = bench.work_for_a_frame(epoch, &mut overrun_s);
            cost.slowest_frame_s = cost.slowest_frame_s.max(bench.frame().0);

            let is_calm = !bench.editor.feed.status().is_redrawing && (!is_busy || has_redrawn);
            has_redrawn |= bench.editor.feed.status().is_redrawing;
            calm_frames = if is_calm || calm_frames > 0 { calm_frames + 1 } else { 0 };
            match calm_frames {
                1 => cost.redraw_s = count as f64 * FRAME_S + used_s,
                FRAMES_AFTER.. if !is_busy => break,
                _ => {}
            }
        }
        cost
    }
}
