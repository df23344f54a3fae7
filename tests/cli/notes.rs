use std::collections::BTreeSet;
use std::f64::consts::TAU;

use crate::invert::{read_wav, snr_db};
use crate::support::{Folder, sine};

const RATE_HZ: u32 = 8000;
/// Three seconds and a prime number of samples.
const LENGTH: usize = 24_001;
const A3_HZ: f64 = 220.0;
const A4_HZ: f64 = 440.0;
const A_SHARP_4_HZ: f64 = 466.163_761_5;

fn chord(frequencies_hz: &[f64]) -> Vec<f32> {
    let tones: Vec<_> = frequencies_hz.iter().map(|&hz| sine(hz, 0.25, RATE_HZ, LENGTH)).collect();
    (0..LENGTH).map(|n| tones.iter().map(|tone| tone[n]).sum()).collect()
}

/// The change of a tone of `chord`, over the half second around `time_s`.
fn change_db(samples: &[f32], frequency_hz: f64, time_s: f64) -> f64 {
    let (length, rate_hz) = (RATE_HZ as usize / 2, f64::from(RATE_HZ));
    let (mut re, mut im) = (0.0, 0.0);
    for (n, &sample) in samples[((time_s - 0.25) * rate_hz) as usize..][..length].iter().enumerate()
    {
        let weight = (1.0 - (TAU * n as f64 / length as f64).cos()).powi(2) / 1.5;
        let (sine, cosine) = (TAU * frequency_hz * n as f64 / rate_hz).sin_cos();
        re += weight * f64::from(sample) * cosine;
        im += weight * f64::from(sample) * sine;
    }
    20.0 * (2.0 * re.hypot(im) / length as f64 / 0.25).log10()
}

fn edited(channels: &[&[f32]], flags: &str) -> Vec<Vec<f32>> {
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE_HZ, channels);
    assert_eq!(folder.run(&format!("notes in.wav {flags} -o out.wav")).1, "");
    let (rate_hz, output) = read_wav(&folder, "out.wav");
    assert_eq!((rate_hz, output.len()), (RATE_HZ, channels.len()));
    assert_eq!(output[0].len(), channels[0].len());
    output
}

#[test]
fn with_no_change_every_channel_comes_back_at_120_db() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in [1, 5, LENGTH] {
        let input = [(); 3].map(|()| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
        for (before, after) in input.iter().zip(edited(&[&input[0], &input[1], &input[2]], "")) {
            assert!(snr_db(before, &after) >= 120.0);
        }
    }
    assert!(edited(&[&[]], "")[0].is_empty());
}

#[test]
fn muting_a4_takes_it_down_60_db_and_leaves_its_neighbour() {
    let output = edited(&[&chord(&[A4_HZ, A_SHARP_4_HZ]), &chord(&[A4_HZ])], "--mute A4");
    assert!(change_db(&output[0], A4_HZ, 1.5) < -60.0);
    assert!(change_db(&output[0], A_SHARP_4_HZ, 1.5).abs() < 0.1);
    let loudest = output[1][4000..20_000].iter().fold(0.0_f32, |a, b| a.max(b.abs()));
    assert!(loudest < 0.25e-3, "nothing else is left either: {loudest}");
}

#[test]
fn solo_gain_and_tuning_work_together() {
    let tuned = [10.0, A3_HZ, A4_HZ, A_SHARP_4_HZ].map(|hz| hz * 415.0 / 440.0);
    let output = edited(&[&chord(&tuned)], "--solo a3..A4 --gain G##3=-6,C7..C10=3 --a4 415");
    let [below, a3, a4, above] = tuned.map(|hz| change_db(&output[0], hz, 1.5));
    assert!(below < -60.0 && above < -60.0 && (a3 + 6.0).abs() < 0.1 && a4.abs() < 0.1);
}

#[test]
fn changes_apply_only_between_from_and_to() {
    let output = edited(&[&chord(&[A4_HZ])], "--mute A4 --from 1 --to 0:02");
    let [before, during, after] =
        [0.5, 1.5, 2.5].map(|time_s| change_db(&output[0], A4_HZ, time_s));
    assert!(before.abs() < 0.1 && during < -60.0 && after.abs() < 0.1, "{before} {during} {after}");
}

#[test]
fn the_image_shows_the_changes() {
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE_HZ, &[&chord(&[A3_HZ, A4_HZ])]);
    let brightness = |flags: &str| {
        folder.run(&format!("notes in.wav {flags} --ceiling 0 --width 500 --height 400 -o t.png"));
        let (width, pixels) = folder.colors("t.png");
        assert_eq!((width, pixels.len()), (500, 500 * 400));
        pixels.as_flattened().iter().map(|&value| u64::from(value)).sum::<u64>()
    };
    let [both, one, none] = ["", "--mute A4", "--mute A3,A4"].map(brightness);
    assert!(both > one + 50_000 && one > none + 50_000, "{both} {one} {none}");
}

#[test]
fn a_faulty_sample_and_a_span_without_tiles_get_warnings() {
    let folder = Folder::new();
    let mut samples = chord(&[A4_HZ]);
    samples[100] = f32::NAN;
    folder.write_wav("in.wav", RATE_HZ, &[&samples]);
    let (_, warnings) = folder.run("notes in.wav --mute E1 --to 10ms -o out.wav");
    assert!(warnings.contains("not finite") && warnings.contains("no tile of E1"), "{warnings}");
    assert!(read_wav(&folder, "out.wav").1[0].iter().all(|sample| sample.is_finite()));
}

#[test]
fn mistakes_are_refused_with_their_cause() {
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE_HZ, &[&chord(&[A4_HZ])]);
    for (flags, cause) in [
        ("--mute C4,H4", "\"H4\" is not a note"),
        ("--solo A3..", "is not a note"),
        ("--gain G3", "G3=-6"),
        ("--gain G3=900", "60"),
        ("--mute C9", "half the sample rate"),
        ("--from 2 --to 1", "before --to"),
        ("--from 1:00", "past the end"),
    ] {
        let message = folder.refusal(&format!("notes in.wav {flags} -o out.wav"));
        assert!(message.contains(cause), "{message}");
    }
    folder.refusal("notes in.wav -o in.wav");
}

/// At this rate a block is 65.5 s long, and blocks meet at 61.44 and 118.78 s.
const LONG_SAMPLES: usize = 150 * RATE_HZ as usize + 1;
const SEAMS_S: [f64; 2] = [61.44, 118.784];

fn long_tone(frequency_hz: f64) -> Vec<f32> {
    sine(frequency_hz, 0.25, RATE_HZ, LONG_SAMPLES)
}

/// The largest difference, under a tone's amplitude, away from the file's ends.
fn worst_db(samples: &[f32], wanted: impl Fn(usize) -> f32) -> f32 {
    let inner = 10 * RATE_HZ as usize..LONG_SAMPLES - 10 * RATE_HZ as usize;
    20.0 * (inner.map(|n| (samples[n] - wanted(n)).abs()).fold(0.0, f32::max) / 0.25).log10()
}

#[test]
fn a_long_file_comes_back_at_120_db_whatever_its_last_block_holds() {
    let mut random = fastrand::Rng::with_seed(2);
    for length in [1 << 19, (1 << 19) + 1, 15 << 16, (15 << 16) + 1, LONG_SAMPLES] {
        let input = [(); 2].map(|()| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
        for (before, after) in input.iter().zip(edited(&[&input[0], &input[1]], "")) {
            assert!(snr_db(before, &after) >= 120.0, "{length}");
        }
    }
}

#[test]
fn a_muted_note_stays_120_db_down_through_the_seams_and_its_neighbour_whole() {
    let tones = [A4_HZ, A_SHARP_4_HZ, A4_HZ * 1.005_793].map(long_tone);
    let output = edited(&[&tones[0], &tones[1], &tones[2]], "--mute A4");
    assert!(worst_db(&output[0], |_| 0.0) < -120.0);
    assert!(worst_db(&output[1], |n| tones[1][n]) < -120.0);
    for time_s in SEAMS_S {
        assert!(change_db(&output[2], A4_HZ * 1.005_793, time_s) < -54.0, "ten cents sharp");
    }
}

/// What is left of a tone on a band's edge depends on where the tiles lie, so a seam between
/// blocks that disagree would click. A click shows in a sinusoid's recurrence.
#[test]
fn a_tone_between_two_notes_passes_the_seams_without_a_click() {
    let frequency_hz = A4_HZ * 1.026;
    let output = &edited(&[&long_tone(frequency_hz)], "--mute A4")[0];
    let twice_cosine = 2.0 * (TAU * frequency_hz / f64::from(RATE_HZ)).cos() as f32;
    let roughness = |time_s: f64| {
        let around = &output[((time_s - 1.0) * f64::from(RATE_HZ)) as usize..][..16_000];
        let misses = around.array_windows().map(|[a, b, c]| (a + c - twice_cosine * b).abs());
        misses.fold(0.0, f32::max)
    };
    assert!(SEAMS_S.iter().all(|&time_s| roughness(time_s) < 1.01 * roughness(30.0)));
}

#[test]
fn a_span_may_cross_a_seam_and_leaves_other_blocks_alone() {
    let tone = long_tone(A4_HZ);
    let output = &edited(&[&tone], "--mute A4 --from 1:57 --to 2:01")[0];
    let [before, during, after] = [116.0, SEAMS_S[1], 122.0].map(|s| change_db(output, A4_HZ, s));
    assert!(before.abs() < 0.1 && during < -60.0 && after.abs() < 0.1, "{before} {during} {after}");
    assert!(output[..480_000] == tone[..480_000]);
}

#[test]
fn the_image_of_a_long_file_shows_a_note_at_its_time() {
    let (folder, mut tone) = (Folder::new(), long_tone(2093.0));
    tone[..50 * RATE_HZ as usize].fill(0.0);
    folder.write_wav("in.wav", RATE_HZ, &[&tone]);
    let pixels = |flags: &str| {
        folder.run(&format!("notes in.wav {flags} --floor -20 --ceiling 0 --width 700 -o t.png"));
        folder.colors("t.png").1
    };
    let silent = pixels("--mute C7");
    let lit_columns = |pixels: Vec<[u8; 3]>| {
        let lit = (0..pixels.len()).filter(|&at| pixels[at] != silent[at]);
        BTreeSet::from_iter(lit.map(|at| at % 700))
    };
    let (all, early) = (lit_columns(pixels("")), lit_columns(pixels("--mute C7 --from 125")));
    assert_eq!(all.len(), all.last().unwrap() - all.first().unwrap() + 1, "no gap at a seam");
    assert_eq!(early.first(), all.first());
    assert!((early.len() as f64 / all.len() as f64 - 0.75).abs() < 0.01);
}
