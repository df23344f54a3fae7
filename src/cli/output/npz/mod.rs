//! The `.npz` format: a zip of numpy arrays, listed in `docs/command-line.md`.
//!
//! Every later release must read what this one writes. A change that an older reader would get
//! wrong needs a new [`FORMAT_VERSION`]; a new array that it can ignore does not.

mod npy;
mod read;
#[cfg(test)]
mod tests;
mod write;

use crate::transform::{Alignment, Bin, Complex32, Window};
pub(crate) use read::read_coefficients;
pub(crate) use write::{Matrix, NpzWriter};

const FORMAT_VERSION: i64 = 1;

/// Everything in a file but its matrix.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub(crate) bins: Vec<Bin>,
    pub(crate) window: Window,
    pub(crate) alignment: Alignment,
    pub(crate) sample_rate_hz: f64,
    pub(crate) hop_samples: usize,
    pub(crate) signal_samples: u64,
    /// The first row is the frame at `first_frame * hop_samples`. `--complete` makes it negative, and
    /// `--from` positive.
    pub(crate) first_frame: i64,
}

impl Description {
    /// The time of a row of the matrix.
    pub(crate) fn time_s(&self, row: u64) -> f64 {
        (self.first_frame + row as i64) as f64 * self.hop_samples as f64 / self.sample_rate_hz
    }
}

/// The contents of a file that was written with `--values complex`.
#[derive(Debug)]
pub(crate) struct Coefficients {
    pub(crate) description: Description,
    /// Frame after frame, all finite. The frames reach at least from the signal's start to its end.
    pub(crate) values: Vec<Complex32>,
}
