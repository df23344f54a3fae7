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

#[test]
fn an_album_gets_a_last_row_unless_a_file_fails() {
    let folder = Folder::new();
    for (name, amplitude, steps) in [("a.wav", 0.2, 33), ("b.wav", 0.08, 93)] {
        let tone = sine(1000.0, amplitude, 48_000, 4800 * steps);
        folder.write_wav(name, 48_000, &[&tone, &tone]);
    }
    let table = Table::parse(&folder.run("loudness a.wav b.wav --album").0);
    assert_eq!(
        table.rows.iter().map(|row| &row[0]).collect::<Vec<_>>(),
        ["a.wav", "b.wav", "album"]
    );
    // They have 30 and 90 blocks of 0.4 s.
    let lufs = 10.0 * (0.25 * 0.2 * 0.2 + 0.75 * 0.08 * 0.08_f64).log10();
    assert!((table.numbers("integrated_lufs")[2] - lufs).abs() < 0.03);
    assert_eq!(table.rows[2][3..], table.rows[0][3..]);

    let output = folder.command("loudness a.wav missing.wav --album").output().unwrap();
    assert!(
        !output.status.success() && !String::from_utf8(output.stdout).unwrap().contains("album")
    );
}

#[test]
fn joined_files_read_as_one_file_of_those_channels() {
    let folder = Folder::new();
    let [left, right] = [300.0, 1000.0].map(|hz| sine(hz, 0.1, 48_000, 150_000));
    folder.write_wav("pair.wav", 48_000, &[&left, &right]);
    for (name, rate_hz, samples) in [
        ("l.wav", 48_000, &left[..]),
        ("r.wav", 48_000, &right),
        ("cut.wav", 48_000, &right[9..]),
        ("slow.wav", 8000, &right),
    ] {
        folder.write_wav(name, rate_hz, &[samples]);
    }
    let [joined, whole] =
        ["--join l.wav r.wav", "pair.wav"].map(|it| folder.run(&format!("loudness {it}")));
    assert_eq!((joined.0.replace("l.wav + r.wav", "pair.wav"), joined.1), whole);
    assert!(folder.run("loudness --join l.wav cut.wav").1.contains("differ in length by 9 sample"));
    assert!(folder.refusal("loudness --join l.wav slow.wav").contains("slow.wav at 8000 Hz"));
}

/// −30 LUFS for 5 s, then −20 for 5 s, with an over at 2.55 s.
fn two_levels() -> Folder {
    let mut samples = sine(1000.0, 0.1, 48_000, 480_000);
    samples[..240_000].iter_mut().for_each(|sample| *sample *= 0.1_f32.sqrt());
    samples[122_400] = 1.25;
    let folder = Folder::new();
    folder.write_wav("a.wav", 48_000, &[&samples, &samples]);
    folder
}

#[test]
fn from_and_to_measure_just_that_stretch_and_its_cuts_are_no_peaks() {
    let folder = two_levels();
    for (stretch, expected) in
        [("--from 0:05.5", -20.0), ("--from 3.0002 --to 4.9002", -30.0), ("--to 2", -30.0)]
    {
        let table = Table::parse(&folder.run(&format!("loudness a.wav {stretch}")).0);
        for column in ["integrated_lufs", "max_momentary_lufs"] {
            assert!((table.numbers(column)[0] - expected).abs() < 0.03, "{stretch}: {column}");
        }
        let starts_with_the_file = stretch == "--to 2";
        assert!(
            starts_with_the_file || (table.numbers("true_peak_dbtp")[0] - expected).abs() < 0.05
        );
    }
    assert!(folder.refusal("loudness a.wav --from 11").contains("a.wav ends before --from"));
    assert!(folder.refusal("loudness a.wav --from 3 --to 2").contains("--to"));
}

#[test]
fn over_time_has_a_row_for_what_ends_with_each_tenth_of_a_second() {
    let folder = two_levels();
    let (text, _) = folder.run("loudness a.wav --over-time");
    assert!(
        text.starts_with(
            "file,time_s,momentary_lufs,short_term_lufs,true_peak_dbtp\na.wav,0.100,,,"
        )
    );
    let rows = Table::parse(&text).rows;
    assert_eq!(rows.len(), 100);
    let cell = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    let overs = Vec::from_iter((0..100).filter(|&row| cell(row, 4) > 0.0).map(|row| cell(row, 1)));
    assert_eq!(overs, [2.6]);
    // Half of the 3 s before 6.5 s are at each level.
    assert!(
        (cell(64, 2) + 20.0).abs() < 0.03 && (cell(64, 3) - 10.0 * 0.0055_f64.log10()).abs() < 0.03
    );

    let rows = Table::parse(&folder.run("loudness a.wav --over-time --from 6 --to 7").0).rows;
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row[1][..3])).join(" "),
        "6.1 6.2 6.3 6.4 6.5 6.6 6.7 6.8 6.9 7.0"
    );
    assert!(folder.refusal("loudness a.wav --over-time --album").contains("--album"));
}
