//! Whatever goes wrong behind the editor, the host and its audio go on.

use crate::support::*;

/// Only on X11 can the editor stall while the host goes on.
#[test]
#[cfg(target_os = "linux")]
fn a_bounce_past_a_stalled_editor_never_waits_and_the_spectrogram_marks_the_gap() {
    alone(|format| {
        let mut view = view();
        view["history_s"] = 60.into();
        let mut plugin = Plugin::with_view(format, &view);
        let player = plugin.activate(8e3, Track::MONO).start();
        let window = Window::open(&mut plugin, 0);
        let mut engine = player.stop();
        // A costly setting, so that the worker falls behind a bounce on any machine.
        engine.changes = vec![plugin.typed("Window", "FFB"), plugin.typed("Max Window", "4 s")];
        window.wait_for(&mut plugin, "a gap", |picture| {
            let is_marked = picture.warnings().any(|rows| rows > picture.height / 2);
            if !is_marked {
                // If the audio thread waited for the editor, this would never end.
                window.stall(|| {
                    engine.run(|engine| (0..100).for_each(|_| _ = engine.play(MAX_BLOCK)))
                });
                std::thread::sleep(std::time::Duration::from_millis(300));
                engine.run(|engine| _ = engine.play(MAX_BLOCK));
                std::thread::sleep(std::time::Duration::from_millis(1000));
            }
            is_marked.then_some(())
        });

        engine.changes = vec![plugin.typed("Window", "Hann"), plugin.typed("Max Window", "200")];
        engine.signal = Signal::Roar;
        let player = engine.start();
        plugin.set_view(&crate::support::view());
        window.wait_for(&mut plugin, "new audio", Screenshot::white_rows);
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn after_a_panic_in_the_worker_a_setting_that_is_no_parameter_tries_again() {
    alone_with(Display::WithOpenGl, &[("BASILAR_TEST_PANIC", "history")], |format| {
        let mut plugin = Plugin::from_debug_build(format);
        let mut longest = view();
        longest["history_s"] = 60.into();
        plugin.set_view(&longest);
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.wait_for(&mut plugin, "the notice", |picture| has_fault(picture).then_some(()));
        plugin.set_view(&view());
        window.wait_for_tone(&mut plugin);
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

/// The notice of a slow machine is red too, but much shorter.
fn has_fault(picture: &Screenshot) -> bool {
    picture.warnings().skip(450).any(|rows| rows > 0 && rows < 50)
}

fn a_panic_is_shown_and_survived(thread: &str) {
    alone_with(Display::WithOpenGl, &[("BASILAR_TEST_PANIC", thread)], |format| {
        let mut plugin = Plugin::from_debug_build(format);
        plugin.set_view(&view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.wait_for_tone(&mut plugin);
        assert!(!has_fault(&window.picture()));

        player.automate(plugin.typed("Sharpen", "On"));
        window.wait_for(&mut plugin, "the notice", |picture| has_fault(picture).then_some(()));
        let played_s = player.played_s();
        wait_for("more audio", || (player.played_s() > played_s + 0.2).then_some(()));

        player.automate(plugin.typed("Sharpen", "Off"));
        player.play(Signal::Roar);
        window.wait_for(&mut plugin, "recovery", |picture| {
            picture.white_rows().filter(|_| !has_fault(picture))
        });
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn a_panic_in_the_worker_is_shown_and_survived() {
    a_panic_is_shown_and_survived("worker");
}

#[test]
fn a_panic_in_the_planner_is_shown_and_survived() {
    a_panic_is_shown_and_survived("planner");
}

/// Waits until the window holds a notice that can be seen, and that says all of `phrases`.
#[track_caller]
fn wait_for_notice(window: &Window, plugin: &mut Plugin, phrases: &[&str]) {
    let text = window.serve_until(plugin, "a notice", |_| {
        window.text().filter(|text| text.contains("Your audio passes through unchanged"))
    });
    assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{text}");
    window.wait_for(plugin, "text on a plain ground", |picture| {
        let ground = picture.brightness(0, 0);
        let places = (0..picture.width).flat_map(|x| (0..picture.height).map(move |y| (x, y)));
        let ink = places.filter(|&(x, y)| picture.brightness(x, y).abs_diff(ground) > 100);
        (1000..picture.width * picture.height / 10).contains(&ink.count()).then_some(())
    });
}

/// After `fault`, the notice shows, audio goes on, and the next opening works.
fn a_fault_ends_in_a_notice(
    mut plugin: Plugin,
    fault: impl FnOnce(&Window, &mut Plugin, &Player),
    reason: &str,
) {
    plugin.set_view(&view());
    let player = plugin.activate(48e3, Track::STEREO).start();
    let window = Window::open(&mut plugin, 0);
    window.wait_for_tone(&mut plugin);
    fault(&window, &mut plugin, &player);
    wait_for_notice(&window, &mut plugin, &["display has stopped", reason]);

    player.automate(plugin.typed("Sharpen", "Off"));
    let played_s = player.played_s();
    wait_for("more audio", || (player.played_s() > played_s + 0.2).then_some(()));
    window.close(&mut plugin);
    let window = Window::open(&mut plugin, 0);
    window.wait_for_tone(&mut plugin);
    window.close(&mut plugin);
    plugin.deactivate(player.stop());
}

#[test]
fn a_panic_in_a_frame_is_shown_and_survived() {
    alone_with(Display::WithOpenGl, &[("BASILAR_TEST_PANIC", "frame")], |format| {
        a_fault_ends_in_a_notice(
            Plugin::from_debug_build(format),
            |_, plugin, player| player.automate(plugin.typed("Sharpen", "On")),
            "BASILAR_TEST_PANIC is set to frame",
        );
    });
}

#[test]
fn a_lost_opengl_context_is_shown_and_survived() {
    alone(|format| {
        let reason = "The OpenGL context was lost";
        a_fault_ends_in_a_notice(Plugin::new(format), |window, _, _| window.break_opengl(), reason);
    });
}

#[test]
#[cfg_attr(windows, ignore = "needs a system without OpenGL 2, which scripts/cross arranges")]
fn without_opengl_the_window_says_so_and_audio_goes_on() {
    alone_with(Display::WithoutOpenGl, &[], |format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        for _ in 0..2 {
            let window = Window::open(&mut plugin, 0);
            wait_for_notice(&window, &mut plugin, &["could not open", "needs OpenGL 2"]);
            window.close(&mut plugin);
        }
        wait_for("audio", || (player.played_s() > 0.2).then_some(()));
        plugin.deactivate(player.stop());
    });
}
