use serde_json::json;

use crate::support::*;

const DEFAULTS: &str = "CQT, 48 /oct, 400 ms, Hann, Right, Mid, Off, 1x, 500 Hz, On, On";
const CHANGED: &str =
    "Hybrid, 96 /oct, 1500 ms, Blackman-Harris, Center, Side, On, 2x, 800 Hz, Off, Off";
/// A state of format 1 with every value away from its default. It must never be edited.
const FORMAT_1: &str = include_str!("states/format-1.json");

fn changed_plugin(format: Format) -> Plugin {
    let mut plugin = Plugin::new(format);
    assert!(plugin.restore(&format.frame_state(FORMAT_1)));
    plugin
}

#[test]
fn parameters_keep_their_ids_names_and_steps() {
    let params = Plugin::new(Format::Clap).instance.params();
    let found: Vec<_> = params.iter().map(|(name, id, max)| (name.as_str(), *id, *max)).collect();
    let expected = [
        ("Mode", 3_357_091, 6.0),
        ("Resolution", 547_453_100, 7.0),
        ("Max Window", 1_430_002_475, 1.0),
        ("Window", 1_359_731_696, 5.0),
        ("Alignment", 1_767_875_043, 1.0),
        ("Channel", 738_950_403, 3.0),
        ("Sharpen", 2_054_228_499, 1.0),
        ("Filter Width", 113_126_854, 1.0),
        ("Crossover", 1_398_191_380, 1.0),
        ("Adaptive", 841_471_606, 1.0),
        ("Stereo", 1_255_118_840, 1.0),
    ];
    assert_eq!(found, expected);
    // VST3 has no steps in its values.
    let in_vst3 = expected.map(|(name, id, _)| (name.to_owned(), id, 1.0));
    assert_eq!(Plugin::new(Format::Vst3).instance.params(), in_vst3);
}

#[test]
fn typed_values_are_saved_and_come_back_in_a_new_instance() {
    for format in Format::ALL {
        let mut plugin = Plugin::with_view(format, &json!({"a4_hz": 432.0}));
        assert_eq!(plugin.shown(), DEFAULTS);
        let mut engine = plugin.activate(48e3, Track::STEREO);
        let typed = [
            "Hybrid",
            "96",
            "1.5 s",
            "Blackman-Harris",
            "Center",
            "Side",
            "On",
            "2",
            "0.8 kHz",
            "Off",
            "Off",
        ];
        for ((name, ..), text) in plugin.instance.params().into_iter().zip(typed) {
            engine.changes.push(plugin.typed(&name, text));
        }
        engine.run(|engine| _ = engine.play(64));
        plugin.deactivate(engine);

        let mut reloaded = Plugin::new(format);
        assert!(reloaded.restore(&plugin.save()));
        assert_eq!(reloaded.shown(), CHANGED);
        assert_eq!(reloaded.view()["a4_hz"], 432.0);
        assert_eq!(reloaded.state()["fields"]["format"], "1");
    }
}

#[test]
fn a_state_of_format_1_loads_with_every_value() {
    for format in Format::ALL {
        let mut plugin = changed_plugin(format);
        assert_eq!(plugin.shown(), CHANGED);
        let state: serde_json::Value = serde_json::from_str(FORMAT_1).unwrap();
        let saved: serde_json::Map<_, _> =
            state["fields"]["view"].as_str().unwrap().parse().unwrap();
        let loaded = plugin.view();
        for (name, value) in saved {
            assert_eq!(loaded[&name], value, "{name}");
        }
        for later in ["auto_range", "match_loudness", "show_loudness", "keep_listening"] {
            assert_eq!(loaded[later], false, "{later}");
        }
    }
}

#[test]
fn empty_cut_off_and_random_states_are_refused_and_the_settings_stay() {
    for format in Format::ALL {
        let mut plugin = changed_plugin(format);
        let good = plugin.save();
        let mut random = fastrand::Rng::with_seed(1);
        let mut bad: Vec<_> =
            (0..good.len()).step_by(7).map(|length| good[..length].to_vec()).collect();
        for length in [u64::MAX, 1 << 63, 1 << 40, 1 << 31, 0] {
            bad.push([&length.to_le_bytes(), &good[8..]].concat());
        }
        for length in 0..200 {
            let mut bytes = vec![0; length];
            random.fill(&mut bytes);
            bad.extend([format.frame_state(&String::from_utf8_lossy(&bytes)), bytes]);
        }
        let not_a_number = r#"{"params": {"max_window": {"f32": NaN}}, "fields": {}}"#;
        bad.extend(
            ["", "{}", "null", not_a_number, &"[".repeat(100_000)]
                .map(|json| format.frame_state(json)),
        );
        for bytes in bad {
            assert!(!plugin.restore(&bytes), "{bytes:?}");
            assert_eq!(plugin.save(), good);
        }
    }
}

#[test]
fn unknown_and_out_of_range_values_do_no_harm() {
    for format in Format::ALL {
        let mut plugin = changed_plugin(format);
        let state = json!({
            "version": "99.0.0",
            "params": {
                "mode": {"i32": 1000}, "resolution": {"i32": i32::MIN}, "max_window": {"f32": 1e300},
                "window": {"string": "kaiser"}, "alignment": {"i32": -1}, "channel": {"string": "left"},
                "sharpen": {"f32": 1.0}, "width": {"f32": -3.0}, "novelty": {"bool": true},
            },
            "fields": {"format": "99", "view": r#"{"height": -1, "a4_hz": 415, "panes": 7}"#, "new": ""},
        });
        assert!(plugin.restore(&format.frame_state(&state.to_string())));
        assert_eq!(
            plugin.shown(),
            "CQT, 12 /oct, 4000 ms, Hann, Right, Left, Off, 1x, 500 Hz, Off, Off"
        );
        let view = plugin.view();
        assert_eq!((&view["height"], &view["a4_hz"]), (&json!(360.0), &json!(415.0)));
    }
}

#[test]
fn a_state_with_damaged_bytes_is_refused_or_leaves_one_that_loads() {
    for format in Format::ALL {
        let mut plugin = changed_plugin(format);
        let good = plugin.save();
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..1000 {
            let mut bytes = good.clone();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..good.len())] = *random.choice(b"0123456789-e.\"x").unwrap();
            }
            accepted += usize::from(plugin.restore(&bytes));
            let (shown, saved) = (plugin.shown(), plugin.save());
            assert!(plugin.restore(&saved));
            assert_eq!(plugin.shown(), shown);
        }
        assert!((100..1000).contains(&accepted), "{accepted}");
    }
}
