//! Odd inputs and outputs. Formats from real encoders are tested in `tests/python`.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::support::{Folder, Table, sine};

const FLAGS: &str = "--bins-per-octave 3 --hop 800";

fn folder_with_tone() -> Folder {
    let folder = Folder::new();
    folder.write_wav("in.wav", 8000, &[&sine(440.0, 0.5, 8000, 8000)]);
    folder
}

#[test]
fn empty_silent_short_and_broken_signals_work() {
    let folder = Folder::new();
    for samples in [&[][..], &[0.0; 2000], &[0.5; 3], &[f32::NAN, f32::INFINITY, 1e30, 0.5]] {
        folder.write_wav("in.wav", 8000, &[samples]);
        for command in
            ["analyze -o o.png --width 320 --height 200", "analyze -o o.npz", "peaks -o o.csv"]
        {
            let (_, messages) = folder.run(&format!("{command} in.wav {FLAGS}"));
            for part in ["note: in.wav is only 0.5 ms", "warning: in.wav has 3 sample(s)"] {
                assert_eq!(messages.contains(part), samples.len() == 4);
            }
            assert_eq!(messages.lines().count(), 2 * usize::from(samples.len() == 4), "{messages}");
        }
        let rows = Table::parse(&folder.run(&format!("analyze in.wav {FLAGS} -o -")).0).rows;
        assert_eq!(rows.len(), samples.len() / 800 + 1);
        assert!(rows.concat().iter().all(|cell| cell.parse().is_ok_and(f64::is_finite)));
    }
}

#[test]
fn a_recording_cut_short_is_analysed_as_far_as_it_goes() {
    let folder = folder_with_tone();
    let bytes = fs::read(folder.path("in.wav")).unwrap();
    fs::write(folder.path("cut.wav"), &bytes[..bytes.len() - 4 * 4000 + 1]).unwrap();
    let (whole, _) = folder.run(&format!("analyze in.wav {FLAGS} -o -"));
    let (cut, warning) = folder.run(&format!("analyze cut.wav {FLAGS} -o -"));
    assert_eq!(cut.lines().collect::<Vec<_>>(), whole.lines().take(7).collect::<Vec<_>>());
    assert_eq!(warning, "warning: cut.wav is cut short; 0.500 s of it were read\n");
}

#[test]
fn any_name_and_a_pipe_give_the_same_result() {
    let folder = folder_with_tone();
    let (expected, _) = folder.run(&format!("analyze in.wav {FLAGS} -o -"));
    for name in ["Früh 曲 take 2.WAV", "no extension", "wrong.mp3"] {
        fs::copy(folder.path("in.wav"), folder.path(name)).unwrap();
        let result = format!("{name}.CSV");
        let mut command = folder.command(&format!("analyze {FLAGS}"));
        assert!(command.args([name, "-o", &result]).status().unwrap().success());
        assert_eq!(fs::read_to_string(folder.path(&result)).unwrap(), expected);
    }

    let mut command = folder.command(&format!("analyze - {FLAGS} -o -"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&fs::read(folder.path("in.wav")).unwrap()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, expected.as_bytes());
}

#[test]
fn no_input_is_ever_overwritten() {
    let folder = folder_with_tone();
    fs::copy(folder.path("in.wav"), folder.path("sound.csv")).unwrap();
    fs::write(folder.path("layout.csv"), "440,10\n").unwrap();
    for command in
        ["analyze sound.csv -o ./sound.csv", "peaks in.wav --layout layout.csv -o layout.csv"]
    {
        assert!(folder.refusal(command).contains("also an input"));
    }
    let redirected = fs::File::open(folder.path("sound.csv")).unwrap();
    let outcome = folder.command("analyze - -o sound.csv").stdin(redirected).output().unwrap();
    assert!(!outcome.status.success());
    assert_eq!(
        fs::read(folder.path("sound.csv")).unwrap(),
        fs::read(folder.path("in.wav")).unwrap()
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder_with_tone();
    for arguments in
        ["bins --sample-rate 48000", "analyze in.wav -o -", "completions zsh", "--help"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = folder.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((outcome.status.code(), outcome.stderr), (Some(0), vec![]), "{arguments}");
    }
}
