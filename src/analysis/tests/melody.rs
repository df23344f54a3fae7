//! Lines of notes whose pitches are known.

use std::f64::consts::TAU;

use crate::testing::noise;

/// Semitones above the lowest note, with steps of one, a repeat and leaps.
const STEPS: [u8; 16] = [0, 1, 0, 3, 5, 6, 7, 7, 12, 10, 8, 7, 5, 3, 2, 1];
pub(super) const E1_HZ: f64 = 41.203;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timbre {
    Sine,
    Saw,
    Square,
    /// A stiff string with a weak fundamental, whose high harmonics die first.
    Pluck,
}

impl Timbre {
    pub(super) const ALL: [Self; 4] = [Self::Sine, Self::Saw, Self::Square, Self::Pluck];

    /// A harmonic's frequency in fundamentals, its amplitude, and its decay in nepers a second.
    pub(super) fn partial(self, number: u32) -> (f64, f64, f64) {
        let n = f64::from(number);
        match self {
            Self::Sine if number > 1 => (n, 0.0, 0.0),
            Self::Square if number.is_multiple_of(2) => (n, 0.0, 0.0),
            Self::Pluck => {
                let stretch = ((1.0 + 2e-4 * n * n) / (1.0 + 2e-4)).sqrt();
                (n * stretch, if number == 1 { 0.15 } else { 2.0 / n }, 3.0 + 0.7 * n)
            }
            _ => (n, 1.0 / n, 0.0),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Melody {
    pub(super) notes_hz: Vec<f64>,
    pub(super) note_s: f64,
    pub(super) timbre: Timbre,
    /// Its phases run on from note to note. Otherwise a note ends with a rest of a tenth.
    pub(super) is_legato: bool,
    pub(super) has_drums: bool,
}

impl Melody {
    /// Sixteen notes of 0.4 s in each timbre, legato and detached.
    pub(super) fn all_from(lowest_hz: f64) -> Vec<Self> {
        let notes_hz = STEPS.map(|step| lowest_hz * (f64::from(step) / 12.0).exp2());
        let melody = |timbre, is_legato| Self {
            notes_hz: notes_hz.to_vec(),
            note_s: 0.4,
            timbre,
            is_legato,
            has_drums: false,
        };
        Timbre::ALL.iter().flat_map(|&it| [melody(it, true), melody(it, false)]).collect()
    }

    pub(super) fn samples(&self, rate_hz: f64) -> Vec<f32> {
        let length = (self.note_s * rate_hz) as usize;
        let mut samples = vec![0.0; length * self.notes_hz.len()];
        for number in 1..=24 {
            let (ratio, amplitude, decay) = self.timbre.partial(number);
            let mut turns = 0.0;
            for (note, hz) in samples.chunks_mut(length).zip(&self.notes_hz) {
                if amplitude == 0.0 || ratio * hz > 0.45 * rate_hz {
                    continue;
                }
                for (at, sample) in note.iter_mut().enumerate() {
                    let time_s = at as f64 / rate_hz;
                    let gain = 0.2 * amplitude * self.gate(time_s) * (-decay * time_s).exp();
                    *sample += (gain * (TAU * turns).sin()) as f32;
                    turns += ratio * hz / rate_hz;
                }
                turns = if self.is_legato { turns.fract() } else { 0.0 };
            }
        }
        if self.has_drums {
            add_drums(&mut samples, rate_hz);
        }
        samples
    }

    fn gate(&self, time_s: f64) -> f64 {
        if self.is_legato {
            return 1.0;
        }
        (time_s.min(0.9 * self.note_s - time_s) / 0.005).clamp(0.0, 1.0)
    }
}

/// A kick of twice the notes' amplitude every 0.8 s, and hats every 0.2 s.
fn add_drums(samples: &mut [f32], rate_hz: f64) {
    let hiss = noise(1, samples.len() + 1);
    for (at, sample) in samples.iter_mut().enumerate() {
        let [kick_s, hat_s] = [0.8, 0.2].map(|period_s| at as f64 / rate_hz % period_s);
        let turns = 50.0 * kick_s + 3.0 * (1.0 - (-kick_s / 0.025).exp());
        *sample += (0.4 * (-kick_s / 0.07).exp() * (TAU * turns).sin()) as f32;
        *sample += 0.1 * (-hat_s / 0.03).exp() as f32 * (hiss[at + 1] - hiss[at]);
    }
}

/// One second of all the notes at once.
pub(super) fn chord(notes_hz: &[f64], timbre: Timbre, rate_hz: f64) -> Vec<f32> {
    let mut sum = vec![0.0; rate_hz as usize];
    for &hz in notes_hz {
        let note =
            Melody { notes_hz: vec![hz], note_s: 1.0, timbre, is_legato: true, has_drums: false };
        sum.iter_mut().zip(note.samples(rate_hz)).for_each(|(sum, sample)| *sum += sample);
    }
    sum
}
