//! Groups the sinusoids of one frame into notes, from the lowest up.
//!
//! The notes of a chord are harmonics of a root that nobody plays. So a fundamental must sound
//! itself, or have the harmonics that no common chord has.

use super::sinusoids::Sinusoid;

/// Just under A0.
const MIN_FUNDAMENTAL_HZ: f64 = 26.0;
/// Just over C8. What lies higher is mostly an overtone, a cymbal or a sibilant.
pub(super) const MAX_FUNDAMENTAL_HZ: f64 = 4300.0;
/// As a ratio less 1.
pub(super) const CENT: f64 = 5.78e-4;
/// Less than the 14 cents between a tempered third and a fifth harmonic.
const TOLERANCE_CENTS: f64 = 8.0;
/// Harmonic n of a stiff string, with an inharmonicity of 0.0004, is sharp by n² times this.
pub(super) const INHARMONICITY_CENTS: f64 = 0.35;
/// Of the fundamental.
const MAX_TOLERANCE: f64 = 0.2;
/// A series ends after so many missing harmonics.
const MAX_GAP: u32 = 8;
/// After a gap, only what is this far under the loudest harmonic still belongs to the note.
const STRAY_DB: f64 = 12.0;
/// A fundamental that is this much weaker than its octave needs an odd harmonic as a witness.
const WEAK_DB: f64 = 12.0;
/// Where a series jumps up by this much, to about its loudest, another note may lie on it.
const JUMP_DB: f64 = 7.0;
/// So many evenly spaced neighbours make a sinusoid an overtone,
const ROW_NEIGHBOURS: usize = 4;
/// unless it is this much louder than the two on either side.
const OVER_ROW_DB: f64 = 9.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Harmonic {
    /// 1 is the fundamental.
    pub(super) number: u32,
    pub(super) sinusoid: Sinusoid,
}

/// The harmonics of each note, from low to high. `sinusoids` are in that order too.
pub(super) fn notes(sinusoids: &[Sinusoid]) -> Vec<Vec<Harmonic>> {
    let as_harmonic = |number| sinusoids.iter().map(move |&sinusoid| Harmonic { number, sinusoid });
    let mut seeds: Vec<Harmonic> = as_harmonic(1).chain(as_harmonic(2)).collect();
    // By fundamental. One that is only supposed goes three semitones later than one that sounds.
    let rank = |seed: &Harmonic| seed.sinusoid.hz * if seed.number == 1 { 1.0 } else { 0.6 };
    seeds.sort_by(|a, b| rank(a).total_cmp(&rank(b)));

    let (mut notes, mut is_taken) = (Vec::new(), vec![false; sinusoids.len()]);
    let index = |it: &Harmonic| sinusoids.partition_point(|other| other.hz < it.sinusoid.hz);
    for seed in seeds {
        if is_taken[index(&seed)] {
            continue;
        }
        let mut note = vec![seed];
        if seed.fundamental_hz() >= MIN_FUNDAMENTAL_HZ {
            note = without_other_notes(&series(sinusoids, seed));
        }
        let has = |number| note.iter().any(|it| it.number == number);
        if seed.number == 2 {
            // A fundamental that sounds has had its turn, as a note or as an overtone.
            let hz = seed.fundamental_hz();
            let tolerance_hz = TOLERANCE_CENTS * CENT * hz;
            let sounding = strongest_near(sinusoids, hz, tolerance_hz, tolerance_hz);
            if sounding.is_some() || !(has(5) && has(7) && (has(3) || has(9))) {
                continue;
            }
        }
        let is_much_louder =
            |it: &Harmonic| it.sinusoid.level_db > seed.sinusoid.level_db + WEAK_DB;
        if note.iter().any(is_much_louder) && !has(3) && !has(5) {
            note.truncate(1);
        }
        note.iter().for_each(|it| is_taken[index(it)] = true);
        notes.push(note);
    }
    notes
}

/// Whether `supposed` lies in a row of harmonics of a lower fundamental, which need not be in `all`.
pub(super) fn is_in_a_lower_row(all: &[Sinusoid], supposed: Harmonic) -> bool {
    let sinusoid = supposed.sinusoid;
    // A square wave has only every other harmonic.
    let is_row = |neighbour: &Sinusoid, stride: f64| {
        let number = (stride * sinusoid.hz / (neighbour.hz - sinusoid.hz).abs()).round();
        let spacing_hz = sinusoid.hz / number;
        let find = |harmonic: f64| {
            // Half the stretch and half the reach of a series, or an open chord would be a row.
            let stretch_cents = INHARMONICITY_CENTS * (harmonic.powi(2) - number.powi(2)).abs();
            let (hz, cents) = (harmonic * spacing_hz, TOLERANCE_CENTS + stretch_cents / 2.0);
            let tolerance_hz = cents * CENT * hz + sinusoid.error_hz;
            strongest_near(all, hz, tolerance_hz, MAX_TOLERANCE / 2.0 * spacing_hz)
        };
        let is_odd = number % 2.0 == 1.0;
        if number <= f64::from(supposed.number)
            || spacing_hz < MIN_FUNDAMENTAL_HZ
            || stride == 2.0 && !is_odd
        {
            return false;
        }
        let run = |stride: f64| {
            (1..=ROW_NEIGHBOURS).map(move |step| number + stride * step as f64).map_while(find)
        };
        let mut beside = run(stride).take(2).chain(run(-stride).take(2));
        run(stride).count() + run(-stride).count() >= ROW_NEIGHBOURS
            && beside.any(|it| it.level_db > sinusoid.level_db - OVER_ROW_DB)
    };
    let at = all.partition_point(|it| it.hz < sinusoid.hz);
    let mut near = all.iter().take(at + 1 + ROW_NEIGHBOURS).skip(at.saturating_sub(ROW_NEIGHBOURS));
    near.any(|neighbour| is_row(neighbour, 1.0) || is_row(neighbour, 2.0))
}

impl Harmonic {
    pub(super) fn fundamental_hz(&self) -> f64 {
        self.sinusoid.hz / f64::from(self.number)
    }

    pub(super) fn error_cents(&self) -> f64 {
        self.sinusoid.error_hz / self.sinusoid.hz / CENT
    }
}

/// All that lies on the harmonics from `seed` up. Each is sought from one just under it.
fn series(sinusoids: &[Sinusoid], seed: Harmonic) -> Vec<Harmonic> {
    let (mut found, mut guide, mut number) = (vec![seed], seed, seed.number);
    while number <= found[found.len() - 1].number + MAX_GAP {
        number += 1;
        let hz = guide.fundamental_hz() * f64::from(number);
        let cents = TOLERANCE_CENTS + INHARMONICITY_CENTS * f64::from(2 * number - 1);
        let tolerance_hz = (cents + guide.error_cents()) * CENT * hz;
        let reach_hz = MAX_TOLERANCE * guide.fundamental_hz();
        if let Some(sinusoid) = strongest_near(sinusoids, hz, tolerance_hz, reach_hz) {
            let harmonic = Harmonic { number, sinusoid };
            found.push(harmonic);
            if harmonic.error_cents() < guide.error_cents().max(TOLERANCE_CENTS) {
                guide = harmonic;
            }
        }
    }
    found
}

/// Each sinusoid's own error widens the tolerance, up to `reach_hz`.
fn strongest_near(
    sinusoids: &[Sinusoid],
    hz: f64,
    tolerance_hz: f64,
    reach_hz: f64,
) -> Option<Sinusoid> {
    let first = sinusoids.partition_point(|it| it.hz < hz - reach_hz);
    let near = sinusoids[first..].iter().take_while(|it| it.hz < hz + reach_hz);
    let matching = near.filter(|it| (it.hz - hz).abs() < tolerance_hz + it.error_hz);
    matching.max_by(|a, b| a.level_db.total_cmp(&b.level_db)).copied()
}

/// Leaves out what is too loud to be an overtone of the series.
fn without_other_notes(series: &[Harmonic]) -> Vec<Harmonic> {
    let (mut note, mut loudest_db) = (vec![series[0]], series[0].sinusoid.level_db);
    for &harmonic in &series[1..] {
        let (number, level_db) = (harmonic.number, harmonic.sinusoid.level_db);
        let follows_gap = number - note[note.len() - 1].number > 2 + number / 8;
        // Two, since many instruments have weak odd or even harmonics.
        let mut last_two = note.iter().rev().take(2);
        let jumps = last_two.all(|it| level_db > it.sinusoid.level_db + JUMP_DB);
        let is_own_note = number > 3 && jumps && level_db > loudest_db - JUMP_DB
            || follows_gap && level_db > loudest_db - STRAY_DB;
        if !is_own_note {
            note.push(harmonic);
            loudest_db = loudest_db.max(level_db);
        }
    }
    note
}
