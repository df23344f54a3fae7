//! An open editor with nothing new to show.

use std::time::Duration;

use serde_json::json;

use crate::support::*;

fn is_painted_over(picture: &Screenshot) -> bool {
    picture.brightness(300, 200) == 255 && picture.brightness(5, 5) == 255
}

/// Waits for two seconds in which no frame is drawn.
#[track_caller]
fn wait_for_rest(window: &Window, plugin: &mut Plugin, when: &str) {
    window.serve_until(plugin, &format!("the frames to stop {when}"), |plugin| {
        window.paint_over();
        let is_at_rest = |_| {
            idle(Duration::from_millis(100));
            window.serve(plugin);
            is_painted_over(&window.picture())
        };
        (0..20).all(is_at_rest).then_some(())
    });
}

#[test]
fn an_editor_draws_no_frames_while_nothing_in_view_changes() {
    alone(|format| {
        // As in a project from before Hold after Stop, the empty spectrogram scrolls on.
        let mut plugin =
            Plugin::with_view(format, &json!({"width": 600, "height": 360, "history_s": 2}));
        let window = Window::open(&mut plugin, 0);
        wait_for_rest(&window, &mut plugin, "before any audio");
        window.expose();
        window.wait_for(&mut plugin, "a frame", |it| (it.brightness(5, 5) < 255).then_some(()));

        let player = plugin.activate(48e3, Track::STEREO).start();
        wait_for("a second of sound", || (player.played_s() > 1.0).then_some(()));
        window.paint_over();
        window.wait_for(&mut plugin, "the sound", |it| (!is_painted_over(it)).then_some(()));

        player.play(Signal::Own(|_| 0.0));
        wait_for_rest(&window, &mut plugin, "in silence");
        for (panel, name) in [(Control::TRACKS, "Tracks"), (Control::COMPARE, "Compare")] {
            window.click(panel);
            window.wait_for(&mut plugin, name, |it| (!is_painted_over(it)).then_some(()));
            wait_for_rest(&window, &mut plugin, &format!("beside {name}"));
        }
        window.point_at([150, 200]);
        wait_for_rest(&window, &mut plugin, "under the pointer");
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}
