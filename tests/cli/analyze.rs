use std::fs;

use basilar::analysis::{AnalysisSettings, Analyzer, power_to_db};
use basilar::transform::{Alignment, Span};

use crate::support::{Folder, Table, sine};

const RATE: u32 = 16_000;

fn folder_with(channels: &[&[f32]]) -> Folder {
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE, channels);
    folder
}

/// The level of the bin at 440 Hz in the last frame.
#[track_caller]
fn level_at_a4(folder: &Folder, flags: &str) -> f64 {
    let (text, _) =
        folder.run(&format!("analyze in.wav --fmin A3 --fmax A5 --hop 100ms {flags} -o -"));
    let table = Table::parse(&text);
    let is_a4 = |name: &&String| name.parse().is_ok_and(|hz: f64| (hz - 440.0).abs() < 1e-6);
    table.numbers(table.names.iter().find(is_a4).unwrap())[5]
}

#[test]
fn channels_are_mixed_as_their_names_say() {
    let tones = [0.8, 0.2, 0.5].map(|amplitude| sine(440.0, amplitude, RATE, 16_000));
    let folder = folder_with(&[&tones[0], &tones[1], &tones[2]]);
    for (channel, amplitude) in
        [("mid", 0.5), ("side", 0.3), ("left", 0.8), ("RIGHT", 0.2), ("1", 0.8), ("2", 0.2)]
    {
        let level_db = level_at_a4(&folder, &format!("--channel {channel}"));
        assert!((level_db - 20.0 * f64::log10(amplitude)).abs() < 0.01, "{channel}: {level_db}");
    }
}

#[test]
fn tilt_calibration_and_sharpen_reach_the_levels() {
    let folder = folder_with(&[&sine(440.0, 1.0, RATE, 16_000)]);
    // Hann's noise bandwidth is 1.5 bins, and a bin is one step of the grid wide.
    let per_third_db = 10.0 * (0.2316 / (1.5 * (f64::exp2(1.0 / 48.0) - 1.0))).log10();
    for (flags, expected_db) in [
        ("--tilt -3", -3.0 * f64::log2(0.44)),
        ("--tilt -.5", -0.5 * f64::log2(0.44)),
        ("--calibration noise", per_third_db),
        ("--sharpen", 0.0),
    ] {
        let level_db = level_at_a4(&folder, flags);
        assert!((level_db - expected_db).abs() < 0.1, "{flags}: {level_db}");
    }
}

#[test]
fn batches_on_threads_give_the_columns_of_one_pass() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..40_000).map(|_| random.f32() - 0.5).collect();
    let folder = folder_with(&[&noise]);
    for (flags, alignment, sharpen) in [
        ("--align right", Alignment::Right, false),
        ("--align left", Alignment::Left, false),
        ("--align center --sharpen", Alignment::Center, true),
    ] {
        let mut settings = AnalysisSettings::default();
        (settings.hop, settings.sharpen) = (Span::Samples(13), sharpen);
        settings.transform.alignment = alignment;
        settings.transform.max_window = Some(Span::Samples(400));
        let mut analyzer = Analyzer::new(&settings, RATE.into()).unwrap();
        let mut expected = Vec::new();
        analyzer.push(&noise, |_, column| expected.push(column.to_vec()));
        analyzer.finish(|_, column| expected.push(column.to_vec()));

        let (text, _) =
            folder.run(&format!("analyze in.wav --hop 13 --max-window 400 {flags} -o -"));
        let rows = Table::parse(&text).rows;
        assert_eq!((rows.len(), expected.len()), (40_000 / 13 + 1, 40_000 / 13 + 1));
        for (frame, (row, column)) in rows.iter().zip(expected).enumerate() {
            assert_eq!(row[0].parse(), Ok(frame as f64 * 13.0 / 16_000.0));
            for (cell, power) in row[1..].iter().zip(column) {
                let error_db = cell.parse::<f32>().unwrap() - power_to_db(power);
                assert!(error_db.abs() < 0.002, "{flags}: frame {frame} is off by {error_db} dB");
            }
        }
    }
}

#[test]
fn adaptive_gives_the_librarys_columns_and_says_what_it_cannot_go_with() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..160_000).map(|_| random.f32() - 0.5).collect();
    let folder = folder_with(&[&noise]);
    let mut settings = AnalysisSettings::default();
    (settings.adaptive, settings.transform.max_window) = (true, Some(Span::Seconds(0.3)));
    let mut analyzer = Analyzer::new(&settings, RATE.into()).unwrap();
    let mut expected = Vec::new();
    analyzer.push(&noise, |_, column| expected.extend_from_slice(column));
    analyzer.finish(|_, column| expected.extend_from_slice(column));

    let (text, warning) =
        folder.run("analyze in.wav --adaptive --max-window 300ms --align left -o -");
    assert!(warning.contains("--align has no effect"), "{warning}");
    let rows = Table::parse(&text).rows;
    let cells: Vec<_> = rows.iter().flat_map(|row| &row[1..]).collect();
    assert_eq!(cells.len(), expected.len());
    for (cell, power) in cells.into_iter().zip(expected) {
        assert!((cell.parse::<f32>().unwrap() - power_to_db(power)).abs() < 0.01);
    }
    for flags in ["--sharpen", "--values complex"] {
        let message = folder.refusal(&format!("analyze in.wav --adaptive {flags} -o out.csv"));
        assert!(message.contains("--adaptive"), "{message}");
    }
}

#[test]
fn a_tone_is_a_bright_line_in_the_image() {
    let height_of = |frequency_hz| {
        let folder = folder_with(&[&sine(frequency_hz, 0.5, RATE, 16_000)]);
        folder.run("analyze in.wav --width 640 --height 480 --floor -60 --colors grey -o out.PNG");
        let (width, pixels) = folder.picture("out.PNG");
        assert_eq!((width, pixels.len()), (640, 640 * 480));
        let brightness = |row: &usize| -> u32 {
            pixels[640 * row..][200..500].iter().copied().map(u32::from).sum()
        };
        480 - (0..480).max_by_key(brightness).unwrap() as i32
    };
    let [low, middle, high] = [110.0, 440.0, 1760.0].map(height_of);
    assert!(middle - low > 80 && (high - 2 * middle + low).abs() <= 3, "{low} {middle} {high}");
}

#[test]
fn a_long_files_image_keeps_every_level_with_its_longer_hop() {
    // The two lowest beat, and so do the harmonics of the pulses.
    let tones = [60.0, 63.0, 440.0, 6000.0].map(|hz| sine(hz, 0.1, RATE, 60 * RATE as usize));
    let pulse = |at: usize| if at.is_multiple_of(77) { 0.5 } else { 0.0 };
    let sample = |at: usize| tones.iter().map(|tone| tone[at]).sum::<f32>() + pulse(at);
    let folder = folder_with(&[&Vec::from_iter((0..tones[0].len()).map(sample))]);
    let [chosen, longest, dense] = ["", "--hop 600", "--hop 13"].map(|hop| {
        let look = "--width 400 --floor -66 --ceiling -6 --colors grey";
        folder.run(&format!("analyze in.wav {look} {hop} -o out.png"));
        let mean =
            |row: &[u8]| row[100..300].iter().map(|&grey| f32::from(grey)).sum::<f32>() / 200.0;
        Vec::from_iter(folder.picture("out.png").1.chunks(400).map(mean))
    });
    assert_eq!(chosen, longest);
    // One step of grey is a quarter of a decibel.
    assert!(chosen.iter().zip(&dense).take(860).all(|(a, b)| (a - b).abs() < 1.0));
}

#[test]
fn peaks_name_the_note_under_the_given_tuning() {
    let folder = folder_with(&[&sine(440.0, 0.5, RATE, 16_000)]);
    for (a4_hz, cents) in [(440, 0.0), (432, 31.77)] {
        folder.run(&format!("peaks in.wav --a4 {a4_hz} --hop 500ms -o peaks.csv"));
        let table = Table::parse(&fs::read_to_string(folder.path("peaks.csv")).unwrap());
        assert_eq!(table.names, ["time_s", "frequency_hz", "level_db", "note", "cents"]);
        assert_eq!(table.numbers("time_s"), [0.5, 1.0]);
        assert_eq!(table.rows[0][3], "A4");
        assert!((table.numbers("frequency_hz")[0] - 440.0).abs() < 0.1);
        assert!((table.numbers("level_db")[0] + 6.02).abs() < 0.1);
        assert!((table.numbers("cents")[0] - cents).abs() < 0.5);
    }
}

#[test]
fn the_demo_is_sound_that_can_be_analysed_and_an_image() {
    let folder = Folder::new();
    folder.run("demo -o demo.wav");
    let (text, _) = folder.run("peaks demo.wav --hop 1s -o -");
    assert!(Table::parse(&text).numbers("level_db").iter().any(|&level_db| level_db > -30.0));
    folder.run("demo --width 320 --height 200 -o demo.png");
    assert!(fs::read(folder.path("demo.png")).unwrap().starts_with(b"\x89PNG"));
}
