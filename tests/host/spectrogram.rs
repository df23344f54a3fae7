//! What the editor shows of the audio that the host plays, read from the screen's pixels.

use std::ops::Range;

use serde_json::json;

use crate::support::*;

/// Finds the spectrogram's rows by playing a roar, then leaves a tone of 1 kHz playing.
fn find_rows(window: &Window, plugin: &mut Plugin, player: &Player) -> Range<usize> {
    player.play(Signal::Roar);
    let mut last = None;
    let rows = window.wait_for(plugin, "a white spectrogram", |picture| {
        let rows = picture.white_rows();
        rows.clone().filter(|_| std::mem::replace(&mut last, rows) == picture.white_rows())
    });
    player.play(Signal::Tone(1000.0));
    rows
}

/// The thickness of the line at `x`, if it is at the height of `frequency_hz`.
fn tone_at(
    picture: &Screenshot,
    rows: &Range<usize>,
    x: usize,
    frequency_hz: f64,
) -> Option<usize> {
    let (y, thickness) = picture.line(rows.clone(), x)?;
    // Half a semitone on this axis of four octaves.
    let tolerance = rows.len() as f64 / 96.0;
    ((y - Screenshot::height_of(frequency_hz, rows)).abs() <= tolerance).then_some(thickness)
}

#[test]
fn a_tone_is_at_its_height_before_and_after_a_change_of_mode_and_n_max() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        let rows = find_rows(&window, &mut plugin, &player);
        let newest = |picture: &Screenshot, hz| tone_at(picture, &rows, picture.newest_x(), hz);
        let fine = window
            .wait_for(&mut plugin, "1 kHz", |picture| newest(picture, 1000.0).filter(|&px| px < 6));

        player.automate(plugin.typed("Mode", "ERB"));
        player.automate(plugin.typed("Max Window", "20 ms"));
        window.wait_for(&mut plugin, "a wider 1 kHz", |picture| {
            newest(picture, 1000.0).filter(|&px| px > 2 * fine)
        });
        player.play(Signal::Tone(2200.0));
        window.wait_for(&mut plugin, "2.2 kHz", |picture| newest(picture, 2200.0));

        // With no new audio, only a redraw can make the whole past thin again.
        window.wait_for(&mut plugin, "a full screen", |picture| {
            tone_at(picture, &rows, picture.width / 2, 2200.0)
        });
        let mut engine = player.stop();
        engine.changes = vec![plugin.typed("Mode", "Hybrid"), plugin.typed("Max Window", "300")];
        engine.run(|engine| _ = engine.play(1));
        window.wait_for(&mut plugin, "the past to be redrawn", |picture| {
            tone_at(picture, &rows, picture.width * 2 / 3, 2200.0).filter(|&px| px < 6)
        });
        window.close(&mut plugin);
        plugin.deactivate(engine);
    });
}

#[test]
fn rate_and_layout_change_under_an_open_editor_and_tones_keep_their_height() {
    alone(|format| {
        let mut plugin = Plugin::with_view(format, &view());
        let mut player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        let rows = find_rows(&window, &mut plugin, &player);
        for (rate_hz, track) in [
            (8e3, Track::MONO),
            (44.1e3, Track::SURROUND_5_1),
            (48e3, Track::MONO_TO_STEREO),
            (96e3, Track::SURROUND_7_1_4),
            (192e3, Track::SURROUND_7_1),
            (384e3, Track::STEREO),
        ] {
            plugin.deactivate(player.stop());
            player = plugin.activate(rate_hz, track).start();
            // Garbage must not end the display, and 500 Hz shows that the spectrogram is a new one.
            player.play(Signal::Garbage);
            wait_for("audio", || (player.played_s() > 0.05).then_some(()));
            for hz in [500.0, 1000.0] {
                player.play(Signal::Tone(hz));
                window.wait_for(&mut plugin, &format!("{hz} Hz at {rate_hz} Hz"), |picture| {
                    tone_at(picture, &rows, picture.newest_x(), hz)
                });
            }
        }
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

#[test]
fn random_block_sizes_give_the_same_pixels_as_even_ones() {
    alone(|format| {
        let mut shown = [0, 1].map(|index| {
            let mut plugin = Plugin::with_view(format, &view());
            let mut engine = plugin.activate(48e3, Track::STEREO);
            let window = Window::open(&mut plugin, 700 * index);
            engine.run(|engine| {
                for hz in [300.0, 2500.0, 440.0, 1000.0] {
                    engine.signal = Signal::Tone(hz);
                    let mut left = 24_000;
                    while left > 0 {
                        let frames =
                            if index == 0 { 480 } else { engine.random_length().min(left) };
                        engine.play(frames);
                        left -= frames;
                    }
                }
            });
            plugin.deactivate(engine);
            window.wait_for_tone(&mut plugin);
            (plugin, window)
        });
        let [(plugin, window), (_, other)] = &mut shown;
        // A loaded machine may add a notice at the top.
        let lower_part = |picture: &Screenshot| -> Vec<_> {
            let places = (0..picture.width).flat_map(|x| (80..picture.height).map(move |y| (x, y)));
            places.map(|(x, y)| picture.brightness(x, y)).collect()
        };
        window.wait_for(plugin, "equal pictures", |picture| {
            let mut pairs = lower_part(picture).into_iter().zip(lower_part(&other.picture()));
            pairs.all(|(a, b)| a.abs_diff(b) <= 2).then_some(())
        });
        shown.into_iter().for_each(|(mut plugin, window)| window.close(&mut plugin));
    });
}

#[test]
fn at_each_scale_spectrogram_and_pointer_agree_and_the_size_survives_a_reload() {
    alone(|format| {
        for scale in [1.0, 1.25, 1.5, 2.0] {
            let mut plugin = Plugin::with_view(format, &view());
            let player = plugin.activate(48e3, Track::STEREO).start();
            let window = Window::open_scaled(&mut plugin, 0, Some(scale));
            let pixels = |points: f64| (points * scale) as u32;
            window.resize(&mut plugin, [700.0, 420.0].map(pixels));
            let rows = find_rows(&window, &mut plugin, &player);
            let (x, (y, _)) = window.wait_for(&mut plugin, "1 kHz", |picture| {
                let x = picture.newest_x();
                tone_at(picture, &rows, x, 1000.0)
                    .and(picture.line(rows.clone(), x))
                    .map(|line| (x, line))
            });

            window.point_at([x, y as usize]);
            let pointer_hz = frequency_under_pointer(&window, &mut plugin);
            assert!(
                (pointer_hz / 1000.0).log2().abs() < 0.5 / 12.0,
                "{pointer_hz} Hz at scale {scale}"
            );
            window.point_at([4000, 0]);
            window.close(&mut plugin);
            plugin.deactivate(player.stop());

            let mut reloaded = Plugin::new(format);
            assert!(reloaded.restore(&plugin.save()));
            let window = Window::open_scaled(&mut reloaded, 0, Some(scale));
            window.wait_for_size(&mut reloaded, [700.0, 420.0].map(pixels));
            window.close(&mut reloaded);
        }
    });
}

/// The wheel zooms about the frequency that the readout shows, and that one alone stays in place.
fn frequency_under_pointer(window: &Window, plugin: &mut Plugin) -> f64 {
    let mut octaves = || {
        let view = plugin.view();
        ["low_hz", "high_hz"].map(|end| view[end].as_f64().unwrap().log2())
    };
    let [low, high] = octaves();
    let [new_low, new_high] = wait_for("a zoom", || {
        window.turn_wheel();
        Some(octaves()).filter(|new| *new != [low, high])
    });
    let share = (new_low - low) / ((high - low) - (new_high - new_low));
    (low + share * (high - low)).exp2()
}

#[test]
fn a_window_of_5120_pixels_is_filled() {
    alone(|format| {
        let mut view = view();
        view["history_s"] = json!(1);
        let mut plugin = Plugin::with_view(format, &view);
        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        window.resize(&mut plugin, [5120, 360]);
        window.wait_for(&mut plugin, "a line from edge to edge", |picture| {
            let lit = (150..4970).step_by(10).filter(|&x| picture.line(90..270, x).is_some());
            // Grid lines and labels cross it here and there.
            (lit.count() > 460).then_some(())
        });
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}
