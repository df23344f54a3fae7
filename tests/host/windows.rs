//! Many editors, opened and closed while audio runs.

use crate::support::*;

fn playing(format: Format, index: i16) -> (Plugin, Player, Window) {
    let mut plugin = Plugin::with_view(format, &view());
    let player = plugin.activate(48e3, Track::STEREO).start();
    let window = Window::open(&mut plugin, 620 * index);
    (plugin, player, window)
}

fn remove((mut plugin, player, window): (Plugin, Player, Window)) {
    window.close(&mut plugin);
    plugin.deactivate(player.stop());
}

/// Waits until a tone that starts now has been drawn, which a dead editor would not do.
fn assert_is_live((plugin, player, window): &mut (Plugin, Player, Window)) {
    window.wait_for_tone(plugin);
    player.play(Signal::Roar);
    window.wait_for(plugin, "the roar", Screenshot::white_rows);
    player.play(Signal::Tone(1000.0));
}

#[test]
fn two_editors_close_in_either_order() {
    alone(|format| {
        for first in [0, 1] {
            let mut instances = vec![playing(format, 0), playing(format, 1)];
            instances.iter_mut().for_each(|(plugin, _, window)| window.wait_for_tone(plugin));
            remove(instances.remove(first));
            assert_is_live(&mut instances[0]);
            remove(instances.remove(0));
        }
    });
}

#[test]
fn an_editor_opens_and_closes_100_times_while_audio_runs() {
    alone(|format| {
        let (mut plugin, player, mut window) = playing(format, 0);
        for cycle in 0..100 {
            if cycle % 25 == 0 {
                window.wait_for_tone(&mut plugin);
            }
            window.close(&mut plugin);
            window = Window::open(&mut plugin, 0);
        }
        let mut instance = (plugin, player, window);
        assert_is_live(&mut instance);
        remove(instance);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn closing_waits_for_the_thread_that_takes_opengl_down() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        for _ in 0..30 {
            let before = tasks();
            let window = Window::open(&mut plugin, 0);
            let mut started = tasks();
            started.retain(|task| !before.contains(task));
            // The listener, the planner, the worker, and then the window's thread.
            let window_thread = &started[3];
            window.close(&mut plugin);
            assert!(!window_thread.exists());
        }
    });
}

/// Elsewhere, frames are drawn on the host's thread.
#[test]
#[cfg(target_os = "linux")]
fn five_open_editors_leave_the_hosts_thread_free() {
    alone(|format| {
        let mut instances: Vec<_> = (0..5).map(|index| playing(format, index)).collect();
        instances.iter_mut().for_each(|(plugin, _, window)| window.wait_for_tone(plugin));

        let (host_before, all_before) = (cpu_ticks("thread-self"), cpu_ticks("self"));
        let all = wait_for("the editors to work", || {
            instances.iter_mut().for_each(|(plugin, _, window)| window.serve(plugin));
            Some(cpu_ticks("self") - all_before).filter(|&ticks| ticks >= 100)
        });
        let host = cpu_ticks("thread-self") - host_before;
        assert!(host * 10 < all, "the host's thread did {host} of {all} ticks of work");
        instances.into_iter().for_each(remove);
    });
}

#[test]
fn an_instance_destroyed_with_its_editor_open_leaves_no_thread() {
    alone(|format| {
        // Some of Windows' own threads come with the first window, and stay.
        if cfg!(windows) {
            remove(playing(format, 0));
        }
        let before = threads().len();
        let (mut plugin, player, window) = playing(format, 0);
        window.wait_for_tone(&mut plugin);
        plugin.deactivate(player.stop());
        drop(plugin);
        wait_for("the threads to end", || (threads().len() == before).then_some(()));
    });
}

#[test]
fn the_library_can_be_unloaded_and_loaded_again() {
    alone(|format| {
        #[cfg(windows)]
        let mut windows_left = None;
        for _ in 0..3 {
            let mut instance = playing(format, 0);
            assert_is_live(&mut instance);
            remove(instance);
            // A timer, hook or thread that was left behind would now call into nothing.
            let bystander = HostWindow::new(0);
            bystander.use_key(Key::F5, true);
            bystander.use_key(Key::F5, false);
            idle(std::time::Duration::from_millis(600));
            assert_eq!(bystander.take_keys(), [(Key::F5, false)]);
            assert!(!threads().iter().any(|name| name.starts_with("basilar")));
            // On Linux, a library that has opened a window stays in memory on purpose.
            #[cfg(windows)]
            {
                assert!(!is_loaded(&format.library()));
                assert_eq!(window_count(), *windows_left.get_or_insert(window_count()));
            }
        }
    });
}

#[test]
#[cfg(windows)]
fn frames_on_the_hosts_thread_do_not_wait_for_the_screen() {
    with_tone(|window, _| assert_eq!(window.swap_interval(), 0));
}

/// Steinberg's example host quits otherwise.
#[test]
#[cfg(target_os = "linux")]
fn the_window_is_ready_for_embedding_as_soon_as_it_is_attached() {
    alone(|format| {
        let mut plugin = Plugin::new(format);
        let window = Window::open(&mut plugin, 0);
        assert_eq!(window.xembed_info(), Some(vec![0, 0]));
        window.close(&mut plugin);
    });
}
