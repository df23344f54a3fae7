//! Audio held in memory: one file, or the parts of a mix.

use crate::audio::Transport;

/// How much of each end tells how rough the sound is there.
const SEAM_FRAMES: usize = 128;
/// The end leads into the start if that step is no rougher than this, against the sound around it.
const SEAM_ROUGHNESS: f32 = 1.5;
/// −80 dBFS.
const INAUDIBLE_STEP: f32 = 1e-4;
/// A start under this, after silence, is the sound's own attack.
const QUIET_START: f32 = 0.01;
const PEAK_BLOCK_FRAMES: usize = 4096;

pub(crate) struct Part {
    pub(crate) name: String,
    /// The frame of the clip at which it starts.
    pub(crate) start: usize,
    /// Equally long, or empty where the part has nothing for that speaker.
    pub(crate) channels: Vec<Vec<f32>>,
}

impl Part {
    /// Fills `block` from the clip's frame `start` on, with silence where the part has no such
    /// channel or does not play. Mono is in left and right.
    pub(super) fn read(&self, channel: usize, start: usize, block: &mut [f32]) {
        let source = if self.channels.len() == 1 && channel == 1 { 0 } else { channel };
        let (before, block) = block.split_at_mut(self.start.saturating_sub(start).min(block.len()));
        let first = start.saturating_sub(self.start);
        let rest = self.channels.get(source).and_then(|all| all.get(first..)).unwrap_or_default();
        let count = rest.len().min(block.len());
        before.fill(0.0);
        block[..count].copy_from_slice(&rest[..count]);
        block[count..].fill(0.0);
    }

    fn end(&self) -> usize {
        self.start + self.channels.iter().map(Vec::len).max().unwrap_or(0)
    }
}

/// It ends with its last part, and is as wide as its widest.
pub(crate) struct Clip {
    pub(crate) parts: Vec<Part>,
    pub(crate) sample_rate_hz: u32,
    pub(crate) channels: usize,
    pub(crate) frames: usize,
    /// At the first frame.
    pub(crate) transport: Transport,
    /// For the speakers only. Under 1 where the sum of several parts would clip.
    pub(crate) gain: f32,
    /// Whether it loops without a click as it is.
    pub(crate) is_seamless: bool,
}

impl Clip {
    pub(crate) fn new(parts: Vec<Part>, sample_rate_hz: u32) -> Self {
        let mut clip = Self {
            channels: parts.iter().map(|part| part.channels.len()).max().unwrap_or(0),
            frames: parts.iter().map(Part::end).max().unwrap_or(0),
            parts,
            ..Self::empty(sample_rate_hz, 0)
        };
        clip.is_seamless = (0..clip.channels).all(|channel| clip.has_smooth_seam(channel));
        if clip.parts.len() > 1 {
            // A huge sample must not silence the rest.
            clip.gain = 1.0 / clip.peak().clamp(1.0, clip.parts.len() as f32);
        }
        clip
    }

    /// While an input is shown, this leaves the output to Listen.
    pub(crate) fn empty(sample_rate_hz: u32, channels: usize) -> Self {
        Self {
            parts: Vec::new(),
            sample_rate_hz,
            channels,
            frames: 0,
            transport: Transport { position_s: Some(0.0), ..Transport::RUNNING },
            gain: 1.0,
            is_seamless: true,
        }
    }

    pub(crate) fn seconds(&self, frames: usize) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }

    pub(crate) fn frames_in(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.sample_rate_hz)).round() as usize
    }

    fn sum(&self, channel: usize, start: usize, frames: usize) -> Vec<f32> {
        let (mut sum, mut block) = (vec![0.0; frames], vec![0.0; frames]);
        for part in &self.parts {
            part.read(channel, start, &mut block);
            sum.iter_mut().zip(&block).for_each(|(sum, sample)| *sum += sample);
        }
        sum
    }

    fn peak(&self) -> f32 {
        // Time stamps may leave hours between the parts.
        let has_sound = |start: &usize| {
            let end = start + PEAK_BLOCK_FRAMES;
            self.parts.iter().any(|part| part.start < end && *start < part.end())
        };
        let starts = (0..self.frames).step_by(PEAK_BLOCK_FRAMES).filter(has_sound);
        let blocks = starts.flat_map(|start| {
            (0..self.channels).map(move |channel| self.sum(channel, start, PEAK_BLOCK_FRAMES))
        });
        blocks.flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    fn has_smooth_seam(&self, channel: usize) -> bool {
        if self.frames < SEAM_FRAMES {
            return false;
        }
        let [end, start] =
            [self.frames - SEAM_FRAMES, 0].map(|start| self.sum(channel, start, SEAM_FRAMES));
        if end.iter().all(|sample| sample.abs() < INAUDIBLE_STEP) && start[0].abs() < QUIET_START {
            return true;
        }
        let roughness = |samples: &[f32]| {
            samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
        };
        let seam = [end[SEAM_FRAMES - 2], end[SEAM_FRAMES - 1], start[0], start[1]];
        roughness(&seam) <= INAUDIBLE_STEP + SEAM_ROUGHNESS * roughness(&end).max(roughness(&start))
    }
}
