//! What has been recorded, at a glance.

use std::ops::Range;

use super::latest::Latest;
use crate::live::Stretch;
use crate::recording::{PerBase, TimeBase};

/// Of our own track. Times are in the song, unless they say otherwise.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overview {
    pub(crate) recorded_s: PerBase<Vec<Range<f64>>>,
    /// The song is a file, so it is whole, and playing does not change it.
    pub(crate) is_file: bool,
    /// What the last play did not pass.
    pub(crate) older_s: Vec<Range<f64>>,
    /// What has had to go for want of memory.
    pub(crate) evicted_s: Vec<Range<f64>>,
    pub(crate) playhead_s: Option<f64>,
    pub(crate) is_playing: bool,
    pub(crate) loop_s: Option<Range<f64>>,
    /// In order.
    pub(crate) beats: Latest<Vec<(f64, Beat)>>,
    /// Of all instances.
    pub(crate) used_bytes: usize,
    pub(crate) limit_bytes: usize,
}

impl Overview {
    /// From the first recorded sound to the last, if there is any.
    pub(crate) fn extent(&self, base: TimeBase) -> Option<Stretch> {
        let recorded_s = &self.recorded_s[base];
        Some(Stretch::new(base, recorded_s.first()?.start..recorded_s.last()?.end))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Beat {
    /// From 1, as the host counts, if it says.
    pub(crate) bar: Option<i32>,
    /// From 0 within its bar.
    pub(crate) index: u32,
}

impl Beat {
    /// Closer than any real beats, and wider than a packet at any usual rate.
    pub(crate) const MIN_APART_S: f64 = 0.04;
}

/// Loudness along all that is recorded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    pub(crate) base: TimeBase,
    /// In order, each with the end of its three seconds. They are a tenth of a second apart, but for
    /// gaps and silence.
    pub(crate) short_term_lufs: Vec<(f64, f32)>,
    pub(crate) overs: Vec<Over>,
}

/// True peaks over full scale that lie close together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Over {
    /// Of the highest.
    pub(crate) time_s: f64,
    pub(crate) true_peak_dbtp: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Waveform {
    pub(crate) stretch: Stretch,
    /// The lowest and the highest sample of any channel, in equal parts of the stretch.
    pub(crate) extremes: Vec<[f32; 2]>,
}

impl Waveform {
    /// A wider view has none.
    pub(crate) const MAX_S: f64 = 2.0;
}
