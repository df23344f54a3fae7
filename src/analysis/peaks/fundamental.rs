//! Names the note under the pointer, from the audio around that moment.
//!
//! Windows of several lengths, on the moment and to either side of it, each give a reading with a
//! bound on its error. The surest wins, which is the longest window that lies within the note.

use std::f64::consts::PI;

use super::harmonics::{self, Harmonic, INHARMONICITY_CENTS, MAX_FUNDAMENTAL_HZ};
use super::sinusoids::{HannSpectrum, Sinusoid};
use crate::analysis::pair::real_fft::RealFft;
use crate::transform::Window;

/// How much audio [`note_at`] wants on either side of the moment.
pub(crate) const REACH_S: f64 = 0.28;

const SHORTEST_WINDOW_S: f64 = 0.04;
/// In shortest windows.
const WINDOW_LENGTHS: [usize; 5] = [8, 6, 4, 2, 1];
/// Where the moment lies in a window, in quarters. It never has less than half the full weight.
const MOMENT_QUARTERS: [usize; 3] = [1, 2, 3];
/// Harmonics are sought up to this multiple of the pointer's frequency,
const SOUGHT_HARMONICS: f64 = 4.0;
/// but within these.
const TOP_HZ: [f64; 2] = [800.0, 12_000.0];
const TAPS_PER_DECIMATION: usize = 12;

/// Under the strongest bin. Sinusoids count down to this,
const RANGE_DB: f64 = 60.0;
/// the loudest harmonic of a note down to this,
const NOTE_RANGE_DB: f64 = 30.0;
/// and a sinusoid with hardly a harmonic to vouch for it down to this.
const LONE_RANGE_DB: f64 = 18.0;
const VOUCHING_HARMONICS: usize = 3;
/// Over the noise floor.
const NOTE_PROMINENCE_DB: f64 = 22.0;
const LONE_PROMINENCE_DB: f64 = 28.0;
/// What is this much louder, and as near to the pointer, is what was meant.
const OVERSHADOWING_DB: f64 = 12.0;
/// A chord has no more partials of other notes this near to the pointed one, in pitch and level.
const MAX_STRANGERS: usize = 4;
const STRANGER_CENTS: f64 = 500.0;
const STRANGER_DB: f64 = 18.0;

const EXACT_CENTS: f64 = 4.0;
/// A bound, which few errors come near.
const MAX_ERROR_CENTS: f64 = 50.0;
const SAME_NOTE_CENTS: f64 = 50.0;
/// A reading of another note raises doubt unless its error is so many times larger.
const RIVAL_ERROR_RATIO: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PointedNote {
    pub(crate) fundamental_hz: f64,
    /// The one pointed at. 1 is the fundamental itself.
    pub(crate) harmonic: u32,
    /// `fundamental_hz` is right within 5 cents.
    pub(crate) is_exact: bool,
}

/// What one window says.
struct Reading {
    fundamental_hz: f64,
    harmonic: u32,
    error_cents: f64,
}

/// The note that has a partial within `within_cents` of `pointed_hz`, or `None` if in doubt.
///
/// `samples` is one channel, 2 × [`REACH_S`] long, with the pointed moment in its middle.
pub(crate) fn note_at(
    samples: &[f32],
    sample_rate_hz: f64,
    pointed_hz: f64,
    within_cents: f64,
) -> Option<PointedNote> {
    let readings = readings(samples, sample_rate_hz, pointed_hz, within_cents);
    let best = readings.iter().min_by(|a, b| a.error_cents.total_cmp(&b.error_cents))?;
    let apart_cents = |it: &Reading| cents(it.fundamental_hz, best.fundamental_hz).abs();
    let (same, others): (Vec<_>, Vec<_>) =
        readings.iter().partition(|it| apart_cents(it) < SAME_NOTE_CENTS);
    let has_rival = others.iter().any(|it| it.error_cents < RIVAL_ERROR_RATIO * best.error_cents);
    if same.len() < 2 || same.len() <= others.len() || has_rival {
        return None;
    }
    let is_confirmed = same.iter().filter(|it| apart_cents(it) < EXACT_CENTS).count() >= 2;
    Some(PointedNote {
        fundamental_hz: best.fundamental_hz,
        harmonic: best.harmonic,
        is_exact: best.error_cents < EXACT_CENTS && is_confirmed,
    })
}

fn readings(samples: &[f32], rate_hz: f64, pointed_hz: f64, within_cents: f64) -> Vec<Reading> {
    let top_hz = (SOUGHT_HARMONICS * pointed_hz).clamp(TOP_HZ[0], TOP_HZ[1]);
    // The decimator leaves the lower half of its band free of aliases.
    let factor = ((rate_hz / (4.0 * top_hz)) as usize).max(1);
    let (samples, rate_hz) = (decimated(samples, factor), rate_hz / factor as f64);
    let top_hz = top_hz.max(1.5 * pointed_hz);
    // Four significant bits make a quick FFT.
    let step = ((SHORTEST_WINDOW_S * rate_hz) as usize / 16).next_power_of_two();
    let shortest = (SHORTEST_WINDOW_S * rate_hz / step as f64).round().max(1.0) as usize * step;

    let mut readings = Vec::new();
    for length in WINDOW_LENGTHS.map(|it| it * shortest) {
        let (fft, bin_hz) = (RealFft::new(length), rate_hz / length as f64);
        for quarters in MOMENT_QUARTERS {
            let start = (samples.len() / 2).checked_sub(length * quarters / 4);
            let Some(frame) = start.and_then(|it| samples.get(it..it + length)) else { continue };
            let mut lines = fft.forward(frame.to_vec());
            lines.truncate((top_hz / bin_hz) as usize);
            readings.extend(read(&HannSpectrum::new(&lines, bin_hz), pointed_hz, within_cents));
        }
    }
    readings
}

fn read(spectrum: &HannSpectrum, pointed_hz: f64, within_cents: f64) -> Option<Reading> {
    let sinusoids = spectrum.sinusoids(spectrum.strongest_db(0.0, f64::INFINITY) - RANGE_DB);
    let notes = harmonics::notes(&sinusoids);
    let (note, pointed) = pointed_harmonic(spectrum, &notes, pointed_hz, within_cents)?;
    if !stands_out(spectrum, note) || is_by_chance(&sinusoids, note, pointed) {
        return None;
    }
    // The rest of a note whose lower harmonics are hidden.
    if harmonics::is_in_a_lower_row(&sinusoids, note[0]) {
        return None;
    }
    let reading = |it: &Harmonic| Reading {
        fundamental_hz: it.fundamental_hz(),
        harmonic: pointed.number,
        error_cents: it.error_cents() + INHARMONICITY_CENTS * f64::from(it.number.pow(2) - 1),
    };
    let best = note.iter().map(reading).min_by(|a, b| a.error_cents.total_cmp(&b.error_cents));
    best.filter(|it| it.error_cents < MAX_ERROR_CENTS)
}

fn stands_out(spectrum: &HannSpectrum, note: &[Harmonic]) -> bool {
    let (range_db, prominence_db) = if note.len() >= VOUCHING_HARMONICS {
        (NOTE_RANGE_DB, NOTE_PROMINENCE_DB)
    } else {
        (LONE_RANGE_DB, LONE_PROMINENCE_DB)
    };
    let min_db = spectrum.strongest_db(0.0, f64::INFINITY) - range_db;
    note.iter().any(|Harmonic { sinusoid, .. }| {
        sinusoid.level_db > min_db.max(spectrum.floor_db(sinusoid.hz) + prominence_db)
    })
}

/// Among the many partials of a cymbal, some are steady and some fall into a series.
fn is_by_chance(sinusoids: &[Sinusoid], note: &[Harmonic], pointed: Harmonic) -> bool {
    let lower_harmonics = note.iter().filter(|it| it.number < pointed.number).count();
    let is_stranger = |other: &&Sinusoid| {
        cents(other.hz, pointed.sinusoid.hz).abs() < STRANGER_CENTS
            && other.level_db > pointed.sinusoid.level_db - STRANGER_DB
            && note.iter().all(|it| it.sinusoid.hz != other.hz)
    };
    let max_strangers = if note[0].sinusoid.hz > MAX_FUNDAMENTAL_HZ { 0 } else { MAX_STRANGERS };
    2 * (lower_harmonics + 1) < pointed.number as usize
        || sinusoids.iter().filter(is_stranger).count() > max_strangers
}

/// The harmonic that is loudest and nearest to the pointer, with its note.
fn pointed_harmonic<'a>(
    spectrum: &HannSpectrum,
    notes: &'a [Vec<Harmonic>],
    pointed_hz: f64,
    within_cents: f64,
) -> Option<(&'a [Harmonic], Harmonic)> {
    let (mut best, mut best_db) = (None, f64::NEG_INFINITY);
    for note in notes {
        // A kick may hide the fundamental.
        let mut hidden = Harmonic { number: 1, ..note[0] };
        hidden.sinusoid.hz = note[0].fundamental_hz();
        hidden.sinusoid.level_db = spectrum.strongest_db(hidden.sinusoid.hz, hidden.sinusoid.hz);
        for harmonic in note.iter().chain([&hidden]) {
            let distance = cents(harmonic.sinusoid.hz, pointed_hz).abs() / within_cents;
            let score_db = harmonic.sinusoid.level_db - OVERSHADOWING_DB * distance;
            if distance <= 1.0 && score_db >= best_db {
                (best, best_db) = (Some((&note[..], *harmonic)), score_db);
            }
        }
    }
    let ratio = (within_cents / 1200.0).exp2();
    let near_db = spectrum.strongest_db(pointed_hz / ratio, pointed_hz * ratio);
    best.filter(|(_, harmonic)| near_db < harmonic.sinusoid.level_db + OVERSHADOWING_DB)
}

/// Every `factor`th sample after a low-pass filter. The middle stays the middle.
fn decimated(samples: &[f32], factor: usize) -> Vec<f32> {
    if factor == 1 {
        return samples.to_vec();
    }
    let length = TAPS_PER_DECIMATION * factor;
    let tap = |(at, weight): (usize, f64)| {
        let angle = PI * (at as f64 - (length - 1) as f64 / 2.0) / factor as f64;
        (weight * angle.sin() / angle / factor as f64) as f32
    };
    let taps: Vec<f32> =
        Window::Blackman.samples(length).into_iter().enumerate().map(tap).collect();
    let filtered = |frame: &[f32]| {
        // Separate sums, so that it vectorises.
        let mut sums = [0.0; 4];
        for (samples, taps) in frame.as_chunks::<4>().0.iter().zip(taps.as_chunks::<4>().0) {
            sums = std::array::from_fn(|lane| sums[lane] + samples[lane] * taps[lane]);
        }
        sums.iter().sum::<f32>()
    };
    samples.windows(length).step_by(factor).map(filtered).collect()
}

fn cents(hz: f64, from_hz: f64) -> f64 {
    1200.0 * (hz / from_hz).log2()
}
