//! `Engine::play` fails on any changed bit or allocation, here and in every other test.

use clack_extensions::latency::PluginLatency;

use crate::support::*;

#[test]
fn any_bits_pass_unchanged_as_layouts_and_rates_switch_between_activations() {
    let mut plugin = Plugin::new();
    for (rate_hz, channels) in [(48e3, 2), (8e3, 1), (384e3, 2), (44.1e3, 6), (96e3, 8), (48e3, 1)]
    {
        let mut engine = plugin.activate(rate_hz, channels);
        engine.signal = Signal::Garbage;
        engine.run(|engine| {
            for _ in 0..50 {
                let frames = engine.random_length();
                engine.play(frames);
            }
        });
        let (latency, handle) = plugin.extension::<PluginLatency>();
        assert_eq!(latency.get(&handle), 0);
        plugin.deactivate(engine);
    }
}

#[test]
fn the_allocation_counter_sees_into_the_plugin() {
    use clack_extensions::state::PluginState;

    let mut plugin = Plugin::new();
    let (state, handle) = plugin.extension::<PluginState>();
    let (allocations, saved) = count_allocations(|| state.save(&handle, &mut std::io::sink()));
    assert!(saved.is_ok() && allocations > 10);
}

#[test]
fn analysis_threads_exist_only_while_the_editor_is_open() {
    alone(Display::WithOpenGl, &[], || {
        let analysis_threads =
            || threads().iter().filter(|name| name.starts_with("basilar")).count();
        let mut plugin = Plugin::with_view(&view());
        let player = plugin.activate(48e3, 2).start();
        wait_for("audio", || (player.played_s() > 0.2).then_some(()));
        assert_eq!(analysis_threads(), 0);

        let window = Window::open(&mut plugin, 0, 1.0);
        window.wait_for_tone(&mut plugin);
        assert_eq!(analysis_threads(), 2);
        window.close(&mut plugin);
        wait_for("the threads to end", || (analysis_threads() == 0).then_some(()));
        plugin.deactivate(player.stop());
    });
}
