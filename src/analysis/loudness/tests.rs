//! The cases of EBU Tech 3341 and 3342, and the definitions.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::{Loudness, LoudnessError, LoudnessMeter, Totals};
use crate::analysis::speakers::Speakers;
use crate::testing::{noise, sine};

const RATE_HZ: u32 = 48_000;
const SILENT: f32 = f32::NEG_INFINITY;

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
    let mut meter = meter(planes.len(), rate_hz);
    meter.push_planar(planes);
    let running = meter.read();
    Loudness {
        momentary_lufs: running.momentary_lufs,
        short_term_lufs: running.short_term_lufs,
        momentary_correlation: running.momentary_correlation,
        broken_samples: running.broken_samples,
        ..meter.finish().read()
    }
}

fn meter(channels: usize, rate_hz: u32) -> LoudnessMeter {
    LoudnessMeter::new(&Speakers::guessed(channels), rate_hz).unwrap()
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
fn the_weighting_is_that_of_48_khz_at_other_rates() {
    let lufs = |hz, rate_hz: u32| {
        measure(rate_hz, &[sine(hz, rate_hz.into(), 2 * rate_hz as usize)]).integrated_lufs
    };
    for rate_hz in [8000, 16_000, 22_050, 44_100, 192_000] {
        for hz in [30.0, 300.0, 1000.0, 2000.0, 3500.0] {
            assert_near(lufs(hz, rate_hz), lufs(hz, RATE_HZ).unwrap(), 0.05);
        }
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

/// Cases 9 and 12 of EBU Tech 3341.
#[test]
fn a_pattern_as_long_as_the_window_reads_constant() {
    type Figure = fn(Loudness) -> Option<f64>;
    let cases: [(_, _, _, Figure); 2] = [
        ([(-20.0, 1.34), (-30.0, 1.66)], 5, 30, |read| read.short_term_lufs),
        ([(-20.0, 0.18), (-30.0, 0.22)], 25, 10, |read| read.momentary_lufs),
    ];
    for (pattern, times, first_step, figure) in cases {
        let (sound, mut meter) = (stretches(RATE_HZ, &pattern.repeat(times)), meter(2, RATE_HZ));
        for (step, block) in (1..).zip(sound.chunks(4800)) {
            meter.push_planar(&[block; 2]);
            if step >= first_step {
                assert_near(figure(meter.read()), -23.0, 0.1);
            }
        }
    }
}

/// Cases 10 and 13, with and without silence after the burst, and at offsets between theirs.
#[test]
fn the_maxima_find_a_burst_wherever_it_starts() {
    for (rate_hz, after_s) in [(48_000, 1.0), (48_000, 0.0), (44_100, 0.0), (11_025, 0.0)] {
        for index in 0..20 {
            let odd_s = if after_s == 0.0 { 0.000_37 } else { 0.0 };
            let burst = |step_s: f64, length_s| {
                let before_s = f64::from(index) * (step_s + odd_s);
                let parts = [(SILENT, before_s), (-23.0, length_s), (SILENT, after_s)];
                measure(rate_hz, &[&stretches(rate_hz, &parts); 2])
            };
            assert_near(burst(0.15, 3.0).max_short_term_lufs, -23.0, 0.1);
            assert_near(burst(0.02, 0.4).max_momentary_lufs, -23.0, 0.1);
        }
    }
}

/// Cases 11 and 14, which are for live meters.
#[test]
fn the_running_maxima_follow_ever_louder_bursts() {
    type Figure = fn(Loudness) -> Option<f64>;
    let cases: [(_, _, Figure); 2] =
        [(0.15, 3.0, |read| read.max_short_term_lufs), (0.02, 0.4, |read| read.max_momentary_lufs)];
    for (step_s, length_s, figure) in cases {
        let mut meter = meter(2, RATE_HZ);
        for index in 0..20_u8 {
            let (before_s, db) = (f64::from(index) * step_s, f32::from(index) - 38.0);
            let parts = [(SILENT, before_s), (db, length_s), (SILENT, length_s - before_s)];
            meter.push_planar(&[&stretches(RATE_HZ, &parts); 2]);
            assert_near(figure(meter.read()), db.into(), 0.1);
        }
    }
}

#[test]
fn the_last_samples_count_as_with_silence_after_them() {
    let hit = stretches(RATE_HZ, &[(-40.0, 4.0), (-10.0, 0.095)]);
    let over = [stretches(RATE_HZ, &[(-40.0, 4.0)]), vec![0.9, 0.9, -0.9, -0.9]].concat();
    for sound in [&hit, &over] {
        let padded = measure(RATE_HZ, &[[&sound[..], &[0.0; 48_000]].concat()]);
        let read = measure(RATE_HZ, &[sound]);
        assert_near(read.max_momentary_lufs, padded.max_momentary_lufs.unwrap(), 1e-3);
        assert_near(read.max_short_term_lufs, padded.max_short_term_lufs.unwrap(), 1e-3);
        assert_near(read.true_peak_dbtp, padded.true_peak_dbtp.unwrap(), 1e-3);
    }
    let hit_lufs = -3.01 + 10.0 * ((0.095 * 0.1 + 0.305 * 1e-4) / 0.4_f64).log10();
    assert_near(measure(RATE_HZ, &[hit]).max_momentary_lufs, hit_lufs, 0.02);
    assert!(measure(RATE_HZ, &[over]).true_peak_dbtp > Some(1.0));
}

#[test]
fn an_album_is_gated_as_one_programme() {
    let mut album = Totals::default();
    for part in [(-20.0, 10.0), (-26.0, 30.0), (-45.0, 30.0)] {
        let mut meter = meter(2, RATE_HZ);
        meter.push_planar(&[&stretches(RATE_HZ, &[part]); 2]);
        album.add(&meter.finish());
    }
    // A track has a block for each 0.1 s after its first 0.3 s. The quietest counts only for the range.
    let mean = (97.0 * 1e-2 + 297.0 * 10_f64.powf(-2.6)) / 394.0;
    assert_near(album.read().integrated_lufs, 10.0 * mean.log10(), 0.02);
    assert_near(album.read().range_lu, 25.0, 0.1);
    assert_near(album.read().max_momentary_lufs, -20.0, 0.02);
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

/// Cases 20 to 23: one period at a quarter of the rate in a softer tone, made at four times the rate.
#[test]
fn the_true_peak_of_a_single_period_is_found_at_every_offset() {
    let fast = |n: f64| match n - 4800.0 {
        inside @ 0.0..16.0 => (TAU * inside / 16.0).sin(),
        outside => {
            let fade = (n.min(9616.0 - n) / 1920.0).clamp(0.0, 1.0);
            0.5 * fade * (TAU * (outside - if outside > 0.0 { 16.0 } else { 0.0 }) / 24.0).sin()
        }
    };
    let low_pass = |lag: f64| {
        let sinc = if lag == 0.0 { 0.25 } else { (FRAC_PI_4 * lag).sin() / (TAU / 2.0 * lag) };
        sinc * (TAU * lag / 1024.0).cos().powi(2)
    };
    for offset in 0..4 {
        let filtered = |n: i32| {
            let taps = (-256..=256).map(|lag| low_pass(lag.into()) * fast((n - lag).into()));
            taps.sum::<f64>() as f32
        };
        let sound: Vec<f32> = (offset..9616).step_by(4).map(filtered).collect();
        // From 0.4 dB under to 0.2 dB over.
        assert_near(measure(RATE_HZ, &[&sound; 2]).true_peak_dbtp, -0.1, 0.3);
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
    let mut at_once = meter(2, 44_100);
    at_once.push_planar(&planes);
    let (mut meter, mut random) = (meter(2, 44_100), fastrand::Rng::with_seed(1));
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
    // Sums in another order differ in their last bits.
    let rounded = |loudness: Loudness| format!("{loudness:.9?}");
    assert_eq!(rounded(meter.read()), rounded(at_once.read()));
    assert_eq!(rounded(meter.finish().read()), rounded(at_once.finish().read()));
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
    let error = |channels, rate_hz| LoudnessMeter::new(&Speakers::guessed(channels), rate_hz).err();
    assert_eq!(error(0, RATE_HZ), Some(LoudnessError::Channels(0)));
    assert_eq!(error(65, RATE_HZ), Some(LoudnessError::Channels(65)));
    assert_eq!(error(2, 1234), Some(LoudnessError::SampleRate(1234)));
    assert_eq!(error(2, u32::MAX), Some(LoudnessError::SampleRate(u32::MAX)));
    assert_eq!(error(64, 8000), None);
}
