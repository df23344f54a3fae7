//! The standalone's command line, on ALSA settings that name no real device.

#![cfg(all(feature = "standalone", target_os = "linux"))]

use std::process::Command;

/// ALSA prints an error of its own for each attempt on these.
const BROKEN_DEVICES: &str = r#"
pcm.default { type missing }
pcm.phones { type missing  hint { show on  description "Head phones" } }
"#;

/// The exit code, and the lines of standard output and of standard error. There is no display, so
/// a run that gets as far as its window ends there.
fn run(alsa_settings: &str, args: &[&str]) -> (i32, Vec<String>, Vec<String>) {
    let home = tempfile::tempdir().unwrap();
    let alsa = home.path().join("alsa.conf");
    std::fs::write(&alsa, alsa_settings).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_basilar-standalone"))
        .args(args)
        .env_remove("DISPLAY")
        .envs([("BASILAR_SETTINGS", home.path()), ("ALSA_CONFIG_PATH", &alsa)])
        .output()
        .unwrap();
    let lines = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().map(String::from).collect();
    (output.status.code().unwrap(), lines(&output.stdout), lines(&output.stderr))
}

#[test]
fn with_no_sound_card_it_says_one_line_and_goes_on_to_its_window() {
    for settings in [BROKEN_DEVICES, "damaged {{"] {
        let (_, _, errors) = run(settings, &[]);
        let [warning, window] = &errors[..] else { panic!("{errors:?}") };
        assert!(warning.starts_with("warning: showing without sound"), "{warning}");
        assert!(window.contains("could not show its window"), "{window}");
    }
    assert_eq!(run(BROKEN_DEVICES, &["--mute"]).2.len(), 1);
}

#[test]
fn the_lists_give_an_id_and_a_name_and_nothing_of_alsas_own() {
    for flag in ["--list-inputs", "--list-outputs"] {
        let (code, lines, errors) = run(BROKEN_DEVICES, &[flag]);
        assert_eq!((code, errors), (0, vec![]));
        assert!(lines.iter().any(|line| line == "alsa:phones\tHead phones"), "{lines:?}");
        let (code, _, errors) = run("damaged {{", &[flag]);
        assert_eq!((code, errors.len()), (1, 1), "{errors:?}");
    }
}

#[test]
fn a_named_device_or_file_that_fails_ends_it_with_one_line() {
    for (args, cause) in [
        (&["--output", "no such"][..], "no audio output is called \"no such\""),
        (&["--output", "head"], "cannot play through Head phones"),
        (&["--input", "head"], "cannot listen to Head phones"),
        (&["--input"], "cannot listen to the system's input"),
        (&["missing.wav"], "cannot read missing.wav"),
    ] {
        let (code, _, errors) = run(BROKEN_DEVICES, args);
        assert!(code == 1 && errors.len() == 1 && errors[0].contains(cause), "{errors:?}");
    }
}
