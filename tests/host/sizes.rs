//! The window's size: at its first opening, at another scale, and under the user's hand.

use serde_json::json;

use crate::support::*;

const SCALES: [f64; 4] = [1.0, 1.25, 1.5, 2.0];

fn scaled(points: [u32; 2], scale: f64) -> Size {
    points.map(|side| (f64::from(side) * scale).round() as u32)
}

/// The editor fills `points` at `scale`, draws at that scale, and has changed nothing in the project.
#[track_caller]
fn assert_is_shown(window: &Window, plugin: &mut Plugin, points: [u32; 2], scale: f64) {
    const TOP_BAR_POINTS: f64 = 42.0;
    window.wait_for_size(plugin, scaled(points, scale));
    window.wait_for(plugin, &format!("a top bar at a scale of {scale}"), |picture| {
        let is_darker = |&y: &usize| picture.brightness(1, y) + 2 < picture.brightness(1, 1);
        let height = (1..picture.height).find(is_darker)? as f64;
        ((height - TOP_BAR_POINTS * scale).abs() <= 1.0).then_some(())
    });
    let view = plugin.view();
    assert_eq!(
        [&view["width"], &view["height"]],
        points.map(|side| json!(f64::from(side))).each_ref()
    );
    assert_eq!(plugin.requests.changes(), 0);
}

/// The host must know the size before it gives the editor its window.
fn opens_at_once(format: Format, hosts_scale: Option<f64>, scale: f64) {
    // Neither side is a whole number of pixels at every scale.
    let points = [701, 403];
    let mut plugin = Plugin::with_view(format, &json!({"width": points[0], "height": points[1]}));
    plugin.requests.refuse_sizes();
    let window = Window::open_scaled(&mut plugin, 0, hosts_scale);
    assert_eq!(window.sizes(), [scaled(points, scale); 2]);
    assert_is_shown(&window, &mut plugin, points, scale);
    window.close(&mut plugin);
}

#[test]
fn the_first_opening_has_the_hosts_scale() {
    alone(|format| SCALES.into_iter().for_each(|scale| opens_at_once(format, Some(scale), scale)));
}

/// `scripts/cross` runs this at each scale of Windows.
#[test]
fn the_first_opening_has_the_systems_scale_if_the_host_gives_none() {
    alone(|format| {
        #[cfg(windows)]
        let scales = [system_scale()];
        #[cfg(target_os = "linux")]
        let scales = SCALES.into_iter().inspect(|&scale| set_system_scale(scale));
        for scale in scales {
            println!("{format:?} at a system scale of {scale}");
            opens_at_once(format, None, scale);
            opens_at_once(format, Some(scale), scale);
        }
    });
}

#[test]
fn an_open_editor_follows_a_new_scale_and_the_size_in_a_loaded_state() {
    with_tone(|window, plugin| {
        for scale in [2.0, 1.25, 1.5] {
            plugin.instance.set_scale(scale);
            assert_is_shown(window, plugin, [600, 360], scale);
        }
        plugin.set_view(&json!({"width": 800, "height": 500}));
        assert_is_shown(window, plugin, [800, 500], 1.5);
    });
}

#[test]
fn the_corner_resizes_the_hosts_window_and_the_host_cannot_go_below_the_least_size() {
    with_tone(|window, plugin| {
        window.drag(plugin, Control::GRIP, [792, 492]);
        window.wait_for_size(plugin, [800, 500]);
        // On Linux the editor asks for its size once more, a quarter of a second later.
        let dragged = std::time::Instant::now();
        window
            .serve_until(plugin, "a second", |_| (dragged.elapsed().as_secs() >= 1).then_some(()));
        window.resize(plugin, [100, 100]);
        window.wait_for_size(plugin, [600, 360]);
        window.wait_for_tone(plugin);
    });
}

#[test]
fn the_editor_stays_whole_in_a_host_that_refuses_to_resize() {
    with_tone(|window, plugin| {
        plugin.requests.refuse_sizes();
        window.drag(plugin, Control::GRIP, [792, 492]);
        window.settle(plugin);
        assert_eq!(window.sizes(), [[600, 360]; 2]);
    });
}

#[test]
fn resizing_and_marking_the_project_work_in_a_host_that_never_calls_back() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        plugin.requests.never_call_back();
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.wait_for_tone(&mut plugin);
        window.drag(&mut plugin, Control::GRIP, [792, 492]);
        window.wait_for_size(&mut plugin, [800, 500]);
        window.serve_until(&mut plugin, "the mark", |plugin| {
            (plugin.requests.changes() > 0).then_some(())
        });
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

/// As on another screen. Only X11's scale can be changed while a program runs here.
#[test]
#[cfg(target_os = "linux")]
fn an_open_editor_follows_the_systems_scale_if_the_host_gives_none() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let window = Window::open_scaled(&mut plugin, 0, None);
        for scale in [1.0, 1.5, 1.25] {
            set_system_scale(scale);
            assert_is_shown(&window, &mut plugin, [600, 360], scale);
        }
        window.close(&mut plugin);
    });
}

/// As in Live with "Auto-Scale Plug-In Window". `scripts/cross` runs this at each scale of Windows.
#[test]
#[cfg(windows)]
fn the_first_opening_and_a_resize_fill_a_window_that_windows_scales() {
    alone(|format| {
        leave_scaling_to_windows();
        let mut plugin = Plugin::with_view(format, &view());
        let window = Window::open_scaled(&mut plugin, 0, None);
        for size @ [width, height] in [[600, 360], [800, 500]] {
            window.resize(&mut plugin, size);
            window.wait_for_size(&mut plugin, size);
            let view = plugin.view();
            assert_eq!([&view["width"], &view["height"]], [width, height].map(f64::from));
        }
        window.close(&mut plugin);
    });
}
