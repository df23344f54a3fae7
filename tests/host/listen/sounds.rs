//! What Listen sounds like.

use super::session::*;
use crate::support::*;

const KEY: [usize; 2] = [50, MIDDLE[1]];

/// In a tuning in which G5 is 800 Hz.
fn with_keyboard(has_harmonics: bool) -> serde_json::Value {
    let mut view = view();
    (view["note_axis"], view["a4_hz"]) = (true.into(), 448.98.into());
    view["show_harmonics"] = has_harmonics.into();
    view
}

fn has_keyboard(picture: &Screenshot) -> bool {
    (100..200).filter(|&y| picture.brightness(55, y) > 150).count() > 50
}

/// The highest peak of the sixth difference, which leaves nothing of the chord and all of a click.
fn click_db(samples: &[f32]) -> f32 {
    let mut rest = samples.to_vec();
    for _ in 0..6 {
        rest = rest.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    // A step of 1 would leave 10.
    20.0 * (peak(&rest) / 10.0).log10()
}

#[test]
fn a_band_follows_the_pointer_and_the_wheel_without_a_click_and_the_spectrogram_shows_the_input() {
    Session::run(|session| {
        let view = session.plugin.view();
        session.listen(Way::Band);
        session.window().point_at([300, row_of(1600.0)]);
        session.hear_only(1600.0, -40.0);
        // Long enough to reach the newest columns. Outside the band, the spectrogram is shaded.
        session.play_on(10 * STRETCH);
        session.see("the tones that are not heard", |picture| {
            let brightness = |hz| picture.brightness(picture.newest_x(), row_of(hz));
            [400.0, 800.0].into_iter().all(|hz| brightness(hz) > brightness(1.2 * hz) + 30)
        });
        session.window().point_at([300, row_of(880.0)]);
        session.hear("a tone at the edge", |heard| tone_db(heard, 800.0).abs() < 3.0);
        (0..10).for_each(|_| session.window().turn_wheel());
        session.hear("a narrower band", |heard| tone_db(heard, 800.0) < -30.0);
        session.window().use_button(false);
        session.expect_end();

        assert!(click_db(&session.tape().output[0]) < -80.0);
        assert_eq!((session.plugin.instance.latency(), session.plugin.view()), (0, view));
    });
}

#[test]
fn a_key_of_the_piano_solos_its_note_with_or_without_harmonics() {
    Session::run(|session| {
        for has_harmonics in [false, true] {
            session.plugin.set_view(&with_keyboard(has_harmonics));
            session.see("the keyboard", has_keyboard);
            session.window().point_at(KEY);
            session.window().use_button(true);
            session.hear("the note", |heard| {
                let [below, note, above] = TONES_HZ.map(|hz| tone_db(heard, hz));
                let is_above_right = if has_harmonics { above.abs() < 0.5 } else { above < -60.0 };
                below < -60.0 && note.abs() < 0.5 && is_above_right
            });
            session.see("the sign", has_sign);
            session.window().use_button(false);
            session.expect_end();
        }
    });
}

#[test]
fn a_box_loops_in_stereo_in_place_of_the_input_without_a_click() {
    Session::run(|session| {
        session.listen(Way::Box);
        // The box lasts 1.3 s.
        let laps = session.play_on(30 * STRETCH);
        session.window().press(&[Key::Escape]);
        session.expect_end();

        let tape = session.tape();
        let [left, right] = tape.output.each_ref().map(|channel| &channel[laps.clone()]);
        let whole = left.chunks_exact(STRETCH).filter(|run| tone_db(run, 800.0).abs() < 0.01);
        assert!((20..laps.len() / STRETCH).contains(&whole.clone().count()));
        for run in whole {
            let power = run.iter().map(|&it| f64::from(it).powi(2)).sum::<f64>() / STRETCH as f64;
            let tone = AMPLITUDE.powi(2) / 2.0 * 10_f64.powf(tone_db(run, 800.0) / 10.0);
            assert!(power - tone < 1e-3 * tone);
        }
        assert!(left.iter().zip(right).all(|(left, right)| (0.5 * left + right).abs() < 1e-5));
        assert!(click_db(&tape.output[0]) < -80.0);
    });
}

#[test]
fn neither_a_note_nor_a_box_is_3_db_louder_than_the_pulses_that_it_is_taken_from() {
    Session::run(|session| {
        // At 200 Hz. Without their offset, they would peak over 5 dB higher.
        session.tape().source = |frame| if frame % 240 < 20 { -1.0 } else { 1.0 };
        let mut view = with_keyboard(true);
        (view["low_hz"], view["high_hz"]) = (10.into(), 4000.into());
        session.plugin.set_view(&view);
        session.see("the keyboard", has_keyboard);
        let is_loud = |heard: &[f32]| peak(heard) > 1.1;
        session.window().point_at(KEY);
        session.window().use_button(true);
        session.hear("the note", is_loud);
        session.play_on(5 * STRETCH);
        session.window().use_button(false);
        session.expect_end();

        // On a slow machine the spectrogram trails the audio. The crosshair would cover it.
        session.window().point_at([800, 0]);
        session.see("a picture of pulses", |picture| {
            (280..450).all(|x| (156..161).any(|y| picture.brightness(x, y) > 100))
        });
        session.set_frozen(true);
        session.drag([300, 46], [450, 200]);
        session.hear("the box", is_loud);
        session.play_on(10 * STRETCH);
        assert!(peak(&session.tape().output[0]) < 10_f32.powf(3.0 / 20.0));
    });
}

#[test]
fn mono_side_and_a_matched_reference_come_and_go_without_a_click() {
    Session::run(|session| {
        session.listen(Way::Mono);
        session.window().use_button(false);
        session.expect_end();
        session.hold(SIDE);
        session.hear("side", |heard| (tone_db(heard, 800.0) + 2.5).abs() < 0.01);
        session.window().use_button(false);
        session.expect_end();
        // Three tones on the left and a quarter of their power on the right, which K-weighting
        // raises by 0.4 dB over one at 1 kHz, against that one on both sides.
        session.listen(Way::Reference);
        let matched_db = 10.0 * (3.0_f64 * 1.25 / 2.0).log10() + 0.4;
        session
            .hear("the matched level", |heard| (tone_db(heard, 1000.0) - matched_db).abs() < 0.3);
        session.window().use_button(false);
        session.expect_end();
        assert!(click_db(&session.tape().output[0]) < -80.0);
    });
}

#[test]
fn before_is_heard_sample_for_sample_at_the_hosts_position_and_as_loud_as_the_track() {
    const LOOP: usize = 20 * STRETCH;
    fn before(frame: usize) -> f32 {
        let time_s = (frame % LOOP) as f64 / RATE_HZ;
        // A sweep, so that no two places are alike.
        0.5 * (std::f64::consts::TAU * (500.0 + 100.0 * time_s) * time_s).sin() as f32
    }
    Session::run(|session| {
        let mut engine = session.stop();
        let position_frames = (session.tape().len() % LOOP) as i64;
        let loop_frames = Some([0, LOOP as i64]);
        engine.transport =
            Some(Transport { loop_frames, ..Transport::playing_from(position_frames) });
        session.tape().source = before;
        session.start(engine);
        session.play_on(LOOP + 5 * STRETCH);
        session.window().click(Control::COMPARE);
        session.see("Before", |picture| (365..395).any(|x| picture.brightness(x, 269) > 180));
        session.click([380, 269]);
        session.see("Hear B", |picture| (540..580).any(|x| picture.brightness(x, 147) > 180));
        session.window().click(Control::COMPARE);
        // The worker keeps the pass a moment after the editor has asked for it.
        session.play_on(LOOP);

        // Inverted, so that the input cannot pass for it.
        session.tape().source = |frame| -0.5 * before(frame);
        session.play_on(2 * LOOP + 10 * STRETCH);
        session.hold(HEAR_B);
        session.see("the sign", has_sign);
        session.play_on(5 * STRETCH);
        let heard = session.play_on(LOOP);
        session.window().use_button(false);
        session.expect_end();
        let tape = session.tape();
        // But for the fades at the ends of the pass.
        for frame in heard.filter(|frame| (BLOCK..LOOP - BLOCK).contains(&(frame % LOOP))) {
            let (heard, due) = (tape.output[0][frame], 0.5 * before(frame));
            assert!((heard - due).abs() < 2e-3, "{heard} for {due} at {frame}");
        }
    });
}

#[test]
fn afterwards_any_bits_pass_unchanged() {
    Session::run(|session| {
        for way in Way::ALL {
            session.listen(way);
            session.tape().source =
                |frame| f32::from_bits(fastrand::Rng::with_seed(frame as u64).u32(..));
            session.play_on(STRETCH);
            session.window().press(&[Key::Escape]);
            session.expect_end();
            session.tape().source = chord;
            session.play_on(25 * STRETCH);
        }
    });
}
