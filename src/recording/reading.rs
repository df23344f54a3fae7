//! Reading a timeline: as it was recorded, for measuring, or with its joints faded, for drawing
//! and for Listen.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use super::{Joint, Timeline};
use crate::audio::{MAX_PLANES, PACKET_FRAMES, SILENCE, peak};

/// A joint with this much silence on both sides cuts nothing.
const QUIET_FRAMES: usize = PACKET_FRAMES / 2;

impl Joint {
    /// A take's first attack must stay sharp. A dropout has none to lose, and must draw none.
    pub(crate) fn fade_s(self) -> f64 {
        match self {
            Self::Played => 0.0,
            Self::Splice => 0.01,
            Self::Dropout => 0.06,
        }
    }
}

impl Timeline {
    /// Fills `samples` from `position` on. What is not recorded is 0.
    pub(crate) fn read(&self, plane: usize, position: i64, samples: &mut [f32]) {
        let (before, samples) =
            samples.split_at_mut(samples.len().min((-position).max(0) as usize));
        before.fill(0.0);
        let frames = position.max(0) as u64..position.max(0) as u64 + samples.len() as u64;
        if let Some(file) = &self.file {
            file.read(plane, frames.start, samples);
            // As in a packet, the last plane takes all further channels.
            for channel in (MAX_PLANES..self.format().channels).filter(|_| plane == MAX_PLANES - 1)
            {
                let mut further = vec![0.0; samples.len()];
                file.read(channel, frames.start, &mut further);
                samples.iter_mut().zip(further).for_each(|(sum, sample)| *sum += sample);
            }
            return;
        }
        let mut filled = 0;
        for (held, piece) in self.pieces.overlapping(&frames) {
            let first = held.start.max(frames.start);
            let [from, to] =
                [first, held.end.min(frames.end)].map(|at| (at - frames.start) as usize);
            samples[filled..from].fill(0.0);
            piece.chunk.read(plane, (first as i64 - piece.origin) as usize, &mut samples[from..to]);
            filled = to;
        }
        samples[filled..].fill(0.0);
    }

    /// As [`Self::read`], but it fades across each cut, which would show as a click that nobody
    /// played. Mirroring the old audio through its last sample carries on its value and its slope.
    pub(crate) fn read_faded(&self, plane: usize, position: i64, samples: &mut [f32]) {
        self.read(plane, position, samples);
        let end = position + samples.len() as i64;
        let longest = self.format().samples(Joint::Dropout.fade_s()) as i64;
        for cut in self.cuts((position - longest).max(0) as u64..end.max(0) as u64) {
            let (frames, cut) = (self.format().samples(self.joints[&cut].fade_s()), cut as i64);
            let faded = cut.max(position)..end.min(cut + frames as i64);
            if faded.is_empty() {
                continue;
            }
            let mut old = vec![0.0; (faded.end - cut) as usize + 1];
            self.read(plane, cut - old.len() as i64, &mut old);
            old.reverse();
            for at in faded {
                let (sample, age) = (&mut samples[(at - position) as usize], (at - cut) as usize);
                let share = (FRAC_PI_2 * age as f32 / frames as f32).sin().powi(2);
                *sample = share * *sample + (1.0 - share) * (2.0 * old[0] - old[age + 1]);
            }
        }
    }

    /// As [`Self::read_faded`], but no higher than what was played. A mirror can treble a peak.
    pub(crate) fn read_for_playback(&self, plane: usize, position: i64, samples: &mut [f32]) {
        let mirrored = 2 * self.format().samples(Joint::Dropout.fade_s()) as usize;
        let mut played = vec![0.0; mirrored + samples.len()];
        self.read(plane, position - mirrored as i64, &mut played);
        let peak = peak(&played);
        self.read_faded(plane, position, samples);
        samples.iter_mut().for_each(|sample| *sample = sample.clamp(-peak, peak));
    }

    /// The joints among these frames at which sound is cut, in order.
    pub(crate) fn cuts(&self, frames: Range<u64>) -> impl Iterator<Item = u64> {
        let positions = self.joints.range(frames).map(|(position, _)| *position);
        positions.filter(|&position| !self.is_quiet_from(position as i64 - QUIET_FRAMES as i64))
    }

    /// For the length of a packet.
    pub(super) fn is_quiet_from(&self, position: i64) -> bool {
        (0..self.format().planes()).all(|plane| {
            let mut samples = [0.0; PACKET_FRAMES];
            self.read(plane, position, &mut samples);
            peak(&samples) <= SILENCE
        })
    }
}

/// Reads several planes into frames, and keeps its buffers.
#[derive(Clone, Default)]
pub(crate) struct Interleaver {
    plane: Vec<f32>,
    frames: Vec<f32>,
}

impl Interleaver {
    /// `read` fills a slice with one plane.
    pub(crate) fn read(
        &mut self,
        planes: usize,
        frames: usize,
        read: impl Fn(usize, &mut [f32]),
    ) -> &[f32] {
        self.plane.resize(frames, 0.0);
        self.frames.resize(frames * planes, 0.0);
        for index in 0..planes {
            read(index, &mut self.plane);
            match planes {
                // A fixed width is several times quicker.
                1 => self.frames.copy_from_slice(&self.plane),
                2 => spread(&self.plane, &mut self.frames, index, 2),
                _ => spread(&self.plane, &mut self.frames, index, planes),
            }
        }
        &self.frames
    }
}

#[inline(always)]
fn spread(plane: &[f32], frames: &mut [f32], index: usize, width: usize) {
    frames.chunks_exact_mut(width).zip(plane).for_each(|(frame, sample)| frame[index] = *sample);
}
