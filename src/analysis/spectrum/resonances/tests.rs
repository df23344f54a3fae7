//! The truth is what went into a sound, which a real analysis then reads.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;

use super::*;
use crate::analysis::spectrum::PowerSum;
use crate::analysis::{AnalysisSettings, Analyzer};
use crate::testing::{noise, sine};
use crate::transform::{Alignment, Mode, Settings, Span};

const RATE_HZ: f64 = 48e3;
const MODES: [Mode; 4] = [Mode::Cqt, Mode::Erb, Mode::Hybrid, Mode::Stft];

/// With `Mode::Cqt`, the editor's default analysis. A longer hop only saves time.
fn peaks_of(samples: &[f32], rate_hz: f64, mode: Mode) -> Vec<Resonance> {
    const HOP_S: f64 = 0.05;
    let (max_window, alignment) = (Some(Span::Seconds(0.4)), Alignment::Center);
    let transform = Settings { max_window, alignment, ..Settings::for_mode(mode) };
    let settings = AnalysisSettings { transform, hop: Span::Seconds(HOP_S), ..Default::default() };
    let (mut analyzer, mut sum) = (Analyzer::new(&settings, rate_hz).unwrap(), PowerSum::default());
    analyzer.push(samples, |_, powers| _ = sum.add(HOP_S, powers));
    analyzer.finish(|_, powers| _ = sum.add(HOP_S, powers));
    let grid = Grid {
        frequencies_hz: analyzer.bins().iter().map(|bin| bin.frequency_hz).collect(),
        noise_bandwidths_hz: analyzer.noise_bandwidths_hz().to_vec(),
    };
    resonances(&grid, &sum.mean_of(&sum.energies), sum.sounding_s)
}

/// Noise with this power at each frequency.
fn shaped(seed: u64, seconds: f64, rate_hz: f64, power: impl Fn(f64) -> f64) -> Vec<f32> {
    let length = (seconds * rate_hz) as usize;
    let (mut samples, mut planner) = (noise(seed, length), RealFftPlanner::new());
    let forward = planner.plan_fft_forward(length);
    let mut lines = forward.make_output_vec();
    forward.process(&mut samples, &mut lines).unwrap();
    for (index, line) in lines.iter_mut().enumerate() {
        *line *= (power((index as f64 / seconds).max(5.0)).sqrt() / length as f64) as f32;
    }
    planner.plan_fft_inverse(length).process(&mut lines, &mut samples).unwrap();
    samples
}

fn pink(seed: u64, seconds: f64, rate_hz: f64) -> Vec<f32> {
    shaped(seed, seconds, rate_hz, |hz| 10.0 / hz)
}

/// The peaking filter of Bristow-Johnson's cookbook.
fn boost(samples: &mut [f32], rate_hz: f64, (hz, gain_db, q): (f64, f64, f64)) {
    let (amplitude, (sin, cos)) = (10_f64.powf(gain_db / 40.0), (TAU * hz / rate_hz).sin_cos());
    let (zeros, poles) = (sin / (2.0 * q) * amplitude, sin / (2.0 * q) / amplitude);
    let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
    for sample in samples {
        let x = f64::from(*sample);
        let y = (1.0 + zeros) * x + (1.0 - zeros) * x2 - 2.0 * cos * (x1 - y1) - (1.0 - poles) * y2;
        [x1, x2, y1, y2] = [x, x1, y / (1.0 + poles), y1];
        *sample = y1 as f32;
    }
}

/// Of that filter's curve, which towards half the rate is narrower than its Q says.
fn true_q(hz: f64, q: f64, rate_hz: f64) -> f64 {
    let (centre, edge) = ((PI * hz / rate_hz).tan(), (0.5 / q).asinh().exp());
    hz / (rate_hz / PI * ((centre * edge).atan() - (centre / edge).atan()))
}

#[track_caller]
fn assert_reads(mut samples: Vec<f32>, rate_hz: f64, mode: Mode, bells: &[(f64, f64, f64)]) {
    bells.iter().for_each(|&bell| boost(&mut samples, rate_hz, bell));
    let peaks = peaks_of(&samples, rate_hz, mode);
    assert_eq!(peaks.len(), bells.len(), "{mode:?}, {bells:?}: {peaks:?}");
    for (peak, &(hz, gain_db, q)) in peaks.iter().zip(bells) {
        assert!(
            (peak.frequency_hz / hz - 1.0).abs() < 0.02
                && (peak.height_db - gain_db).abs() < 1.5
                && peak.q.is_some_and(|it| (it / true_q(hz, q, rate_hz) - 1.0).abs() < 1.0 / 3.0),
            "{mode:?}, {bells:?}: {peaks:?}"
        );
    }
}

#[test]
fn bells_broad_and_narrow_read_true_and_the_highest_comes_first() {
    let cases: [(f64, &[_]); 9] = [
        (48e3, &[(3370.0, 9.0, 12.0), (310.0, 6.0, 5.0)]),
        (48e3, &[(1000.0, 15.0, 0.5)]),
        (48e3, &[(500.0, 9.0, 1.0), (2000.0, 6.0, 1.0)]),
        (48e3, &[(120.0, 15.0, 16.0), (8000.0, 6.0, 16.0)]),
        (44.1e3, &[(12_000.0, 12.0, 1.0), (60.0, 9.0, 4.0)]),
        (44.1e3, &[(700.0, 6.0, 0.7)]),
        (44.1e3, &[(60.0, 15.0, 2.0), (12_000.0, 6.0, 8.0)]),
        (96e3, &[(5000.0, 15.0, 16.0), (250.0, 12.0, 1.0)]),
        (96e3, &[(12_000.0, 6.0, 1.0)]),
    ];
    for (seed, (rate_hz, bells)) in (0..).zip(cases) {
        assert_reads(pink(seed, 20.0, rate_hz), rate_hz, Mode::Cqt, bells);
    }
}

#[test]
fn bells_read_true_in_every_mode_and_on_other_noise() {
    let (samples, bells) = (pink(1, 20.0, RATE_HZ), [(4000.0, 9.0, 4.0), (600.0, 6.0, 2.0)]);
    for mode in MODES {
        assert_reads(samples.clone(), RATE_HZ, mode, &bells);
    }
    let band_limited = |hz: f64| if (30.0..16e3).contains(&hz) { 10.0 / hz } else { 0.0 };
    assert_reads(shaped(2, 20.0, RATE_HZ, band_limited), RATE_HZ, Mode::Cqt, &[(8000.0, 6.0, 1.0)]);
    assert_reads(noise(3, 960_000), RATE_HZ, Mode::Cqt, &[(1000.0, 6.0, 1.0)]);
}

#[test]
fn plain_noise_has_no_peaks_at_any_length() {
    for mode in MODES {
        for (seed, seconds) in (0..).zip([0.05, 0.3, 1.0, 1.0, 3.0, 10.0]) {
            let white = noise(seed, (seconds * RATE_HZ) as usize);
            let burst = [&[0.0; 24_000], &white[..2400], &[0.0; 24_000]].concat();
            let click = [&[0.0; 24_000], &white[..300], &[0.0; 24_000]].concat();
            for samples in [pink(seed, seconds, RATE_HZ), white, burst, click] {
                assert_eq!(peaks_of(&samples, RATE_HZ, mode), [], "{mode:?}, {seconds} s");
            }
        }
    }
}

#[test]
fn corners_and_shelves_are_no_peaks() {
    let filters: [fn(f64) -> f64; 7] = [
        |ratio| 1.0 / (1.0 + ratio.powi(2)),
        |ratio| 1.0 / (1.0 + ratio.powi(8)),
        |ratio| 1.0 / (1.0 + ratio.powi(-4)),
        |ratio| f64::from(ratio < 1.0),
        |ratio| f64::from(ratio > 1.0),
        |ratio| (4.0 + ratio.powi(4)) / (0.25 + ratio.powi(4)),
        |ratio| (0.25 + ratio.powi(4)) / (4.0 + ratio.powi(4)),
    ];
    for (seed, filter) in (0..).zip(filters) {
        for (corner_hz, exponent) in [(100.0, -1), (300.0, 0), (2000.0, -1), (6000.0, 0)] {
            let samples =
                shaped(seed, 4.0, RATE_HZ, |hz| hz.powi(exponent) * filter(hz / corner_hz));
            assert_eq!(peaks_of(&samples, RATE_HZ, Mode::Cqt), [], "filter {seed}, {corner_hz} Hz");
        }
    }
}

#[test]
fn silence_and_the_smallest_grids_have_no_peaks() {
    for points in [1, 2, 3, 300] {
        let frequencies_hz = Vec::from_iter((0..points).map(|point| 10.0 * point as f64));
        let grid = Grid { frequencies_hz, noise_bandwidths_hz: vec![15.0; points] };
        for (power, sounding_s) in
            [(0.0, 0.0), (0.0, 9.0), (1e-20, 9.0), (f32::NAN, 9.0), (1.0, 0.0)]
        {
            assert_eq!(resonances(&grid, &vec![power; points], sounding_s), []);
        }
    }
}

#[test]
fn a_tone_has_no_q_and_no_sidelobes_and_one_far_under_it_is_left_out() {
    let faint = sine(9000.0, RATE_HZ, 192_000);
    for (mode, hz) in MODES.into_iter().flat_map(|mode| [(mode, 220.0), (mode, 3111.0)]) {
        for noise_gain in [0.0, 1.0] {
            let mut samples = sine(hz, RATE_HZ, 192_000);
            for ((sample, noise), faint) in
                samples.iter_mut().zip(pink(1, 4.0, RATE_HZ)).zip(&faint)
            {
                *sample = 0.05 * *sample + noise_gain * noise + 1e-5 * faint;
            }
            let peaks = peaks_of(&samples, RATE_HZ, mode);
            assert!(
                matches!(peaks[..], [Resonance { frequency_hz, q: None, .. }] if (frequency_hz / hz - 1.0).abs() < 0.005),
                "{mode:?}, {hz} Hz: {peaks:?}"
            );
        }
    }
}

#[test]
fn a_kick_gets_the_pitch_that_it_settles_on() {
    for (pitch_hz, hits) in [(45.0, 8), (62.0, 8), (55.0, 1)] {
        let click = noise(1, 24_000);
        let sample = |at: usize| {
            let time_s = at as f64 / RATE_HZ;
            let cycles = pitch_hz * time_s + 1.5 * (1.0 - (-time_s / 0.012).exp());
            let body = (TAU * cycles).sin() * (-time_s / 0.1).exp();
            (body + 0.3 * f64::from(click[at]) * (-time_s / 0.004).exp()) as f32
        };
        let (hit, silence) = (Vec::from_iter((0..24_000).map(sample)), vec![0.0; 24_000]);
        let peaks =
            peaks_of(&[&silence[..], &hit.repeat(hits), &silence].concat(), RATE_HZ, Mode::Cqt);
        assert!(
            peaks.first().is_some_and(|it| (it.frequency_hz / pitch_hz - 1.0).abs() < 0.02),
            "{pitch_hz} Hz: {peaks:?}"
        );
    }
}
