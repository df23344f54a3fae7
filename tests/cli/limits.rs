//! Input that is too large, or no sound at all, gets words and never an abort.

use crate::support::{Folder, sine};

#[test]
fn every_command_warns_of_samples_that_it_cannot_use() {
    let folder = Folder::new();
    let mut broken = sine(440.0, 0.5, 8000, 8000);
    folder.write_wav("good.wav", 8000, &[&broken]);
    broken[100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, -1e30]);
    folder.write_wav("broken.wav", 8000, &[&broken]);
    folder.write_wav("scaled.wav", 8000, &[&sine(440.0, 2e9, 8000, 8000)]);
    for command in [
        "analyze -o out.png",
        "analyze -o out.npz",
        "peaks -o -",
        "loudness",
        "notes --mute A4 -o out.wav",
        "compare good.wav -o -",
    ] {
        let messages = folder.run(&format!("{command} broken.wav")).1;
        assert_eq!(
            messages.matches("warning: broken.wav has 3 sample(s)").count(),
            1,
            "{messages}"
        );
        let messages = folder.run(&format!("{command} scaled.wav")).1;
        assert!(messages.contains("scaled like 32-bit integers"), "{command}: {messages}");
    }
}

#[test]
fn the_memory_limit_counts_files_and_channels() {
    let (folder, tone) = (Folder::new(), sine(440.0, 0.5, 48_000, 480));
    folder.write_wav("in.wav", 48_000, &[&tone, &tone]);
    folder.write_wav("wide.wav", 48_000, &[&tone[..]; 64]);
    for command in [
        &format!("compare {} --hop 16777216 -o out.png", "in.wav ".repeat(8)),
        "compare --split wide.wav --hop 60s -o out.png",
        "analyze wide.wav --channel stereo --hop 60s -o out.npz",
        "peaks wide.wav --channel stereo --hop 60s -o out.csv",
    ] {
        let message = folder.refusal(command);
        assert!(message.contains("the limit is 1024 MiB; lower --hop"), "{message}");
    }
}

/// Only Linux enforces a max window on the address space.
#[cfg(target_os = "linux")]
#[test]
fn an_inversion_that_the_system_has_no_memory_for_is_refused() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 8000, &[&vec![0.0; 8_000_000]]);
    folder.run("analyze in.wav --values complex --fmin 900 --fmax 1000 --hop 1s -o in.npz");
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", r#"ulimit -v 300000 && exec "$0" invert in.npz -o out.wav"#]);
    let output =
        capped.arg(env!("CARGO_BIN_EXE_basilar")).current_dir(folder.path("")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.contains("MiB of memory"), "{message}");
}

#[test]
fn advice_comes_once_and_control_codes_are_spelled_out() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 48_000, &[&[0.0; 480]]);
    let message = folder.refusal("analyze in.wav --sharpen --mode stft --max-window 8s -o out.png");
    assert_eq!(
        message.matches("lower").count() + message.matches("shorten").count(),
        1,
        "{message}"
    );

    let output = folder.command("loudness").arg("a\nb\u{1b}[31m.wav").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains(r"a\nb\u{1b}[31m.wav") && message.lines().count() == 1, "{message}");
}
