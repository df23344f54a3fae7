//! An orthonormal basis with one critically sampled band per semitone.
//!
//! It is a local cosine basis laid over the spectrum instead of over time: a DCT-IV of the whole
//! signal, a rotation of mirrored pairs around each band edge, and a DCT-IV of each band. Each
//! step is orthogonal, so the basis is too. The tiling is that of Vuletich, "Orthonormal bases
//! and tilings of the time-frequency plane for music processing".

mod dct;
#[cfg(test)]
mod tests;

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::ops::{Range, RangeInclusive};

use self::dct::dct4;
use crate::analysis::Note;

/// A basis for signals of one length and rate: a band for each note, one below and one above.
///
/// Transforms work in place and take O(n log n) time. They borrow about 24 bytes a sample if the
/// length is even with small prime factors, and several times that if it has a large one.
///
/// ```
/// use basilar::synthesis::NoteBasis;
///
/// let mut values: Vec<f64> = (0..8000).map(|n| (n as f64 * 0.3456).sin()).collect(); // 440 Hz
/// let basis = NoteBasis::new(values.len(), 8000.0, "C4".parse()?..="B5".parse()?, 440.0)?;
/// basis.forward(&mut values);
/// let loudest = (0..8000).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap();
/// assert_eq!(basis.tile(loudest).note, Some("A4".parse()?));
/// basis.inverse(&mut values);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NoteBasis {
    length: usize,
    bands: Vec<NoteBand>,
}

/// One row of the tiling.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoteBand {
    /// `None` for the band below the lowest note and the band above the highest.
    pub note: Option<Note>,
    /// The lower edge: a quarter tone below the note, to the nearest 1 / (2 · duration).
    pub low_hz: f64,
    /// The upper edge.
    pub high_hz: f64,
    /// Where the band's coefficients lie, in order of time. Empty if the note is above half the
    /// sample rate, or so low that the signal is shorter than about one of its tiles.
    pub coefficients: Range<usize>,
    /// The duration of each tile; infinite if there are none.
    pub tile_s: f64,
}

/// The place of one coefficient in time and pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tile {
    /// As [`NoteBand::note`].
    pub note: Option<Note>,
    /// From the signal's start.
    pub start_s: f64,
    /// The same for all tiles of a band.
    pub duration_s: f64,
}

/// Arguments that give no basis.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum NoteBasisError {
    #[error("the {setting} must be a positive number, not {value}")]
    NotPositive { setting: &'static str, value: f64 },

    #[error("the lowest note ({lowest}) must not be above the highest ({highest})")]
    EmptyRange { lowest: Note, highest: Note },
}

/// The gain of all of a band's tiles, or of some.
enum Change {
    Whole(f64),
    Part(f64, Range<usize>),
}

impl NoteBasis {
    /// The basis for signals of `length` samples, with `notes` tuned to `a4_hz`.
    ///
    /// # Errors
    /// When the rate or the tuning is not a positive number, or `notes` is empty.
    pub fn new(
        length: usize,
        sample_rate_hz: f64,
        notes: RangeInclusive<Note>,
        a4_hz: f64,
    ) -> Result<Self, NoteBasisError> {
        Self::with_edges_every(1, length, sample_rate_hz, notes, a4_hz)
    }

    /// As `new`, with each band starting at a multiple of `grid`, which divides `length`. Away from
    /// the signal's ends, a shift by `length / grid` samples then leaves the tiles as they were.
    pub(crate) fn with_edges_every(
        grid: usize,
        length: usize,
        sample_rate_hz: f64,
        notes: RangeInclusive<Note>,
        a4_hz: f64,
    ) -> Result<Self, NoteBasisError> {
        for (setting, value) in [("sample rate", sample_rate_hz), ("frequency of A4", a4_hz)] {
            if !(value.is_finite() && value > 0.0) {
                return Err(NoteBasisError::NotPositive { setting, value });
            }
        }
        let (lowest, highest) = notes.into_inner();
        if lowest > highest {
            return Err(NoteBasisError::EmptyRange { lowest, highest });
        }

        let duration_s = length as f64 / sample_rate_hz;
        let step_hz = sample_rate_hz / (2 * length.max(1)) as f64;
        let edge = |note: Note, semitones: f64| {
            let edge_hz = note.frequency_hz(a4_hz) * (semitones / 12.0).exp2();
            ((edge_hz / step_hz / grid as f64).round() as usize).min(length / grid) * grid
        };
        let notes = (lowest.midi()..=highest.midi()).map(Note::from_midi);
        let upper_edges = [(None, edge(lowest, -0.5))]
            .into_iter()
            .chain(notes.map(|note| (Some(note), edge(note, 0.5))))
            .chain([(None, length)]);
        let bands = upper_edges.scan(0, |next_start, (note, end)| {
            let start = std::mem::replace(next_start, end);
            Some(NoteBand {
                note,
                low_hz: start as f64 * step_hz,
                high_hz: end as f64 * step_hz,
                coefficients: start..end,
                tile_s: if end > start { duration_s / (end - start) as f64 } else { f64::INFINITY },
            })
        });
        Ok(Self { length, bands: bands.collect() })
    }

    /// From low to high. Their coefficients follow each other without gaps.
    pub fn bands(&self) -> &[NoteBand] {
        &self.bands
    }

    /// The tile of the coefficient at `index`.
    ///
    /// # Panics
    /// When `index` is not below the basis's length.
    pub fn tile(&self, index: usize) -> Tile {
        let band = &self.bands[self.bands.partition_point(|band| band.coefficients.end <= index)];
        let start_s = (index - band.coefficients.start) as f64 * band.tile_s;
        Tile { note: band.note, start_s, duration_s: band.tile_s }
    }

    /// Turns samples into as many coefficients.
    ///
    /// # Panics
    /// When `values` has another length than the basis.
    pub fn forward(&self, values: &mut [f64]) {
        self.split(values, |_| true);
        self.bands.iter().for_each(|band| dct4(&mut values[band.coefficients.clone()]));
    }

    /// Turns coefficients back into samples.
    ///
    /// # Panics
    /// As [`Self::forward`].
    pub fn inverse(&self, values: &mut [f64]) {
        self.bands.iter().for_each(|band| dct4(&mut values[band.coefficients.clone()]));
        self.join(values, |_| true);
    }

    /// Multiplies by `gain` of their band the tiles whose middles lie in `span_s`.
    ///
    /// It takes and leaves samples. It is quicker than [`Self::forward`] and [`Self::inverse`],
    /// because only a band that changes for part of the time is taken apart into tiles.
    ///
    /// # Panics
    /// As [`Self::forward`].
    pub fn amplify(
        &self,
        samples: &mut [f64],
        span_s: Range<f64>,
        gain: impl Fn(&NoteBand) -> f64,
    ) {
        let change = |band: &NoteBand| match (gain(band), band.tiles_in(&span_s)) {
            (gain, tiles) if gain == 1.0 || tiles.is_empty() => Change::Whole(1.0),
            (gain, tiles) if tiles.len() == band.coefficients.len() => Change::Whole(gain),
            (gain, tiles) => Change::Part(gain, tiles),
        };
        let changes: Vec<_> = self.bands.iter().map(change).collect();
        // Between bands that are scaled alike, the fold would only be undone again.
        let needs_fold = |below: usize| match &changes[below..] {
            [Change::Whole(below), Change::Whole(above), ..] => below != above,
            _ => true,
        };
        self.split(samples, needs_fold);
        for (band, change) in self.bands.iter().zip(&changes) {
            let values = &mut samples[band.coefficients.clone()];
            match change {
                Change::Whole(gain) => values.iter_mut().for_each(|value| *value *= gain),
                Change::Part(gain, tiles) => {
                    dct4(values);
                    values[tiles.clone()].iter_mut().for_each(|value| *value *= gain);
                    dct4(values);
                }
            }
        }
        self.join(samples, needs_fold);
    }

    /// From samples to a spectrum whose bands are orthogonal to each other. `folds` is asked of
    /// each edge, with the index of the band below it.
    fn split(&self, values: &mut [f64], folds: impl Fn(usize) -> bool) {
        assert_eq!(values.len(), self.length, "the basis was made for another length");
        dct4(values);
        self.rotate_edges(values, 1.0, folds);
    }

    fn join(&self, values: &mut [f64], folds: impl Fn(usize) -> bool) {
        assert_eq!(values.len(), self.length, "the basis was made for another length");
        self.rotate_edges(values, -1.0, folds);
        dct4(values);
    }

    /// Folds the spectrum at each edge: even into the band above, odd into the band below, as
    /// their DCT-IV expects. A fold reaches half-way into the narrower band, so that it touches
    /// neither another fold nor a note's centre.
    fn rotate_edges(&self, spectrum: &mut [f64], direction: f64, folds: impl Fn(usize) -> bool) {
        let edges = self.bands.array_windows().enumerate();
        for (_, [below, above]) in edges.filter(|&(index, _)| folds(index)) {
            let reach = below.coefficients.len().min(above.coefficients.len()) / 2;
            let (lower, upper) = spectrum.split_at_mut(above.coefficients.start);
            for (index, (low, high)) in lower.iter_mut().rev().zip(upper).take(reach).enumerate() {
                let angle = direction * bell_angle((index as f64 + 0.5) / reach as f64);
                let (sine, cosine) = angle.sin_cos();
                (*low, *high) = (cosine * *low - sine * *high, cosine * *high + sine * *low);
            }
        }
    }
}

impl NoteBand {
    /// The tiles whose middles lie in `span_s`, counted from the band's first.
    pub(crate) fn tiles_in(&self, span_s: &Range<f64>) -> Range<usize> {
        let first_from = |time_s: f64| {
            ((time_s / self.tile_s - 0.5).ceil() as usize).min(self.coefficients.len())
        };
        first_from(span_s.start)..first_from(span_s.end.max(span_s.start))
    }
}

/// From π/4 at an edge (0) to nothing at the fold's end (1). The second sine flattens the end,
/// so that a slightly mistuned note still belongs to one band and ringing dies sooner.
fn bell_angle(distance: f64) -> f64 {
    FRAC_PI_4 * (1.0 - (FRAC_PI_2 * (FRAC_PI_2 * distance).sin()).sin())
}
