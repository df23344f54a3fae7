mod tonality;

use std::f64::consts::{FRAC_PI_2, TAU};

use rustfft::num_complex::Complex64;

use super::*;
use crate::analysis::{Note, Peak, PeakFinder};
use crate::testing::{recording, sine};
use crate::transform::{Alignment, Bandwidth};

fn all_frames(settings: &AnalysisSettings, signal: &[f32], rate_hz: f64) -> Vec<Vec<Peak>> {
    let mut frames = Vec::new();
    PeakFinder::new(settings, rate_hz)
        .unwrap()
        .push(signal, |_, peaks| frames.push(peaks.to_vec()));
    frames
}

#[test]
fn a_tone_with_six_cycles_is_the_only_peak_and_reads_true_between_bins() {
    let mut random = fastrand::Rng::with_seed(3);
    let windows = [
        Window::Hann,
        Window::Rectangular,
        Window::Hamming,
        Window::Blackman,
        Window::BlackmanHarris,
        Window::Ffb,
    ];
    for case in 0..84 {
        let max_window_s = [0.02, 0.15][case / 42];
        let mut settings = settings(BUILT_IN_MODES[case % 7], windows[case % 6], max_window_s);
        settings.hop = Span::Samples(7301);
        settings.transform.bins_per_octave = random.choice([12, 48, 96]).unwrap();
        settings.transform.alignment =
            random.choice([Alignment::Right, Alignment::Center]).unwrap();
        if case % 5 == 0 {
            settings.transform.bandwidth = Bandwidth::MainLobe;
        }
        let mut finder = PeakFinder::new(&settings, RATE_HZ).unwrap();
        let lowest_hz = 6.0 / max_window_s;
        for trial in 0..30 {
            let span = if trial < 10 { 1.2 } else { 19e3 / lowest_hz };
            let frequency_hz = lowest_hz * span.powf(random.f64());
            let tone: Vec<f32> =
                sine(frequency_hz, RATE_HZ, 11_000).iter().map(|x| 0.1 * x).collect();
            let mut peaks = Vec::new();
            finder.seek(0);
            finder.push(&tone, |_, found| found.clone_into(&mut peaks));

            let context = format!("{peaks:?} for {frequency_hz} Hz: {settings:?}");
            assert_eq!(peaks.len(), 1, "{context}");
            assert!(cents(peaks[0].frequency_hz, frequency_hz).abs() < 1.0, "{context}");
            assert!((peaks[0].level_db + 20.0).abs() < 0.1, "{context}");
            let phase_rad = TAU * frequency_hz * 7301.0 / RATE_HZ + 0.7 - FRAC_PI_2;
            assert!((peaks[0].phase_rad - phase_rad).cos() > 0.999, "{context}");
        }
    }
}

#[test]
fn a_quiet_tone_is_found_beside_a_loud_one_and_nothing_between_them() {
    let pair = mix(&sine(1000.0, RATE_HZ, 24_000), &sine(1400.0, RATE_HZ, 24_000), 0.01);
    for peaks in &all_frames(&AnalysisSettings::default(), &pair, RATE_HZ)[45..] {
        let found: Vec<_> =
            peaks.iter().map(|peak| (peak.frequency_hz.round(), peak.level_db.round())).collect();
        assert_eq!(found, [(1000.0, 0.0), (1400.0, -40.0)]);
    }
}

#[test]
fn tones_two_dft_bins_apart_are_told_apart_at_any_phase() {
    // Their difference is no multiple of the frame rate, so the frames see all phases.
    let pair = mix(&sine(1000.0, RATE_HZ, 9600), &sine(1103.0, RATE_HZ, 9600), 1.0);
    for peaks in &all_frames(&settings(Mode::Cqt, Window::Hann, 0.02), &pair, RATE_HZ)[5..] {
        assert_eq!(peaks.len(), 2, "{peaks:?}");
        for (peak, frequency_hz) in peaks.iter().zip([1000.0, 1103.0]) {
            assert!((peak.frequency_hz - frequency_hz).abs() < 2.0, "{peaks:?}");
            assert!(peak.level_db.abs() < 0.2, "{peaks:?}");
        }
    }
}

#[test]
fn a_gliding_tone_keeps_its_level() {
    // It crosses six DFT bins in a window, which lowers the top of its lobe by 2 dB.
    let phase_rad = |time_s: f64| TAU * (500.0 + 7500.0 * time_s) * time_s;
    let glide: Vec<f32> =
        (0..4800).map(|n| phase_rad(f64::from(n) / RATE_HZ).sin() as f32).collect();
    for peaks in &all_frames(&settings(Mode::Cqt, Window::Hann, 0.02), &glide, RATE_HZ)[5..] {
        let level_db = peaks.iter().map(|peak| peak.level_db).fold(f64::MIN, f64::max);
        assert!(level_db.abs() < 0.5, "{peaks:?}");
    }
}

#[test]
fn silence_and_a_click_have_no_peaks() {
    let mut click = vec![0.0; 24_000];
    click[5000] = 1.0;
    let frames = all_frames(&AnalysisSettings::default(), &click, RATE_HZ);
    assert_eq!(frames.len(), 101);
    assert_eq!(frames.concat(), []);
}

/// Where the Hann-windowed spectrum around `time` is highest within a semitone of `near_hz`, and
/// its level there, by trying every half cent.
fn spectrum_top(
    signal: &[f32],
    time: usize,
    length: usize,
    near_hz: f64,
    rate_hz: f64,
) -> (f64, f64) {
    let window = Window::Hann.samples(length);
    let level_db = |frequency_hz: f64| {
        let terms = window.iter().zip(&signal[time - length / 2..]).enumerate();
        let sum: Complex64 = terms
            .map(|(n, (w, &x))| {
                w * f64::from(x) * Complex64::cis(TAU * frequency_hz * n as f64 / rate_hz)
            })
            .sum();
        20.0 * (sum.norm() * 4.0 / length as f64).log10()
    };
    let trials_hz = (-200..=200).map(|step| near_hz * (f64::from(step) / 2400.0).exp2());
    trials_hz.map(|hz| (hz, level_db(hz))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// The first two harmonics of `note` each have a peak at the top of the spectrum. That top is only
/// a fair reference for strong partials that lie many DFT bins apart.
fn assert_harmonics_are_found(
    name: &str,
    note: &str,
    frames: std::ops::Range<usize>,
    max_window_s: f64,
) {
    let (samples, rate_hz) = recording(name);
    let note: Note = note.parse().unwrap();
    let found = all_frames(&centred(max_window_s), &samples, rate_hz);
    for frame in frames {
        for harmonic in [1.0, 2.0] {
            let (near_hz, length) =
                (harmonic * note.frequency_hz(440.0), (max_window_s * rate_hz) as usize);
            let (top_hz, top_db) = spectrum_top(&samples, frame * 4410, length, near_hz, rate_hz);
            let near: Vec<_> = found[frame]
                .iter()
                .filter(|peak| cents(peak.frequency_hz, top_hz).abs() < 100.0)
                .collect();
            let context = format!("{near:?} for {top_hz} Hz at {top_db} dB in frame {frame}");
            assert_eq!(near.len(), 1, "{context}");
            assert!(cents(near[0].frequency_hz, top_hz).abs() < 2.0, "{context}");
            assert!((near[0].level_db - top_db).abs() < 0.1, "{context}");
            assert_eq!(Note::nearest(near[0].frequency_hz / harmonic, 440.0).0, note);
        }
    }
}

fn centred(max_window_s: f64) -> AnalysisSettings {
    let mut settings = AnalysisSettings {
        hop: Span::Samples(4410),
        ..settings(Mode::Cqt, Window::Hann, max_window_s)
    };
    settings.transform.alignment = Alignment::Center;
    settings
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_contrabass_reads_a2_and_its_octave() {
    assert_harmonics_are_found("contrabass_A2", "A2", 8..35, 0.1);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_trumpet_reads_its_closing_f4() {
    assert_harmonics_are_found("trumpet_solo", "F4", 26..30, 0.05);
}
