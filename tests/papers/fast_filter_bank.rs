//! dos Santos et al., "A modified constant-Q transform for audio signals": the `ffb` prototype,
//! and Example 3.

use std::f64::consts::TAU;

use basilar::transform::{Band, Mode, Settings, Window};

use crate::{amplitude_db, frame_at};

const RATE_HZ: f64 = 44_100.0;
/// C3, the first of the example's 100 bins.
const LOWEST_HZ: f64 = 130.812_782_65;
/// E3, G3 and C4, as quarter tones above C3.
const NOTE_BINS: [usize; 3] = [8, 14, 24];
const HARMONICS: usize = 4;

/// The taps of Table I's cascade, convolved here from the table alone.
fn cascade() -> Vec<f64> {
    let odd_taps: [&[f64]; 8] = [
        &[0.62764, -0.18648, 0.08816, -0.04299, 0.01895, -0.00695],
        &[0.61750, -0.16013, 0.05558, -0.01493],
        &[0.57374, -0.07526],
        &[0.56535, -0.06543],
        &[0.50191],
        &[0.50048],
        &[0.50000],
        &[0.50000],
    ];
    odd_taps.iter().enumerate().fold(vec![1.0], |taps, (level, odd_taps)| {
        let stretch = 1 << (7 - level);
        let reach = (2 * odd_taps.len() - 1) * stretch;
        let mut longer = vec![0.0; taps.len() + 2 * reach];
        for (n, tap) in (reach..).zip(taps) {
            longer[n] += tap;
            for (distance, weight) in (stretch..).step_by(2 * stretch).zip(*odd_taps) {
                longer[n - distance] += tap * weight;
                longer[n + distance] += tap * weight;
            }
        }
        longer
    })
}

/// The gain of a symmetric window, in steps of 1/64 channel up to half the sample rate.
fn response_db(length: usize) -> Vec<(f64, f64)> {
    let window = Window::Ffb.samples(length);
    let channels = 256.0 * (length - 1) as f64 / 4030.0;
    let gain = |channel: f64| {
        let turn = |n: usize| TAU * channel / channels * (n as f64 - (length - 1) as f64 / 2.0);
        window.iter().enumerate().map(|(n, w)| w * turn(n).cos()).sum::<f64>().abs()
    };
    let top = gain(0.0);
    let steps = (0..).map(|step| f64::from(step) / 64.0).take_while(|&at| at <= channels / 2.0);
    steps.map(|channel| (channel, amplitude_db(gain(channel) / top))).collect()
}

#[test]
fn at_4031_points_the_window_is_the_cascade_of_table_1() {
    let (cascade, window) = (cascade(), Window::Ffb.samples(4031));
    assert_eq!(cascade.len(), 4031);
    for (theirs, ours) in cascade.iter().zip(&window) {
        assert!((theirs / cascade[2015] - ours / window[2015]).abs() < 1e-6);
    }
}

#[test]
fn the_passband_is_flat_and_the_sidelobes_are_55_db_down_at_any_length() {
    for length in [540, 1201, 4031] {
        let response = response_db(length);
        let worst = |within: &dyn Fn(f64) -> bool, measure: fn(f64) -> f64| {
            let gains = response.iter().filter(|(channel, _)| within(*channel));
            gains.map(|&(_, gain_db)| measure(gain_db)).fold(f64::MIN, f64::max)
        };
        let ripple_db = worst(&|channel| channel <= 0.35, f64::abs);
        let sidelobe_db = worst(&|channel| channel >= 0.64, |gain_db| gain_db);
        println!("{length} points: ripple {ripple_db:.3} dB, sidelobes {sidelobe_db:.1} dB");
        assert!(ripple_db < 0.1 && sidelobe_db < -55.0, "{length} points");
        assert!((response[32].1 + 6.02).abs() < 0.1, "channels cross at half their gain");
    }
}

#[derive(Clone, Copy, Debug)]
enum Tool {
    SlidingDft,
    Ffb,
    Cqt,
    Mcqffb,
}

fn quarter_tone_hz(bin: usize) -> f64 {
    LOWEST_HZ * (bin as f64 / 24.0).exp2()
}

/// The example's 100 bins: each one's frequency and level.
fn spectrum_db(tool: Tool, tones: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let is_linear = matches!(tool, Tool::SlidingDft | Tool::Ffb);
    let mut settings = Settings::for_mode(if is_linear { Mode::Custom } else { Mode::Cqt });
    (settings.min_hz, settings.max_hz) = (LOWEST_HZ, quarter_tone_hz(99));
    (settings.bins_per_octave, settings.max_window) = (24, None);
    let bandwidth_hz = (settings.max_hz - LOWEST_HZ) / 100.0;
    let band = |bin| Band { frequency_hz: LOWEST_HZ + f64::from(bin) * bandwidth_hz, bandwidth_hz };
    settings.custom_bands = (0..100).map(band).collect();
    let is_bank = matches!(tool, Tool::Ffb | Tool::Mcqffb);
    settings.window = if is_bank { Window::Ffb } else { Window::Rectangular };

    let bins = settings.bins(RATE_HZ).unwrap();
    assert_eq!(bins.len(), 100);
    let sample = |n: usize| {
        let tone = |(hz, amplitude): &(f64, f64)| amplitude * (TAU * hz * n as f64 / RATE_HZ).sin();
        tones.iter().map(tone).sum::<f64>() as f32
    };
    let signal: Vec<f32> = (0..bins[0].window_samples).map(sample).collect();
    let frame = frame_at(&settings, RATE_HZ, &signal, signal.len());
    bins.iter().zip(frame).map(|(bin, x)| (bin.frequency_hz, amplitude_db(x.norm()))).collect()
}

/// The chord, with harmonic h at amplitude 1/h.
fn chord(harmonics: usize) -> Vec<(f64, f64)> {
    let harmonic =
        |h: usize| NOTE_BINS.map(|bin| (h as f64 * quarter_tone_hz(bin), 1.0 / h as f64));
    (1..=harmonics).flat_map(harmonic).collect()
}

/// The loudest bin among those that are not the nearest to a tone.
fn loudest_other_db(tool: Tool, tones: &[(f64, f64)]) -> f64 {
    let mut spectrum = spectrum_db(tool, tones);
    for (tone_hz, _) in tones {
        let distance = |bin: &(f64, f64)| (bin.0 - tone_hz).abs();
        spectrum.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap().1 =
            f64::MIN;
    }
    spectrum.iter().map(|bin| bin.1).fold(f64::MIN, f64::max)
}

#[test]
fn with_mcqffb_pure_tones_on_bins_leave_all_other_bins_50_db_down() {
    let loudest_db = loudest_other_db(Tool::Mcqffb, &chord(1));
    println!("pure tones: {loudest_db:.1} dB");
    assert!(loudest_db < -50.0);
}

#[test]
fn only_with_mcqffb_does_each_note_of_example_3_stand_alone() {
    let tones = chord(HARMONICS);
    let spectrum = spectrum_db(Tool::Mcqffb, &tones);
    for bin in NOTE_BINS {
        assert!(spectrum[bin].1.abs() < 0.1, "{:?}", spectrum[bin]);
    }
    for tool in [Tool::SlidingDft, Tool::Ffb, Tool::Cqt, Tool::Mcqffb] {
        let loudest_db = loudest_other_db(tool, &tones);
        println!("{tool:?}: {loudest_db:.1} dB");
        assert_eq!(loudest_db < -45.0, matches!(tool, Tool::Mcqffb), "{tool:?}: {loudest_db}");
    }
}

#[test]
fn the_linear_tools_of_example_3_leave_no_valley_between_e3_and_g3() {
    let valley_db = |tool| {
        let between = quarter_tone_hz(9)..quarter_tone_hz(13);
        let spectrum = spectrum_db(tool, &chord(HARMONICS));
        let levels = spectrum.iter().filter(|bin| between.contains(&bin.0)).map(|bin| bin.1);
        levels.fold(f64::MAX, f64::min)
    };
    let valleys_db = [Tool::SlidingDft, Tool::Ffb, Tool::Cqt, Tool::Mcqffb].map(valley_db);
    println!("valleys: {valleys_db:.1?}");
    let [sliding_dft, ffb, cqt, mcqffb] = valleys_db;
    assert!(sliding_dft > -10.0 && ffb > -10.0 && cqt < -15.0 && mcqffb < -55.0);
}
