//! `Engine::play` fails on any changed bit or allocation, here and in every other test.

use crate::support::*;

#[test]
fn any_bits_pass_unchanged_on_every_kind_of_track_as_tracks_and_rates_switch() {
    let common = [Track::STEREO, Track::MONO, Track::MONO_TO_STEREO, Track::STEREO];
    let surround = [Track::SURROUND_5_1, Track::SURROUND_7_1, Track::SURROUND_7_1_4];
    for format in Format::ALL {
        let mut plugin = Plugin::new(format);
        let tracks = common.into_iter().chain(surround).chain(Track::OTHERS).chain([Track::MONO]);
        for (track, rate_hz) in tracks.zip([48e3, 8e3, 384e3, 44.1e3, 96e3].into_iter().cycle()) {
            let mut engine = plugin.activate(rate_hz, track);
            engine.signal = Signal::Garbage;
            engine.run(|engine| {
                for _ in 0..50 {
                    let frames = engine.random_length();
                    engine.play(frames);
                }
                engine.reset();
            });
            assert_eq!(plugin.instance.latency(), 0);
            plugin.deactivate(engine);
        }
    }
}

#[test]
fn audio_passes_unchanged_through_loops_and_in_a_bounce() {
    for format in Format::ALL {
        let mut plugin = Plugin::new(format);
        for is_offline in [false, true] {
            plugin.instance.set_offline(is_offline);
            let mut engine = plugin.activate(48e3, Track::STEREO);
            engine.signal = Signal::Own(|time_s| time_s as f32);
            let looping = Transport { loop_frames: Some([100, 400]), ..Transport::playing_from(0) };
            engine.transport = Some(looping);
            engine.run(|engine| _ = engine.play(750));
            assert_eq!(engine.transport.unwrap().position_frames, 150);
            plugin.deactivate(engine);
        }
    }
}

#[test]
fn the_vst3_asks_not_to_be_suspended_on_silence_whenever_a_host_asks() {
    let mut plugin = Plugin::new(Format::Vst3);
    assert_eq!(plugin.vst3().unwrap().tail_samples(), u32::MAX);
    let mut engine = plugin.activate(48e3, Track::STEREO);
    engine.run(|engine| _ = engine.play(64));
    assert_eq!(plugin.vst3().unwrap().tail_samples(), u32::MAX);
    plugin.deactivate(engine);
}

#[test]
fn the_allocation_counter_sees_into_the_plugin() {
    for format in Format::ALL {
        let mut plugin = Plugin::new(format);
        // The host's own share, which Linux counts too, is a few.
        assert!(count_allocations(|| plugin.save()).0 > 20);
    }
}

#[test]
fn analysis_threads_exist_only_while_the_editor_is_open() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        wait_for("audio", || (player.played_s() > 0.2).then_some(()));
        assert_eq!(analysis_threads(), 0);

        let window = Window::open(&mut plugin, 0);
        window.wait_for_tone(&mut plugin);
        assert_eq!(analysis_threads(), 3);
        window.close(&mut plugin);
        wait_for("the threads to end", || (analysis_threads() == 0).then_some(()));
        plugin.deactivate(player.stop());
    });
}
