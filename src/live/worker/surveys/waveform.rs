//! The waveform of a viewport that is zoomed far in.

use std::ops::Range;

use super::{Scope, Survey};
use crate::live::{Latest, TrackStatus, Waveform};
use crate::recording::{Recording, TimeBase};

const MAX_PARTS: usize = 2048;

#[derive(Default)]
pub(super) struct WaveformSurvey {
    waveform: Option<Latest<Waveform>>,
    is_stale: bool,
}

impl Survey for WaveformSurvey {
    fn invalidate(&mut self, recording: &Recording, base: TimeBase, frames: &Range<u64>) {
        if let Some(waveform) = &self.waveform {
            let drawn = waveform.stretch.frames(recording.format());
            self.is_stale |= waveform.stretch.base == base
                && frames.start < drawn.end
                && drawn.start < frames.end;
        }
    }

    fn sum_up(&mut self, recording: &Recording, scope: &Scope) -> bool {
        let stretch = scope.context.request.viewport.map(|viewport| viewport.stretch);
        let stretch = stretch.filter(|stretch| stretch.length_s() <= Waveform::MAX_S);
        if !std::mem::take(&mut self.is_stale)
            && self.waveform.as_ref().map(|it| it.stretch) == stretch
        {
            return false;
        }
        self.waveform = stretch.map(|stretch| {
            let format = recording.format();
            let first = (stretch.start_s * format.sample_rate_hz).round() as i64;
            let mut samples = vec![0.0; format.samples(stretch.length_s()) as usize];
            let (frames, parts) = (samples.len(), samples.len().min(MAX_PARTS));
            let mut extremes = vec![[f32::MAX, f32::MIN]; parts];
            for plane in 0..format.planes() {
                recording[stretch.base].read(plane, first, &mut samples);
                for (part, [low, high]) in extremes.iter_mut().enumerate() {
                    for &sample in &samples[part * frames / parts..(part + 1) * frames / parts] {
                        (*low, *high) = (low.min(sample), high.max(sample));
                    }
                }
            }
            Latest::new(Waveform { stretch, extremes })
        });
        true
    }

    fn report(&self, status: &mut TrackStatus) {
        status.waveform = self.waveform.clone();
    }
}
