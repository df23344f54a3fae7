//! The test signals. The paper gives their length, their rates and little else.

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;

use crate::Tone;

const DURATION_S: f64 = 0.3;
/// One tone lies in each of these ranges of the voice's first three formants.
const FORMANTS_HZ: [Range<f64>; 3] = [250.0..850.0, 900.0..2300.0, 2400.0..3500.0];
const LEVELS_DB: Range<f64> = -30.0..-10.0;
/// A dynamic tone holds for this long, then steps in frequency and level with unbroken phase.
const HOLD_S: Range<f64> = 0.01..0.05;
const FREQUENCY_STEP: Range<f64> = 0.9..1.1;
const LEVEL_STEP_DB: Range<f64> = -3.0..3.0;
/// The centres of Zwicker's 24 critical bands.
const BARK_HZ: [u16; 24] = [
    50, 150, 250, 350, 450, 570, 700, 840, 1000, 1170, 1370, 1600, 1850, 2150, 2500, 2900, 3400,
    4000, 4800, 5800, 7000, 8500, 10_500, 13_500,
];

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Static,
    Dynamic,
    /// Equal levels; only the phases differ from seed to seed.
    Bark,
}

pub struct Signal {
    pub sample_rate_hz: f64,
    pub samples: Vec<f32>,
    /// What sounds, and when.
    truth: Vec<(Range<usize>, Tone)>,
}

impl Signal {
    pub fn new(kind: Kind, sample_rate_hz: f64, seed: u64) -> Self {
        let length = (DURATION_S * sample_rate_hz).round() as usize;
        let mut signal = Self { sample_rate_hz, samples: vec![0.0; length], truth: Vec::new() };
        let random = &mut Rng::with_seed(seed);
        if let Kind::Bark = kind {
            for frequency_hz in BARK_HZ.map(f64::from) {
                let tone = Tone { frequency_hz, amplitude: 1.0 / BARK_HZ.len() as f64 };
                signal.add(0..length, tone, &mut draw(random, &(0.0..TAU)));
            }
        } else {
            FORMANTS_HZ.iter().for_each(|range_hz| signal.add_formant(kind, range_hz, random));
        }
        signal
    }

    fn add_formant(&mut self, kind: Kind, range_hz: &Range<f64>, random: &mut Rng) {
        let (mut frequency_hz, mut level_db) = (draw(random, range_hz), draw(random, &LEVELS_DB));
        let (mut start, mut phase_rad) = (0, draw(random, &(0.0..TAU)));
        while start < self.samples.len() {
            let hold_s = if let Kind::Dynamic = kind { draw(random, &HOLD_S) } else { DURATION_S };
            let end =
                self.samples.len().min(start + (hold_s * self.sample_rate_hz).round() as usize);
            let tone = Tone { frequency_hz, amplitude: 10.0_f64.powf(level_db / 20.0) };
            self.add(start..end, tone, &mut phase_rad);
            frequency_hz *= draw(random, &FREQUENCY_STEP);
            frequency_hz = frequency_hz.clamp(range_hz.start, range_hz.end);
            level_db =
                (level_db + draw(random, &LEVEL_STEP_DB)).clamp(LEVELS_DB.start, LEVELS_DB.end);
            start = end;
        }
    }

    fn add(&mut self, span: Range<usize>, tone: Tone, phase_rad: &mut f64) {
        crate::synthesis::add_tone(
            &mut self.samples[span.clone()],
            tone,
            self.sample_rate_hz,
            phase_rad,
        );
        self.truth.push((span, tone));
    }

    pub fn tones_in(&self, span: Range<usize>) -> impl Iterator<Item = Tone> {
        let sounding =
            self.truth.iter().filter(move |(at, _)| at.start < span.end && span.start < at.end);
        sounding.map(|&(_, tone)| tone)
    }

    pub fn tones_at(&self, sample: usize) -> impl Iterator<Item = Tone> {
        self.tones_in(sample..sample + 1)
    }
}

fn draw(random: &mut Rng, range: &Range<f64>) -> f64 {
    range.start + random.f64() * (range.end - range.start)
}
