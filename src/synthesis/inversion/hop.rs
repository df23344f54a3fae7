//! Which hops lose nothing.
//!
//! A hop longer than the shortest window skips samples. A shorter one may still fail: windows
//! fade to 0 at their ends, and bins that lie far apart alias. No rule covers every layout, so a
//! hop is tried on a burst of noise.

use super::operator::{Operator, WELL_COVERED};
use super::solver::{Goal, System, add_scaled, dot};
use super::{ALL_FRAMES, InvertError};
use crate::synthesis::FilterBank;
use crate::transform::{MAX_WINDOW_SAMPLES, MIN_WINDOW_SAMPLES, SettingsError};

const PROBE_HOPS: usize = 64;
const PROBE_GOAL: Goal = Goal { residual: 1e-6, max_iterations: 150 };
/// The error's share of the probe's energy, for a bank without gaps and for one with.
const COMPLETE_ERROR: f64 = 1e-8;
const PARTIAL_ERROR: f64 = 1e-3;
/// Frames per second and per hertz of noise bandwidth at which inversion takes few iterations.
const OVERSAMPLING: f64 = 1.5;

impl FilterBank {
    /// A hop at which [`invert`](super::invert) succeeds and is quick. A longer one may work too.
    ///
    /// # Errors
    /// When the bank has no bins or the kernels would be too large.
    pub fn working_hop(&self) -> Result<usize, InvertError> {
        self.working_hop_up_to(usize::MAX)
    }

    /// Checks that coefficients taken with this hop can be inverted.
    ///
    /// # Errors
    /// [`InvertError::HopTooLong`], which names a hop that works, or as [`Self::working_hop`].
    pub fn check_hop(&self, hop_samples: usize) -> Result<(), InvertError> {
        self.checked_operator(hop_samples).map(drop)
    }

    pub(super) fn checked_operator(&self, hop_samples: usize) -> Result<Operator, InvertError> {
        if !(1..=MAX_WINDOW_SAMPLES).contains(&hop_samples) {
            return Err(SettingsError::HopOutOfRange { samples: hop_samples }.into());
        }
        let shortest_window_samples = self.shortest_window_samples()?;
        if hop_samples <= shortest_window_samples {
            let operator = Operator::new(self, hop_samples)?;
            if noise_comes_back(&operator) {
                return Ok(operator);
            }
        }
        let working_hop_samples = self.working_hop_up_to(hop_samples - 1)?;
        Err(InvertError::HopTooLong { hop_samples, shortest_window_samples, working_hop_samples })
    }

    fn working_hop_up_to(&self, max_samples: usize) -> Result<usize, InvertError> {
        let widest_hz = self.noise_bandwidth_hz(self.shortest_window_samples()?);
        let guess = (self.sample_rate_hz / (OVERSAMPLING * widest_hz)) as usize;
        let mut hop_samples = round_hop(guess.min(max_samples));
        while hop_samples > 1 && !noise_comes_back(&Operator::new(self, hop_samples)?) {
            hop_samples = round_hop(hop_samples - 1);
        }
        Ok(hop_samples)
    }

    /// Also refuses a bank that was put together by hand from unusable parts.
    fn shortest_window_samples(&self) -> Result<usize, InvertError> {
        let nyquist_hz = self.sample_rate_hz / 2.0;
        let usable = self.bins.iter().all(|bin| {
            (0.0..nyquist_hz).contains(&bin.frequency_hz)
                && (MIN_WINDOW_SAMPLES..=MAX_WINDOW_SAMPLES).contains(&bin.window_samples)
        });
        let shortest = self.bins.iter().map(|bin| bin.window_samples).min();
        shortest.filter(|_| usable && nyquist_hz.is_finite()).ok_or(InvertError::UnusableBins)
    }
}

/// Rounds down to 1, 2, 3, 4, 6, 8, 12, …, which make quick FFTs.
fn round_hop(samples: usize) -> usize {
    let power = 1 << samples.max(1).ilog2();
    if samples >= power + power / 2 { power + power / 2 } else { power }
}

fn noise_comes_back(operator: &Operator) -> bool {
    // With a frame at every sample nothing aliases.
    if operator.hop_samples() == 1 {
        return true;
    }
    let length = PROBE_HOPS * operator.hop_samples();
    let mut system = System::new(operator, 0..length, ALL_FRAMES);
    let in_band = |coverage: f32| f32::from(coverage >= WELL_COVERED);
    let [mut probe, mut right_side, mut error] = [(); 3].map(|()| vec![0.0; length]);
    system.shape(&white_noise(length), &mut probe, in_band);
    system.multiply(&probe, &mut right_side);
    let mut difference = system.solve(right_side, PROBE_GOAL, |_| {}).samples;
    add_scaled(&mut difference, -1.0, &probe);
    system.shape(&difference, &mut error, in_band);

    let allowed = if operator.has_gaps() { PARTIAL_ERROR } else { COMPLETE_ERROR };
    dot(&error, &error) <= allowed * dot(&probe, &probe)
}

/// The same noise on every call, from Marsaglia's xorshift.
fn white_noise(length: usize) -> Vec<f32> {
    let mut state = 0x9E37_79B9_u32;
    let next = move || {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        state.cast_signed() as f32 / i32::MAX as f32
    };
    std::iter::repeat_with(next).take(length).collect()
}
