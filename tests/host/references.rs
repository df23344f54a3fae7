//! References from files, and the curves that are held against them.

use serde_json::json;

use crate::support::*;

/// A later state of format 1, with a tone of 1 kHz at −12 dB as its reference file, and every setting
/// that the first sample lacks. It must never be edited.
const WITH_REFERENCE: &str = include_str!("states/format-1-with-reference.json");

/// How far above the Difference view's zero line the curve lies at 1 kHz, in the smallest window.
fn difference_db(picture: &Screenshot, scale_db: f64) -> Option<f64> {
    // The scale spans rows 60 to 274, and four octaves from 200 Hz span columns 50 to 508.
    let x = 50 + (458.0 * 5.0_f64.log2() / 4.0) as usize;
    let y = (62..272).find(|&y| picture.brightness(x, y) > 150)?;
    Some((167.0 - y as f64 - 0.5) * scale_db / 214.0)
}

#[test]
fn a_project_opens_without_its_reference_file_and_compares_the_mix_with_it() {
    alone(|format| {
        let mut plugin = Plugin::new(format);
        assert!(plugin.restore(&format.frame_state(WITH_REFERENCE)));
        let state: serde_json::Value = serde_json::from_str(WITH_REFERENCE).unwrap();
        let saved: serde_json::Map<_, _> =
            state["fields"]["view"].as_str().unwrap().parse().unwrap();
        let mut view = plugin.view();
        saved.iter().for_each(|(name, value)| assert_eq!(view[name], *value, "{name}"));
        assert!(plugin.shown().ends_with("On, On"));

        let player = plugin.activate(48e3, Track::STEREO).start();
        let window = Window::open(&mut plugin, 0);
        for (is_matched, expected_db, scale_db) in [(false, 6.0, 15.0), (true, 0.0, 3.0)] {
            view["match_loudness"] = json!(is_matched);
            plugin.set_view(&view);
            window.wait_for(&mut plugin, &format!("{expected_db} dB"), |picture| {
                difference_db(picture, scale_db).filter(|db| (db - expected_db).abs() < 0.3)
            });
        }
        window.close(&mut plugin);
        plugin.deactivate(player.stop());
    });
}

/// The keys of this host cannot type a drive's name.
#[cfg(target_os = "linux")]
#[test]
fn a_file_is_loaded_in_the_editor_and_a_bad_one_costs_only_a_notice() {
    use std::f32::consts::TAU;

    let prefix = format!("basilar{}", std::process::id());
    with_tone(|window, plugin| {
        // Small letters only, which need no Shift.
        let folder =
            tempfile::Builder::new().prefix(&prefix).rand_bytes(0).tempdir_in("/tmp").unwrap();
        std::fs::write(folder.path().join("bad.wav"), "no sound").unwrap();
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 4000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = hound::WavWriter::create(folder.path().join("tone.wav"), spec).unwrap();
        (0..80_000)
            .for_each(|n| file.write_sample((TAU * (n % 4) as f32 / 4.0).sin() / 4.0).unwrap());
        file.finalize().unwrap();

        // Each of these puts text where the panel had none.
        for (control, [x, y]) in [(Control::COMPARE, [549, 269]), (Control::LOAD_FILES, [545, 91])]
        {
            window.click(control);
            window.wait_for(plugin, "the panel", |picture| {
                (x - 10..x + 10).any(|x| picture.brightness(x, y) > 200).then_some(())
            });
        }
        window.wait_for(plugin, "a folder", |picture| {
            (345..365).any(|x| picture.brightness(x, 119) > 180).then_some(())
        });
        window.start_typing(plugin, Control::PATH);
        window.press(&[Key::Control, Key::Plain('a')]);
        // No hand could end the click and the line within one frame.
        window.wait_for(plugin, "the selection", |picture| {
            let is_selected = |[red, _, blue]: [u8; 3]| red > blue.saturating_add(20);
            (346..366).any(|x| is_selected(picture.rgb(x, 114))).then_some(())
        });
        window.type_line(folder.path().join("bad.wav").to_str().unwrap());
        window.serve_until(plugin, "the keys to go back", |_| window.has_focus().then_some(()));
        window.wait_for(plugin, "the notice", |picture| {
            (picture.warnings().filter(|&rows| rows > 0).count() > 50).then_some(())
        });
        window.click(Control::SECOND_FILE);
        let files = window.serve_until(plugin, "the reference", |plugin| {
            plugin.view()["reference_files"].as_array().filter(|files| !files.is_empty()).cloned()
        });
        assert_eq!((files.len(), &files[0]["name"]), (1, &json!("tone.wav")));
    });
}
