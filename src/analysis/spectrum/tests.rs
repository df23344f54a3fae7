//! The truth is each quantity's definition, or an `Analyzer` run over the sound itself.

use std::sync::Arc;

use super::*;
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, StereoPower};
use crate::testing::{noise, sine};
use crate::transform::{Bin, Mode, Settings, Span, Window};

const RATE_HZ: f64 = 8000.0;

fn db(power: impl Into<f64>) -> f64 {
    10.0 * power.into().log10()
}

/// Constant Q from 31.25 Hz to 2 kHz, with filters so many steps wide.
fn grid(per_octave: i32, width: f64) -> Grid {
    let step = f64::from(per_octave).recip().exp2();
    let frequencies_hz = Vec::from_iter((0..=6 * per_octave).map(|at| 31.25 * step.powi(at)));
    let noise_bandwidths_hz = frequencies_hz.iter().map(|hz| hz * (step - 1.0) * width).collect();
    Grid { frequencies_hz, noise_bandwidths_hz }
}

fn response(grid: Grid) -> Arc<FilterResponse> {
    let alone = |&frequency_hz| {
        MergedBins::new(&[Bin {
            frequency_hz,
            bandwidth_hz: 1.0,
            window_samples: 4,
            capped: false,
        }])
    };
    let merged = Vec::from_iter(grid.frequencies_hz.iter().map(alone));
    Arc::new(FilterResponse::new(grid, &merged, Calibration::Tone, Some(Window::Hann)))
}

fn welch(channels: &[&[f32]]) -> Option<[Densities; 5]> {
    let mut welch = Welch::new(RATE_HZ, channels.len());
    let frames = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |it| it[at]));
    Vec::from_iter(frames)
        .chunks(Welch::PART_FRAMES * channels.len())
        .for_each(|it| welch.push(it));
    welch.finish()
}

fn total_power(densities: &Densities) -> f64 {
    let width_hz = |band| Densities::lower_edge_hz(band + 1) - Densities::lower_edge_hz(band);
    densities.powers_per_hz().enumerate().map(|(band, it)| it * width_hz(band)).sum()
}

#[test]
fn a_mean_spectrum_holds_each_mixs_power_and_leaves_silence_out() {
    let left = [sine(440.0, RATE_HZ, 25_600), vec![0.0; 51_200]].concat();
    let right = Vec::from_iter(left.iter().map(|sample| -0.5 * sample));
    let expected = [0.625, 0.25 * 0.25, 0.75 * 0.75, 1.0, 0.25];
    for (densities, power) in welch(&[&left, &right]).unwrap().iter().zip(expected) {
        assert!(db(total_power(densities) / power).abs() < 0.05, "{power}");
    }
    assert_eq!(welch(&[&[0.0; 1000]]), None);
}

#[test]
fn a_mean_spectrum_tells_what_an_analysis_reads_even_where_bins_are_merged() {
    let audio = noise(1, 240_000);
    let [densities, ..] = welch(&[&audio]).unwrap();
    for (mode, calibration, bound_db) in [
        (Mode::Cqt, Calibration::Tone, 0.1),
        (Mode::Stft, Calibration::Noise, 0.1),
        (Mode::Stft, Calibration::Tone, 0.5),
    ] {
        let mut settings = AnalysisSettings { hop: Span::Seconds(0.05), ..Default::default() };
        (settings.transform.mode, settings.transform.max_window) = (mode, Some(Span::Seconds(0.5)));
        let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
        let bins = analyzer.bins().to_vec();
        let pooling = Pooling::for_display(&bins, calibration);
        assert_eq!(pooling.rows().len() < bins.len(), mode == Mode::Stft);
        let grid = Grid {
            frequencies_hz: pooling.pick(&bins).iter().map(|bin| bin.frequency_hz).collect(),
            noise_bandwidths_hz: pooling.pick(analyzer.noise_bandwidths_hz()),
        };
        let rows = grid.points_within(1500.0, 3500.0);
        let merged =
            Vec::from_iter(pooling.rows().iter().map(|it| MergedBins::new(&bins[it.clone()])));
        let response = FilterResponse::new(grid, &merged, calibration, Some(Window::Hann));
        let (mut sum, mut columns, mut buffer) = (0.0, 0.0, Vec::new());
        analyzer.push(&audio, |index, powers| {
            if index >= 10 {
                sum += pooling.pool(powers, &mut buffer)[rows.clone()].iter().sum::<f32>();
                columns += 1.0;
            }
        });
        let error_db = db(response.read(&densities)[rows].iter().sum::<f32>() * columns / sum);
        assert!(error_db.abs() < bound_db, "{mode:?}, {calibration:?}: {error_db}");
    }
}

#[test]
fn pink_noise_stays_where_it_is_under_smoothing_and_on_another_grid() {
    let (fine, coarse) = (grid(48, 1.5), grid(12, 2.0));
    let pink = fine.slope(-1.0);
    for width in [SmoothingWidth::Octaves(1.0 / 3.0), SmoothingWidth::Erb] {
        assert!(
            smoothed(&fine, &pink, width).iter().zip(&pink).all(|(a, b)| db(a / b).abs() < 1e-3)
        );
    }
    let (carried, expected) = (fine.carry(&pink, &coarse), coarse.slope(-1.0));
    assert!((2..70).all(|point| db(carried[point] / expected[point]).abs() < 0.02));
}

#[test]
fn smoothing_spreads_a_tone_over_its_width_and_keeps_its_power() {
    let grid = grid(48, 1.0);
    let tone = Vec::from_iter((0..289).map(|point| f32::from(point == 144)));
    let spread = smoothed(&grid, &tone, SmoothingWidth::Octaves(1.0 / 3.0));
    assert!((spread.iter().sum::<f32>() - 1.0).abs() < 1e-4);
    assert!((spread[144] - 1.0 / 16.0).abs() < 1e-4 && spread[127] == 0.0);
}

fn sum_of(grid: Grid, powers: &[f32]) -> ColumnSum {
    let (bins, response) = (grid.frequencies_hz.len(), response(grid));
    let mut sum = ColumnSum::new(&[response.clone(), response]);
    powers.iter().for_each(|&power| sum.add(0.01, &vec![power; bins], &[], &[]));
    sum
}

#[test]
fn the_average_leaves_silence_out_and_keeps_the_weights_of_many_analyses() {
    let (onto, mut average) = (response(grid(1, 1.0)), Average::default());
    let mean =
        |average: &Average| blend(&average.parts(Rows::AsShown), &onto, |part| part.powers.clone());
    average.add(&sum_of(grid(1, 1.0), &[0.0]), 1.0);
    assert_eq!(mean(&average), None);
    average.add(&sum_of(grid(1, 1.0), &[1.0, 0.0, 3.0]), 1.0);
    assert!((mean(&average).unwrap()[3] - 2.0).abs() < 1e-4);
    assert_eq!(average.peak_hold(&onto.grid)[3], 3.0);
    // Filters twice as wide read twice the power of the same noise.
    (0..20).for_each(|_| average.add(&sum_of(grid(1, 2.0), &[26.0, 26.0]), 0.5));
    assert!((mean(&average).unwrap()[3] - 12.0).abs() < 1e-3);
}

#[test]
fn the_stereo_average_gives_mid_side_pan_and_correlation() {
    let (response, mut average) = (response(grid(1, 1.0)), Average::default());
    // Right is half of left, and inverted.
    let parts = [StereoPower { left: 0.5, right: 0.125, cross: -0.5 }; 7];
    let mut sum = ColumnSum::new(&[response.clone(), response.clone()]);
    sum.add(0.01, &[0.625; 7], &[], &parts);
    average.add(&sum, 1.0);
    let curves = average.stereo(&response).unwrap();
    let position = curves.positions(&response.grid, SmoothingWidth::Octaves(0.0))[3];
    let found = [curves.mid[3], curves.side[3], position.pan, position.correlation];
    assert!(
        found.iter().zip([0.0625, 0.5625, -0.6, -1.0]).all(|(a, b)| (a - b).abs() < 1e-4),
        "{found:?}"
    );
}

#[test]
fn the_live_curve_falls_at_its_rate_in_any_order() {
    for columns in [[(1.0, 1.0), (1.5, 1e-9)], [(1.5, 1e-9), (1.0, 1.0)]] {
        let mut live = LiveSpectrum::new(1);
        columns.into_iter().for_each(|(time_s, power)| live.add(time_s, &[power], 60.0));
        assert!((db(live.powers[0]) + 30.0).abs() < 1e-3 && live.time_s == 1.5);
    }
}

#[test]
fn energy_beyond_the_bins_is_found_on_its_side() {
    let bins =
        [Bin { frequency_hz: 1000.0, bandwidth_hz: 100.0, window_samples: 80, capped: false }];
    for (hz, side) in
        [(200.0, Some(Outside::Below)), (1000.0, None), (3000.0, Some(Outside::Above))]
    {
        let (mut meter, audio) = (EnergyMeter::new(RATE_HZ, 1), sine(hz, RATE_HZ, 10_000));
        meter.push(&audio, &audio);
        assert_eq!(meter.outside(&bins), side);
    }
}

#[test]
fn the_quick_look_at_the_energy_agrees_with_the_shares_of_tones() {
    let rate_hz = 44_100.0;
    let bins =
        Settings { min_hz: 40.0, max_hz: 8000.0, ..Settings::default() }.bins(rate_hz).unwrap();
    let inside = sine(55.0, rate_hz, 200_000);
    for (hz, side) in [(15.0, Outside::Below), (12e3, Outside::Above)] {
        let outside = sine(hz, rate_hz, inside.len());
        // All the time, and then in the last quarter only, whose blocks alone fail the check.
        for (from, amplitude, is_most) in
            [(0, 0.9, false), (0, 1.1, true), (150_000, 1.8, false), (150_000, 2.2, true)]
        {
            let mut audio = Vec::from_iter(inside.iter().map(|sample| sample + 3.0));
            (from..audio.len()).for_each(|at| audio[at] += amplitude * outside[at]);
            let mut meter = EnergyMeter::new(rate_hz, 1);
            meter.expect(&bins);
            meter.push(&audio, &audio);
            assert_eq!(
                meter.outside(&bins).as_ref(),
                is_most.then_some(&side),
                "{hz} Hz at {amplitude}"
            );
        }
    }
}

#[test]
fn a_smoothing_matrix_gives_what_smoothing_does() {
    let mut random = fastrand::Rng::with_seed(4);
    let frequencies_hz = Vec::from_iter((1..300).map(|step| f64::from(step).powf(1.7)));
    let noise_bandwidths_hz = frequencies_hz.iter().map(|hz| 3.0 + hz / 40.0).collect();
    let powers = Vec::from_iter(frequencies_hz.iter().map(|_| 1e-18_f32.powf(random.f32())));
    let grid = Grid { frequencies_hz, noise_bandwidths_hz };
    for width in
        [SmoothingWidth::Octaves(0.0), SmoothingWidth::Octaves(1.0 / 6.0), SmoothingWidth::Erb]
    {
        let (quick, slow) =
            (SmoothingMatrix::new(&grid, width).smoothed(&powers), smoothed(&grid, &powers, width));
        assert_eq!(quick.len(), slow.len());
        assert!(quick.iter().zip(slow).all(|(a, b)| db(a / b).abs() < 1e-4), "{width:?}");
    }
}
