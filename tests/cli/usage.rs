use std::fs;

use crate::support::Folder;

#[test]
fn unusable_settings_get_one_line_that_names_the_flag() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 48_000, &[&[0.0; 100]]);
    for (flags, named) in [
        ("--mode wavelet", "--mode"),
        ("--mode custom", "--layout"),
        ("--mode erb --layout x.csv", "--mode custom"),
        ("--fmin 2000 --fmax A4", "--fmin"),
        ("--fmin 0", "--fmin"),
        ("--fmin -20", "--fmin"),
        ("--fmax H4", "--fmax"),
        ("--fmin 30k --fmax 40k", "--fmin"),
        ("--mode hybrid --crossover 0", "--crossover"),
        ("--bins-per-octave 0", "--bins-per-octave"),
        ("--bins-per-octave 4000000000", "--bins-per-octave"),
        ("--mode erb --bands 1", "--bands"),
        ("--mode erb --bands 4000000000", "--bands"),
        ("--mode stft --max-window none", "--max-window"),
        ("--mode stft --max-window 60s", "--max-window"),
        ("--max-window 2", "--max-window"),
        ("--max-window 0.2", "--max-window"),
        ("--max-window none --fmin 0.001", "--max-window"),
        ("--max-window 300s --window ffb --bins-per-octave 9000", "--max-window"),
        ("--bandwidth-scale nan", "--bandwidth-scale"),
        ("--hop 0", "--hop"),
        ("--hop -5ms", "--hop"),
        ("--hop 1e30s", "--hop"),
        ("--channel 0", "--channel"),
        ("--channel 2", "--channel"),
        ("--tilt inf", "--tilt"),
        ("--a4 0", "--a4"),
        ("--width 100000", "--width"),
        ("--floor -20 --ceiling -40", "--floor"),
        ("--values complex", "--values"),
        ("--complete", "--values complex"),
        ("--from 2 --to 1", "--to"),
        ("--from 1", "--from is past the end of in.wav (0.002 s)"),
        ("--from 1ms --to 2ms", "--hop"),
        ("--track 2", "--track"),
        ("--format csv", "must end in .csv"),
        ("--sharpn", "--sharpen"),
    ] {
        let message = folder.refusal(&format!("analyze in.wav {flags} -o out.png"));
        assert!(message.contains(named), "{flags}: {message}");
    }
}

#[test]
fn unusable_files_get_one_line_with_the_name_and_the_cause() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 48_000, &[&[0.0; 100]]);
    fs::write(folder.path("nothing.wav"), "").unwrap();
    fs::write(folder.path("text.wav"), "These are no samples.\n".repeat(99)).unwrap();
    fs::write(folder.path("bad.csv"), "frequency_hz,bandwidth_hz\n100,wide\n").unwrap();
    for (arguments, expected) in [
        ("missing.wav -o out.csv", "cannot read missing.wav"),
        ("nothing.wav -o out.csv", "nothing.wav: it is empty"),
        ("text.wav -o out.csv", "text.wav: it is not audio"),
        (". -o out.csv", "it is a folder"),
        ("in.wav --layout bad.csv -o out.csv", "bad.csv: line 2: the bandwidth"),
        ("in.wav -o out.jpg", "out.jpg must end in"),
        ("in.wav -o nowhere/out.csv", "the folder nowhere does not exist"),
        ("in.wav", "--output"),
    ] {
        let message = folder.refusal(&format!("analyze {arguments}"));
        assert!(message.contains(expected), "{arguments}: {message}");
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let scripts =
        ["bash", "zsh", "fish"].map(|shell| folder.run(&format!("completions {shell}")).0);
    for command in
        ["", "analyze", "bins", "peaks", "spectrum", "loudness", "compare", "demo", "completions"]
    {
        assert!(folder.run(&format!("{command} --help")).0.contains("Examples:"), "{command}");
        assert!(scripts.iter().all(|script| script.contains(command)), "{command}");
    }
    assert!(scripts.iter().all(|script| script.contains("blackman-harris")));
}
