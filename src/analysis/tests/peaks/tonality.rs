//! Only tones are listed: no noise, no sidelobes, and still the notes of real players.

use realfft::RealFftPlanner;

use super::*;
use crate::testing::noise;

/// Seeded settings whose frames overlap by half, with their max window and rate.
fn any_settings(
    random: &mut fastrand::Rng,
    mode: Mode,
    longest_window_s: f64,
) -> (AnalysisSettings, f64, f64) {
    let max_window_s = 0.005 * (longest_window_s / 0.005).powf(random.f64());
    let rates_hz: &[f64] = if max_window_s > 0.5 { &[16e3] } else { &[16e3, 44.1e3, 48e3, 96e3] };
    let windows = [Window::Hann, Window::Hann, Window::Blackman, Window::BlackmanHarris];
    let mut settings = settings(mode, random.choice(windows).unwrap(), max_window_s);
    settings.hop = Span::Seconds(max_window_s / 2.0);
    settings.transform.bins_per_octave = random.choice([12, 24, 48, 96]).unwrap();
    settings.transform.alignment = random.choice([Alignment::Right, Alignment::Center]).unwrap();
    (settings, max_window_s, *random.choice(rates_hz).unwrap())
}

/// The density of [`sloped_noise`], against that of [`noise`].
fn density(cycles_per_sample: f64, slope: f64) -> f64 {
    (1e3 * cycles_per_sample).powf(-slope)
}

/// White with a slope of 0, and pink with 1.
fn sloped_noise(seed: u64, length: usize, slope: f64) -> Vec<f32> {
    let (size, mut planner) = (length.next_power_of_two(), RealFftPlanner::new());
    let (mut samples, forward) = (noise(seed, size), planner.plan_fft_forward(size));
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut samples, &mut spectrum).unwrap();
    for (index, value) in spectrum.iter_mut().enumerate() {
        *value *= (density(index.max(1) as f64 / size as f64, slope).sqrt() / size as f64) as f32;
    }
    planner.plan_fft_inverse(size).process(&mut spectrum, &mut samples).unwrap();
    samples[..length].to_vec()
}

fn unsifted_frames(settings: &AnalysisSettings, signal: &[f32], rate_hz: f64) -> Vec<Vec<Peak>> {
    let (mut frames, finder) = (Vec::new(), PeakFinder::new(settings, rate_hz).unwrap());
    finder.with_all_peaks().push(signal, |_, peaks| frames.push(peaks.to_vec()));
    frames
}

#[test]
fn noise_has_next_to_no_tones_and_one_25_db_above_it_is_found() {
    let mut random = fastrand::Rng::with_seed(7);
    for case in 0..56 {
        let (settings, max_window_s, rate_hz) =
            any_settings(&mut random, BUILT_IN_MODES[case % 7], 4.0);
        let slope = (case % 2) as f64;
        let hiss = sloped_noise(case as u64, (31.0 * max_window_s * rate_hz) as usize, slope);
        let frames = &all_frames(&settings, &hiss, rate_hz)[2..];
        let context = format!("slope {slope} at {rate_hz} Hz: {settings:?}");
        let false_tones = frames.concat().len() as f64 / frames.len() as f64;
        assert!(false_tones < 0.5, "{false_tones} a frame with {context}");

        let lowest_hz = (6.0 / max_window_s).max(40.0);
        let hz = lowest_hz * (7e3 / lowest_hz).powf(random.f64());
        let bins = settings.transform.bins(rate_hz).unwrap();
        let length = bins[nearest_bin(&bins, hz)].window_samples as f64;
        // Uniform noise has a variance of a third, and a bin reads four times its share of that.
        let share = settings.transform.window.width_dft_bins(Bandwidth::Noise) / length;
        let noise_power = 4.0 / 3.0 * share * density(hz / rate_hz, slope);
        let amplitude = (noise_power * 10_f64.powf(2.5)).sqrt() as f32;
        let signal = mix(&hiss, &sine(hz, rate_hz, hiss.len()), amplitude);
        let frames = &all_frames(&settings, &signal, rate_hz)[2..];
        let is_it = |peak: &Peak| (peak.frequency_hz - hz).abs() < 0.5 * rate_hz / length;
        let found = frames.iter().filter(|peaks| peaks.iter().any(is_it)).count();
        assert!(100 * found >= 95 * frames.len(), "{hz} Hz in {found} frames with {context}");
    }
}

#[test]
fn a_burst_has_nothing_within_40_db_and_over_a_semitone_from_it() {
    let mut random = fastrand::Rng::with_seed(8);
    let (mut ghosts, mut unsifted_ghosts) = (Vec::new(), 0);
    for case in 0..120 {
        let mode = [Mode::Cqt, Mode::Hybrid, Mode::Split, Mode::Stft, Mode::LogStft][case % 5];
        let (mut settings, max_window_s, rate_hz) = any_settings(&mut random, mode, 4.0);
        settings.hop = Span::Seconds(max_window_s / 23.0);
        let length_s = max_window_s * 0.25 * 8_f64.powf(random.f64());
        let lowest_hz = (8.0 / length_s.min(max_window_s)).max(50.0);
        let hz = lowest_hz * (7e3 / lowest_hz).powf(random.f64().powi(2));
        let fade_s = length_s * random.choice([1e-9, 0.05, 0.5]).unwrap();
        let mut burst = sine(hz, rate_hz, ((length_s + 2.2 * max_window_s) * rate_hz) as usize);
        for (index, sample) in burst.iter_mut().enumerate() {
            let time_s = index as f64 / rate_hz - 0.6 * max_window_s;
            *sample *= (time_s.min(length_s - time_s) / fade_s).clamp(0.0, 1.0) as f32;
        }
        let peaks = all_frames(&settings, &burst, rate_hz).concat();
        let is_off = |peak: &&Peak| cents(peak.frequency_hz, hz).abs() > 100.0;
        let context = format!("{length_s} s of {hz} Hz at {rate_hz} Hz: {settings:?}");
        let top_db = peaks.iter().filter(|peak| !is_off(peak)).map(|peak| peak.level_db);
        let top_db = top_db.reduce(f64::max).unwrap_or_else(|| panic!("none in {context}"));
        let is_ghost = |peak: &&Peak| is_off(peak) && peak.level_db > top_db - 40.0;
        ghosts.extend(peaks.iter().filter(is_ghost).map(|peak| format!("{peak:?}, {context}")));
        if case < 20 {
            let unsifted = unsifted_frames(&settings, &burst, rate_hz).concat();
            unsifted_ghosts += unsifted.iter().filter(is_ghost).count();
        }
    }
    assert!(ghosts.is_empty() && unsifted_ghosts > 50, "{unsifted_ghosts}: {ghosts:#?}");
}

#[test]
fn harmonics_three_dft_bins_apart_are_kept() {
    let harmonic = |sum: Vec<f32>, number: u8| {
        mix(&sum, &sine(155.0 * f64::from(number), RATE_HZ, 9600), f32::from(number).recip())
    };
    let saw = (1..=20).fold(vec![0.0; 9600], harmonic);
    let settings = settings(Mode::Cqt, Window::Hann, 0.02);
    for peaks in &all_frames(&settings, &saw, RATE_HZ)[5..] {
        let numbers: Vec<_> =
            peaks.iter().map(|peak| (peak.frequency_hz / 155.0).round()).collect();
        assert_eq!(numbers, (1..=20).map(f64::from).collect::<Vec<_>>());
    }
}

#[test]
fn a_range_of_one_bin_still_has_its_tone() {
    for window in [Window::Hann, Window::BlackmanHarris] {
        let mut settings = settings(Mode::Cqt, window, 0.2);
        (settings.transform.min_hz, settings.transform.max_hz) = (440.0, 441.0);
        let frames = all_frames(&settings, &sine(441.0, RATE_HZ, 12_000), RATE_HZ);
        assert_eq!(frames.last().unwrap().len(), 1, "{window:?}");
    }
}

#[test]
fn frames_after_a_seek_are_those_of_one_run() {
    let signal = mix(&glide(48_000, |time_s| 300.0 + 90.0 * time_s), &noise(1, 48_000), 0.3);
    let settings = AnalysisSettings::default();
    let whole = all_frames(&settings, &signal, RATE_HZ);
    let mut finder = PeakFinder::new(&settings, RATE_HZ).unwrap();
    finder.push(&noise(2, 20_000), |_, _| {});
    let (start, mut count) = (finder.seek(120) as usize, 0);
    finder.push(&signal[start..], |frame, peaks| {
        assert_eq!(peaks.len(), whole[frame as usize].len());
        for (peak, expected) in peaks.iter().zip(&whole[frame as usize]) {
            assert!((peak.frequency_hz - expected.frequency_hz).abs() < 0.01);
            count += 1;
        }
    });
    assert!(count >= 80);
}

/// The pitch around `time` by autocorrelation, if the sound is clearly periodic there.
fn periodic_hz(samples: &[f32], time: usize, rate_hz: f64) -> Option<f64> {
    let length = (0.03 * rate_hz) as usize;
    let around = samples.get(time.checked_sub(length)?..time + length)?;
    let likeness = |lag: usize| {
        let start = (length - lag) / 2;
        let pairs = around[start..start + length].iter().zip(&around[start + lag..]);
        let (products, squares) =
            pairs.fold((0.0, 1e-3), |sum, (a, b)| (sum.0 + 2.0 * a * b, sum.1 + a * a + b * b));
        (lag, products / squares)
    };
    let lags: Vec<(usize, f32)> =
        ((rate_hz / 900.0) as usize..(rate_hz / 90.0) as usize).map(likeness).collect();
    let top = lags.windows(3).find(|it| it[1].1 > it[0].1.max(it[2].1).max(0.9))?;
    Some(rate_hz / top[1].0 as f64)
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_notes_are_named_as_often_as_among_all_peaks() {
    for name in ["speech_female", "trumpet_solo", "contrabass_A2"] {
        let (samples, rate_hz) = recording(name);
        let hop = (0.02 * rate_hz) as usize;
        let times = (0..samples.len()).step_by(hop);
        let pitches_hz: Vec<_> = times.map(|time| periodic_hz(&samples, time, rate_hz)).collect();
        for max_window_s in [0.02, 0.05, 0.2, 0.6] {
            let settings = AnalysisSettings { hop: Span::Samples(hop), ..centred(max_window_s) };
            let named = |frames: Vec<Vec<Peak>>| {
                let is_named = |(peaks, hz): &(&Vec<Peak>, &Option<f64>)| {
                    hz.is_some_and(|hz| {
                        peaks.iter().any(|it| cents(it.frequency_hz, hz).abs() < 50.0)
                    })
                };
                frames.iter().zip(&pitches_hz).filter(is_named).count()
            };
            let [tones, all] =
                [all_frames, unsifted_frames].map(|run| named(run(&settings, &samples, rate_hz)));
            assert!(
                all > 100 && 100 * tones >= 95 * all,
                "{name}, {max_window_s} s: {tones} of {all}"
            );
        }
    }
}
