//! Faults of display that people have reported in other analyzers.

use std::f64::consts::TAU;

use egui::ViewportId;

use super::harness::{EditorHarness, RATE_HZ, cents, level_near, loudest, tones};
use crate::editor::plot::CurveKind;
use crate::settings::ViewSettings;
use crate::testing::{noise, sine};

#[test]
fn close_bass_notes_show_as_two_peaks_with_a_long_max_window() {
    let mut editor = EditorHarness::new();
    editor.enter("Max window", "500");
    editor.play_tones(&[55.0, 65.4], -12.0, 1.5);
    let column = editor.column(0.95);
    assert!(level_near(&column, 55.0) > -13.0 && level_near(&column, 65.4) > -13.0);
    assert!(level_near(&column, 60.0) < -30.0);
}

#[test]
fn a_tone_stays_on_its_row_as_the_rate_changes_under_the_open_editor() {
    // With notes on the axis, no grid line lies on the tone.
    let view = ViewSettings { note_axis: true, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    let rows = [8000.0, 22_050.0, 44_100.0, 96_000.0, 384_000.0].map(|rate_hz| {
        editor.rig.set_sample_rate(rate_hz);
        editor.play(&sine(1000.0, rate_hz, (0.4 * rate_hz) as usize));
        loudest(&editor.column(0.97)).at.y
    });
    assert_eq!(rows, [rows[0]; 5]);
    assert!((rows[0] - editor.point(1000.0, 0.0).y).abs() <= 1.0);
}

#[test]
fn a_treble_line_keeps_its_level_in_a_view_200_pixels_high() {
    let levels_db = [360.0, 1200.0].map(|height| {
        let mut editor = EditorHarness::with(
            RATE_HZ,
            1.0,
            ViewSettings { height, ..EditorHarness::plain_view() },
        );
        editor.play_tones(&[15_000.0], -12.0, 0.3);
        // The smallest window's plot is higher than 200 pixels, so the rows are also asked for.
        let curves = editor.harness.state().scene.lead().curves.as_ref();
        let live = CurveKind::Live.trace(curves, &editor.view()).unwrap();
        let rows_db = live.rows_db(editor.view().frequency_range(), 200, -120.0);
        [loudest(&editor.column(0.95)).db, rows_db.into_iter().fold(f32::MIN, f32::max)]
    });
    // 15 kHz lies between two bins, where Hann reads up to 1.42 dB low at any height.
    let tall_db = levels_db[1][0];
    assert!((-13.5..=-12.0).contains(&tall_db));
    assert!(levels_db.as_flattened().iter().all(|db| (db - tall_db).abs() < 0.2), "{levels_db:?}");
}

#[test]
fn a_full_scale_sine_reads_zero_in_every_mode() {
    for (index, mode) in
        ["CQT", "Hybrid", "ERB", "Split", "STFT", "Log STFT", "MR-FFT"].into_iter().enumerate()
    {
        let mut editor = EditorHarness::new();
        if index >= 3 {
            editor.click("Other modes");
        }
        editor.click(mode);
        editor.play_tones(&[440.0], 0.0, 0.5);
        let level_db = editor.level_at(loudest(&editor.column(0.97)).at);
        assert!(level_db.abs() <= 0.1, "{mode}: {level_db} dB");
    }
}

#[test]
fn a_slow_sweep_shows_no_step_and_no_spur() {
    const SECONDS: f64 = 20.0;
    let hz_at = |time_s: f64| 40.0 * 400_f64.powf(time_s / SECONDS);
    let sweep: Vec<f32> = (0..(SECONDS * RATE_HZ) as usize)
        .map(|n| (0.5 * (TAU * hz_at(n as f64 / RATE_HZ) * SECONDS / 400_f64.ln()).sin()) as f32)
        .collect();
    let mut editor = EditorHarness::with(
        RATE_HZ,
        1.0,
        ViewSettings { history_s: SECONDS, ..EditorHarness::plain_view() },
    );
    editor.play(&sweep);
    let places: Vec<f32> = (3..100_u8).map(|step| f32::from(step) / 100.0).collect();
    for (place, column) in places.iter().zip(editor.columns(&places)) {
        let hz = hz_at(f64::from(*place) * SECONDS);
        // Grid lines hide the sweep here and there.
        if [100.0, 1000.0, 10_000.0].iter().all(|&line_hz| cents(hz, line_hz).abs() > 110.0) {
            let peak = loudest(&column);
            assert!((-7.8..-5.7).contains(&peak.db), "{} dB at {hz} Hz", peak.db);
            assert!(cents(peak.hz, hz).abs() < 80.0, "{} Hz for {hz} Hz", peak.hz);
        }
        // Nearer than this lie Hann's own sidelobes.
        let far = column
            .iter()
            .filter(|sample| cents(sample.hz, hz).abs() > 300.0 && (sample.hz - hz).abs() > 60.0);
        assert!(loudest(far).db < -66.0, "a spur beside {hz} Hz");
    }
}

#[test]
fn curves_recover_after_nan_infinity_and_huge_samples() {
    let mut editor = EditorHarness::new();
    let mut samples = tones(&[1760.0], -12.0, 3.0);
    samples[4000..4004].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30]);
    editor.play(&samples);
    for kind in [CurveKind::Live, CurveKind::Average, CurveKind::PeakHold] {
        let trace = kind
            .trace(editor.harness.state().scene.lead().curves.as_ref(), &editor.view())
            .unwrap();
        assert!(trace.levels_db.iter().all(|&db| db < -11.8), "{kind:?}");
        assert!(trace.level_at(1760.0).unwrap() > -12.2, "{kind:?}");
    }
    assert!((level_near(&editor.column(0.9), 1760.0) + 12.0).abs() < 0.5);
}

#[test]
fn a_frozen_editor_uploads_nothing_and_asks_for_no_frames() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -12.0, 1.0);
    editor.click("Freeze");
    editor.harness.run_steps(60);
    editor.take_uploaded_pixels();
    tones(&[880.0], -12.0, 0.5).chunks(4800).for_each(|block| editor.play(block));
    assert_eq!(editor.take_uploaded_pixels(), 0);
    let delay = editor.harness.output().viewport_output[&ViewportId::ROOT].repaint_delay;
    assert_eq!(delay, std::time::Duration::MAX);
}

#[test]
fn at_every_scale_the_readout_agrees_with_the_spectrogram_and_lines_are_sharp() {
    for (scale, width, height) in [(1.0, 701.0, 433.0), (1.5, 802.0, 502.0), (2.0, 600.0, 360.0)] {
        let mut editor = EditorHarness::with(
            RATE_HZ,
            scale,
            ViewSettings { width, height, ..EditorHarness::plain_view() },
        );
        editor.play_tones(&[1760.0], -12.0, 0.5);
        let column = editor.column(0.95);
        let peak = loudest(&column);
        assert!(cents(peak.hz, 1760.0).abs() < 20.0, "scale {scale}");
        // A texture that was stretched or lay off the pixels would lower this thin line.
        assert!((peak.db + 12.0).abs() < 0.3, "scale {scale}: {} dB", peak.db);
        assert!(editor.readout_at(peak.at).contains("A6"));
        assert_eq!(editor.level_at(peak.at), -12.0);
    }
}

#[test]
fn a_window_5120_pixels_wide_is_filled() {
    for history_s in [1.0, 20.0] {
        let view =
            ViewSettings { width: 5120.0, height: 400.0, history_s, ..EditorHarness::plain_view() };
        let mut editor = EditorHarness::with(8000.0, 1.0, view);
        editor.play(&sine(1760.0, 8000.0, 8000 * (history_s as usize + 1)));
        assert_eq!(editor.geometry().axis.rect.right(), 5120.0);
        for column in editor.columns(&[0.0001, 0.25, 0.5, 0.75, 0.9999]) {
            assert!(loudest(&column).db > -0.5, "{history_s} s");
        }
    }
}

#[test]
fn the_spectrogram_is_the_same_at_any_frame_rate_and_after_a_stall() {
    let mut audio = noise(2, 48_000);
    audio.resize(72_000, 0.0);
    let pictures = [30, 60, 144, 2].map(|frames_per_s| {
        let mut editor = EditorHarness::new();
        for block in audio.chunks(48_000 / frames_per_s) {
            editor.rig.play(&[block, block]);
            editor.wait(1.0 / frames_per_s as f64);
        }
        editor.harness.run_steps(30);
        editor.screenshot()
    });
    assert!(pictures.iter().all(|picture| *picture == pictures[0]));
    assert!(pictures[0] != EditorHarness::new().screenshot());
}

#[test]
fn with_auto_pause_the_last_sound_stays() {
    for (switch, is_playing) in [
        (Some("Silence"), true),
        (Some("Stop"), false),
        (Some("Hold after Stop"), false),
        (None, false),
    ] {
        let view =
            ViewSettings { pause_after_stop: false, height: 900.0, ..EditorHarness::plain_view() };
        let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
        editor.open_all_settings();
        switch.into_iter().for_each(|name| editor.click(name));
        editor.play_tones(&[440.0], -12.0, 2.0);
        editor.rig.transport.is_playing = is_playing;
        editor.play(&vec![0.0; 4 * 48_000]);
        assert_eq!(level_near(&editor.column(0.3), 440.0) > -13.0, switch.is_some(), "{switch:?}");
        assert_eq!(editor.text_with("Paused").is_some(), switch.is_some());
    }
}

#[test]
fn notes_follow_the_tuning() {
    let view = ViewSettings { height: 900.0, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.play_tones(&[440.0], -12.0, 2.5);
    editor.open_all_settings();
    let readout = editor.readout_at(editor.point(440.0, 0.5));
    assert!(readout.starts_with("440.0 Hz\nA4 +0 ¢"), "{readout}");
    editor.enter("Tuning A4", "432");
    assert!(editor.readout_at(editor.point(440.0, 0.5)).starts_with("440.0 Hz\nA4 +32 ¢"));
}
