//! The adaptive window, on notes and kicks whose truth is known, at seeded pitches and rates.

use std::f64::consts::TAU;
use std::ops::Range;

use super::*;
use crate::analysis::Calibration;
use crate::testing::{noise, recording};

const RATES_HZ: [f64; 5] = [16e3, 22_050.0, 44_100.0, 48e3, 96e3];
const MODES: [Mode; 3] = [Mode::Cqt, Mode::Hybrid, Mode::Split];
const SEMITONE_BINS: usize = 8;
/// A1, 55 Hz.
const A1_BIN: usize = 17 * SEMITONE_BINS;

/// At 96 bins per octave, as far up as the tests look.
fn fine(mode: Mode, max_window_s: f64, adaptive: bool) -> AnalysisSettings {
    let mut settings = AnalysisSettings { adaptive, ..settings(mode, Window::Hann, max_window_s) };
    settings.transform.alignment = crate::transform::Alignment::Center;
    (settings.transform.bins_per_octave, settings.transform.max_hz) = (96, 2000.0);
    // Low enough for Hybrid to use all of the max window.
    settings.transform.crossover_hz = if mode == Mode::Hybrid { 150.0 } else { 1000.0 };
    settings
}

struct Image {
    columns: Vec<Vec<f32>>,
    hop_s: f64,
}

impl Image {
    fn new(settings: &AnalysisSettings, rate_hz: f64, signal: &[f32]) -> Self {
        let mut analyzer = Analyzer::new(settings, rate_hz).unwrap();
        let hop_s = analyzer.hop_samples() as f64 / rate_hz;
        Self { columns: columns(&mut analyzer, signal), hop_s }
    }

    fn during(&self, span_s: Range<f64>) -> &[Vec<f32>] {
        let index = |time_s: f64| ((time_s / self.hop_s).ceil() as usize).min(self.columns.len());
        &self.columns[index(span_s.start)..index(span_s.end)]
    }

    fn loudest_db(&self, span_s: Range<f64>) -> f32 {
        self.during(span_s).iter().map(|column| strongest(column).1).fold(f32::MIN, f32::max)
    }

    /// The least, mean and greatest level of one bin.
    fn line_db(&self, span_s: Range<f64>, bin: usize) -> [f32; 3] {
        let powers = self.during(span_s).iter().map(|column| column[bin]);
        let mean = powers.clone().sum::<f32>() / powers.len() as f32;
        [powers.clone().fold(f32::MAX, f32::min), mean, powers.fold(0.0, f32::max)].map(power_to_db)
    }
}

fn bin_hz(bin: usize) -> f64 {
    Settings::default().min_hz * (bin as f64 / 96.0).exp2()
}

fn signal(rate_hz: f64, length_s: f64, at: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..(length_s * rate_hz) as usize).map(|n| at(n as f64 / rate_hz) as f32).collect()
}

/// Full scale, switched on at 0.6 s and off at 2.6 s.
fn note(hz: f64, phase_rad: f64, time_s: f64) -> f64 {
    if (0.6..2.6).contains(&time_s) { (TAU * hz * time_s + phase_rad).sin() } else { 0.0 }
}

/// A sine that falls in pitch and dies away, from time 0.
fn kick(random: &mut fastrand::Rng) -> impl Fn(f64) -> f64 + use<> {
    let mut within = |low: f64, high: f64| low + random.f64() * (high - low);
    let (end_hz, fall_hz) = (within(42.0, 65.0), within(20.0, 200.0));
    let (fall_s, decay_s) = (within(0.01, 0.04), within(0.02, 0.15));
    move |time_s| {
        let cycles = end_hz * time_s + fall_hz * fall_s * (1.0 - (-time_s / fall_s).exp());
        if time_s < 0.0 { 0.0 } else { (TAU * cycles).sin() * (-time_s / decay_s).exp() }
    }
}

/// Each mode at each rate, with a generator of its own.
fn cases() -> impl Iterator<Item = (Mode, f64, fastrand::Rng)> {
    let grid = MODES.into_iter().flat_map(|mode| RATES_HZ.map(|rate_hz| (mode, rate_hz)));
    grid.zip(1..).map(|((mode, rate_hz), seed)| (mode, rate_hz, fastrand::Rng::with_seed(seed)))
}

#[test]
fn notes_a_semitone_apart_are_two_steady_lines_with_clean_ends() {
    for (index, (mode, rate_hz, mut random)) in cases().enumerate() {
        let semitones = if index % 2 == 0 { 0 } else { random.usize(1..24) };
        let low = A1_BIN + semitones * SEMITONE_BINS;
        let (lines, phase_rad) = ([low, low + SEMITONE_BINS], TAU * random.f64());
        let [low_hz, high_hz] = lines.map(bin_hz);
        let hiss = noise(1, (3.2 * rate_hz) as usize);
        let pair = signal(rate_hz, 3.2, |t| note(low_hz, 0.0, t) + note(high_hz, phase_rad, t));
        let picture = Image::new(&fine(mode, 0.8, true), rate_hz, &mix(&pair, &hiss, 0.01));

        let case = format!("{mode:?} at {rate_hz} Hz, from {low_hz:.2} Hz");
        let valley_db = picture.line_db(1.0..2.2, low + SEMITONE_BINS / 2)[1];
        for [min_db, mean_db, max_db] in lines.map(|bin| picture.line_db(1.0..2.2, bin)) {
            assert!(mean_db - valley_db > 6.0, "{case}: a valley of {}", mean_db - valley_db);
            assert!(max_db - min_db < 2.0, "{case}: a swing of {}", max_db - min_db);
        }
        let outside_db = picture.loudest_db(0.0..0.5401).max(picture.loudest_db(2.66..9.0));
        assert!(outside_db < -30.0, "{case}: {outside_db} dB outside the notes");
    }
}

#[test]
fn a_note_reads_true_and_is_gone_60_ms_to_either_side() {
    for (mode, rate_hz, mut random) in cases() {
        // From B0 to B5.
        let (bin, phase_rad) = (random.usize(56..536), TAU * random.f64());
        let sound = signal(rate_hz, 3.2, |time_s| note(bin_hz(bin), phase_rad, time_s));
        let picture = Image::new(&fine(mode, 0.8, true), rate_hz, &sound);

        let case = format!("{mode:?} at {rate_hz} Hz, {:.2} Hz", bin_hz(bin));
        let [min_db, _, max_db] = picture.line_db(1.0..2.2, bin);
        assert!(min_db > -0.1 && max_db < 0.1, "{case}: {min_db} to {max_db} dB");
        let outside_db = picture.loudest_db(0.0..0.5401).max(picture.loudest_db(2.66..9.0));
        assert!(outside_db < -30.0, "{case}: {outside_db} dB outside the note");
    }
}

#[test]
fn a_kick_is_nearly_as_strong_as_with_a_short_max_window_alone_or_in_a_row() {
    for (index, (mode, rate_hz, mut random)) in cases().enumerate() {
        let (kick, beat_s) = (kick(&mut random), 0.4 + 0.3 * random.f64());
        let beats = if index % 2 == 0 { 0..1 } else { -2..3 };
        let at = |t: f64| beats.clone().map(|beat| kick(t - 1.5 - f64::from(beat) * beat_s)).sum();
        let sound = signal(rate_hz, 2.5, at);
        let [adaptive_db, short_db, long_db] =
            [(0.8, true), (0.1, false), (0.8, false)].map(|(max_window_s, adaptive)| {
                Image::new(&fine(mode, max_window_s, adaptive), rate_hz, &sound)
                    .loudest_db(1.4..1.8)
            });
        let case = format!("{mode:?} at {rate_hz} Hz: {adaptive_db}, {short_db} and {long_db} dB");
        assert!(adaptive_db > short_db - 3.0 && long_db < short_db - 3.0, "{case}");
    }
}

#[test]
fn noise_has_no_patches_or_seams_and_keeps_near_its_calibration() {
    let hiss = noise(3, 20 * 16_000);
    let [adaptive, fixed] = [true, false].map(|adaptive| {
        let settings =
            AnalysisSettings { calibration: Calibration::Noise, ..fine(Mode::Cqt, 0.8, adaptive) };
        Image::new(&settings, 16e3, &hiss)
    });
    // Third octaves from 40 Hz up. Each point is taken over the mean of the fixed spectrogram
    // there.
    for first in (96..600).step_by(32) {
        let mean_db = |picture: &Image| {
            (first..first + 32).map(|bin| picture.line_db(1.0..19.0, bin)[1]).sum::<f32>() / 32.0
        };
        let error_db = mean_db(&adaptive) - mean_db(&fixed);
        assert!(error_db.abs() < 1.5, "{error_db} dB at {} Hz", bin_hz(first));
        let max_db = |picture: &Image| {
            (first..first + 32)
                .map(|bin| picture.line_db(1.0..19.0, bin)[2])
                .fold(f32::MIN, f32::max)
        };
        assert!(max_db(&adaptive) < mean_db(&fixed) + 13.0, "a patch at {} Hz", bin_hz(first));
    }
}

#[test]
fn a_legato_bass_line_hangs_no_curtains_under_or_between_its_partials() {
    // Notes of 0.4 s from E1 to A1, so no partial lies under 41 Hz or between 55 and 82 Hz.
    let notes_hz = [0, 3, 5, 2, 0, 5, 1, 4, 0, 2, 5, 3].map(|up| bin_hz(96 + up * SEMITONE_BINS));
    let sound = signal(16e3, 4.8, |time_s| {
        let played_s = |note: usize| (time_s - 0.4 * note as f64).clamp(0.0, 0.4);
        let cycles: f64 = notes_hz.iter().enumerate().map(|(note, hz)| hz * played_s(note)).sum();
        (1..=12).map(|n| 0.3 * (TAU * f64::from(n) * cycles).sin() / f64::from(n)).sum()
    });
    let [adaptive, fixed] =
        [true, false].map(|adaptive| Image::new(&fine(Mode::Cqt, 0.8, adaptive), 16e3, &sound));
    // A curtain is a quick change of level where nothing sounds: here, the RMS change in 50 ms.
    let change_db = |image: &Image, bins: Range<usize>| {
        let pairs = image.during(0.5..4.2).iter().zip(image.during(0.55..4.25));
        let count = pairs.len() * bins.len();
        let steps_db =
            pairs.flat_map(|(a, b)| bins.clone().map(|bin| power_to_db(b[bin] / a[bin])));
        (steps_db.map(|db| db * db).sum::<f32>() / count as f32).sqrt()
    };
    // Under 33 Hz, and around 67 Hz.
    let changes_db = [0..64, 156..172]
        .map(|bins| [&adaptive, &fixed].map(|image| change_db(image, bins.clone())));
    assert!(changes_db.iter().all(|[adaptive, fixed]| adaptive < fixed), "{changes_db:?} dB");

    // Not by blurring: 0.15 s after the first A1 has ended, the longest window still shows it.
    let tail_db = [&adaptive, &fixed].map(|image| image.line_db(1.35..1.4, A1_BIN)[1]);
    assert!(tail_db[0] < tail_db[1] - 6.0, "{tail_db:?} dB after a note");
}

#[test]
fn noise_has_few_pinholes() {
    let image = Image::new(&fine(Mode::Cqt, 0.4, true), 16e3, &noise(4, 20 * 16_000));
    // From 20 to 330 Hz, the points that are 6 dB darker than both 20 ms before and 20 ms after.
    let (bins, reach) = (384, (0.02 / image.hop_s).round() as usize);
    let spans = image.during(1.0..19.0).windows(2 * reach + 1);
    let points = spans.len() * bins;
    let holes = spans.map(|span| {
        let is_hole =
            |&bin: &usize| 4.0 * span[reach][bin] < span[0][bin].min(span[2 * reach][bin]);
        (0..bins).filter(is_hole).count()
    });
    let percent = 100.0 * holes.sum::<usize>() as f32 / points as f32;
    assert!(percent < 0.3, "{percent} % of the points are pinholes");
}

#[test]
fn columns_are_the_same_after_a_seek_and_for_any_chunking() {
    let sound = noise(2, 40_000);
    for (mode, hop, max_window_s) in [
        (Mode::Cqt, 80, 0.8),
        (Mode::Stft, 333, 0.13),
        (Mode::Erb, 7, 0.2),
        (Mode::Hybrid, 3000, 0.4),
        (Mode::Cqt, 80, 0.03),
    ] {
        let settings =
            AnalysisSettings { hop: Span::Samples(hop), ..fine(mode, max_window_s, true) };
        let mut analyzer = Analyzer::new(&settings, 16e3).unwrap();
        let whole = columns(&mut analyzer, &sound);
        assert_eq!(whole.len(), sound.len() / hop + 1);

        let mut next = (whole.len() * 2 / 3) as u64;
        let start = analyzer.seek(next) as usize;
        let mut compare = |index: u64, column: &[f32]| {
            assert_eq!(index, next);
            let errors =
                column.iter().zip(&whole[index as usize]).map(|(a, b)| a.sqrt() - b.sqrt());
            assert!(
                errors.fold(0.0, |worst: f32, error| worst.max(error.abs())) < 1e-4,
                "{mode:?}"
            );
            next += 1;
        };
        sound[start..].chunks(777).for_each(|chunk| analyzer.push(chunk, &mut compare));
        analyzer.finish(&mut compare);
        assert_eq!(next as usize, whole.len());
    }
}

#[test]
fn silence_and_faults_give_finite_columns() {
    let mut sound = vec![0.0; 16_000];
    sound[4000..4004].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e9, -1e9]);
    let picture = Image::new(&fine(Mode::Cqt, 0.2, true), 16e3, &sound);
    assert!(picture.columns.iter().flatten().all(|power| power.is_finite()));
    assert_eq!(picture.loudest_db(0.6..1.0), -200.0);
}

/// The share of the plane that the sound would fill at an even level, in each third of an octave:
/// the usual measure of how blurred a spectrogram is.
fn spread(picture: &Image) -> f32 {
    let bands = (96..600).step_by(32).map(|first| {
        let powers = picture.columns.iter().flat_map(|column| &column[first..first + 32]);
        let amplitude = powers.clone().map(|power| f64::from(power.sqrt())).sum::<f64>();
        let energy = powers.map(|&power| f64::from(power)).sum::<f64>();
        (amplitude * amplitude / energy / (32 * picture.columns.len()) as f64).ln()
    });
    (bands.sum::<f64>() / 16.0).exp() as f32
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_sounds_are_less_blurred_than_with_any_fixed_max_window() {
    for name in ["mix_bass_vibe_ace", "speech_female", "drums_breakbeat", "contrabass_A2"] {
        let (sound, rate_hz) = recording(name);
        let spread_with = |max_window_s, adaptive| {
            spread(&Image::new(&fine(Mode::Cqt, max_window_s, adaptive), rate_hz, &sound))
        };
        let fixed = [0.05, 0.1, 0.2, 0.4, 0.8].map(|max_window_s| spread_with(max_window_s, false));
        let adaptive = spread_with(0.8, true);
        assert!(fixed.iter().all(|&fixed| adaptive < fixed), "{name}: {adaptive} and {fixed:?}");
    }
}
