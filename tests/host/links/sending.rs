//! `Engine::play` fails on any changed bit or allocation.

use super::*;

#[test]
fn a_watched_track_passes_any_bits_unchanged_and_is_kept_awake_only_meanwhile() {
    alone(|format| {
        // A VST3 always asks to stay awake.
        let wait_to_be_awake = |player: &Player, is_wanted: bool| {
            wait_for("its wish to stay awake", || {
                let is_wanted = is_wanted || format == Format::Vst3;
                (player.ask(|engine| engine.stays_awake) == is_wanted).then_some(())
            });
        };
        let mut plugin = Plugin::with_link_id(format, 7);
        plugin.set_label("Track", Some(Hue::Blue.rgb()));
        let mut viewer = Viewer::of(format, &[7]);
        for track in [Track::MONO, Track::SURROUND_7_1_4, Track::STEREO] {
            viewer.wait_to_show(&[]);
            let mut engine = plugin.activate(RATE_HZ, track);
            engine.signal = Signal::Tone(tone_hz(Hue::Blue));
            let player = play_in_time(engine, 0.0, None);
            viewer.wait_to_show(&[Hue::Blue]);
            wait_to_be_awake(&player, true);
            // Far faster than it can be sent, as in a bounce.
            player.ask(|engine| {
                (engine.signal, engine.transport) = (Signal::Garbage, None);
                for _ in 0..200 {
                    let frames = engine.random_length();
                    engine.play(frames);
                }
            });
            plugin.deactivate(player.stop());
        }
        let player = plugin.activate(RATE_HZ, Track::STEREO).start();
        viewer.delete();
        wait_for("audio", || (player.played_s() > 0.0).then_some(()));
        wait_to_be_awake(&player, false);
        assert_eq!(analysis_threads(), 0);
        plugin.deactivate(player.stop());
    });
}
