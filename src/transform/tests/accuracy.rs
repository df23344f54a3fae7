use std::f64::consts::TAU;

use fearless_simd::Level;
use rustfft::num_complex::Complex64;

use super::definition::Kernel;
use super::frames;
use crate::testing::{WINDOWS, noise, recording, sine};
use crate::transform::{
    Alignment, Band, Bandwidth, Engine, Evaluation, Frame, Mode, PerHop, Settings, Span, Spec,
    Transform, Weighting, Window,
};

pub(super) const BOUND_DB: f64 = -90.0;
const RATES_HZ: [f64; 9] = [8e3, 11_025.0, 16e3, 22_050.0, 44.1e3, 48e3, 96e3, 192e3, 384e3];
const MODES: [Mode; 8] = [
    Mode::Cqt,
    Mode::Erb,
    Mode::Hybrid,
    Mode::Split,
    Mode::Stft,
    Mode::LogStft,
    Mode::MrFft,
    Mode::Custom,
];

/// The worst error over `bin_count` bins and 8 frames, in dB below the signal's peak.
fn worst_error_db(mut transform: Transform, signal: &[f32], bin_count: usize) -> f64 {
    let frames = frames(&mut transform, signal);
    let spec = transform.engine.spec();
    assert_eq!(frames.len(), signal.len() / spec.hop_samples + 1);
    let spread = |length: usize, count: usize| {
        let count = count.min(length);
        (0..count).map(move |index| index * (length - 1) / (count - 1).max(1))
    };
    let mut worst: f64 = 0.0;
    for bin in spread(spec.bins.len(), bin_count) {
        let kernel = Kernel::new(&spec.bins[bin], spec.window, spec.alignment, spec.sample_rate_hz);
        for frame in spread(frames.len(), 8) {
            let fast = Complex64::new(frames[frame][bin].re.into(), frames[frame][bin].im.into());
            assert!(fast.is_finite());
            worst = worst.max((fast - kernel.at(signal, frame * spec.hop_samples)).norm());
        }
    }
    let peak = signal.iter().fold(0.0, |peak, x| x.abs().max(peak));
    20.0 * (worst / f64::from(peak)).log10()
}

fn random_settings(case: usize, random: &mut fastrand::Rng) -> Settings {
    let mut settings = Settings::for_mode(MODES[case % MODES.len()]);
    settings.window = WINDOWS[case / MODES.len() % WINDOWS.len()];
    let alignments = [Alignment::Right, Alignment::Center, Alignment::Left];
    settings.alignment = random.choice(alignments).unwrap();
    let meanings = [Bandwidth::Bin, Bandwidth::ThreeDb, Bandwidth::Noise, Bandwidth::MainLobe];
    settings.bandwidth = random.choice(meanings).unwrap();
    settings.bandwidth_scale = random.choice([0.3, 1.0, 1.0, 4.0]).unwrap();
    settings.bins_per_octave = random.choice([1, 5, 12, 24, 48, 96]).unwrap();
    settings.bands = random.usize(2..300);
    settings.max_hz = random.choice([2e3, 20e3, 200e3]).unwrap();
    let longest_s: f64 = if matches!(settings.mode, Mode::Stft | Mode::MrFft) { 0.1 } else { 0.5 };
    settings.max_window = Some(Span::Seconds(0.005 * (longest_s / 0.005).powf(random.f64())));
    let band = |random: &mut fastrand::Rng| Band {
        frequency_hz: 6000.0 * random.f64().powi(3),
        bandwidth_hz: 3.0 * 1000_f64.powf(random.f64()),
    };
    settings.custom_bands = (0..40).map(|_| band(random)).collect();
    settings.custom_bands[0].frequency_hz = 0.0;
    settings
}

fn longest_samples(transform: &Transform) -> usize {
    transform.bins().iter().map(|bin| bin.window_samples).max().unwrap()
}

#[test]
fn tones_and_noise_match_the_definition_over_a_grid_of_settings_and_rates() {
    let mut random = fastrand::Rng::with_seed(7);
    for case in 0..3 * MODES.len() * WINDOWS.len() {
        let settings = random_settings(case, &mut random);
        let rate_hz = RATES_HZ[case % RATES_HZ.len()];
        let longest =
            settings.bins(rate_hz).unwrap().iter().map(|bin| bin.window_samples).max().unwrap();
        let hop = random.usize(longest / 30 + 1..longest / 2 + 2);
        let transform = Transform::new(&settings, rate_hz, hop).unwrap();

        let length = 2 * longest + 100;
        let tone = sine(rate_hz / 2.0 * random.f64().powi(4), rate_hz, length);
        let square: Vec<f32> = tone.iter().map(|x| x.signum()).collect();
        for signal in [tone, square, noise(case as u64, length)] {
            let error_db = worst_error_db(transform.clone(), &signal, 24);
            assert!(error_db < BOUND_DB, "{error_db} dB at {rate_hz} Hz, hop {hop}: {settings:?}");
        }
    }
}

#[test]
fn the_shortest_and_longest_max_windows_match_the_definition() {
    for (max_window_s, rate_hz) in
        [(Some(0.005), 8e3), (Some(0.005), 384e3), (Some(4.0), 48e3), (None, 22_050.0)]
    {
        for (mode, window) in [
            (Mode::Cqt, Window::Hann),
            (Mode::Cqt, Window::Hamming),
            (Mode::Erb, Window::Blackman),
            (Mode::Hybrid, Window::Rectangular),
        ] {
            let settings = Settings {
                window,
                bins_per_octave: 96,
                max_window: max_window_s.map(Span::Seconds),
                ..Settings::for_mode(mode)
            };
            let transform = Transform::new(&settings, rate_hz, 3001).unwrap();
            let length = longest_samples(&transform) + 9000;
            let signal: Vec<f32> = sine(21.0, rate_hz, length)
                .iter()
                .zip(noise(1, length))
                .map(|(a, b)| a + 0.1 * b)
                .collect();
            let error_db = worst_error_db(transform, &signal, 12);
            assert!(error_db < BOUND_DB, "{error_db} dB at {rate_hz} Hz: {settings:?}");
        }
    }
}

/// A tone just outside a kernel's band, or one that would alias, is the worst case for a bin.
#[test]
fn no_tone_of_any_frequency_breaks_the_bound() {
    let rate_hz = 16e3;
    for window in [Window::Hann, Window::Blackman, Window::BlackmanHarris] {
        let settings = Settings {
            window,
            bins_per_octave: 24,
            max_window: Some(Span::Samples(1500)),
            ..Settings::default()
        };
        let mut transform = Transform::new(&settings, rate_hz, 1501).unwrap();
        let kernels: Vec<_> = transform
            .bins()
            .iter()
            .map(|bin| Kernel::new(bin, window, Alignment::Right, rate_hz))
            .collect();
        for step in 0..400 {
            let frequency_hz = 8.0 * 1000_f64.powf(f64::from(step) / 400.0);
            let tone = sine(frequency_hz, rate_hz, 3002);
            transform.seek(0);
            for (fast, kernel) in frames(&mut transform, &tone)[2].iter().zip(&kernels) {
                let error = (Complex64::new(fast.re.into(), fast.im.into())
                    - kernel.at(&tone, 3002))
                .norm();
                assert!(
                    20.0 * error.log10() < BOUND_DB,
                    "{error} at {frequency_hz} Hz, {window:?}"
                );
            }
        }
    }
}

/// Every path that this processor has, then the portable one.
pub(super) fn instruction_sets() -> Vec<Level> {
    let best = Level::new();
    let mut sets = vec![best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        sets.extend(best.as_avx2().map(Level::Avx2));
        sets.extend(best.as_sse4_2().map(Level::Sse4_2));
        sets.extend(best.as_sse2().map(Level::Sse2));
    }
    sets.push(Level::fallback());
    sets
}

#[test]
fn every_instruction_set_matches_the_definition_on_every_route() {
    let rate_hz = 32e3;
    let sweep: Vec<f32> =
        (0..20_000).map(|n| (TAU * 4.0 * (f64::from(n) / 3300.0).exp()).sin() as f32).collect();
    for isa in instruction_sets() {
        // Between them these use every route that gives coefficients, with and without fractional shifts.
        for (mode, window) in
            [(Mode::Cqt, Window::Hann), (Mode::Erb, Window::Hann), (Mode::Cqt, Window::Hamming)]
        {
            let settings = Settings { window, ..Settings::for_mode(mode) };
            let mut transform = Transform::new(&settings, rate_hz, 77).unwrap();
            transform.engine.use_instruction_set(isa);
            for signal in [&sweep, &noise(3, 20_000)] {
                let error_db = worst_error_db(transform.clone(), signal, 60);
                assert!(error_db < BOUND_DB, "{error_db} dB with {isa:?}: {settings:?}");
            }
        }
    }
}

/// The instants are the engine's choice, so the definition is taken at those that it names.
#[test]
fn every_instant_of_a_column_matches_the_definition_with_every_instruction_set() {
    let mut random = fastrand::Rng::with_seed(12);
    // Prime, usual and long hops take different routes.
    let hops = [499, 221, 240, 884, 960, 3000];
    for (isa, hop_samples) in
        instruction_sets().into_iter().flat_map(|isa| hops.map(|it| (isa, it)))
    {
        let mut settings = Settings { min_hz: 500.0, max_hz: 24e3, ..Settings::default() };
        let alignments = [Alignment::Right, Alignment::Center, Alignment::Left];
        settings.alignment = random.choice(alignments).unwrap();
        settings.window = random.choice([Window::Hann, Window::Hann, Window::Blackman]).unwrap();
        let per_hop = random.choice([PerHop::Covering, PerHop::CoveringRoughly]).unwrap();
        let spec = Spec::for_columns(&settings, 48e3, hop_samples).unwrap();
        let mut engine = Engine::new(Spec { per_hop, ..spec }).unwrap();
        engine.use_instruction_set(isa);
        engine.set_channels(2);
        let (bins, shifts) =
            (engine.spec().bins.clone(), engine.evaluator.shifts_samples().to_vec());
        let signals = [noise(4, 16_000), sine(random.f64() * 23e3, 48e3, 16_000)];
        let both = Vec::from_iter((0..32_000).map(|at| signals[at % 2][at / 2]));

        let (frame, mut shares) = (8000 / hop_samples, vec![0.0; bins.len()]);
        let mut check = |evaluation: Evaluation| {
            for bin in evaluation.bins.clone() {
                shares[bin] += evaluation.share;
                let samples_ago = evaluation.samples_ago as f64 + shifts[bin];
                assert!((-0.5..hop_samples as f64).contains(&samples_ago));
                // The definition has no instants between samples.
                if samples_ago.fract() != 0.0 || bin % 3 != 0 {
                    continue;
                }
                let kernel = Kernel::new(&bins[bin], settings.window, settings.alignment, 48e3);
                let time = frame * hop_samples - samples_ago as usize;
                let [left, right] = signals.each_ref().map(|signal| kernel.at(signal, time));
                let [our_left, our_right] = [0, 1].map(|channel| {
                    let value = evaluation.values[channel].get(bin - evaluation.bins.start);
                    Complex64::new(value.re.into(), value.im.into())
                });
                // Only the phase between the channels has a meaning.
                let error = (our_left.norm() - left.norm()).abs();
                let cross_error = (our_left * our_right.conj() - left * right.conj()).norm();
                let level_error = (our_right.norm() - right.norm()).abs();
                let error_db = 20.0 * error.max(cross_error).max(level_error).log10();
                assert!(error_db < BOUND_DB, "{error_db} dB at {bin}, hop {hop_samples}, {isa:?}");
            }
        };
        engine.push(&both, |ready| match ready.index == frame as u64 {
            true => ready.evaluate(&mut check),
            false => ready.evaluate(|_| ()),
        });
        assert!(shares.iter().all(|share| (share - 1.0).abs() < 1e-5), "{shares:?}");
    }
}

/// The sums are written out here, with the slope and the ramp of Hann's window in closed form.
#[test]
fn slopes_and_ramps_match_their_sums_with_every_instruction_set() {
    let (signal, rate_hz, hop_samples) = (noise(8, 9000), 16e3, 1001);
    let alignments = [Alignment::Right, Alignment::Center, Alignment::Left].into_iter().cycle();
    for (isa, alignment) in instruction_sets().into_iter().zip(alignments) {
        let settings = Settings { alignment, ..Settings::default() };
        let spec = Spec::for_columns(&settings, rate_hz, hop_samples).unwrap();
        let bins = spec.bins.clone();
        let spec = Spec { weightings: &Weighting::ALL, per_hop: PerHop::Exactly(1), ..spec };
        let (mut engine, mut checked) = (Engine::new(spec).unwrap(), 0);
        engine.use_instruction_set(isa);
        let mut check = |Evaluation { bins: group, values, .. }: Evaluation| {
            for (offset, bin) in bins[group].iter().enumerate().step_by(3) {
                let (length, mut sums) = (bin.window_samples, [Complex64::ZERO; 3]);
                let samples =
                    &signal[5 * hop_samples - alignment.samples_before(length)..][..length];
                for (n, &sample) in samples.iter().enumerate() {
                    let position = n as f64 / (length - 1) as f64 - 0.5;
                    let plain = 0.5 + 0.5 * (TAU * position).cos();
                    let weights = [plain, -0.5 * (TAU * position).sin(), position * plain];
                    let carrier = Complex64::cis(-TAU * bin.frequency_hz * n as f64 / rate_hz);
                    let term = carrier * f64::from(sample) * 4.0 / (length - 1) as f64;
                    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += term * weight);
                }
                // A slope ends less smoothly than its window, so its kernel leaves more out.
                for ((values, sum), bound_db) in
                    values.iter().zip(sums).zip([BOUND_DB, -60.0, BOUND_DB])
                {
                    let value = values.get(offset);
                    let error = Complex64::new(value.re.into(), value.im.into()) - sum;
                    assert!(20.0 * error.norm().log10() < bound_db, "{error} at {bin:?}, {isa:?}");
                }
                checked += 1;
            }
        };
        engine.push(&signal, |frame| match frame.index {
            5 => frame.evaluate(&mut check),
            _ => frame.evaluate(|_| ()),
        });
        assert!(checked >= bins.len() / 3);
    }
}

/// A steady tone has the same power at every instant, whichever ones a route picks.
#[test]
fn mean_power_matches_the_definition_with_every_instruction_set() {
    let rate_hz = 48e3;
    for (isa, alignment) in instruction_sets()
        .into_iter()
        .zip([Alignment::Right, Alignment::Center].into_iter().cycle())
    {
        let bins = Settings { min_hz: 2000.0, ..Settings::default() }.bins(rate_hz).unwrap();
        let kernels: Vec<_> =
            bins.iter().map(|bin| Kernel::new(bin, Window::Hann, alignment, rate_hz)).collect();
        let (window, weightings) = (Window::Hann, &[Weighting::Plain]);
        let spec = Spec {
            bins,
            window,
            weightings,
            alignment,
            sample_rate_hz: rate_hz,
            hop_samples: 501,
            per_hop: PerHop::Covering,
        };
        let mut engine = Engine::new(spec).unwrap();
        engine.use_instruction_set(isa);
        let mut power = Frame::power_buffer(engine.spec().bins.len());
        let gains = vec![1.0; power.len()];
        for step in 0..40 {
            let tone = sine(1900.0 * 1.06_f64.powi(step), rate_hz, 5000);
            engine.seek(0);
            engine.push(&tone, |frame| frame.mean_power(&gains, &mut power));
            for (power, kernel) in power.iter().zip(&kernels) {
                let error = (f64::from(power.sqrt()) - kernel.at(&tone, 3000).norm()).abs();
                assert!(20.0 * error.log10() < BOUND_DB, "{error} at step {step} with {isa:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_music_matches_the_definition() {
    let mut random = fastrand::Rng::with_seed(11);
    let recordings = ["mix_bass_vibe_ace", "drums_breakbeat", "speech_female"].map(recording);
    for case in 0..MODES.len() * WINDOWS.len() {
        let (samples, _) = &recordings[case % recordings.len()];
        let settings = random_settings(case, &mut random);
        let rate_hz = RATES_HZ[case % RATES_HZ.len()];
        let transform = Transform::new(&settings, rate_hz, random.usize(500..4000)).unwrap();
        let error_db = worst_error_db(transform, &samples[..80_000], 24);
        assert!(error_db < BOUND_DB, "{error_db} dB at {rate_hz} Hz: {settings:?}");
    }
}
