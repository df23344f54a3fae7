use super::solver::dot;
use super::*;
use crate::testing::{noise, recording, sine};
use crate::transform::{Alignment, Band, Bandwidth, Mode, Settings, Span, Window};

const RATE_HZ: f64 = 8000.0;

fn small(mode: Mode) -> Settings {
    let mut settings = Settings::for_mode(mode);
    (settings.min_hz, settings.max_hz) = (100.0, 3000.0);
    (settings.bins_per_octave, settings.upper_bins_per_octave, settings.bands) = (12, 6, 30);
    (settings.crossover_hz, settings.max_window) = (500.0, Some(Span::Samples(400)));
    settings
}

fn complete_bank(settings: &Settings, sample_rate_hz: f64) -> FilterBank {
    FilterBank::new(settings, sample_rate_hz).unwrap().completed().unwrap()
}

fn snr_db(signal: &[f32], rebuilt: &[f32]) -> f64 {
    assert_eq!(signal.len(), rebuilt.len());
    let error: Vec<f32> = signal.iter().zip(rebuilt).map(|(a, b)| a - b).collect();
    10.0 * (dot(signal, signal) / dot(&error, &error)).log10()
}

fn round_trip(bank: &FilterBank, signal: &[f32], hop_samples: usize) -> Vec<f32> {
    let inversion = invert(bank, &bank.analyze(signal, hop_samples).unwrap(), |_| {}).unwrap();
    assert!(inversion.converged);
    inversion.samples
}

/// Frames 0 to floor(samples / hop), as a plain transform gives them.
fn without_outer_frames(bank: &FilterBank, mut coefficients: Coefficients) -> Coefficients {
    let frames = coefficients.signal_samples / coefficients.hop_samples + 1;
    coefficients.values.drain(..coefficients.first_frame.unsigned_abs() as usize * bank.bins.len());
    coefficients.values.truncate(frames * bank.bins.len());
    Coefficients { first_frame: 0, ..coefficients }
}

#[test]
fn noise_comes_back_to_the_last_sample_for_every_layout_window_and_alignment() {
    use {Alignment::*, Mode::*, Window::*};
    let signal = noise(1, 1501);
    let modes = [Cqt, Erb, Hybrid, Split, Stft, LogStft, MrFft];
    let windows = [Hann, Rectangular, Hamming, Blackman, BlackmanHarris, Ffb];
    let widths = [Bandwidth::Bin, Bandwidth::Noise, Bandwidth::MainLobe, Bandwidth::ThreeDb];
    for case in 0..modes.len() * windows.len() {
        let mut settings = small(modes[case % 7]);
        settings.window = windows[case % 6];
        settings.bandwidth = widths[case % 4];
        settings.alignment = [Right, Center, Left][case / 7 % 3];
        let bank = complete_bank(&settings, RATE_HZ);
        let rebuilt = round_trip(&bank, &signal, bank.working_hop().unwrap());
        let worst = signal.iter().zip(&rebuilt).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(snr_db(&signal, &rebuilt) > 70.0 && worst < 1e-3, "{settings:?}: {worst}");
    }
}

#[test]
fn a_sparse_custom_layout_is_completed_between_its_bands() {
    let mut settings = small(Mode::Custom);
    settings.custom_bands = [(0.0, 30.0), (440.0, 20.0), (445.0, 200.0), (2500.0, 90.0)]
        .map(|(frequency_hz, bandwidth_hz)| Band { frequency_hz, bandwidth_hz })
        .into();
    let (bank, signal) = (complete_bank(&settings, RATE_HZ), noise(2, 2000));
    assert!(snr_db(&signal, &round_trip(&bank, &signal, bank.working_hop().unwrap())) > 70.0);
}

#[test]
fn empty_silent_tiny_faint_and_loud_signals_come_back() {
    let bank = complete_bank(&small(Mode::Cqt), RATE_HZ);
    assert!(round_trip(&bank, &[], 16).is_empty());
    assert_eq!(round_trip(&bank, &[0.0; 100], 16), [0.0; 100]);
    for signal in [[0.5].as_slice(), &[1e-10, -2e-10, 3e-10], &[1e8, 0.0, -1e8]] {
        assert!(snr_db(signal, &round_trip(&bank, signal, 16)) > 70.0, "{signal:?}");
    }
}

#[test]
fn without_completion_the_covered_band_comes_back_and_the_rest_does_not() {
    let tone = |frequency_hz| sine(frequency_hz, RATE_HZ, 6000);
    let covered: Vec<f32> = tone(220.0).iter().zip(tone(2100.0)).map(|(a, b)| a + b).collect();
    let signal: Vec<f32> = covered.iter().zip(tone(3800.0)).map(|(a, b)| a + b).collect();
    for alignment in [Alignment::Right, Alignment::Center, Alignment::Left] {
        let mut settings = small(Mode::Cqt);
        settings.alignment = alignment;
        let bank = FilterBank::new(&settings, RATE_HZ).unwrap();
        let coefficients = without_outer_frames(&bank, bank.analyze(&signal, 16).unwrap());
        let rebuilt = invert(&bank, &coefficients, |_| {}).unwrap().samples;
        assert!(snr_db(&covered[800..5200], &rebuilt[800..5200]) > 50.0, "{alignment:?}");
        // Up to a quarter of the longest window from the ends, which half the frames never saw.
        assert!(snr_db(&covered[100..5900], &rebuilt[100..5900]) > 35.0, "{alignment:?}");
    }
}

#[test]
fn an_edit_gives_the_signal_whose_transform_is_nearest() {
    let bank = complete_bank(&small(Mode::Hybrid), RATE_HZ);
    let mut edited = bank.analyze(&noise(3, 1500), 16).unwrap();
    for (value, gain) in edited.values.iter_mut().zip(noise(4, 1 << 16)) {
        *value *= gain;
    }
    let nearest = invert(&bank, &edited, |_| {}).unwrap().samples;

    // At the minimum, the misfit is orthogonal to the transform of any signal.
    let parts = |signal: &[f32]| {
        let values = bank.analyze(signal, 16).unwrap().values;
        values.iter().flat_map(|value| [value.re, value.im]).collect::<Vec<f32>>()
    };
    let wanted = edited.values.iter().flat_map(|value| [value.re, value.im]);
    let misfit: Vec<f32> = wanted.zip(parts(&nearest)).map(|(a, b)| a - b).collect();
    for other in [parts(&nearest), parts(&noise(3, 1500)), parts(&noise(5, 1500))] {
        let cosine = dot(&misfit, &other) / (dot(&misfit, &misfit) * dot(&other, &other)).sqrt();
        assert!(cosine.abs() < 1e-5, "{cosine}");
    }
}

#[test]
fn an_edit_without_completion_makes_no_burst_at_the_ends() {
    let bank = FilterBank::new(&small(Mode::Erb), RATE_HZ).unwrap();
    let signal = sine(480.0, RATE_HZ, 3000);
    let mut edited = without_outer_frames(&bank, bank.analyze(&signal, 12).unwrap());
    for (value, bin) in edited.values.iter_mut().zip(bank.bins.iter().cycle()) {
        *value *= f32::from(bin.frequency_hz > 480.0);
    }
    let rebuilt = invert(&bank, &edited, |_| {}).unwrap().samples;
    assert!(rebuilt[..2900].iter().all(|sample| sample.abs() < 1.0));
    // The last samples are inferred from the tails of windows, which lets an edit swell a little.
    assert!(rebuilt[2900..].iter().all(|sample| sample.abs() < 2.0));
}

#[test]
fn every_hop_either_works_or_is_refused_with_one_that_does() {
    let signal = noise(6, 3000);
    let bank = complete_bank(&small(Mode::Cqt), RATE_HZ);
    let mut refused = 0;
    for hop_samples in [1, 7, 20, 26, 29, 31, 33, 36, 40, 44, 47, 48, 500] {
        let hop_samples = match bank.check_hop(hop_samples) {
            Ok(()) => hop_samples,
            Err(InvertError::HopTooLong { working_hop_samples, .. }) => {
                refused += 1;
                working_hop_samples
            }
            Err(other) => panic!("{other}"),
        };
        assert!(snr_db(&signal, &round_trip(&bank, &signal, hop_samples)) > 70.0, "{hop_samples}");
    }
    assert!((3..=10).contains(&refused), "{refused}");
}

#[test]
fn progress_rises_to_1() {
    let bank = complete_bank(&small(Mode::Erb), RATE_HZ);
    let mut shares = Vec::new();
    invert(&bank, &bank.analyze(&noise(7, 999), 8).unwrap(), |share| shares.push(share)).unwrap();
    assert!(shares.len() > 3 && shares.is_sorted() && shares[0] >= 0.0, "{shares:?}");
    assert_eq!(shares.last(), Some(&1.0));
}

#[test]
fn coefficients_that_do_not_fit_are_refused() {
    let bank = complete_bank(&small(Mode::Cqt), RATE_HZ);
    let error_after = |spoil: &dyn Fn(&mut FilterBank, &mut Coefficients)| {
        let (mut bank, mut coefficients) = (bank.clone(), bank.analyze(&[0.5; 99], 16).unwrap());
        spoil(&mut bank, &mut coefficients);
        invert(&bank, &coefficients, |_| {}).unwrap_err()
    };
    use InvertError::*;
    assert!(matches!(error_after(&|_, c| c.values.truncate(500)), WrongShape { .. }));
    assert!(matches!(error_after(&|_, c| c.signal_samples = usize::MAX), WrongShape { .. }));
    assert!(matches!(error_after(&|_, c| c.first_frame = i64::MIN), WrongShape { .. }));
    assert!(matches!(error_after(&|_, c| c.hop_samples = 0), Settings(_)));
    assert_eq!(error_after(&|_, c| c.values[2].im = f32::NAN), NotFinite { row: 0, bin: 2 });
    assert_eq!(error_after(&|_, c| c.values.fill(f32::MAX.into())), Overflow);
    assert_eq!(error_after(&|bank, _| bank.bins.clear()), UnusableBins);
    assert_eq!(error_after(&|bank, _| bank.sample_rate_hz = f64::NAN), UnusableBins);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_speech_and_music_come_back_at_70_db() {
    for name in ["speech_female", "mix_bass_vibe_ace"] {
        let (signal, sample_rate_hz) = recording(name);
        let signal = &signal[30_000..60_001];
        for mode in [Mode::Cqt, Mode::Erb, Mode::Hybrid] {
            let bank = complete_bank(&Settings::for_mode(mode), sample_rate_hz);
            let rebuilt = round_trip(&bank, signal, bank.working_hop().unwrap());
            assert!(snr_db(signal, &rebuilt) > 70.0, "{name}, {mode:?}");
            assert!(snr_db(&signal[29_900..], &rebuilt[29_900..]) > 70.0, "{name}, {mode:?}");
        }
    }
}
