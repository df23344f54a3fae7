//! Whether two tracks steadily add or cancel in some octave, for each pair among many.

use super::{CrossPoint, Spectra, Stft, pairs};
use crate::transform::Complex32;

/// About a note. Each frame is one vote on whether a pair is steady.
const WINDOW_S: f64 = 0.3;
/// Half octaves, from 22 Hz to 22 kHz. Each two neighbours are a band.
const CELLS: usize = 20;
const BANDS: usize = CELLS - 1;
/// Of each track's energy. A band with less matters little to it.
const MIN_SHARE: f64 = 0.03;
const MIN_CORRELATION: f64 = 0.4;
/// The frames' sum over the root of their sum of squares, which chance keeps near 1.
const MIN_Z_SCORE: f64 = 2.5;
/// A pair's polarity is known if it correlates so well in one band, and so well over all.
const MIN_POLARITY_CORRELATIONS: [f64; 2] = [0.9, 0.3];
/// Half a period of delay would invert a held tone too. Its frames all count alike, and then the
/// square of the z-score is near their number.
const HELD_SHARE: f64 = 0.7;
/// Bands that differ by less are as steady, and the louder is named.
const CORRELATION_STEP: f64 = 0.02;

type Cells = [f32; CELLS];

/// One frame of all tracks.
pub(crate) struct InterferenceFrame {
    powers: Vec<Cells>,
    /// For each pair, the real part of its cross-spectrum.
    crosses: Vec<Cells>,
}

/// Any number of frames.
pub(crate) struct InterferenceSum {
    powers: Vec<[f64; CELLS]>,
    pairs: Vec<[BandSum; BANDS]>,
}

#[derive(Clone, Copy, Default)]
struct BandSum {
    cross: f64,
    squares: f64,
    /// What `cross` would be if the two were in phase in every frame.
    bound: f64,
    /// Those in which both sound.
    frames: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SteadyBand {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    pub(crate) sum_db: f64,
    pub(crate) flipped_db: f64,
}

/// Unrelated tracks have no band and no polarity.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Interference {
    /// The steadiest first.
    pub(crate) bands: Vec<SteadyBand>,
    pub(crate) is_inverted: Option<bool>,
}

fn edge_hz(cell: usize) -> f64 {
    31.25 * ((cell as f64 - 1.0) / 2.0).exp2()
}

/// The real part of Σ a · conj(b).
fn dot(a: &[Complex32], b: &[Complex32]) -> f32 {
    // Separate sums let the additions run side by side.
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [[0.0; 2]; 8];
    for (a, b) in a_groups.iter().zip(b_groups) {
        for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
            *sum = [sum[0] + a.re * b.re, sum[1] + a.im * b.im];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a.re * b.re + a.im * b.im);
    sums.as_flattened().iter().copied().chain(rest).sum()
}

impl InterferenceFrame {
    /// `stft` is [`InterferenceSum::stft`].
    pub(crate) fn new(stft: &Stft, tracks: &[Spectra]) -> Self {
        let edges: [usize; CELLS + 1] = std::array::from_fn(|cell| stft.line_from(edge_hz(cell)));
        let cells = |a: &Spectra, b: &Spectra| {
            std::array::from_fn(|cell| {
                let lines = edges[cell]..edges[cell + 1];
                a.beside(b).map(|[a, b]| dot(&a[lines.clone()], &b[lines.clone()])).sum()
            })
        };
        Self {
            powers: tracks.iter().map(|track| cells(track, track)).collect(),
            crosses: pairs(tracks.len()).map(|[a, b]| cells(&tracks[a], &tracks[b])).collect(),
        }
    }
}

impl InterferenceSum {
    pub(crate) fn stft(sample_rate_hz: f64) -> Stft {
        Stft::new(sample_rate_hz, WINDOW_S)
    }

    pub(crate) fn new(tracks: usize) -> Self {
        let pairs = pairs(tracks).map(|_| Default::default()).collect();
        Self { powers: vec![[0.0; CELLS]; tracks], pairs }
    }

    pub(crate) fn add(&mut self, frame: &InterferenceFrame) {
        for (sums, cells) in self.powers.iter_mut().zip(&frame.powers) {
            sums.iter_mut().zip(cells).for_each(|(sum, &power)| *sum += f64::from(power));
        }
        let in_bands = |cells: &Cells| -> [f64; BANDS] {
            std::array::from_fn(|band| f64::from(cells[band] + cells[band + 1]))
        };
        let amplitudes = Vec::from_iter(frame.powers.iter().map(|it| in_bands(it).map(f64::sqrt)));
        for (([a, b], sums), cells) in
            pairs(self.powers.len()).zip(&mut self.pairs).zip(&frame.crosses)
        {
            for (band, (sum, cross)) in sums.iter_mut().zip(in_bands(cells)).enumerate() {
                sum.cross += cross;
                sum.squares += cross * cross;
                sum.bound += amplitudes[a][band] * amplitudes[b][band];
                sum.frames += u32::from(cross != 0.0);
            }
        }
    }

    /// For each of [`pairs`], with a factor on each track's samples. A negative one inverts.
    pub(crate) fn read(&self, gains: &[f64]) -> Vec<Interference> {
        let of_pair = |(tracks, sums): ([usize; 2], _)| {
            interference(
                tracks.map(|track| &self.powers[track]),
                sums,
                tracks.map(|track| gains[track]),
            )
        };
        pairs(self.powers.len()).zip(&self.pairs).map(of_pair).collect()
    }
}

fn interference<'a>(
    powers: [&[f64; CELLS]; 2],
    sums: &'a [BandSum; BANDS],
    gains: [f64; 2],
) -> Interference {
    let (totals, gain) = (powers.map(|cells| cells.iter().sum::<f64>()), gains[0] * gains[1]);
    let steady = |(band, sum): (usize, &'a BandSum)| {
        let powers = powers.map(|cells| cells[band] + cells[band + 1]);
        let correlation = gain.signum() * sum.cross / sum.bound;
        let is_steady = (0..2).all(|side| powers[side] >= MIN_SHARE * totals[side])
            && correlation.abs() >= MIN_CORRELATION
            && sum.cross.abs() >= MIN_Z_SCORE * sum.squares.sqrt();
        let point = CrossPoint::of_band(
            [0, 1].map(|side| powers[side] * gains[side].powi(2)),
            sum.cross * gain,
        );
        let [sum_db, flipped_db] = point.sum_and_flipped_db().filter(|_| is_steady)?;
        let band =
            SteadyBand { low_hz: edge_hz(band), high_hz: edge_hz(band + 2), sum_db, flipped_db };
        Some((correlation, sum, band))
    };
    let mut bands = Vec::from_iter(sums.iter().enumerate().filter_map(steady));
    let steps = |correlation: f64| (correlation.abs() / CORRELATION_STEP).round();
    bands.sort_by(|a, b| steps(b.0).total_cmp(&steps(a.0)).then(b.1.bound.total_cmp(&a.1.bound)));

    let (cross, bound) =
        sums.iter().fold((0.0, 0.0), |all, sum| (all.0 + sum.cross, all.1 + sum.bound));
    let ([min_best, min_whole], whole) = (MIN_POLARITY_CORRELATIONS, gain.signum() * cross / bound);
    let is_inverted = bands.first().and_then(|&(best, sum, _)| {
        let is_held = sum.cross.powi(2) > HELD_SHARE * f64::from(sum.frames) * sum.squares;
        (!is_held && best.abs() >= min_best && whole * best.signum() >= min_whole)
            .then_some(best < 0.0)
    });
    Interference { bands: bands.into_iter().map(|(.., band)| band).collect(), is_inverted }
}

#[cfg(feature = "plugin")]
impl Interference {
    /// The steadiest band that loses enough to hear.
    pub(crate) fn cancellation(&self) -> Option<SteadyBand> {
        const MIN_LOSS_DB: f64 = 0.5;
        self.bands.iter().find(|band| band.sum_db <= -MIN_LOSS_DB).copied()
    }
}
