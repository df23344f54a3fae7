//! Stereo power, pan and correlation on tones whose gains and phases are known.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::analysis::peaks::channels::ChannelPeaks;
use crate::analysis::{PeakFinder, StereoPosition, Streaming};
use crate::testing::{noise, seeded_cases};

/// Fixed, sharpened and adaptive.
fn methods() -> [AnalysisSettings; 3] {
    [(false, false), (true, false), (false, true)].map(|(sharpen, adaptive)| AnalysisSettings {
        sharpen,
        adaptive,
        ..settings(Mode::Cqt, Window::Hann, 0.2)
    })
}

/// Interleaved, with an amplitude and a phase for each channel.
fn tone(hz: f64, channels: &[(f64, f64)]) -> Vec<f32> {
    let frame = |n: u32| {
        let phase_rad = TAU * hz * f64::from(n) / RATE_HZ;
        channels.iter().map(move |(gain, shift_rad)| (gain * (phase_rad + shift_rad).sin()) as f32)
    };
    (0..36_000).flat_map(frame).collect()
}

fn stereo_analyzer(settings: &AnalysisSettings, channels: usize, has_positions: bool) -> Analyzer {
    let mut analyzer = Analyzer::new(settings, RATE_HZ).unwrap();
    analyzer.set_channels(channels, has_positions);
    analyzer
}

fn all_positions(analyzer: &mut Analyzer, samples: &[f32]) -> Vec<(Vec<f32>, Vec<StereoPosition>)> {
    let mut columns = Vec::new();
    analyzer.push_columns(samples, &mut |column| {
        columns.push((column.powers.to_vec(), column.positions.to_vec()));
    });
    columns
}

proptest! {
    #![proptest_config(seeded_cases(12))]

    #[test]
    fn a_panned_tone_has_its_level_pan_and_correlation(
        bin in 60_usize..440, angle_rad in 0.02..1.55_f64, shift_rad in 0.0..TAU,
    ) {
        for settings in methods() {
            let mut analyzer = stereo_analyzer(&settings, 2, true);
            let (left, right) = (angle_rad.cos(), angle_rad.sin());
            let sound = tone(analyzer.bins()[bin].frequency_hz, &[(left, 0.0), (right, shift_rad)]);
            let (powers, positions) = all_positions(&mut analyzer, &sound).pop().unwrap();
            prop_assert!((power_to_db(powers[bin]) + 3.01).abs() < 0.1);
            prop_assert!((f64::from(positions[bin].pan) - (right * right - left * left)).abs() < 0.02);
            prop_assert!((f64::from(positions[bin].correlation) - shift_rad.cos()).abs() < 0.02);

            let without_positions = newest_column(&mut stereo_analyzer(&settings, 2, false), &sound);
            prop_assert!(power_to_db(without_positions[bin] / powers[bin]).abs() < 0.001);
        }
    }
}

#[test]
fn silent_sides_mono_and_further_channels_have_plain_positions() {
    let on = |gain: f64| (gain, 0.0);
    // The gains, the stereo power, the pan and the correlation.
    for (channels, power, pan, correlation) in [
        (vec![on(1.0), on(0.0)], 0.5, -1.0, 0.0),
        (vec![on(0.0), on(0.0)], 0.0, 0.0, 0.0),
        (vec![on(1.0)], 1.0, 0.0, 1.0),
        (vec![on(0.0), on(0.0), on(1.0), on(-1.0), on(0.0)], 0.4, 0.0, 1.0),
    ] {
        for settings in methods() {
            let mut analyzer = stereo_analyzer(&settings, channels.len(), true);
            let bin = nearest_bin(analyzer.bins(), 440.0);
            let (powers, positions) =
                all_positions(&mut analyzer, &tone(440.0, &channels)).pop().unwrap();
            let errors = [
                powers[bin] - power,
                positions[bin].pan - pan,
                positions[bin].correlation - correlation,
            ];
            assert!(errors.iter().all(|error| error.abs() < 0.01), "{channels:?}: {errors:?}");
        }
    }
}

#[test]
fn stereo_power_is_the_mean_of_each_channels_own_with_any_window() {
    let (left, right) = (noise(1, 20_000), noise(2, 20_000));
    let both: Vec<f32> =
        left.iter().zip(&right).flat_map(|(&left, &right)| [left, right]).collect();
    for window in crate::testing::WINDOWS {
        let settings = settings(Mode::Cqt, window, 0.05);
        let [left, right] = [&left, &right]
            .map(|channel| columns(&mut stereo_analyzer(&settings, 1, false), channel).concat());
        let stereo = columns(&mut stereo_analyzer(&settings, 2, false), &both).concat();
        assert_eq!(stereo.len(), left.len());
        for ((stereo, left), right) in stereo.into_iter().zip(left).zip(right) {
            assert!((stereo - left.midpoint(right)).abs() <= 1e-5 * stereo, "{window:?}");
        }
    }
}

#[test]
fn unrelated_noise_has_no_correlation_and_positions_are_the_same_after_a_seek() {
    let sound = noise(1, 192_000);
    for settings in methods() {
        let mut analyzer = stereo_analyzer(&settings, 2, true);
        let whole = all_positions(&mut analyzer, &sound);
        let treble = whole[100..].iter().flat_map(|(_, positions)| &positions[400..]);
        let squares: Vec<f32> = treble.map(|position| position.correlation.powi(2)).collect();
        let spread = (squares.iter().sum::<f32>() / squares.len() as f32).sqrt();
        assert!(spread < 0.15, "{spread}");

        let start = analyzer.seek(253) as usize;
        let again = all_positions(&mut analyzer, &sound[2 * start..]);
        assert_eq!(again.len(), whole.len() - 253);
        for ((_, again), (_, whole)) in again.iter().zip(&whole[253..]) {
            let is_alike =
                |(a, b): (&StereoPosition, &StereoPosition)| (a.pan - b.pan).abs() < 0.01;
            // A near tie may go to another resolution or bin.
            assert!(again.iter().zip(whole).filter(|&pair| !is_alike(pair)).count() <= 2);
        }
    }
}

#[test]
fn a_tone_that_cancels_in_mid_is_one_peak_and_tones_on_either_side_are_two() {
    let apart =
        mix(&tone(440.0, &[(1.0, 0.0), (0.0, 0.0)]), &tone(446.0, &[(0.0, 0.0), (1.0, 0.0)]), 1.0);
    for (sound, expected) in [
        (tone(440.0, &[(1.0, 0.0), (-1.0, 0.0)]), vec![(440, 0)]),
        (apart, vec![(440, -30), (446, -30)]),
    ] {
        let finder = PeakFinder::new(&AnalysisSettings::default(), RATE_HZ).unwrap();
        let mut found = Vec::new();
        ChannelPeaks::new(finder, 2).push(&sound, |_, peaks| found = peaks.to_vec());
        let rounded = |peak: &crate::analysis::Peak| {
            (peak.frequency_hz.round() as i32, (peak.level_db * 10.0).round() as i32)
        };
        assert_eq!(found.iter().map(rounded).collect::<Vec<_>>(), expected);
    }
}
