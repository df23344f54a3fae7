use nice_plug::prelude::Enum;

use super::*;
use crate::analysis::Calibration;
use crate::audio::{MusicalTime, Transport};
use crate::settings::{ModeChoice, WindowChoice};
use crate::testing::sine;

#[test]
fn random_blocks_of_0_to_8192_samples_give_the_analyzers_columns() {
    let audio = noise(2.0);
    let mut screen = Screen::new(Request::default());
    let (mut random, mut rest) = (fastrand::Rng::with_seed(1), audio.as_slice());
    while !rest.is_empty() {
        let max = random.choice([0, 3, 300, 8192]).unwrap().min(rest.len());
        let block = rest.split_off(..random.usize(0..=max)).unwrap();
        screen.rig.tap.push(&[block], &Transport::default());
        screen.rig.settle();
    }
    screen.poll();
    assert!(screen.end >= samples(1.99) as u64);
    screen.assert_shows(&audio, 0.0);
}

#[test]
fn each_channel_choice_reads_its_own_signal_from_mono_to_surround() {
    let (sound, silence) = (tone(440.0, 0.3), vec![0.0; samples(0.3)]);
    let none = f32::NEG_INFINITY;
    // The number of channels, the one that sounds, and the levels of mid, side, left and right.
    for (count, sounding, levels_db) in [
        (1, 0, [0.0, none, 0.0, 0.0]),
        (2, 0, [-6.02, -6.02, 0.0, none]),
        (2, 1, [-6.02, -6.02, none, 0.0]),
        (6, 2, [-15.56, none, none, none]),
        (8, 7, [-18.06, none, none, none]),
    ] {
        let mut channels = vec![silence.as_slice(); count];
        channels[sounding] = &sound;
        let mut screen = Screen::new(Request::default());
        screen.play(&channels);
        for (index, expected_db) in levels_db.into_iter().enumerate() {
            screen.change(|request| request.params.channel = Channel::from_index(index));
            let (_, level_db) = screen.newest_peak();
            let error_db = level_db - expected_db.max(power_to_db(0.0));
            assert!(error_db.abs() < 0.1, "{count} channels, choice {index}: {level_db} dB");
        }
    }
}

#[test]
fn a_tone_between_bins_shows_in_every_mode_and_window() {
    let sound = tone(9123.0, 0.3);
    let mut screen = Screen::new(Request { history_s: 0.02, ..Request::default() });
    screen.play(&[&sound]);
    for mode in (0..ModeChoice::variants().len()).map(ModeChoice::from_index) {
        for window in (0..WindowChoice::variants().len()).map(WindowChoice::from_index) {
            screen
                .change(|request| request.params = ParamValues { mode, window, ..request.params });
            let (frequency_hz, level_db) = screen.newest_peak();
            let case = format!("{mode:?}, {window:?}: {frequency_hz} Hz, {level_db} dB");
            assert_eq!(screen.batches().last().unwrap().layout.params, screen.request.params);
            // Within half a filter's width, since the top of `Ffb` is flat.
            let tolerance_hz = if mode == ModeChoice::Erb { 520.0 } else { 280.0 };
            assert!((frequency_hz - 9123.0).abs() < tolerance_hz, "{case}");
            // A rectangular window loses 3.9 dB halfway between two bins.
            assert!((-4.2..0.3).contains(&level_db), "{case}");
        }
    }
}

#[test]
fn a_thinned_mr_fft_keeps_the_level_and_pitch_of_tones() {
    for (sharpen, width) in [(false, 1.0), (false, 8.0), (true, 1.0)] {
        let params =
            ParamValues { mode: ModeChoice::MrFft, sharpen, width, ..ParamValues::default() };
        for tone_hz in [3011.0, 9123.0, 9160.0, 17_777.0] {
            let mut screen = Screen::new(with_params(params));
            screen.play(&[&tone(tone_hz, 0.6)]);
            let (frequency_hz, level_db) = screen.newest_peak();
            let case = format!("{params:?}: {frequency_hz} Hz, {level_db} dB");
            assert!((frequency_hz / tone_hz).log2().abs() < 1.0 / 96.0, "{case}");
            assert!(level_db.abs() < 0.2, "{case}");
        }
    }
}

#[test]
fn a_pooled_dft_keeps_the_level_of_noise() {
    let params = ParamValues { mode: ModeChoice::Stft, ..ParamValues::default() };
    let mut screen =
        Screen::new(Request { calibration: Calibration::Noise, ..with_params(params) });
    screen.play(&[&noise(2.0)]);
    let (mut sum, mut count) = (0.0, 0.0);
    for (layout, powers) in screen.columns.values().skip(50) {
        assert!(powers.len() < 1200);
        for (power, bandwidth_hz) in powers.iter().zip(&layout.noise_bandwidths_hz).rev().take(100)
        {
            (sum, count) = (sum + f64::from(*power) / bandwidth_hz, count + 1.0);
        }
    }
    // Uniform noise has a variance of 1/3, and a full-scale sine one of 1/2.
    let expected_per_hz = 2.0 / 3.0 / (RATE_HZ / 2.0);
    assert!((sum / count / expected_per_hz - 1.0).abs() < 0.1);
}

#[test]
fn a_new_rate_restarts_the_spectrogram_with_1_khz_on_the_same_row() {
    let mut screen = Screen::new(Request::default());
    let rows_hz = [8_000.0, 44_100.0, 384_000.0].map(|rate_hz| {
        screen.events.clear();
        screen.rig.set_sample_rate(rate_hz);
        screen.play(&[&sine(1000.0, rate_hz, (0.25 * rate_hz) as usize)]);
        assert!(matches!(screen.events[0], Event::Restart));
        screen.newest_peak().0
    });
    assert_eq!(rows_hz, [rows_hz[0]; 3]);
    assert!((rows_hz[0] - 1000.0).abs() < 8.0);
}

#[test]
fn nan_infinity_huge_values_and_denormals_count_as_silence() {
    let mut audio = [f32::NAN, f32::INFINITY, 1e30, 1e-40].repeat(500);
    audio.extend(tone(440.0, 0.5));
    let mut screen = Screen::new(Request::default());
    screen.play(&[audio.as_slice(); 8]);
    audio[..2000].fill(0.0);
    screen.assert_shows(&audio, 0.0);
}

#[test]
fn settings_that_fail_are_reported_until_others_work() {
    let mut screen = Screen::new(Request::default());
    screen.play(&[&tone(440.0, 0.1)]);
    screen.change(|request| request.params.max_window_ms = 0.0);
    assert!(screen.feed.status().fault.unwrap().contains("longest window"));
    screen.play(&[&tone(440.0, 0.1)]);
    assert!(screen.batches().count() > 0, "the old plan goes on");
    screen.change(|request| request.params.max_window_ms = 50.0);
    assert_eq!(screen.feed.status().fault, None);
}

#[test]
fn beats_and_bars_follow_the_meter_through_a_loop() {
    let musical_time = MusicalTime {
        tempo_bpm: 120.0,
        position_quarters: 2.0,
        beats_per_bar: 6,
        beat_unit: 8,
        bar: None,
    };
    let mut screen = Screen::new(Request::default());
    for _ in 0..2 {
        screen.rig.transport = Transport { musical_time: Some(musical_time), ..Transport::RUNNING };
        screen.play(&[&tone(440.0, 0.75)]);
    }
    screen.rig.transport.is_playing = false;
    screen.play(&[&tone(440.0, 0.5)]);
    let beats = screen.events.iter().filter_map(|event| match event {
        Event::Beat { time_s, beat } => Some(((time_s * 1000.0).round() as i32, beat.index == 0)),
        _ => None,
    });
    let expected = [0, 250, 500, 750, 1000, 1250, 1500].map(|ms| (ms, ms % 750 == 500));
    assert_eq!(beats.collect::<Vec<_>>(), expected);
    assert_eq!(screen.feed.status().tempo_bpm, Some(120.0));
}
