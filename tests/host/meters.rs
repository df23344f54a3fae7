//! Stereo, loudness, the wide pitch axis, and listening with the window closed.

use serde_json::{Value, json};

use crate::support::*;

const PLOT_ROWS: std::ops::Range<usize> = 90..270;

fn view_with(changes: Value) -> Value {
    let mut view = view();
    view.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    view
}

/// Whether the strip has a warning in it.
fn warns_in_strip(picture: &Screenshot) -> bool {
    picture.warnings().skip(picture.width - 60).filter(|&rows| rows > 0).count() > 10
}

#[test]
fn a_new_instance_shows_a_tone_that_is_out_of_phase_and_pan_marks_it() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        player.play(Signal::OutOfPhase(1000.0));
        let window = Window::open(&mut plugin, 0);
        window.wait_for_tone(&mut plugin);

        plugin.set_view(&view_with(json!({"color_by": "pan"})));
        window.wait_for(&mut plugin, "a magenta line", |picture| {
            let is_magenta =
                |y| matches!(picture.rgb(picture.newest_x(), y), [200..=255, 0..180, 150..=255]);
            PLOT_ROWS.into_iter().any(is_magenta).then_some(())
        });
        plugin.set_view(&view_with(
            json!({"panes": "spectrum", "show_mono_loss": true, "show_live": false}),
        ));
        window.wait_for(&mut plugin, "the tone to be lost in mono", |picture| {
            picture.warnings().any(|rows| rows > 100).then_some(())
        });
        plugin.set_view(&view());
        window.wait_for_tone(&mut plugin);
        player.automate(plugin.typed("Stereo", "Off"));
        window.wait_for(&mut plugin, "silence in Mid", |picture| {
            let is_dark = |y| (0..16).any(|dx| picture.rgb(picture.newest_x() - dx, y)[0] < 20);
            PLOT_ROWS.filter(|&y| !is_dark(y)).count().le(&1).then_some(())
        });
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn a_tone_above_20_khz_shows_once_the_axis_reaches_it() {
    alone(|format| {
        let mut plugin =
            Plugin::with_view(format, &view_with(json!({"low_hz": 5, "high_hz": 96_000})));
        let player = plugin.activate(192e3, Track::STEREO).start();
        player.play(Signal::Tone(42_240.0));
        let window = Window::open(&mut plugin, 0);
        // The axis runs from row 274 up to row 42.
        let expected = 274.0 - 232.0 * (42_240.0_f64 / 5.0).ln() / (96_000.0_f64 / 5.0).ln();
        window.wait_for(&mut plugin, "42 kHz", |picture| {
            picture.line(50..270, picture.newest_x()).filter(|(y, _)| (y - expected).abs() < 2.0)
        });
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn what_played_while_closed_is_there_only_for_those_who_asked() {
    alone(|format| {
        for keeps_listening in [true, false] {
            let view =
                json!({"keep_listening": keeps_listening, "show_loudness": true, "history_s": 4});
            let mut plugin = Plugin::with_view(format, &view_with(view));
            let player = plugin.activate(48e3, Track::STEREO).start();
            let play = |signal, seconds: f64| {
                player.play(signal);
                let until_s = player.played_s() + seconds;
                wait_for("audio", || (player.played_s() > until_s).then_some(()));
            };
            // First with no window yet, then after one has closed.
            for is_first in [true, false] {
                play(Signal::Tone(1000.0), 0.5);
                play(Signal::Roar, if is_first { 0.0 } else { 0.1 });
                play(Signal::Tone(1000.0), 4.5);
                assert_eq!(analysis_threads() > 0, keeps_listening);

                let window = Window::open(&mut plugin, 0);
                let [is_full, warns] =
                    window.wait_for(&mut plugin, "the newest sound", |picture| {
                        picture.line(PLOT_ROWS, picture.width - 165)?;
                        Some([picture.line(PLOT_ROWS, 80).is_some(), warns_in_strip(picture)])
                    });
                assert_eq!(is_full, keeps_listening);
                assert!(is_first || warns == keeps_listening, "the roar clipped");
                window.close(&mut plugin);
            }
            if keeps_listening {
                plugin.set_view(&view_with(json!({})));
            }
            wait_for("the threads to end", || (analysis_threads() == 0).then_some(()));
            plugin.set_view(&view_with(json!({"keep_listening": true})));
            plugin.deactivate(player.stop());
            drop(plugin);
            wait_for("no thread to outlive it", || (analysis_threads() == 0).then_some(()));
        }
    });
}

#[test]
fn the_clip_mark_comes_with_an_over_and_a_click_on_it_goes_there() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view_with(json!({"show_loudness": true})));
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        let shows_tone = |picture: &Screenshot| picture.line(PLOT_ROWS, picture.width - 180);
        window.wait_for(&mut plugin, "a tone", shows_tone);
        assert!(!warns_in_strip(&window.picture()));
        player.play(Signal::Roar);
        window.wait_for(&mut plugin, "the mark", |picture| warns_in_strip(picture).then_some(()));
        window.wait_for(&mut plugin, "the roar to be seen", |picture| {
            shows_tone(picture).is_none().then_some(())
        });
        player.play(Signal::Tone(1000.0));
        window.wait_for(&mut plugin, "a tone again", shows_tone);
        assert!(warns_in_strip(&window.picture()));
        window.click(Control::TRUE_PEAK);
        window.wait_for(&mut plugin, "the way back to live", |picture| {
            let is_lit = |x: &usize| matches!(picture.rgb(*x, 300), [200..=255, 130..180, 60..110]);
            ((0..picture.width).filter(is_lit).count() > 60).then_some(())
        });
        assert!(warns_in_strip(&window.picture()));
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn the_speakers_are_the_vst3_hosts_and_a_guess_in_clap_is_marked() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view_with(json!({"show_loudness": true})));
        let player = plugin.activate(48e3, Track::SURROUND_7_1_4).start();
        let window = Window::open(&mut plugin, 0);
        let is_guessed = plugin.vst3().is_none();
        window.wait_for(&mut plugin, "a tone, and the strip", |picture| {
            picture.line(PLOT_ROWS, picture.width - 180)?;
            (warns_in_strip(picture) == is_guessed).then_some(())
        });
        window.settle(&mut plugin);
        assert_eq!(warns_in_strip(&window.picture()), is_guessed);
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn after_a_bounce_that_is_too_fast_the_integrated_loudness_says_so() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view_with(json!({"show_loudness": true})));
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.wait_for(&mut plugin, "a tone", |picture| {
            picture.line(PLOT_ROWS, picture.width - 180)
        });
        let mut engine = player.stop();
        // A costly setting, so that the worker falls behind on any machine. The tone cannot clip.
        engine.changes = vec![plugin.typed("Window", "FFB"), plugin.typed("Max Window", "4 s")];
        window.wait_for(&mut plugin, "the warning", |picture| {
            engine.run(|engine| (0..100).for_each(|_| _ = engine.play(MAX_BLOCK)));
            warns_in_strip(picture).then_some(())
        });
        window.close(&mut plugin);
        plugin.deactivate(engine);
    });
}
