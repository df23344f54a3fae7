use std::fs;

use crate::support::{Folder, Table, sine};

/// The frequency, average and peak hold of the row with the highest average.
fn loudest(folder: &Folder, arguments: &str) -> [f64; 3] {
    let table = Table::parse(&folder.run(&format!("spectrum {arguments} -o -")).0);
    assert_eq!(table.names, ["frequency_hz", "average_db", "peak_db"]);
    let rows = table.rows.iter().filter(|row| !row[1].is_empty());
    let rows = rows.map(|row| [0, 1, 2].map(|column| row[column].parse::<f64>().unwrap()));
    rows.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

#[track_caller]
fn assert_near(found: [f64; 3], expected: [f64; 3]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.15), "{found:?}");
}

#[test]
fn levels_follow_the_range_the_channel_and_the_tilt_and_leave_silence_out() {
    let folder = Folder::new();
    let [full, half] = [1.0, 0.5].map(|amplitude| sine(1760.0, amplitude, 16_000, 160_000));
    let left = [full, half, vec![0.0; 160_000]].concat();
    folder.write_wav("in.wav", 16_000, &[&left, &vec![0.0; left.len()]]);
    let tilt_db = 3.0 * 1.76_f64.log2();
    for (flags, average_db, peak_db) in [
        ("--channel left --to 9", 0.0, 0.0),
        ("--channel left", 10.0 * 0.625_f64.log10(), 0.0),
        ("--channel left --from 11 --to 19", -6.02, -6.02),
        ("--channel left --to 9 --tilt 3", tilt_db, tilt_db),
        ("--to 9", -3.01, -3.01),
        ("--channel mid --to 9 --mode stft", -6.02, -6.02),
    ] {
        assert_near(loudest(&folder, &format!("in.wav {flags}")), [1760.0, average_db, peak_db]);
    }
    // A sixth of an octave is 8 bins, over which a tone's 1.5 are spread.
    let [_, average_db, _] = loudest(&folder, "in.wav --channel left --to 9 --smoothing 1/6");
    assert!((average_db - 10.0 * (1.5_f64 / 8.0).log10()).abs() < 0.5, "{average_db}");
}

#[test]
fn a_tone_is_listed_without_a_q_and_labelled_in_an_image() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 16_000, &[&sine(1000.0, 0.5, 16_000, 32_000)]);
    let table = Table::parse(&folder.run("spectrum in.wav --peaks -o -").0);
    assert_eq!(table.names, ["frequency_hz", "height_db", "q"]);
    assert!(table.rows.len() == 1 && table.rows[0][2].is_empty(), "{:?}", table.rows);
    assert!((table.numbers("frequency_hz")[0] - 1000.0).abs() < 2.0);

    let (average, peak_hold, label) = ([238, 242, 255], [255, 104, 128], [255, 170, 92]);
    for (flag, has_label) in [("", false), ("--peaks", true)] {
        folder.run(&format!("spectrum in.wav {flag} -o out.png"));
        let (_, pixels) = folder.colors("out.png");
        let count = |color| pixels.iter().filter(|&&pixel| pixel == color).count();
        assert!(count(average) > 300 && count(peak_hold) > 300);
        assert_eq!(count(label) > 0, has_label);
    }
}

#[test]
fn what_cannot_be_measured_is_refused() {
    let folder = Folder::new();
    folder.write_wav("silent.wav", 16_000, &[&[0.0; 16_000]]);
    folder.write_wav("in.wav", 16_000, &[&sine(440.0, 0.5, 16_000, 16_000)]);
    fs::copy(folder.path("in.wav"), folder.path("in.csv")).unwrap();
    for (arguments, expected) in [
        ("silent.wav -o out.csv", "silent.wav has no sound"),
        ("silent.wav --peaks -o out.png", "silent.wav has no sound"),
        ("missing.wav -o out.csv", "cannot read missing.wav"),
        ("in.csv -o in.csv", "input"),
        ("in.wav -o out.npz", "must end in .csv or .png"),
        ("in.wav --from 2 -o -", "--from is past the end"),
        ("in.wav --smoothing 3 -o -", "--smoothing"),
    ] {
        let message = folder.refusal(&format!("spectrum {arguments}"));
        assert!(message.contains(expected), "{arguments}: {message}");
    }
}
