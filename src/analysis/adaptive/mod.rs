//! A bank of centred windows, from 44 ms up to the max window, and one spectrogram made of them.
//!
//! | file | job |
//! |---|---|
//! | `resolutions` | runs each window length, and keeps its recent columns |
//! | `sparsity` | weighs the resolutions around each point |
//! | `smoother` | its average over frequency |
//! | `blend` | mixes the resolutions by those weights, and limits the mix |
//! | `edge` | draws the newest columns before the long windows have filled |
//!
//! A *tick* is the arrival of a column of the shortest resolution. The longer resolutions follow
//! some ticks behind, and the settled spectrogram behind those.

mod blend;
mod edge;
mod resolutions;
mod smoother;
mod sparsity;

use fearless_simd::{Level, dispatch};

use super::Calibration;
use super::column::Column;
use super::stereo::{StereoPosition, StereoPower};
use crate::transform::{MAX_KERNEL_BYTES, SettingsError, Spec};
use blend::Blend;
use edge::Edge;
use resolutions::Resolutions;

/// Nothing allocates after `new` and `draw_edge`, but for a seek after `release`.
/// Clones share their kernels.
#[derive(Clone)]
pub(crate) struct AdaptiveBank {
    isa: Level,
    resolutions: Resolutions,
    /// Without it, the spectrogram settles on each bin's longest window.
    blend: Option<Blend>,
    edge: Option<Edge>,
    /// Ticks from a column's first sight until it has settled.
    lag_ticks: i64,
    /// Earlier ticks only fill the rings.
    first_tick: i64,
    settled: Vec<f32>,
    /// Empty unless stereo positions are measured.
    settled_positions: Vec<StereoPosition>,
}

impl AdaptiveBank {
    /// `spec` has the longest windows, centred. With `blend_for`, they are mixed so that this
    /// calibration holds with the longest windows' bandwidths.
    pub(crate) fn new(spec: &Spec, blend_for: Option<Calibration>) -> Result<Self, SettingsError> {
        let mut resolutions = Resolutions::new(spec)?;
        let blend_for = blend_for.filter(|_| resolutions.len() > 1);
        let extra_ticks = blend_for.map_or(0, |_| Blend::lag_ticks(&resolutions));
        let lag_ticks = resolutions.longest().lag_ticks + extra_ticks;

        // The blend's and the edge's rings take at most as much again, each.
        let bytes = 3 * resolutions.ring_bytes(lag_ticks);
        if bytes > MAX_KERNEL_BYTES {
            return Err(SettingsError::KernelsTooLarge { bytes });
        }
        resolutions.keep(lag_ticks);
        let mut bank = Self {
            isa: Level::new(),
            blend: blend_for.map(|calibration| Blend::new(&resolutions, calibration, lag_ticks)),
            resolutions,
            edge: None,
            lag_ticks,
            first_tick: 0,
            settled: vec![0.0; spec.bins.len()],
            settled_positions: Vec::new(),
        };
        bank.seek(0);
        Ok(bank)
    }

    /// Makes a new bank take interleaved samples. Call it before `draw_edge`.
    pub(crate) fn set_channels(&mut self, count: usize, measures_positions: bool) {
        self.resolutions.set_channels(count, measures_positions);
        self.settled_positions =
            vec![StereoPosition::default(); self.settled.len() * usize::from(measures_positions)];
    }

    /// What each clone takes besides the kernels, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self, channels: usize) -> usize {
        self.resolutions.buffer_bytes(channels) + 3 * self.resolutions.ring_bytes(self.lag_ticks)
    }

    pub(crate) fn hop_samples(&self) -> usize {
        self.resolutions.hop_samples()
    }

    /// Tick i comes once i · hop plus this many samples are in.
    pub(crate) fn lookahead_samples(&self) -> usize {
        self.resolutions.lookahead_samples()
    }

    /// Column i settles at tick i plus this.
    pub(crate) fn lag_ticks(&self) -> u64 {
        self.lag_ticks as u64
    }

    pub(crate) fn kernel_bytes(&self) -> usize {
        self.resolutions.kernel_bytes()
    }

    /// The position of the next sample to push.
    pub(crate) fn position(&self) -> u64 {
        self.resolutions.position()
    }

    /// Forgets all samples and makes `tick` the next one out. Returns the position to push from.
    pub(crate) fn seek(&mut self, tick: u64) -> u64 {
        self.first_tick = tick as i64;
        let memory_ticks = self.blend.as_mut().map_or(0, Blend::restart);
        let memory_ticks = memory_ticks.max(self.resolutions.restart_positions());
        // The oldest unsettled column was first drawn from a longest window that far back again.
        let memory_ticks = memory_ticks.max(self.edge.as_ref().map_or(0, |_| self.lag_ticks));
        self.resolutions.seek((self.first_tick - self.lag_ticks - memory_ticks).max(0))
    }

    /// Frees most of its memory. It must seek before it runs again.
    #[cfg(feature = "plugin")]
    pub(crate) fn release(&mut self) {
        self.resolutions.release();
        self.blend.iter_mut().for_each(Blend::release);
    }

    /// Takes the next samples, and calls `on_tick` at each tick that they complete.
    pub(crate) fn push(&mut self, mut samples: &[f32], mut on_tick: impl FnMut(&Self)) {
        while self.resolutions.push_until_tick(&mut samples) {
            dispatch!(self.isa, _simd => self.work());
            if self.resolutions.tick() >= self.first_tick {
                on_tick(self);
            }
        }
    }

    #[inline(always)]
    fn work(&mut self) {
        let column = self.resolutions.tick() - self.lag_ticks;
        if let Some(blend) = &mut self.blend {
            blend.take_tick(&self.resolutions, column);
        }
        if let Some(edge) = &mut self.edge {
            edge.draw(&self.resolutions, self.blend.as_mut());
        }
        if self.resolutions.tick() >= self.first_tick {
            self.resolutions.longest_windows(|_| column, &mut self.settled);
            if let Some(blend) = &self.blend {
                blend.settle(&self.resolutions, column, &mut self.settled);
            }
            let chosen_windows =
                self.blend.as_ref().map_or(&[][..], |blend| blend.settled_windows(column));
            let top = self.resolutions.len() - 1;
            self.resolutions.positions(column, top, chosen_windows, &mut self.settled_positions);
        }
    }

    /// During a tick, the column that has just settled.
    pub(crate) fn settled(&self) -> Option<Column<'_>> {
        let column = self.resolutions.tick() - self.lag_ticks;
        let chosen_windows =
            self.blend.as_ref().map_or(&[][..], |blend| blend.settled_windows(column));
        let (powers, positions) = (&self.settled, &self.settled_positions);
        let index = column.try_into().ok()?;
        Some(Column { index, powers, chosen_windows, positions, ..Column::default() })
    }

    /// From now on it also draws the columns that have not settled.
    #[cfg_attr(not(feature = "plugin"), expect(dead_code, reason = "files have no live edge"))]
    pub(crate) fn draw_edge(&mut self) {
        self.edge = Some(Edge::new(&self.resolutions, self.lag_ticks));
    }

    /// Each resolution's max window, from the shortest up.
    #[cfg(feature = "plugin")]
    pub(crate) fn max_windows_samples(&self) -> Vec<usize> {
        self.resolutions.iter().map(|resolution| resolution.max_window_samples).collect()
    }

    pub(crate) fn tick(&self) -> u64 {
        self.resolutions.tick() as u64
    }

    /// During a tick, the newest power through each bin's longest window, and the same taken apart
    /// if positions are measured.
    pub(crate) fn newest_fixed(&self, powers: &mut [f32], stereo_powers: &mut [StereoPower]) {
        self.resolutions.longest_windows(|it| self.resolutions.tick() - it.lag_ticks, powers);
        for (pan_meter, _) in self.resolutions.iter().filter_map(|it| it.stereo.as_ref()) {
            pan_meter.copy_newest(stereo_powers);
        }
    }

    /// During a tick at the live edge, the newest column that all bins' longest windows have filled,
    /// and its index. It is what a fixed, centred analysis gives.
    pub(crate) fn whole_fixed(&self, powers: &mut [f32]) -> Option<u64> {
        self.edge.as_ref()?;
        let column = self.resolutions.tick() - self.resolutions.longest().lag_ticks;
        self.resolutions.longest_windows(|_| column, powers);
        column.try_into().ok()
    }

    /// During a tick, the unsettled columns that it has changed: after a seek, all of them.
    pub(crate) fn changed_edge(&self) -> impl Iterator<Item = Column<'_>> {
        let tick = self.resolutions.tick();
        let is_changed = move |age: &i64| {
            tick == self.first_tick
                || self.resolutions.iter().any(|resolution| resolution.lag_ticks == *age)
        };
        let ages = (0..self.lag_ticks.min(tick + 1)).rev().filter(is_changed);
        ages.filter_map(move |age| Some(self.edge.as_ref()?.column(tick - age)))
    }
}
