//! Tells tones from the tops of noise and from sidelobes. A tone
//!
//! - stands out of the local noise floor, or goes on a row of harmonics that do;
//! - does not lie on the slope of a much stronger sound that starts or stops in the window;
//! - has cycles enough for its pitch to be known.
//!
//! Only the frame itself is used, so a result does not depend on where the run began.

use super::candidates::Candidate;
use super::noise_floor::LocalNoiseFloor;
use super::phasor::nearest_whole;
use super::probe_table::ProbeTable;
use super::tone::{STEADY_DISAGREEMENT, Tone, disagreement};
use crate::analysis::reassignment::Readings;

/// The share of each side on which the spectrum falls away from a tone.
const FALLEN_SHARE: f32 = 0.25;
/// With more, a sound is brief or glides. So is the splash of an edge, and more must fall away.
const BRIEF_DISAGREEMENT: f64 = 0.5;
const BRIEF_FALLEN_SHARE: f32 = 0.45;
/// A steady sound that lies this near to the window's middle has no edge in the window.
const STEADY_LATENESS_WINDOWS: f32 = 0.02;
/// How many of the tones on one side are tried as a harmonic's neighbours.
const ROW_TONES: usize = 4;
const ROW_TOLERANCE_DFT_BINS: f64 = 0.3;
const MAX_ROW_DISAGREEMENT: f64 = 0.4;
/// An unsteady tone's pitch is off by up to 0.6 widths for each unit of disagreement, and a
/// semitone is a seventeenth of the pitch.
const MIN_WIDTHS_PER_DISAGREEMENT: f64 = 10.0;

/// Clears `is_tone` in the candidates that are none.
pub(super) fn sift(
    table: &ProbeTable,
    readings: &Readings,
    noise_floor: &mut LocalNoiseFloor,
    candidates: &mut [Candidate],
) {
    noise_floor.take(&readings.powers);
    let frame = Frame { table, readings, noise_floor };
    for candidate in candidates.iter_mut() {
        candidate.is_tone = frame.stands_out(candidate) && !frame.is_sidelobe(candidate);
    }
    let Some(lowest_hz) = candidates.iter().find(|it| it.is_tone).map(|it| it.frequency_hz) else {
        return;
    };
    frame.follow_rows(candidates.iter_mut(), lowest_hz);
    frame.follow_rows(candidates.iter_mut().rev(), lowest_hz);
}

/// Asked of a fitted tone, because until then its mirror image makes a low one look unsteady.
pub(super) fn has_known_pitch(table: &ProbeTable, tone: &Tone, disagreement: f64) -> bool {
    let widths = tone.cycles_per_sample * table.sample_rate_hz / table[tone.probe].width_hz;
    widths >= MIN_WIDTHS_PER_DISAGREEMENT * disagreement.abs()
}

struct Frame<'a> {
    table: &'a ProbeTable,
    readings: &'a Readings,
    noise_floor: &'a LocalNoiseFloor,
}

impl Frame<'_> {
    fn stands_out(&self, candidate: &Candidate) -> bool {
        let (probe, power) = (candidate.probe, self.readings.powers[candidate.probe]);
        let is_brief = candidate.disagreement > BRIEF_DISAGREEMENT;
        let share = if is_brief { BRIEF_FALLEN_SHARE } else { FALLEN_SHARE };
        self.noise_floor.is_above_noise(probe, power)
            && self.noise_floor.falls_on_both_sides(probe, power, share)
    }

    fn is_sidelobe(&self, candidate: &Candidate) -> bool {
        let power = self.readings.powers[candidate.probe];
        self.noise_floor.slopes_up_to(candidate.probe, power).any(|top| !self.is_steady(top))
    }

    fn is_steady(&self, probe: usize) -> bool {
        let detuning = |probe: usize| f64::from(self.readings.detunings_dft_bins[probe]);
        let points_up = detuning(probe) > 0.0 && probe + 1 < self.readings.probe_count();
        let probes = [probe, if points_up || probe == 0 { probe + 1 } else { probe - 1 }];
        self.readings.latenesses_windows[probe].abs() < STEADY_LATENESS_WINDOWS
            && disagreement(self.table, probes, probes.map(detuning)).abs() < STEADY_DISAGREEMENT
    }

    /// Harmonics that lie close together leave no quiet between them to stand out of.
    fn follow_rows<'a>(&self, candidates: impl Iterator<Item = &'a mut Candidate>, lowest_hz: f64) {
        let (mut passed_hz, mut count) = ([0.0; ROW_TONES], 0);
        for candidate in candidates {
            let tones_hz = &passed_hz[..count.min(ROW_TONES)];
            candidate.is_tone =
                candidate.is_tone || self.goes_on_row(candidate, tones_hz, lowest_hz);
            if candidate.is_tone {
                passed_hz[count % ROW_TONES] = candidate.frequency_hz;
                count += 1;
            }
        }
    }

    /// Whether it is the octave above one of the tones, or the next harmonic after two of them.
    fn goes_on_row(&self, candidate: &Candidate, tones_hz: &[f64], lowest_hz: f64) -> bool {
        let hz = candidate.frequency_hz;
        let tolerance_hz = ROW_TOLERANCE_DFT_BINS * self.table[candidate.probe].dft_bin_hz;
        let is_near = |a_hz: f64, b_hz: f64| (a_hz - b_hz).abs() < tolerance_hz;
        let follows = |&last_hz: &f64| {
            let gap_hz = hz - last_hz;
            let is_step_of_lowest = is_near(gap_hz.abs(), lowest_hz);
            let rough_step_hz = if is_step_of_lowest { lowest_hz.copysign(gap_hz) } else { gap_hz };
            let number = nearest_whole(last_hz / rough_step_hz);
            let (step_hz, is_octave) = (last_hz / number, number == 1.0);
            let is_before_last =
                |&other: &f64| other != last_hz && is_near(other, last_hz - step_hz);
            is_near(hz, last_hz + step_hz)
                && (is_octave || tones_hz.iter().any(is_before_last))
                // Sidelobes come in rows too, but not in steps of the lowest tone.
                && (!is_octave && is_step_of_lowest || !self.is_sidelobe(candidate))
        };
        candidate.disagreement < MAX_ROW_DISAGREEMENT && tones_hz.iter().any(follows)
    }
}
