//! `--from` and `--to`. Seeking in each format is tested in `tests/python`.

use crate::support::{Folder, Table, sine};

/// Ten seconds of quiet noise, with 2 kHz from 7 to 7.5 s.
fn folder_with_blip() -> Folder {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let mut samples: Vec<f32> = (0..80_000).map(|_| (random.f32() - 0.5) * 1e-3).collect();
    samples[56_000..60_000].copy_from_slice(&sine(2000.0, 0.5, 8000, 4000));
    folder.write_wav("in.wav", 8000, &[&samples]);
    folder
}

#[test]
fn a_stretch_has_the_rows_of_the_whole_file() {
    let folder = folder_with_blip();
    for flags in ["", "--align left", "--align center --sharpen", "--adaptive"] {
        let table = |stretch| {
            let flags = format!("--bins-per-octave 3 --hop 100ms {flags} {stretch}");
            Table::parse(&folder.run(&format!("analyze in.wav {flags} -o -")).0)
        };
        let whole = table("");
        for (stretch, rows) in [
            ("--from 0:06.95 --to 7.5", 70..76),
            ("--to 300ms", 0..4),
            ("--from 0.1 --to 0.2", 1..3),
            ("--from 9.9 --to 1:00", 99..101),
        ] {
            let part = table(stretch);
            assert_eq!(part.numbers("time_s"), whole.numbers("time_s")[rows.clone()]);
            for (cell, expected) in part.rows.concat().iter().zip(whole.rows[rows].concat()) {
                let [level, expected] =
                    [cell, &expected].map(|text| text.parse::<f64>().unwrap().max(-90.0));
                assert!((level - expected).abs() < 0.05, "{flags} {stretch}: {level} {expected}");
            }
        }
    }
}

#[test]
fn peaks_keep_the_times_of_the_file() {
    let (text, _) = folder_with_blip().run("peaks in.wav --from 6.5 --to 8 --hop 250ms -o -");
    let table = Table::parse(&text);
    let [times_s, frequencies_hz, levels_db] =
        ["time_s", "frequency_hz", "level_db"].map(|name| table.numbers(name));
    let loud = (0..times_s.len()).filter(|&row| levels_db[row] > -20.0);
    let found: Vec<_> = loud.map(|row| (times_s[row], frequencies_hz[row].round())).collect();
    assert_eq!(found, [(7.25, 2000.0), (7.5, 2000.0)]);
    assert!(times_s.iter().all(|time_s| (6.5..=8.0).contains(time_s)));
}

#[test]
fn an_image_spans_the_stretch() {
    let folder = folder_with_blip();
    let flags = "--width 400 --height 300 --colors grey --floor -20 --ceiling -6";
    folder.run(&format!("analyze in.wav --from 6.5 --to 8.5 {flags} -o out.png"));
    let (width, pixels) = folder.picture("out.png");
    let is_lit = |x: &usize| (40..270).any(|y| pixels[y * width + x] > 200);
    let lit: Vec<_> =
        (44..326).filter(is_lit).map(|x| 6.5 + 2.0 * (x - 44) as f64 / 282.0).collect();
    assert!((lit[0] - 7.0).abs() < 0.05 && (lit[lit.len() - 1] - 7.5).abs() < 0.05, "{lit:?}");
}

#[test]
fn a_stretch_is_not_inverted_as_if_it_were_the_start() {
    let folder = folder_with_blip();
    let analyze = "analyze in.wav --values complex --bins-per-octave 3 --from 7 --to 8 -o a.npz";
    assert!(folder.refusal(&format!("{analyze} --complete")).contains("--from"));
    folder.run(analyze);
    assert!(folder.refusal("invert a.npz -o a.wav").contains("--from"));
}
