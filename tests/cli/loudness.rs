//! The table of `basilar loudness`.

use std::fs;

use crate::support::{Folder, Table, sine};

const HEADER: &str = "file,integrated_lufs,range_lu,max_momentary_lufs,max_short_term_lufs,\
                      true_peak_dbtp,correlation\n";

#[test]
fn a_bad_file_costs_only_its_own_row() {
    let (folder, tone) = (Folder::new(), sine(1000.0, 0.1, 48_000, 192_000));
    let inverse: Vec<f32> = tone.iter().map(|sample| -sample).collect();
    folder.write_wav("a.wav", 48_000, &[&tone, &inverse]);
    folder.write_wav("slow.wav", 1000, &[&tone]);
    folder.write_wav("b.wav", 48_000, &[&tone]);
    fs::write(folder.path("text.wav"), "These are no samples.").unwrap();
    let output = folder.command("loudness text.wav a.wav slow.wav b.wav").output().unwrap();
    let [text, messages] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());

    assert_eq!(output.status.code(), Some(1));
    for part in ["text.wav", "slow.wav: loudness is measured at", "not at 1000 Hz", "2 of 4"] {
        assert!(messages.contains(part), "{messages}");
    }
    assert!(text.starts_with(HEADER));
    let table = Table::parse(&text);
    assert_eq!(table.rows.iter().map(|row| &row[0]).collect::<Vec<_>>(), ["a.wav", "b.wav"]);
    for (column, expected) in [
        ("integrated_lufs", [-20.0, -23.0]),
        ("range_lu", [0.0, 0.0]),
        ("max_momentary_lufs", [-20.0, -23.0]),
        ("max_short_term_lufs", [-20.0, -23.0]),
        ("true_peak_dbtp", [-20.0, -20.0]),
        ("correlation", [-1.0, 1.0]),
    ] {
        let mut pairs = table.numbers(column).into_iter().zip(expected);
        assert!(pairs.all(|(found, expected)| (found - expected).abs() < 0.05), "{text}");
    }
    assert!(folder.refusal("loudness missing.wav").contains("missing.wav"));
}

#[test]
fn what_cannot_be_measured_is_an_empty_cell_with_a_note() {
    let folder = Folder::new();
    for (samples, filled, cause) in [
        (vec![0.0; 200_000], "------", "is silent"),
        (sine(1000.0, 0.1, 48_000, 4800), "----xx", "0.4 s"),
        (sine(1000.0, 0.1, 48_000, 48_000), "x-x-xx", "3 s"),
        (sine(1000.0, 1e-4, 48_000, 200_000), "--xxxx", "-70 LUFS"),
    ] {
        folder.write_wav("in.wav", 48_000, &[&samples]);
        let (text, note) = folder.run("loudness in.wav");
        let cells = &Table::parse(&text).rows[0][1..];
        let found: String = cells.iter().map(|it| if it.is_empty() { '-' } else { 'x' }).collect();
        assert!(found == filled && note.contains(cause), "{text}{note}");
    }
}

#[test]
fn a_file_name_stays_text_in_a_spreadsheet() {
    let folder = Folder::new();
    let mut names = vec![
        ("=1+1.wav", "'=1+1.wav"),
        ("+a.wav", "'+a.wav"),
        ("-a.wav", "'-a.wav"),
        ("@a.wav", "'@a.wav"),
        ("a,=b.wav", "\"a,=b.wav\""),
        ("a;=b.wav", "\"a;=b.wav\""),
        ("ωδή.wav", "ωδή.wav"),
    ];
    if cfg!(unix) {
        names.extend([("\ta", "\"'\ta\""), ("\ra", "\"'\ra\""), ("\"a\"", "\"\"\"a\"\"\"")]);
    }
    for (name, cell) in names {
        folder.write_wav(name, 8000, &[&[0.0; 8]]);
        let output = folder.command("loudness --").arg(name).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("{HEADER}{cell},,,,,,\n"));
    }
}
