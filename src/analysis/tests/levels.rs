use rustfft::FftPlanner;

use super::*;
use crate::analysis::Calibration;
use crate::testing::{WINDOWS, noise, sine};
use crate::transform::{Alignment, Complex32};

#[test]
fn a_full_scale_sine_on_a_bin_reads_zero_in_every_mode_and_window() {
    for mode in BUILT_IN_MODES {
        for window in WINDOWS {
            let mut analyzer = Analyzer::new(&settings(mode, window, 0.1), RATE_HZ).unwrap();
            for near_hz in [300.0, 1000.0, 15e3] {
                let bin = nearest_bin(analyzer.bins(), near_hz);
                let tone = sine(analyzer.bins()[bin].frequency_hz, RATE_HZ, 5500);
                let level_db = power_to_db(newest_column(&mut analyzer, &tone)[bin]);
                assert!(
                    level_db.abs() < 0.1,
                    "{level_db} dB at {near_hz} Hz, {mode:?}, {window:?}"
                );
            }
        }
    }
}

#[test]
fn a_click_between_two_hops_has_the_same_energy_wherever_it_falls() {
    for (mode, max_window_s) in [(Mode::Cqt, 0.02), (Mode::Erb, 0.005)] {
        for window in WINDOWS {
            let mut settings = settings(mode, window, max_window_s);
            settings.transform.min_hz = 2000.0;
            settings.transform.bands = 40;
            settings.transform.bins_per_octave = 24;
            let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
            let mut ranges_db = vec![(f32::INFINITY, f32::NEG_INFINITY); analyzer.bins().len()];
            for position in 240..480 {
                let mut click = vec![0.0; 1700];
                click[position] = 1.0;
                analyzer.seek(0);
                let columns = columns(&mut analyzer, &click);
                for (bin, (min, max)) in ranges_db.iter_mut().enumerate() {
                    let energy_db = power_to_db(columns.iter().map(|column| column[bin]).sum());
                    (*min, *max) = (min.min(energy_db), max.max(energy_db));
                }
            }
            for ((min, max), bin) in ranges_db.iter().zip(analyzer.bins()) {
                assert!(*min > -80.0 && max - min < 1.0, "{min} to {max} dB, {window:?}, {bin:?}");
            }
        }
    }
}

#[test]
fn a_click_shows_in_the_columns_whose_hop_its_windows_reach() {
    let mut analyzer = Analyzer::new(&AnalysisSettings::default(), RATE_HZ).unwrap();
    let mut click = vec![0.0; 16_000];
    click[3333] = 1.0;
    let columns = columns(&mut analyzer, &click);
    for (index, bin) in analyzer.bins().iter().enumerate() {
        let powers = || columns.iter().map(|column| f64::from(column[index]));
        let moment: f64 =
            powers().enumerate().map(|(column, power)| 240.0 * column as f64 * power).sum();
        let delay_samples =
            moment / powers().sum::<f64>() - 3333.0 - bin.window_samples as f64 / 2.0;
        assert!((-10.0..240.0).contains(&delay_samples), "{delay_samples} samples at {bin:?}");
    }
}

/// One period of pink noise with `third_octave_power` in each third of an octave. Only its phases
/// are random, so its mean over a period has no scatter.
fn pink_noise(length: usize, third_octave_power: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut lines = vec![Complex32::ZERO; length];
    for (index, line) in lines.iter_mut().enumerate().take(length / 2).skip(1) {
        let power = third_octave_power / (index as f32 * 2_f32.ln() / 3.0);
        *line = Complex32::from_polar(power.sqrt(), random.f32() * std::f32::consts::TAU);
    }
    FftPlanner::new().plan_fft_inverse(length).process(&mut lines);
    lines.iter().map(|sample| sample.re).collect()
}

/// Each bin's mean level over one period of a signal that repeats.
fn mean_levels_db(analyzer: &mut Analyzer, period: &[f32]) -> Vec<f32> {
    let mut sums = vec![0.0; analyzer.bins().len()];
    let count = (period.len() / analyzer.hop_samples()) as f32;
    analyzer.push(period, |_, _| ());
    analyzer.push(period, |_, column| {
        sums.iter_mut().zip(column).for_each(|(sum, power)| *sum += power / count)
    });
    sums.into_iter().map(power_to_db).collect()
}

#[test]
fn pink_noise_reads_one_flat_line_in_every_mode_and_at_every_max_window() {
    let pink = pink_noise(3 << 16, 1e-3);
    for mode in BUILT_IN_MODES {
        for (max_window_s, window) in [
            (0.005, Window::Hann),
            (0.02, Window::Hamming),
            (0.2, Window::BlackmanHarris),
            (1.0, Window::Hann),
            (4.0, Window::Hann),
        ] {
            let mut settings = settings(mode, window, max_window_s);
            settings.calibration = Calibration::Noise;
            settings.hop = Span::Samples(8192);
            settings.transform.max_hz = if max_window_s > 2.0 { 2000.0 } else { 20e3 };
            let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
            // The longest windows resolve single lines of a period this short, so they get two.
            let levels_db = if max_window_s > 2.0 {
                mean_levels_db(&mut analyzer, &pink_noise(3 << 17, 1e-3))
            } else {
                mean_levels_db(&mut analyzer, &pink)
            };
            for (level_db, bin) in levels_db.iter().zip(analyzer.bins()) {
                if bin.frequency_hz * bin.window_samples as f64 / RATE_HZ >= 4.0 {
                    assert!(
                        (level_db + 30.0).abs() < 0.5,
                        "{level_db} dB, {mode:?}, {max_window_s} s, {bin:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn sharpened_pink_noise_reads_the_same_line() {
    let pink = pink_noise(3 << 17, 1e-3);
    for mode in [Mode::Cqt, Mode::Erb] {
        let settings = AnalysisSettings {
            sharpen: true,
            calibration: Calibration::Noise,
            hop: Span::Samples(256),
            ..settings(mode, Window::Hann, 0.02)
        };
        let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
        let levels_db = mean_levels_db(&mut analyzer, &pink);
        // A bin catches a narrow band, so its level scatters. A dozen together do not.
        for dozen in levels_db[nearest_bin(analyzer.bins(), 300.0)..].chunks_exact(12) {
            let level_db = dozen.iter().sum::<f32>() / 12.0;
            assert!((level_db + 30.0).abs() < 0.5, "{level_db} dB, {mode:?}");
        }
    }
}

#[test]
fn tilt_turns_about_one_kilohertz() {
    let mut settings = AnalysisSettings { tilt_db_per_octave: -4.5, ..AnalysisSettings::default() };
    settings.transform.min_hz = 250.0;
    let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
    for (frequency_hz, expected_db) in [(250.0, 9.0), (1000.0, 0.0), (8000.0, -13.5)] {
        let bin = nearest_bin(analyzer.bins(), frequency_hz);
        let column = newest_column(&mut analyzer, &sine(frequency_hz, RATE_HZ, 12_000));
        assert!((power_to_db(column[bin]) - expected_db).abs() < 0.01);
    }
}

#[test]
fn two_bass_notes_come_apart_with_a_long_max_window() {
    let chord = mix(&sine(55.0, RATE_HZ, 60_000), &sine(65.4, RATE_HZ, 60_000), 1.0);
    let dip_db = |max_window_s| {
        let mut analyzer =
            Analyzer::new(&settings(Mode::Cqt, Window::Hann, max_window_s), RATE_HZ).unwrap();
        let [low, between, high] = [55.0, 60.0, 65.4].map(|hz| nearest_bin(analyzer.bins(), hz));
        let steady = &columns(&mut analyzer, &chord)[200..];
        let level_db = |bin: usize| power_to_db(steady.iter().map(|column| column[bin]).sum());
        level_db(low).min(level_db(high)) - level_db(between)
    };
    assert!(dip_db(1.0) > 30.0);
    assert!(dip_db(0.05) < 1.0);
}

#[test]
fn one_kilohertz_lands_on_the_same_bin_at_every_rate() {
    for rate_hz in [8e3, 22_050.0, 44.1e3, 96e3, 192e3, 384e3] {
        let mut analyzer = Analyzer::new(&AnalysisSettings::default(), rate_hz).unwrap();
        let column = newest_column(&mut analyzer, &sine(1000.0, rate_hz, rate_hz as usize / 4));
        // 48 · log2(1000 / 20.6017) = 268.85
        assert_eq!(strongest(&column).0, 269, "{rate_hz} Hz");
    }
}

#[test]
fn a_slow_sweep_shows_no_step_and_no_spur() {
    let sweep = glide(50 * 48_000, |seconds| 100.0 * (seconds * 0.15).exp2());
    let settings = AnalysisSettings {
        hop: Span::Samples(479),
        ..settings(Mode::Cqt, Window::BlackmanHarris, 0.2)
    };
    let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
    let bins = analyzer.bins().to_vec();
    let mut highest_db = vec![f32::NEG_INFINITY; bins.len()];
    analyzer.push(&sweep, |index, column| {
        if index < 25 {
            return;
        }
        let ridge_hz = bins[strongest(column).0].frequency_hz;
        for ((bin, &power), highest_db) in bins.iter().zip(column).zip(&mut highest_db) {
            *highest_db = highest_db.max(power_to_db(power));
            let away_dft_bins =
                (bin.frequency_hz - ridge_hz).abs() * bin.window_samples as f64 / RATE_HZ;
            assert!(away_dft_bins < 7.0 || power_to_db(power) < -88.0, "a spur at {bin:?}");
        }
    });
    for bin in nearest_bin(&bins, 110.0)..nearest_bin(&bins, 17e3) {
        assert!(highest_db[bin].abs() < 0.1, "{} dB at {:?}", highest_db[bin], bins[bin]);
    }
}

#[test]
fn columns_are_the_same_after_a_seek_and_in_any_blocks() {
    let signal = noise(1, 40_000);
    for (sharpen, window, alignment) in [
        (false, Window::Hann, Alignment::Center),
        (false, Window::Rectangular, Alignment::Right),
        (true, Window::Hann, Alignment::Right),
    ] {
        let mut settings = AnalysisSettings { sharpen, ..settings(Mode::Cqt, window, 0.1) };
        settings.transform.alignment = alignment;
        let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
        let whole = columns(&mut analyzer, &signal);
        assert_eq!(whole.len(), 40_000 / 240 + 1);

        let mut position = analyzer.seek(90) as usize;
        let (lookahead, mut next) = (analyzer.lookahead_samples(), 90);
        for block in signal[position..].chunks(97) {
            position += block.len();
            analyzer.push(block, |index, column| {
                assert_eq!(index as usize, next);
                assert!(column.iter().zip(&whole[next]).all(|(a, b)| (a - b).abs() <= 1e-5 * b));
                next += 1;
            });
            assert_eq!(next, (position.saturating_sub(lookahead) / 240 + 1).max(90));
        }
    }
}
