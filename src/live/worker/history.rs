//! The audio behind the spectrogram, in bounded memory.

use std::collections::{TryReserveError, VecDeque};
use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use crate::audio::{Format, PACKET_FRAMES, Packet};
use crate::live::messages::request::MAX_HISTORY_S;
use crate::transform::usable;

/// Audio kept on each side of the spectrogram: a little more than the longest window.
pub(super) const MARGIN_S: f64 = 4.5;
/// Capacity moves in steps, so that dragging the history's length copies little.
const CAPACITY_STEP_S: f64 = 15.0;
const SEAM_S: f64 = 0.01;

pub(super) struct AudioHistory {
    format: Format,
    planes: Vec<VecDeque<f32>>,
    capacity_frames: usize,
    /// The position after the newest frame.
    end: u64,
    /// Per plane, the old audio carried on past a seam, to fade out under the new.
    bridge: Vec<Vec<f32>>,
    bridged_frames: usize,
}

impl AudioHistory {
    /// Its first frame will be at `start`.
    pub(super) fn new(format: Format, start: u64) -> Self {
        let planes = vec![VecDeque::new(); format.planes()];
        let bridge = vec![Vec::new(); format.planes()];
        Self { format, planes, capacity_frames: 0, end: start, bridge, bridged_frames: 0 }
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    pub(super) fn start(&self) -> u64 {
        self.end - self.planes[0].len() as u64
    }

    pub(super) fn end(&self) -> u64 {
        self.end
    }

    /// The frames for a display of this length, and for a longer one as far as `spare_bytes` go.
    pub(super) fn frames_for(&self, history_s: f64, spare_bytes: f64) -> usize {
        let bytes_per_s = self.format.sample_rate_hz * self.frame_bytes() as f64;
        let needed_s = (history_s / CAPACITY_STEP_S).ceil() * CAPACITY_STEP_S;
        let kept_s = needed_s.max(spare_bytes / bytes_per_s).min(MAX_HISTORY_S) + 2.0 * MARGIN_S;
        self.format.samples(kept_s) as usize + PACKET_FRAMES
    }

    pub(super) fn frame_bytes(&self) -> usize {
        self.planes.len() * size_of::<f32>()
    }

    /// After an error, the history is of no more use.
    pub(super) fn set_capacity(&mut self, frames: usize) -> Result<(), TryReserveError> {
        if frames != self.capacity_frames {
            self.capacity_frames = frames;
            for plane in &mut self.planes {
                plane.drain(..plane.len().saturating_sub(frames));
                plane.shrink_to(frames);
                plane.try_reserve_exact(frames - plane.len())?;
            }
        }
        Ok(())
    }

    pub(super) fn append(&mut self, packet: &Packet) {
        for ((plane, bridge), new) in self.planes.iter_mut().zip(&self.bridge).zip(packet.planes())
        {
            let mut new = new.map(usable);
            for (sample, index) in new.iter_mut().zip(self.bridged_frames..bridge.len()) {
                let share = (FRAC_PI_2 * index as f32 / bridge.len() as f32).sin().powi(2);
                *sample = share * *sample + (1.0 - share) * bridge[index];
            }
            plane.drain(..(plane.len() + PACKET_FRAMES).saturating_sub(self.capacity_frames));
            plane.extend(&new);
        }
        self.bridged_frames = (self.bridged_frames + PACKET_FRAMES).min(self.bridge[0].len());
        self.end += PACKET_FRAMES as u64;
    }

    /// Forgets the audio from `end` on.
    pub(super) fn truncate(&mut self, end: u64) {
        let kept_frames = end.saturating_sub(self.start()) as usize;
        self.planes.iter_mut().for_each(|plane| plane.truncate(kept_frames));
        self.end = end;
    }

    /// Fades into the next audio, since a hard cut would show as a click that nobody played.
    /// Mirroring the old audio through its last sample carries on both its value and its slope.
    pub(super) fn soften_seam(&mut self) {
        let frames = self.format.samples(SEAM_S) as usize;
        for (bridge, plane) in self.bridge.iter_mut().zip(&self.planes) {
            let last = plane.back().copied().unwrap_or(0.0);
            *bridge = plane.iter().rev().skip(1).take(frames).map(|old| 2.0 * last - old).collect();
        }
        self.bridged_frames = 0;
    }

    /// Fills `samples` with these planes, interleaved, from `position` on. What is not kept is 0.
    pub(super) fn read(&self, planes: Range<usize>, position: u64, samples: &mut [f32]) {
        let width = planes.len();
        samples.fill(0.0);
        let first = position.max(self.start());
        let last = (position + (samples.len() / width) as u64).min(self.end);
        if first >= last {
            return;
        }
        let kept = (first - self.start()) as usize..(last - self.start()) as usize;
        let samples = &mut samples[(first - position) as usize * width..];
        for (index, plane) in self.planes[planes].iter().enumerate() {
            let mut samples = &mut *samples;
            for run in runs(plane, &kept) {
                let now;
                (now, samples) = samples.split_at_mut(run.len() * width);
                match width {
                    // A fixed width is several times quicker.
                    2 => spread(run, &mut now[index..], 2),
                    _ => spread(run, &mut now[index..], width),
                }
            }
        }
    }
}

/// The one or two stretches of memory that hold `range`.
fn runs<'a>(plane: &'a VecDeque<f32>, range: &Range<usize>) -> impl Iterator<Item = &'a [f32]> {
    let (front, back) = plane.as_slices();
    let split = front.len();
    let in_front = &front[range.start.min(split)..range.end.min(split)];
    let in_back = &back[range.start.saturating_sub(split)..range.end.saturating_sub(split)];
    [in_front, in_back].into_iter().filter(|run| !run.is_empty())
}

#[inline(always)]
fn spread(run: &[f32], interleaved: &mut [f32], width: usize) {
    for (frame, sample) in run.iter().enumerate() {
        interleaved[frame * width] = *sample;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::MAX_PLANES;

    #[test]
    fn memory_that_the_system_refuses_is_an_error_and_no_abort() {
        let mut history = AudioHistory::new(Format { sample_rate_hz: 48e3, channels: 2 }, 0);
        assert!(history.set_capacity(1 << 58).is_err());
    }

    #[test]
    fn an_hour_of_audio_keeps_the_last_minute_and_no_more_memory() {
        let format = Format { sample_rate_hz: 1000.0, channels: 1 };
        let mut history = AudioHistory::new(format, 0);
        history.set_capacity(history.frames_for(1e9, 0.0)).unwrap();
        let capacity = history.planes[0].capacity();
        for index in 0..format.samples(3600.0) as usize / PACKET_FRAMES {
            let plane = std::array::from_fn(|frame| (index * PACKET_FRAMES + frame) as f32);
            history.append(&Packet { buffer: [plane; MAX_PLANES], ..Packet::silent(format) });
        }
        assert_eq!(history.planes[0].capacity(), capacity);
        assert!((60_000..70_000).contains(&capacity));

        let mut samples = [1.0; 3];
        history.read(0..1, history.start() - 1, &mut samples);
        assert_eq!(samples, [0.0, history.start() as f32, (history.start() + 1) as f32]);
        history.read(0..1, history.end() - 1, &mut samples);
        assert_eq!(samples, [(history.end() - 1) as f32, 0.0, 0.0]);
    }
}
