//! Audio that is there without having been played.

use std::ops::Range;

use crate::audio::Format;

/// It stands for a track's song, and is outside the memory budget.
pub(crate) trait AudioFile: Send + Sync {
    fn format(&self) -> Format;
    /// Where it lies in the song. There is silence around it.
    fn frames(&self) -> Range<u64>;
    /// Fills `samples` with finite values, from `position` on.
    fn read(&self, channel: usize, position: u64, samples: &mut [f32]);
}
