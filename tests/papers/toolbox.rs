//! Against the output of Fillon and Prado's own MRT toolbox, under `BASILAR_DATA`.

use basilar::transform::{Alignment, Band, Complex32, Mode, Settings, Transform, Window};

use crate::amplitude_db;

const RATE_HZ: f64 = 44_100.0;
const HOP_SAMPLES: usize = 4096;

fn path(name: &str) -> String {
    format!("{}/toolbox/{name}", std::env::var("BASILAR_DATA").unwrap())
}

fn table(name: &str) -> Vec<[f64; 4]> {
    let row = |line: &str| {
        let numbers: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        numbers.try_into().unwrap()
    };
    std::fs::read_to_string(path(name)).unwrap().lines().skip(1).map(row).collect()
}

/// The worst error as a share of the largest coefficient, which is below the input's peak.
fn worst_error_db(set: &str, alignment: Alignment) -> f64 {
    let bins = table(&format!("{set}_bins.csv"));
    let mut settings = Settings::for_mode(Mode::Custom);
    (settings.window, settings.alignment, settings.max_window) = (Window::Hamming, alignment, None);
    settings.custom_bands = (bins.iter())
        .map(|&[_, frequency_hz, length, _]| Band { frequency_hz, bandwidth_hz: RATE_HZ / length })
        .collect();
    let mut reader = hound::WavReader::open(path("input.wav")).unwrap();
    let input: Vec<f32> =
        reader.samples::<i16>().map(|x| f32::from(x.unwrap()) / 32768.0).collect();

    // The toolbox starts a window at hop · frame − P + τ. Its distance from our frame's time
    // differs by a sample from bin to bin, so each distance gets a run with the input delayed.
    let padding = (bins[0][2] / 2.0).ceil() - 1.0;
    let lead = |[_, _, length, tau]: [f64; 4]| {
        let before = if alignment == Alignment::Right { length } else { (length / 2.0).floor() };
        (tau - padding + before) as usize
    };
    let mut runs = std::collections::HashMap::new();
    let (mut worst, mut largest) = (0.0_f32, 0.0_f32);
    for [frame, bin, re, im] in table(&format!("{set}_coeffs.csv")) {
        let lead = lead(bins[bin as usize]);
        let frames = runs.entry(lead).or_insert_with(|| frames_at_lead(&settings, &input, lead));
        // A sine of amplitude 1 reads ½ in the toolbox.
        let theirs = Complex32::new(re as f32, im as f32) * 2.0;
        worst = worst.max((frames[frame as usize][bin as usize] - theirs).norm());
        largest = largest.max(theirs.norm());
    }
    let error_db = amplitude_db(worst / largest);
    println!("{set}: {error_db:.1} dB");
    error_db
}

/// Frames at hop · i + `lead_samples`.
fn frames_at_lead(settings: &Settings, input: &[f32], lead_samples: usize) -> Vec<Vec<Complex32>> {
    let skipped_frames = lead_samples.div_ceil(HOP_SAMPLES);
    let delay = vec![0.0; skipped_frames * HOP_SAMPLES - lead_samples];
    let mut transform = Transform::new(settings, RATE_HZ, HOP_SAMPLES).unwrap();
    let mut frames = Vec::new();
    for part in [&delay, input, &vec![0.0; 1 << 17]] {
        transform.push(part, |_, frame| frames.push(frame.to_vec()));
    }
    frames.split_off(skipped_frames)
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_constant_q_coefficients_of_the_toolbox_match() {
    assert!(worst_error_db("cqt24_hamming_ML_center", Alignment::Center) < -90.0);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_erb_coefficients_of_the_toolbox_match() {
    assert!(worst_error_db("erb80_hamming_ML_right", Alignment::Right) < -90.0);
}
