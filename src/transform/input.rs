//! The recent samples of each channel, which the frames of one or more plans are read from.

use fearless_simd::{Level, dispatch};

use super::pyramid::{MAX_APPEND_SAMPLES, Pyramid};

#[derive(Clone)]
pub(crate) struct Input {
    isa: Level,
    pyramids: Vec<Pyramid>,
    /// Room for two channels of the samples that are appended.
    deinterleaved: [Vec<f32>; 2],
}

impl Input {
    /// For one channel. `histories` are those of [`Pyramid::new`].
    pub(super) fn new(histories: &[usize]) -> Self {
        let pyramids = vec![Pyramid::new(histories)];
        Self { isa: Level::new(), pyramids, deinterleaved: Default::default() }
    }

    /// Makes a new one take interleaved samples. Positions still count those of one channel.
    pub(crate) fn set_channels(&mut self, count: usize) {
        self.pyramids.resize(count, self.pyramids[0].clone());
        self.deinterleaved.fill(vec![0.0; if count > 1 { MAX_APPEND_SAMPLES } else { 0 }]);
    }

    pub(crate) fn channel_count(&self) -> usize {
        self.pyramids.len()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn bytes_per_channel(&self) -> usize {
        self.pyramids[0].bytes()
    }

    /// That of the next sample to arrive.
    pub(crate) fn position(&self) -> u64 {
        self.pyramids[0].position() as u64
    }

    /// Makes the signal silent before `position`, and expects that sample next.
    pub(crate) fn clear(&mut self, position: u64) {
        self.pyramids.iter_mut().for_each(|pyramid| pyramid.clear(position as i64));
    }

    /// Takes samples off the front up to position `due`. Returns false if they ran out first.
    ///
    /// Stopping at a frame's last sample makes results independent of the chunking.
    pub(crate) fn take_until(&mut self, due: u64, samples: &mut &[f32]) -> bool {
        while self.position() < due && !samples.is_empty() {
            let frames = ((due - self.position()) as usize).min(MAX_APPEND_SAMPLES);
            let now;
            (now, *samples) = samples.split_at(samples.len().min(frames * self.channel_count()));
            dispatch!(self.isa, _simd => self.append(now));
        }
        let is_due = self.position() == due;
        if is_due {
            Pyramid::decimate(self.isa, &mut self.pyramids);
        }
        is_due
    }

    #[inline(always)]
    fn append(&mut self, samples: &[f32]) {
        let (isa, count) = (self.isa, self.channel_count());
        if count == 1 {
            return self.pyramids[0].append(isa, samples);
        }
        let length = samples.len() / count;
        let [own, other] = self.deinterleaved.each_mut().map(|buffer| &mut buffer[..length]);
        // A fixed width lets the usual case vectorise.
        if let [left, right] = &mut self.pyramids[..] {
            for ((own, other), frame) in own.iter_mut().zip(&mut *other).zip(samples.as_chunks().0)
            {
                [*own, *other] = *frame;
            }
            left.append(isa, own);
            return right.append(isa, other);
        }
        for (index, pyramid) in self.pyramids.iter_mut().enumerate() {
            let frames = samples.chunks_exact(count);
            own.iter_mut().zip(frames).for_each(|(own, frame)| *own = frame[index]);
            pyramid.append(isa, own);
        }
    }

    pub(super) fn pyramids(&self) -> &[Pyramid] {
        &self.pyramids
    }

    #[cfg(test)]
    pub(super) fn use_instruction_set(&mut self, isa: Level) {
        self.isa = isa;
    }
}
