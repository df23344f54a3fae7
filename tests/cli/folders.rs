//! Several inputs into a folder.

use std::fs;

use crate::support::{Folder, sine};

const FLAGS: &str = "--bins-per-octave 3 --hop 800";

fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for (index, name) in names.iter().enumerate() {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write_wav(name, 8000, &[&sine(440.0 + 100.0 * index as f64, 0.5, 8000, 4000)]);
    }
    folder
}

#[test]
fn inputs_of_one_name_get_an_output_each() {
    let inputs = ["a/take.wav", "b/Take.wav", "take.aif", "take-2.wav", "v1.2.wav"];
    let outputs = ["take", "Take-3", "take-4", "take-2", "v1.2"];
    let folder = folder_with(&inputs);
    // The second run replaces the first one's files.
    for (command, format) in [("analyze", "--format csv"), ("peaks", "")] {
        let (_, notes) =
            folder.run(&format!("{command} {} {FLAGS} {format} -o new/out/", inputs.join(" ")));
        assert_eq!(notes.matches("another input has its name").count(), 2);
        assert_eq!(fs::read_dir(folder.path("new/out")).unwrap().count(), 5);
        for (input, output) in inputs.iter().zip(outputs) {
            let written =
                fs::read_to_string(folder.path(&format!("new/out/{output}.csv"))).unwrap();
            assert_eq!(written, folder.run(&format!("{command} {input} {FLAGS} -o -")).0);
        }
    }
}

#[test]
fn a_bad_file_fails_the_run_but_not_the_others() {
    let folder = folder_with(&["a.wav", "c.wav"]);
    fs::write(folder.path("b.wav"), "no sound").unwrap();
    let arguments =
        format!("analyze a.wav b.wav gone.wav c.wav {FLAGS} --width 320 --height 200 -o .");
    let outcome = folder.command(&arguments).output().unwrap();
    let messages = String::from_utf8(outcome.stderr).unwrap();
    let lines: Vec<_> = messages.lines().collect();
    assert_eq!((outcome.status.code(), lines.len()), (Some(1), 3));
    assert!(
        lines[0].contains("b.wav") && lines[1].contains("gone.wav") && lines[2].contains("2 of 4")
    );
    assert_eq!(folder.names(), ["a.png", "a.wav", "b.wav", "c.png", "c.wav"]);
}

#[test]
fn no_output_replaces_another_input_or_output() {
    let folder = folder_with(&["a.wav", "a.csv"]);
    let before = fs::read(folder.path("a.csv")).unwrap();
    let outcome = folder.command(&format!("peaks a.wav a.csv {FLAGS} -o .")).output().unwrap();
    assert_eq!((outcome.status.code(), fs::read(folder.path("a.csv")).unwrap()), (Some(1), before));
    for output in ["one.png", "-"] {
        assert!(
            folder.refusal(&format!("analyze a.wav a.csv -o {output}")).contains("need a folder")
        );
    }
}
