//! The cases of EBU Tech 3341 and 3342, and the definitions.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::{Loudness, LoudnessError, LoudnessMeter};
use crate::testing::{noise, sine};

const RATE_HZ: u32 = 48_000;

/// A sine of 1 kHz, in stretches of a peak level in dBFS and a length in seconds.
fn stretches(rate_hz: u32, parts: &[(f32, f64)]) -> Vec<f32> {
    let second = sine(1000.0, rate_hz.into(), rate_hz as usize);
    let part = |&(db, seconds): &(f32, f64)| {
        let gain = 10_f32.powf(db / 20.0);
        let length = (seconds * f64::from(rate_hz)).round() as usize;
        second.iter().cycle().take(length).map(move |sample| gain * sample)
    };
    parts.iter().flat_map(part).collect()
}

fn measure(rate_hz: u32, planes: &[impl AsRef<[f32]>]) -> Loudness {
    let mut meter = LoudnessMeter::new(planes.len(), rate_hz).unwrap();
    meter.push_planar(planes);
    meter.read()
}

fn stereo(parts: &[(f32, f64)]) -> Loudness {
    measure(RATE_HZ, &[&stretches(RATE_HZ, parts); 2])
}

#[track_caller]
fn assert_near(figure: Option<f64>, expected: f64, tolerance: f64) {
    assert!(figure.is_some_and(|it| (it - expected).abs() <= tolerance), "{figure:?}, {expected}");
}

#[test]
fn a_steady_sine_reads_its_level_at_any_rate() {
    for (rate_hz, db, seconds) in [
        (48_000, -23.0, 20.0),
        (48_000, -33.0, 20.0),
        (11_025, -23.0, 4.0),
        (44_100, -23.0, 4.0),
        (192_000, -23.0, 4.0),
    ] {
        let read = measure(rate_hz, &[&stretches(rate_hz, &[(db, seconds)]); 2]);
        let maxima = [read.max_momentary_lufs, read.max_short_term_lufs];
        for lufs in [read.momentary_lufs, read.short_term_lufs, read.integrated_lufs] {
            assert_near(lufs, db.into(), 0.1);
        }
        maxima.into_iter().for_each(|lufs| assert_near(lufs, db.into(), 0.1));
    }
}

#[test]
fn the_gates_leave_quiet_stretches_out() {
    for parts in [
        &[(-36.0, 10.0), (-23.0, 60.0), (-36.0, 10.0)][..],
        &[(-72.0, 10.0), (-36.0, 10.0), (-23.0, 60.0), (-36.0, 10.0), (-72.0, 10.0)],
        &[(-26.0, 20.0), (-20.0, 20.1), (-26.0, 20.0)],
    ] {
        assert_near(stereo(parts).integrated_lufs, -23.0, 0.1);
    }
}

#[test]
fn the_range_is_that_of_the_ebu_cases() {
    for (levels_db, range_lu) in [
        (&[-20.0, -30.0][..], 10.0),
        (&[-20.0, -15.0], 5.0),
        (&[-40.0, -20.0], 20.0),
        (&[-50.0, -35.0, -20.0, -35.0, -50.0], 15.0),
    ] {
        let parts: Vec<_> = levels_db.iter().map(|&db| (db, 20.0)).collect();
        assert_near(stereo(&parts).range_lu, range_lu, 0.1);
    }
}

#[test]
fn each_speaker_has_its_weight() {
    let planes = [-28.0, -28.0, -24.0, -30.0, -30.0].map(|db| stretches(RATE_HZ, &[(db, 20.0)]));
    assert_near(measure(RATE_HZ, &planes).integrated_lufs, -23.0, 0.1);

    let (tone, silence) = (stretches(RATE_HZ, &[(-20.0, 0.5)]), vec![0.0; 24_000]);
    for weights in [
        &[1.0][..],
        &[1.0, 1.0],
        &[1.0, 1.0, 1.0, 1.41, 1.41],
        &[1.0, 1.0, 1.0, 0.0, 1.41, 1.41],
        &[1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.41, 1.41],
        &[1.0; 9],
    ] {
        for (channel, weight) in weights.iter().enumerate() {
            let mut planes = vec![&silence; weights.len()];
            planes[channel] = &tone;
            let read = measure(RATE_HZ, &planes);
            let energy = read.integrated_lufs.map_or(0.0, |lufs| 10_f64.powf(lufs / 10.0));
            assert_near(Some(energy / 0.005), *weight, 0.01);
            assert_near(read.true_peak_dbtp, -20.0, 0.2);
        }
    }
}

#[test]
fn the_true_peak_lies_between_the_samples() {
    for (period, phase_rad, amplitude, dbtp) in [
        (4.0, 0.0, 0.5, -6.0),
        (4.0, FRAC_PI_4, 0.5, -6.0),
        (6.0, TAU / 6.0, 0.5, -6.0),
        (8.0, 1.5 * FRAC_PI_4, 0.5, -6.0),
        (4.0, FRAC_PI_4, 1.41, 3.0),
    ] {
        let sample = |n: f64| {
            let fade = (n.min(4799.0 - n) / 480.0).min(1.0);
            (amplitude * fade * (TAU * n / period + phase_rad).sin()) as f32
        };
        let tone: Vec<f32> = (0..4800).map(f64::from).map(sample).collect();
        // From 0.4 dB under to 0.2 dB over.
        assert_near(measure(RATE_HZ, &[&tone; 2]).true_peak_dbtp, dbtp - 0.1, 0.3);
    }
}

#[test]
fn correlation_is_the_cosine_of_the_phase_and_the_running_one_forgets() {
    let tone = sine(1000.0, RATE_HZ.into(), 48_048);
    for lag in [0, 8, 12, 24] {
        let read = measure(RATE_HZ, &[&tone[..48_000], &tone[lag..]]);
        assert_near(read.correlation, (TAU * lag as f64 / 48.0).cos(), 1e-4);
    }
    let turned = [&tone[..24_000], &tone[24..24_024]].concat();
    let read = measure(RATE_HZ, &[&tone, &turned]);
    assert_near(read.correlation, 0.0, 1e-4);
    assert_near(read.momentary_correlation, -1.0, 1e-4);
    assert_eq!(measure(RATE_HZ, &[&tone]).correlation, Some(1.0));
    assert_eq!(measure(RATE_HZ, &[&tone, &vec![0.0; 48_000]]).correlation, None);
}

#[test]
fn blocks_of_any_size_and_order_read_alike() {
    let planes = [noise(1, 160_000), noise(2, 160_000)];
    let expected = measure(44_100, &planes);
    let (mut meter, mut random) =
        (LoudnessMeter::new(2, 44_100).unwrap(), fastrand::Rng::with_seed(1));
    assert_eq!(meter.read(), Loudness::default());
    let mut first = 0;
    while first < 160_000 {
        let frames = first..160_000.min(first + random.usize(..2000));
        first = frames.end;
        if random.bool() {
            meter.push_planar(&[&planes[0][frames.clone()], &planes[1][frames]]);
        } else {
            let samples: Vec<_> = frames.flat_map(|at| [planes[0][at], planes[1][at]]).collect();
            meter.push_interleaved(&samples);
        }
    }
    assert_eq!(meter.read(), expected);
}

#[test]
fn broken_samples_count_as_silence() {
    let (mut broken, mut mended) = (noise(1, 200_000), noise(1, 200_000));
    for (at, value) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30].into_iter().enumerate() {
        (broken[9000 * at], mended[9000 * at]) = (value, 0.0);
    }
    let expected = Loudness { broken_samples: 4, ..measure(RATE_HZ, &[mended]) };
    assert_eq!(measure(RATE_HZ, &[broken]), expected);
}

#[test]
fn figures_wait_for_enough_sound() {
    assert_eq!(measure(RATE_HZ, &[vec![0.0; 200_000]]), Loudness::default());
    let [brief, short, faint] = [(-23.0, 0.39), (-23.0, 2.9), (-80.0, 4.0)].map(|it| stereo(&[it]));
    assert_eq!((brief.max_momentary_lufs, brief.integrated_lufs), (None, None));
    assert_near(brief.true_peak_dbtp, -23.0, 0.2);
    assert_eq!((short.max_short_term_lufs, short.range_lu), (None, None));
    assert_near(short.integrated_lufs, -23.0, 0.1);
    assert_eq!((faint.integrated_lufs, faint.range_lu), (None, None));
    assert_near(faint.max_short_term_lufs, -80.0, 0.1);
}

#[test]
fn what_cannot_be_measured_is_named() {
    let error = |channels, rate_hz| LoudnessMeter::new(channels, rate_hz).err();
    assert_eq!(error(0, RATE_HZ), Some(LoudnessError::Channels(0)));
    assert_eq!(error(65, RATE_HZ), Some(LoudnessError::Channels(65)));
    assert_eq!(error(2, 1234), Some(LoudnessError::SampleRate(1234)));
    assert_eq!(error(2, u32::MAX), Some(LoudnessError::SampleRate(u32::MAX)));
    assert_eq!(error(64, 8000), None);
}
