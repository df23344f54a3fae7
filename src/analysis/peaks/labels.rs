//! Which peaks get a label: those that last, at a pace that can be read.
//!
//! In one frame a kick drum looks like a bass note, so the bass has more to prove. A kick falls in
//! pitch and level, has no octave, and lies in a crowd of peaks: a long window turns a steady beat
//! into lines a few hertz apart. The top of the treble, where sibilants and cymbals ring, must hold
//! its level. An overtone gets no label, however long it lasts.

use super::Peak;
use super::harmonics::{self, CENT, Harmonic, MAX_FUNDAMENTAL_HZ};
use super::sinusoids::Sinusoid;

/// While the spectrogram moves, a label's figures change no more often than this,
const HOLD_S: f64 = 0.2;
/// unless its level does by this much.
const STALE_DB: f64 = 4.0;
/// Frames that are further apart tell nothing of each other.
const MAX_STEP_S: f64 = 0.5;
/// From one frame to the next.
const SAME_TONE_CENTS: f64 = 50.0;
/// A tone lasts once it has kept within these cents of where it began,
const HELD_CENTS: std::ops::Range<f64> = -30.0..50.0;
/// for this long.
const LASTING_S: f64 = 0.1;

const BASS_HZ: f64 = 200.0;
/// A bass tone without an octave holds for this long and for a part of its window, since a window
/// draws out a thump too.
const LASTING_BASS_S: f64 = 0.08;
const LASTING_WINDOWS: f64 = 0.35;
const COUNTED_WINDOW_S: [f64; 2] = [0.2, 1.0];
/// It has led no crowd for so many windows.
const UNCROWDED_WINDOWS: f64 = 2.0;
/// Nor may it fade faster than this, unless it rises in pitch as no drum does.
const MAX_FADE_DB_PER_S: f64 = 20.0;
const RISING_CENTS: f64 = 10.0;
const OCTAVE_TOLERANCE_CENTS: f64 = 35.0;
/// An octave counts within this of a peak's level.
const OCTAVE_DB: f64 = 12.0;
/// So many harmonics vouch for a fundamental as its octave does, however weak it is.
const FULL_SERIES_HARMONICS: usize = 6;
/// Neighbours count down to this far under a peak.
const NEIGHBOUR_DB: f64 = 15.0;
const CROWD_HZ: f64 = 24.0;
/// The notes of a chord are steady, and lie further apart than the lines of a beat.
const CHORD_HZ: f64 = 8.0;
/// A peak this near to the loudest of its neighbours leads them.
const LEADING_DB: f64 = 3.0;
const RIVAL_DB: f64 = 6.0;
const STEADY: f64 = 0.1;
/// Below this, two sounds beat in one peak.
const MIN_UNSTEADINESS: f64 = -0.5;
/// No thump is steady through a window this long.
const TELLING_WINDOW_S: f64 = 0.3;

/// Above the highest notes, a tone must keep its level within this too, as no cymbal does,
const HELD_TREBLE_DB: f64 = 2.0;
/// and for longer than a sibilant.
const LASTING_TREBLE_S: f64 = 0.25;

/// An overtone stays one for its window and this long, since it may outlast the rest of its note.
const OVERTONE_HOLD_S: f64 = 0.3;
/// An unsteady tone's pitch is off by up to this for each unit of unsteadiness.
const ERROR_DFT_BINS: f64 = 0.6;
/// A pitch is exact while its error and its drift are both under this,
const EXACT_CENTS: f64 = 2.5;
/// and have been for so long. In a single frame, two notes can pass for one steady tone.
const SETTLING_S: f64 = 0.1;

#[derive(Clone, Default)]
pub(crate) struct PeakLabels {
    /// For a still spectrogram.
    pub(crate) newest: Vec<Peak>,
    /// For a moving spectrogram.
    pub(crate) held: Vec<Peak>,
    held_s: f64,
    partials: Vec<Partial>,
    partials_s: Option<f64>,
}

/// One peak, followed from frame to frame.
#[derive(Clone, Copy)]
struct Partial {
    peak: Peak,
    /// Since when it has looked like a note, and what it was then.
    start: Option<(f64, Peak)>,
    /// When it last led a crowd.
    crowded_s: f64,
    /// When it was last heard as an overtone.
    overtone_s: f64,
    /// Since when its pitch has been sure and still, and what it was then.
    settled: Option<(f64, Peak)>,
    /// Once earned, a label stays until the tone ends, or turns out to be a beat.
    lasts: bool,
}

impl PeakLabels {
    pub(crate) fn take(&mut self, time_s: f64, peaks: Vec<Peak>) {
        let step_s = self.partials_s.map_or(f64::INFINITY, |old_s| time_s - old_s);
        // A frozen moment that is analysed again has no past under the new settings.
        let is_same_moment = step_s == 0.0;
        let has_past = step_s > 0.0 && step_s <= MAX_STEP_S;
        if !has_past && !is_same_moment {
            self.partials.clear();
        }
        let sinusoids = sinusoids(&peaks);
        let notes = harmonics::notes(&sinusoids);
        let continued = |peak: &Peak| {
            let old = self.partials.iter().filter(|old| is_same_tone(&old.peak, peak));
            let old = old.max_by(|a, b| a.peak.level_db.total_cmp(&b.peak.level_db));
            let is_peak = |it: &Harmonic| it.number == 1 && it.sinusoid.hz == peak.frequency_hz;
            let note = notes.iter().find(|note| is_peak(&note[0]));
            let neighbours = Neighbours::of(peak, &peaks, note.map_or(0, Vec::len));
            let mut partial = Partial::continued(old, *peak, neighbours, time_s);
            partial.lasts |= peak.has_vibrato() || !has_past && neighbours.is_plainly_a_note(peak);
            // High harmonics have short windows, and show a new note before its fundamental does.
            if note.is_none_or(|it| harmonics::is_in_a_lower_row(&sinusoids, it[0])) {
                partial.overtone_s = time_s;
            }
            partial.peak.is_exact = partial.is_settled(time_s);
            partial
        };
        let partials: Vec<Partial> = peaks.iter().map(continued).collect();
        let is_named = |partial: &&Partial| {
            partial.lasts
                && !partial.is_overtone(time_s)
                && (!has_past || !partial.is_disturbed(time_s))
        };
        self.newest = partials.iter().filter(is_named).map(|partial| partial.peak).collect();
        if !is_same_moment {
            (self.partials, self.partials_s) = (partials, Some(time_s));
        }
        self.hold(time_s);
    }

    fn hold(&mut self, time_s: f64) {
        if (time_s - self.held_s).abs() > HOLD_S - 1e-6 {
            self.held.clear();
            self.held_s = time_s;
        }
        for peak in &self.newest {
            match self.held.iter_mut().find(|held| is_same_tone(held, peak)) {
                Some(held) if (held.level_db - peak.level_db).abs() > STALE_DB => *held = *peak,
                Some(_) => {}
                None => self.held.push(*peak),
            }
        }
    }
}

impl Peak {
    /// Whether a label's frequency is right within 5 cents, so that its cents may be shown.
    pub(crate) fn has_exact_pitch(&self) -> bool {
        self.is_exact
    }

    fn error_hz(&self) -> f64 {
        ERROR_DFT_BINS * self.unsteadiness.abs() / self.window_s
    }
}

impl Partial {
    fn is_overtone(&self, time_s: f64) -> bool {
        time_s - self.overtone_s < self.peak.window_s + OVERTONE_HOLD_S
    }

    fn is_settled(&self, time_s: f64) -> bool {
        self.settled.is_some_and(|(since_s, _)| time_s - since_s + 1e-3 >= SETTLING_S)
    }

    /// A transient on top of a bass note pulls its peak off pitch for a moment.
    fn is_disturbed(&self, time_s: f64) -> bool {
        let is_new = self.start.is_none_or(|(start_s, _)| start_s == time_s);
        self.peak.frequency_hz < BASS_HZ && is_new && !self.peak.has_vibrato()
    }

    fn continued(old: Option<&Self>, peak: Peak, neighbours: Neighbours, time_s: f64) -> Self {
        let crowded_s = if neighbours.is_crowd && neighbours.is_led {
            time_s
        } else {
            old.map_or(f64::NEG_INFINITY, |old| old.crowded_s)
        };
        let is_treble = peak.frequency_hz > MAX_FUNDAMENTAL_HZ;
        let is_held = |first: &Peak| {
            HELD_CENTS.contains(&cents(&peak, first))
                && (!is_treble || (peak.level_db - first.level_db).abs() < HELD_TREBLE_DB)
        };
        let start = neighbours.allows_a_note(&peak).then(|| {
            let start = old.and_then(|old| old.start);
            start.filter(|(_, first)| is_held(first)).unwrap_or((time_s, peak))
        });
        let is_sure = peak.error_hz() < EXACT_CENTS * CENT * peak.frequency_hz;
        let settled = is_sure.then(|| {
            let settled = old.and_then(|old| old.settled);
            let still = settled.filter(|(_, first)| cents(&peak, first).abs() < EXACT_CENTS);
            still.unwrap_or((time_s, peak))
        });
        let has_lasted = start.is_some_and(|(start_s, first)| {
            let age_s = time_s - start_s + 1e-3;
            if is_treble {
                return age_s >= LASTING_TREBLE_S;
            }
            if peak.frequency_hz >= BASS_HZ || neighbours.has_octave {
                return age_s >= LASTING_S;
            }
            let window_s = peak.window_s.clamp(COUNTED_WINDOW_S[0], COUNTED_WINDOW_S[1]);
            let fades = first.level_db - peak.level_db > MAX_FADE_DB_PER_S * age_s;
            age_s >= LASTING_BASS_S + LASTING_WINDOWS * window_s
                && (!fades || cents(&peak, &first) > RISING_CENTS)
                && time_s - crowded_s > UNCROWDED_WINDOWS * window_s
        });
        let is_a_beat =
            peak.frequency_hz < BASS_HZ && crowded_s == time_s && !neighbours.has_octave;
        // What is left when vibrato breaks off is a moment of its swing, and no note yet.
        let inherits = old.is_some_and(|old| old.lasts && !old.peak.has_vibrato());
        let lasts = has_lasted || inherits && !is_a_beat;
        let overtone_s = old.map_or(f64::NEG_INFINITY, |old| old.overtone_s);
        Self { peak, start, crowded_s, overtone_s, settled, lasts }
    }
}

/// What the other peaks of its frame say of a peak.
#[derive(Clone, Copy)]
struct Neighbours {
    has_octave: bool,
    is_crowd: bool,
    /// Another is nearly as loud, and too near for a chord.
    has_rival: bool,
    /// A rival is as loud and unsteady: the two are the lobes of a change of note, both off pitch.
    is_split: bool,
    /// By the peak.
    is_led: bool,
}

impl Neighbours {
    fn of(peak: &Peak, frame: &[Peak], harmonics: usize) -> Self {
        let over_db = |other: &Peak| other.level_db - peak.level_db;
        let others =
            || frame.iter().filter(|other| *other != peak && over_db(other) > -NEIGHBOUR_DB);
        let within = |hz: f64| {
            others().filter(move |other| (other.frequency_hz - peak.frequency_hz).abs() < hz)
        };
        let is_octave = |other: &Peak| {
            (cents(other, peak).abs() - 1200.0).abs() < OCTAVE_TOLERANCE_CENTS
                && over_db(other).abs() < OCTAVE_DB
        };
        let is_chord =
            within(CHORD_HZ).count() == 0 && within(CROWD_HZ).chain([peak]).all(is_steady);
        Self {
            has_octave: others().any(is_octave) || harmonics >= FULL_SERIES_HARMONICS,
            is_crowd: within(CROWD_HZ).count() >= 2 && !is_chord,
            has_rival: within(CHORD_HZ).any(|other| over_db(other) > -RIVAL_DB),
            is_split: within(CHORD_HZ)
                .any(|other| over_db(other) > -LEADING_DB && !is_steady(other)),
            is_led: within(CROWD_HZ).all(|other| over_db(other) < LEADING_DB),
        }
    }

    fn allows_a_note(self, peak: &Peak) -> bool {
        let is_clear = if self.is_crowd {
            self.has_octave && self.is_led
        } else {
            self.has_octave || self.is_led && !self.has_rival || is_steady(peak)
        };
        peak.frequency_hz >= BASS_HZ
            || is_clear && !self.is_split && peak.unsteadiness > MIN_UNSTEADINESS
    }

    /// Whether one frame is proof enough.
    fn is_plainly_a_note(self, peak: &Peak) -> bool {
        let is_telling = self.has_octave || peak.window_s >= TELLING_WINDOW_S;
        is_steady(peak) && (peak.frequency_hz >= BASS_HZ || is_telling && !self.is_crowd)
    }
}

fn sinusoids(frame: &[Peak]) -> Vec<Sinusoid> {
    let sinusoid = |peak: &Peak| Sinusoid {
        hz: peak.frequency_hz,
        error_hz: peak.error_hz() + peak.vibrato_cents * CENT * peak.frequency_hz,
        level_db: peak.level_db,
    };
    let mut sinusoids: Vec<Sinusoid> = frame.iter().map(sinusoid).collect();
    sinusoids.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    sinusoids
}

fn is_steady(peak: &Peak) -> bool {
    peak.unsteadiness.abs() < STEADY
}

fn is_same_tone(a: &Peak, b: &Peak) -> bool {
    cents(a, b).abs() < SAME_TONE_CENTS
}

fn cents(peak: &Peak, from: &Peak) -> f64 {
    1200.0 * (peak.frequency_hz / from.frequency_hz).log2()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{AnalysisSettings, PeakFinder};
    use crate::transform::Span;

    /// All that were ever labelled, in whole hertz.
    fn labelled_hz(audio: &[f32]) -> Vec<f64> {
        let settings = AnalysisSettings { hop: Span::Seconds(0.05), ..Default::default() };
        let (mut labels, mut found_hz) = (PeakLabels::default(), Vec::new());
        PeakFinder::new(&settings, 8000.0).unwrap().push(audio, |frame, peaks| {
            let loud = peaks.iter().filter(|peak| peak.level_db > -40.0);
            labels.take(frame as f64 * 0.05, loud.copied().collect());
            found_hz.extend(labels.newest.iter().map(|peak| peak.frequency_hz.round()));
        });
        found_hz.dedup();
        found_hz
    }

    #[test]
    fn a_held_bass_note_gets_a_label_and_a_kick_at_its_pitch_does_not() {
        assert_eq!(labelled_hz(&crate::testing::sine(55.0, 8000.0, 16_000)), [55.0]);
        let kick = (0..16_000).map(|at| {
            let time_s = (at % 8000) as f32 / 8000.0;
            let turns = 55.0 * time_s + 2.0 * (1.0 - (-30.0 * time_s).exp());
            (std::f32::consts::TAU * turns).sin() * (-12.0 * time_s).exp()
        });
        assert_eq!(labelled_hz(&Vec::from_iter(kick)), [0.0; 0]);
    }
}
