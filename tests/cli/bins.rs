use std::fs;

use crate::support::{Folder, Table};

#[track_caller]
fn bins(flags: &str) -> Table {
    let (text, warnings) = Folder::new().run(&format!("bins --sample-rate 48000 {flags}"));
    assert_eq!(warnings, "");
    Table::parse(&text)
}

#[test]
fn window_lengths_follow_the_definition() {
    let table = bins(
        "--fmin A1 --fmax A5 --bins-per-octave 12 --bandwidth 3db --bandwidth-scale 2 --max-window 50ms",
    );
    assert_eq!(table.names, ["bin", "frequency_hz", "bandwidth_hz", "window_samples", "capped"]);
    assert_eq!(table.rows.len(), 49);
    for (index, row) in table.rows.iter().enumerate() {
        let frequency_hz = 55.0 * f64::exp2(index as f64 / 12.0);
        let bandwidth_hz = frequency_hz * (f64::exp2(1.0 / 12.0) - 1.0);
        let wanted = (1.44 * 48_000.0 / (2.0 * bandwidth_hz)).round();
        let capped = f64::from(wanted > 2400.0);
        let expected = [index as f64, frequency_hz, bandwidth_hz, wanted.min(2400.0), capped];
        for (cell, expected) in row.iter().zip(expected) {
            assert!((cell.parse::<f64>().unwrap() - expected).abs() < 1e-9, "{row:?}");
        }
    }
}

#[test]
fn defaults_follow_the_tuning_and_the_mode() {
    assert!((bins("--a4 432").numbers("frequency_hz")[0] - 20.2271).abs() < 1e-4);
    for (mode, spelled_out) in [
        ("cqt", "--bandwidth bin --bins-per-octave 48 --max-window 200ms --fmax 20k --fmin E0"),
        ("erb", "--bandwidth noise --bands 256"),
        ("hybrid", "--crossover 500"),
        ("split", "--crossover 4000 --bins-per-octave 96 --upper-bins-per-octave 24"),
    ] {
        let flag = format!("--mode {mode}");
        assert_eq!(bins(&flag).rows, bins(&format!("{flag} {spelled_out}")).rows, "{mode}");
    }
}

#[test]
fn every_mode_has_its_own_layout_which_also_works_as_a_custom_one() {
    let folder = Folder::new();
    let mut seen = Vec::new();
    for mode in ["cqt", "hybrid", "erb", "split", "stft", "log-stft", "mr-fft"] {
        let flags = "--bandwidth bin --max-window 882 --sample-rate 44100";
        let (layout, _) = folder.run(&format!("bins --mode {mode} {flags}"));
        fs::write(folder.path("layout.csv"), &layout).unwrap();
        assert_eq!(folder.run(&format!("bins --layout layout.csv {flags}")).0, layout, "{mode}");
        assert!(!seen.contains(&layout), "{mode}");
        seen.push(layout);
    }
}

#[test]
fn a_custom_layout_is_sorted() {
    let folder = Folder::new();
    fs::write(folder.path("mine.csv"), "Frequency_Hz;Bandwidth_Hz\n1000;100\n0;12,5\n").unwrap();
    let (text, _) = folder.run("bins --mode custom --layout mine.csv --sample-rate 8000");
    assert_eq!(text.lines().skip(1).collect::<Vec<_>>(), ["0,0,12.5,640,0", "1,1000,100,80,0"]);
}

#[test]
fn a_flag_that_the_mode_ignores_gets_a_warning() {
    let (_, warnings) = Folder::new().run("bins --mode erb --bins-per-octave 12 --sample-rate 8k");
    assert_eq!(warnings, "warning: --bins-per-octave has no effect with --mode erb\n");
}
