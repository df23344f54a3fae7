//! Which peaks `basilar peaks` lists.

use crate::support::{Folder, Table, sine};

const RATE_HZ: u32 = 44_100;

fn frequencies_hz(folder: &Folder, flags: &str) -> Vec<f64> {
    let (text, _) = folder.run(&format!("peaks in.wav {flags} -o -"));
    Table::parse(&text).numbers("frequency_hz").into_iter().map(f64::round).collect()
}

#[test]
fn a_beep_and_a_short_clip_have_no_ghost_notes() {
    let folder = Folder::new();
    let beep = [vec![0.0; 13_230], sine(440.0, 0.5, RATE_HZ, 4410), vec![0.0; 20_000]].concat();
    for (samples, note) in [(beep, "A4"), (sine(220.0, 0.5, RATE_HZ, 1323), "A3")] {
        folder.write_wav("in.wav", RATE_HZ, &[&samples]);
        let rows = |flags| Table::parse(&folder.run(&format!("peaks in.wav {flags} -o -")).0).rows;
        let (tones, all) = (rows(""), rows("--all"));
        assert!(!tones.is_empty() && tones.iter().all(|row| row[3] == note), "{tones:?}");
        assert!(all.iter().filter(|row| row[3] != note).count() > 10);
    }
}

#[test]
fn flags_keep_the_strongest_tones_from_low_to_high() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let mut samples: Vec<f32> = (0..RATE_HZ).map(|_| 1e-4 * (random.f32() - 0.5)).collect();
    for (hz, amplitude) in [(200.0, 0.1), (700.0, 0.01), (1900.0, 0.5)] {
        let tone = sine(hz, amplitude, RATE_HZ, samples.len());
        samples.iter_mut().zip(tone).for_each(|(sum, x)| *sum += x);
    }
    folder.write_wav("in.wav", RATE_HZ, &[&samples]);
    let found = |flags: &str| frequencies_hz(&folder, &format!("--hop 0.6s {flags}"));
    assert_eq!(found(""), [200.0, 700.0, 1900.0]);
    assert_eq!(found("--max-peaks 2"), [200.0, 1900.0]);
    assert_eq!(found("--min-level -21"), [200.0, 1900.0]);
    assert_eq!(found("--min-level -19 --max-peaks 2"), [1900.0]);
    assert_eq!(found("--all --max-peaks 1"), [1900.0]);
    for (flags, named) in [("--max-peaks 0", "--max-peaks"), ("--min-level nan", "--min-level")] {
        assert!(folder.refusal(&format!("peaks in.wav {flags} -o out.csv")).contains(named));
    }
}

#[test]
fn vibrato_gets_a_note_whose_flag_follows_it() {
    let (folder, mut phase_rad) = (Folder::new(), 0.0);
    let sample = |index: u32| {
        let cents = 50.0 * (std::f64::consts::TAU * 5.5 * f64::from(index) / 22_050.0).sin();
        phase_rad += std::f64::consts::TAU * 440.0 * (cents / 1200.0).exp2() / 22_050.0;
        (0.3 * phase_rad.sin()) as f32
    };
    folder.write_wav("in.wav", 22_050, &[&Vec::from_iter((0..66_150).map(sample))]);
    let note = folder.run("peaks in.wav -o -").1;
    assert!(note.contains("cents about A4") && note.contains("--max-window 40ms"), "{note}");

    let (text, note) = folder.run("peaks in.wav --max-window 40ms --from 0.5 --to 2.5 -o -");
    let table = Table::parse(&text);
    assert!(table.numbers("time_s").is_sorted_by(|a, b| a < b) && !note.contains("vibrato"));
    let cents = table.numbers("frequency_hz").into_iter().map(|hz| 1200.0 * (hz / 440.0).log2());
    let (low, high) = cents.fold((0.0, 0.0), |(low, high), it| (it.min(low), it.max(high)));
    assert!((low + 50.0).abs() < 3.0 && (high - 50.0).abs() < 3.0, "{low} to {high}");
}
