use std::f64::consts::TAU;

use super::*;
use crate::testing::sine;
use crate::transform::Bandwidth;

fn sharpened(settings: AnalysisSettings) -> Analyzer {
    Analyzer::new(&AnalysisSettings { sharpen: true, ..settings }, RATE_HZ).unwrap()
}

#[test]
fn a_steady_tone_becomes_one_bin_and_keeps_its_level() {
    let mut cases: Vec<_> = BUILT_IN_MODES.map(|mode| settings(mode, Window::Hann, 0.1)).into();
    cases.extend(
        [Window::Rectangular, Window::BlackmanHarris, Window::Ffb]
            .map(|window| settings(Mode::Cqt, window, 0.1)),
    );
    cases.push(settings(Mode::Cqt, Window::Hann, 0.02));
    let mut with_holes = settings(Mode::Cqt, Window::Hann, 0.1);
    with_holes.transform.bandwidth = Bandwidth::MainLobe;
    cases.push(with_holes);

    for case in cases {
        let mut analyzer = sharpened(case.clone());
        for (near_hz, part) in
            [(700.0, 0.0), (1500.0, 0.5), (3980.0, 0.0), (5000.0, 0.25), (19_700.0, 0.8)]
        {
            let bins = analyzer.bins();
            let below = nearest_bin(bins, near_hz).min(bins.len() - 2);
            let frequency_hz =
                bins[below].frequency_hz * (1.0 - part) + bins[below + 1].frequency_hz * part;
            let mut column = newest_column(&mut analyzer, &sine(frequency_hz, RATE_HZ, 16_000));
            let (bin, level_db) = strongest(&column);
            assert_eq!(bin, below + part.round() as usize, "{case:?}");
            assert!(level_db.abs() < 0.1, "{level_db} dB at {frequency_hz} Hz: {case:?}");
            column[bin - 1..].iter_mut().take(3).for_each(|power| *power = 0.0);
            assert!(
                strongest(&column).1 < -30.0,
                "{:?} at {frequency_hz} Hz: {case:?}",
                strongest(&column)
            );
        }
    }
}

#[test]
fn a_click_becomes_a_thin_upright_at_its_own_time() {
    let mut click = vec![0.0; 30_000];
    click[50 * 240 + 60] = 1.0;
    let columns = columns(&mut sharpened(AnalysisSettings::default()), &click);
    for bin in 0..columns[0].len() {
        let total: f32 = columns.iter().map(|column| column[bin]).sum();
        // A quarter of a hop late, so the next column gets a quarter.
        let shares = [columns[50][bin] / total, columns[51][bin] / total];
        assert!(
            (shares[0] - 0.75).abs() < 0.02 && (shares[1] - 0.25).abs() < 0.02,
            "{shares:?} in bin {bin}"
        );
    }
}

#[test]
fn vibrato_becomes_a_thin_curve_on_its_true_pitch() {
    let pitch_hz = |seconds: f64| 1500.0 * (0.5 / 12.0 * (TAU * 5.5 * seconds).sin()).exp2();
    let vibrato = glide(48_000, pitch_hz);
    let share_on_curve = |mut analyzer: Analyzer| {
        let columns = columns(&mut analyzer, &vibrato);
        let on_curve = (60..160).map(|index| {
            let bin = nearest_bin(analyzer.bins(), pitch_hz(index as f64 * 0.005));
            columns[index][bin - 1..=bin + 1].iter().sum::<f32>()
                / columns[index].iter().sum::<f32>()
        });
        on_curve.fold(1.0, f32::min)
    };
    let mut settings = settings(Mode::Cqt, Window::Hann, 0.03);
    settings.transform.bins_per_octave = 96;
    settings.transform.alignment = crate::transform::Alignment::Center;
    assert!(share_on_curve(Analyzer::new(&settings, RATE_HZ).unwrap()) < 0.7);
    assert!(share_on_curve(sharpened(settings)) > 0.97);
}
