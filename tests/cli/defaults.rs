//! Defaults that would mislead, unless they followed the file or warned.

use crate::support::{Folder, Table, sine};

/// The mean brightness of each row in the middle of an 800 × 400 image's plot, from the top.
fn plot_rows(folder: &Folder, flags: &str) -> Vec<f64> {
    let size = "--width 800 --height 400 --colors grey";
    assert_eq!(folder.run(&format!("analyze in.wav {size} {flags} -o out.png")).1, "");
    let (width, pixels) = folder.picture("out.png");
    let mean = |row: &[u8]| row[300..500].iter().copied().map(f64::from).sum::<f64>() / 200.0;
    pixels.chunks(width).take(374).skip(34).map(mean).collect()
}

#[test]
fn an_image_reaches_half_the_sample_rate_unless_told_otherwise() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 96_000, &[&sine(30_000.0, 0.5, 96_000, 48_000)]);
    let logarithmic = (30e3_f64 / 20.45).ln() / (48e3_f64 / 20.45).ln();
    for (flags, height) in
        [("", logarithmic), ("--axis linear", 30.0 / 48.0), ("--axis linear --fmax 40k", 0.75)]
    {
        let rows = plot_rows(&folder, &format!("--ceiling -6 --floor -36 {flags}"));
        let brightest = (0..rows.len()).max_by(|&a, &b| rows[a].total_cmp(&rows[b])).unwrap();
        assert!((1.0 - brightest as f64 / 340.0 - height).abs() < 0.01, "{flags}: {brightest}");
        assert!(rows[brightest] > 230.0);
    }
    assert!(plot_rows(&folder, "--ceiling -6 --fmax 20k").iter().all(|&row| row < 20.0));
}

#[test]
fn a_linear_axis_shows_a_cut_off_and_none_where_there_is_none() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    for top_hz in [20_000, 22_040] {
        // A loud bass, and treble as quiet as music has it.
        let mut samples = sine(100.0, 0.5, 44_100, 15_000);
        for hz in (200..top_hz).step_by(40) {
            let tone = sine(hz.into(), 1e-5, 44_100, 16_000);
            samples.iter_mut().zip(&tone[random.usize(..1000)..]).for_each(|(sum, x)| *sum += x);
        }
        folder.write_wav("in.wav", 44_100, &[&samples]);
        let rows = plot_rows(&folder, "--axis linear");
        let row_at = |hz: f64| (340.0 * (1.0 - hz / 22_050.0)) as usize;
        assert!(rows[row_at(19_500.0)..].iter().all(|&row| row > 20.0));
        let is_as_expected = |&row: &f64| if top_hz == 20_000 { row < 2.0 } else { row > 20.0 };
        assert!(rows[..row_at(20_800.0)].iter().all(is_as_expected), "{top_hz} Hz: {rows:?}");
    }
}

#[test]
fn tables_keep_their_bins_and_warn_of_energy_outside_them() {
    let folder = Folder::new();
    for (frequency_hz, flags, advice) in [
        (30_000.0, "", Some("raise --fmax")),
        (30_000.0, "--fmax 40k", None),
        (8.0, "", Some("lower --fmin")),
        (440.0, "--fmin A4 --fmax A5", None),
        (440.0, "--fmin A5", Some("lower --fmin")),
    ] {
        let (loud, quiet) =
            (sine(frequency_hz, 0.5, 96_000, 96_000), sine(1e3, 0.3, 96_000, 96_000));
        let samples: Vec<f32> = loud.iter().zip(quiet).map(|(a, b)| a + b + 0.9).collect();
        folder.write_wav("in.wav", 96_000, &[&samples]);
        for command in ["analyze -o o.npz", "peaks -o o.csv"] {
            let (_, warning) = folder.run(&format!("{command} in.wav --hop 0.5s {flags}"));
            assert_eq!(warning.trim().split_once("; ").map(|(_, end)| end), advice, "{warning}");
        }
    }
    let names = Table::parse(&folder.run("analyze in.wav --hop 1s -o -").0).names;
    assert_eq!((names.len(), &names[477][..5]), (478, "19912"));
}

#[test]
fn channels_that_cancel_get_a_warning() {
    let folder = Folder::new();
    let [tone, other] = [440.0, 700.0].map(|hz| sine(hz, 0.5, 8000, 8000));
    let inverse: Vec<f32> = tone.iter().map(|sample| -0.9 * sample).collect();
    for (right, flags, is_warned) in [
        (&inverse, "", true),
        (&inverse, "--channel side", false),
        (&tone, "", false),
        (&other, "", false),
        (&vec![0.0; 8000], "", false),
    ] {
        folder.write_wav("in.wav", 8000, &[&tone, right]);
        for command in ["analyze -o o.png --width 320 --height 200", "analyze -o -", "peaks -o -"] {
            let (_, warning) = folder.run(&format!("{command} in.wav --hop 0.1s {flags}"));
            assert_eq!(
                (warning.contains("--channel"), warning.is_empty()),
                (is_warned, !is_warned)
            );
        }
    }
}

#[test]
fn a_short_clip_is_its_own_max_window() {
    let folder = Folder::new();
    folder.write_wav("in.wav", 44_100, &[&sine(220.0, 0.5, 44_100, 1323)]);
    let (text, note) = folder.run("peaks in.wav -o -");
    assert!(note.starts_with("note: in.wav is only 30 ms long") && note.contains("--max-window"));
    assert_eq!(folder.run("peaks in.wav --max-window 1323 -o -"), (text.clone(), String::new()));
    assert_ne!(folder.run("peaks in.wav --max-window 200ms -o -").0, text);

    let table = Table::parse(&text);
    let peaks = table.numbers("level_db").into_iter().zip(table.numbers("frequency_hz"));
    let (level_db, frequency_hz) = peaks.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert!((level_db + 6.02).abs() < 0.5 && (frequency_hz - 220.0).abs() < 1.0);
}
