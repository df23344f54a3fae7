//! The automatic range of levels.

use super::harness::{EditorHarness, RATE_HZ, level_near, tones};
use crate::settings::ViewSettings;
use crate::testing::{noise, recording};
use crate::threads::lock;

/// Low, because these tests play minutes.
const SLOW_RATE_HZ: f64 = 4000.0;

fn automatic(sample_rate_hz: f64) -> EditorHarness {
    EditorHarness::with(
        sample_rate_hz,
        1.0,
        ViewSettings { auto_range: true, ..EditorHarness::plain_view() },
    )
}

/// A tone of 440 Hz over faint hiss, with a level for each moment.
fn shaped(seconds: f64, level_db: impl Fn(f64) -> f64) -> Vec<f32> {
    let hiss = noise(1, (seconds * SLOW_RATE_HZ) as usize);
    let sample = |(index, hiss): (usize, f32)| {
        let time_s = index as f64 / SLOW_RATE_HZ;
        let tone = (std::f64::consts::TAU * 440.0 * time_s).sin();
        (tone * 10_f64.powf(level_db(time_s) / 20.0)) as f32 + 1e-3 * hiss
    };
    hiss.into_iter().enumerate().map(sample).collect()
}

/// The ceiling after each half second.
fn ceilings(editor: &mut EditorHarness, samples: &[f32], sample_rate_hz: f64) -> Vec<f32> {
    let after = |block| {
        editor.play(block);
        editor.shown().ceiling_db
    };
    samples.chunks(sample_rate_hz as usize / 2).map(after).collect()
}

#[test]
fn a_new_instance_fits_a_quiet_sound_within_a_second_and_its_project_stays_as_it_was() {
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, ViewSettings::default());
    editor.play(&[0.0; 48_000]);
    assert_eq!(editor.shown().level_range(), ViewSettings::default().level_range());
    editor.play_tones(&[440.0], -40.0, 1.0);
    assert_eq!((editor.shown().floor_db, editor.shown().ceiling_db), (-106.0, -40.0));
    assert!((level_near(&editor.column(0.97), 440.0) + 40.0).abs() < 0.5);
    assert_eq!(*editor.view(), ViewSettings::default());
    assert_eq!(*lock(&editor.host.calls), "");

    // The cursor reads what lies under the floor of the settings, but is on show.
    editor.play_tones(&[440.0], -90.0, 1.0);
    assert!((editor.level_at(editor.point(440.0, 0.97)) + 90.0).abs() < 0.3);
}

#[test]
fn beats_one_loud_hit_rests_fades_and_silence_move_nothing_and_recolour_nothing() {
    let mut editor = automatic(SLOW_RATE_HZ);
    let beats = |time_s: f64| if time_s % 1.5 < 0.3 { -20.0 } else { -50.0 };
    editor.play(&shaped(3.0, beats));
    let passages = [
        ("beats", shaped(24.0, beats)),
        ("a hit", shaped(3.0, |time_s| if (1.2..1.3).contains(&time_s) { 0.0 } else { -20.0 })),
        ("a rest", shaped(30.0, |_| -200.0)),
        ("a fade in", shaped(10.0, |time_s| -70.0 + 5.0 * time_s)),
        ("a long fade out", shaped(50.0, |time_s| -20.0 - time_s)),
        ("silence", vec![0.0; 30 * SLOW_RATE_HZ as usize]),
    ];
    for (name, samples) in passages {
        let ceilings_db = ceilings(&mut editor, &samples, SLOW_RATE_HZ);
        assert!(ceilings_db.iter().all(|&db| db == -20.0), "{name}: {ceilings_db:?}");
    }
    editor.take_uploaded_pixels();
    editor.play(&shaped(0.3, beats));
    assert!((editor.take_uploaded_pixels() as f32) < editor.geometry().area.area() / 4.0);
}

#[test]
fn louder_music_is_followed_in_seconds_and_quieter_music_slowly() {
    let mut editor = automatic(SLOW_RATE_HZ);
    editor.play(&shaped(3.0, |_| -30.0));
    let rising_db = ceilings(&mut editor, &shaped(4.0, |_| -10.0), SLOW_RATE_HZ);
    assert!(rising_db.is_sorted() && rising_db[0] == -30.0, "{rising_db:?}");
    assert!((rising_db[7] + 10.0).abs() <= 3.0, "{rising_db:?}");

    let falling_db = ceilings(&mut editor, &shaped(34.0, |_| -30.0), SLOW_RATE_HZ);
    assert_eq!((falling_db[38], falling_db[67]), (rising_db[7], -30.0));
    assert!(falling_db.windows(2).all(|pair| (0.0..=1.0).contains(&(pair[0] - pair[1]))));
}

#[test]
fn a_frozen_spectrogram_is_fitted_again_after_a_change_of_tilt_calibration_or_analysis() {
    let mut editor = automatic(RATE_HZ);
    let right = tones(&[3520.0], -40.0, 1.5);
    editor.rig.play(&[&vec![0.0; right.len()], &right]);
    editor.click("Freeze");
    editor.click("Settings");
    assert_eq!(editor.shown().ceiling_db, -46.0);
    editor.pick("Channel", "Right");
    assert_eq!(editor.shown().ceiling_db, -40.0);
    editor.enter("Tilt", "6");
    assert_eq!(editor.shown().ceiling_db, -29.0);
    // A third of an octave is 10.6 times as wide as these filters.
    editor.click("Noise");
    assert_eq!(editor.shown().ceiling_db, -19.0);
    editor.pick("Channel", "Left");
    assert_eq!(editor.shown().ceiling_db, -19.0);
}

#[test]
fn it_stops_where_it_stands_when_the_user_sets_a_value_and_can_be_turned_on_again() {
    let mut editor = automatic(RATE_HZ);
    editor.play_tones(&[440.0], -30.0, 1.0);
    editor.click("Settings");
    assert_eq!([editor.value_of("Ceiling"), editor.value_of("Floor")], ["−30 dB", "−96 dB"]);
    let stored = |editor: &EditorHarness| {
        let view = editor.view();
        (view.auto_range, view.floor_db, view.ceiling_db)
    };
    for (name, typed, floor_db, ceiling_db) in
        [("Floor", "-70", -70.0, -30.0), ("Ceiling", "-30", -96.0, -30.0)]
    {
        editor.enter(name, typed);
        assert_eq!(stored(&editor), (false, floor_db, ceiling_db));
        editor.click("Auto range");
        assert_eq!(editor.value_of("Floor"), "−96 dB");
    }
    editor.enter("Ceiling", "-3");
    editor.click("Auto range");
    editor.click("Auto range");
    editor.play_tones(&[440.0], -6.0, 3.0);
    assert_eq!(stored(&editor), (false, -96.0, -30.0));
    assert_eq!(editor.shown().ceiling_db, -30.0);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_sounds_reach_the_top_colours_and_the_range_then_all_but_rests() {
    for name in ["mix_bass_vibe_ace", "drums_breakbeat", "speech_female", "trumpet_solo"] {
        let (samples, rate_hz) = recording(name);
        let mut editor = automatic(rate_hz);
        let looped: Vec<f32> = samples.into_iter().cycle().take(30 * rate_hz as usize).collect();
        let mut ceilings_db = ceilings(&mut editor, &looped, rate_hz).split_off(3);
        let curves = editor.harness.state().scene.lead().curves.as_ref().unwrap();
        let peak_db = 10.0 * curves.peak_hold.iter().copied().fold(0.0, f32::max).log10();
        assert!(ceilings_db.iter().all(|db| (db - peak_db).abs() < 6.0), "{name}: {ceilings_db:?}");
        ceilings_db.dedup();
        assert!(ceilings_db.is_sorted() && ceilings_db.len() <= 3, "{name}: {ceilings_db:?}");
    }
}
