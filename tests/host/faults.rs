//! Whatever goes wrong behind the editor, the host and its audio go on.

use crate::support::*;

#[test]
fn a_bounce_past_a_stalled_editor_never_waits_and_the_picture_marks_the_gap() {
    alone(Display::WithOpenGl, &[], || {
        let mut view = view();
        view["history_s"] = 60.into();
        let mut plugin = Plugin::with_view(&view);
        let player = plugin.activate(8e3, 1).start();
        let window = Window::open(&mut plugin, 0, 1.0);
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
        window.wait_for(&mut plugin, "new audio", Picture::white_rows);
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

fn a_panic_is_shown_and_survived(thread: &str) {
    alone(Display::WithOpenGl, &[("BASILAR_TEST_PANIC", thread)], || {
        // The notice of a slow machine is red too, but much shorter.
        let has_fault =
            |picture: &Picture| picture.warnings().skip(450).any(|rows| rows > 0 && rows < 50);
        let mut plugin = Plugin::from_debug_build();
        plugin.set_view(&view());
        let player = plugin.activate(48e3, 2).start();
        let window = Window::open(&mut plugin, 0, 1.0);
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

#[test]
fn without_opengl_the_window_says_so_and_audio_goes_on() {
    alone(Display::WithoutOpenGl, &[], || {
        let mut plugin = Plugin::with_view(&view());
        let player = plugin.activate(48e3, 2).start();
        for _ in 0..2 {
            let window = Window::open(&mut plugin, 0, 1.0);
            window.wait_for(&mut plugin, "white text on black", |picture| {
                let pixels =
                    (0..picture.width).flat_map(|x| (0..picture.height).map(move |y| (x, y)));
                let levels: Vec<_> = pixels.map(|(x, y)| picture.brightness(x, y)).collect();
                let count = |wanted| levels.iter().filter(|&&level| level == wanted).count();
                (count(255) > 1000 && count(255) + count(0) == levels.len()).then_some(())
            });
            window.close(&mut plugin);
        }
        wait_for("audio", || (player.played_s() > 0.2).then_some(()));
        plugin.deactivate(player.stop());
    });
}
