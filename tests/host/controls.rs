//! What the host learns when the user works the editor.

use crate::support::*;

#[test]
fn the_controls_work_while_the_host_sends_no_audio() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        let thickness =
            |picture: &Screenshot| Some(picture.line(90..270, picture.newest_x() - 30)?.1);
        let is_thin = |picture: &Screenshot| thickness(picture).filter(|&px| px < 6);
        window.wait_for(&mut plugin, "a thin line", is_thin);
        // A bypass, as REAPER has it: the plugin stays active, and the blocks just stop.
        let mut engine = player.stop();

        window.start_typing(&mut plugin, Control::MAX_WINDOW);
        window.type_line("5");
        window.wait_for(&mut plugin, "a thick line", |picture| {
            thickness(picture).filter(|&px| px > 15)
        });
        assert!(plugin.shown().contains(", 5 ms,"));

        let (typed, undone) = (plugin.typed("Max Window", "5"), plugin.typed("Max Window", "200"));
        if let Some(vst3) = plugin.vst3() {
            assert_eq!(vst3.edits(), [typed]);
            vst3.set(undone);
            window.wait_for(&mut plugin, "the host's own change", is_thin);
        }
        // The edit has reached the host, which now sends it back.
        engine.run(|engine| _ = engine.play(64));
        assert!(plugin.shown().contains(", 5 ms,"));
        window.close(&mut plugin);
        plugin.deactivate(engine);
    });
}

#[test]
fn a_captured_reference_makes_the_project_count_as_changed_and_looking_does_not() {
    with_tone(|window, plugin| {
        let mut with_curves = view();
        with_curves["panes"] = "both".into();
        plugin.set_view(&with_curves);
        window.click(Control::PLOT);
        window.settle(plugin);
        assert_eq!((plugin.requests.changes(), plugin.view()["reference"].is_null()), (0, true));

        window.click(Control::COMPARE);
        window.wait_for(plugin, "an average to capture", |picture| {
            (445..485).any(|x| picture.brightness(x, 269) > 180).then_some(())
        });
        window.click(Control::CAPTURE);
        window.serve_until(plugin, "the change", |plugin| {
            (plugin.requests.changes() > 0).then_some(())
        });
        assert!(plugin.view()["reference"].is_object());
        window.settle(plugin);
        assert_eq!(plugin.requests.changes(), 1);
    });
}
