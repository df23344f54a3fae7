//! Times looking at a long song: a jump, a zoom, and a turn of the max window.
//!
//! As in `redraw`, the worker and the editor take turns on one core.

use std::time::Instant;

use nice_plug::prelude::ParamSetter;

use super::editor::{Bench, FRAME_S, SAMPLE_RATE_HZ};
use crate::editor::MockHost;
use crate::live::Stretch;
use crate::recording::TimeBase;
use crate::settings::{AnalysisParams, ViewSettings};
use crate::threads::lock;

/// What one step of the user's takes.
#[derive(Clone, Copy)]
pub struct LookCost {
    /// Until every pixel of the view has a column, if it had none.
    pub coarse_s: f64,
    /// Until the spectrogram is final.
    pub fine_s: f64,
    /// Until the figures are, too.
    pub figures_s: f64,
    /// The editor's share.
    pub slowest_frame_s: f64,
}

/// A new instance's editor, after a stereo song has been played into it.
pub struct SongBench {
    bench: Bench,
    epoch: Instant,
    /// The worker's time to record and measure it, as a share of its length.
    pub playing_share: f64,
}

impl SongBench {
    /// The song is the demo, over and over.
    pub fn new(length_s: f64) -> Self {
        let mut bench = Bench::new(AnalysisParams::default(), ViewSettings::default(), 1);
        let (music, mut worker_s) = (crate::synthesis::demo::stereo(SAMPLE_RATE_HZ), 0.0);
        for frame in 0..(length_s / FRAME_S) as usize {
            worker_s += bench.play(&music, 1, frame);
            if frame % 30 == 0 {
                bench.frame();
            }
        }
        bench.live.settle();
        bench.frame();
        bench.live.bound_queue();
        Self { bench, epoch: Instant::now(), playing_share: worker_s / length_s }
    }

    /// From the live view, so that nothing of this one is there yet.
    pub fn look_at(&mut self, start_s: f64, length_s: f64) -> LookCost {
        self.bench.editor.scene.go_live();
        self.finish();
        let (editor, stretch) =
            (&mut self.bench.editor, Stretch::new(TimeBase::Song, start_s..start_s + length_s));
        editor.scene.look_at(stretch, &lock(&editor.view));
        self.finish()
    }

    /// With the view as it is.
    pub fn set_max_window(&mut self, max_window_ms: f32) -> LookCost {
        let host = MockHost::default();
        ParamSetter::new(&host).set_parameter(&self.bench.editor.params.max_window, max_window_ms);
        self.finish()
    }

    fn finish(&mut self) -> LookCost {
        let mut cost = LookCost {
            coarse_s: 0.0,
            fine_s: 0.0,
            figures_s: 0.0,
            slowest_frame_s: self.bench.frame().0,
        };
        let (mut overrun_s, mut is_busy, mut now_s) = (0.0, true, 0.0);
        let mut lacks = [!self.is_covered(), true, true];
        while is_busy || lacks.contains(&true) {
            is_busy = self.bench.work_for_a_frame(self.epoch, &mut overrun_s).0;
            cost.slowest_frame_s = cost.slowest_frame_s.max(self.bench.frame().0);
            now_s += FRAME_S;
            for (time_s, lacked) in
                [&mut cost.coarse_s, &mut cost.fine_s, &mut cost.figures_s].into_iter().zip(lacks)
            {
                *time_s = if lacked { now_s } else { *time_s };
            }
            let status = &self.bench.editor.scene.lead().status;
            lacks =
                [!self.is_covered(), status.is_drawing, status.is_drawing || status.is_measuring];
        }
        cost
    }

    fn is_covered(&self) -> bool {
        let (scene, mut means) = (&self.bench.editor.scene, Vec::new());
        let Some(Stretch { start_s, end_s, .. }) = scene.viewport.map(|it| it.stretch) else {
            return true;
        };
        let at = |part: u8| start_s + (end_s - start_s) * f64::from(part) / 200.0;
        (0..200).all(|part| scene.lead().columns.mean(at(part)..at(part + 1), &mut means).is_some())
    }
}
