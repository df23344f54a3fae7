use proptest::prelude::*;

use super::*;
use crate::testing::seeded_cases;

/// Hawkins and Stevens (1950), as digitised by Ben Gurer: hertz, and a just audible tone over the
/// noise's level per hertz in dB.
const MEASURED: [(f64, f64); 7] = [
    (125.0, 17.75),
    (250.0, 16.25),
    (500.0, 17.25),
    (1000.0, 18.5),
    (2000.0, 20.5),
    (4000.0, 25.0),
    (8000.0, 27.0),
];

#[test]
fn a_tone_in_white_noise_meets_the_threshold_where_listeners_found_it() {
    for density_db_spl in [10.0, 30.0, 50.0] {
        let density_db = density_db_spl - DEFAULT_SPL_DB;
        let masker = [columns(&noise(1, density_db + 10.0 * (RATE_HZ / 2.0).log10(), 20))];
        let margins_db = MEASURED.map(|(hz, ratio_db)| {
            let steady = columns(&tone(hz, density_db + ratio_db, 1)).swap_remove(25);
            let track = vec![steady; masker[0].len()];
            Hearing::of_columns(&track, &masker, DEFAULT_SPL_DB).figures(hz).margin_db
        });
        println!("{density_db_spl} dB SPL per hertz: {margins_db:.1?}");
        assert!(margins_db.iter().all(|margin_db| margin_db.abs() < 2.0), "{margins_db:?}");
    }
}

#[test]
fn a_tone_reads_its_level_wherever_it_lies_between_the_centres() {
    let mut range_db = (f64::MAX, f64::MIN);
    for step in 0..60 {
        let hz = 40.0 * 1.107_f64.powi(step);
        let steady = columns(&tone(hz, -40.0, 1)).swap_remove(25);
        let hearing = Hearing::of_columns(&[steady], &[], DEFAULT_SPL_DB);
        let error_db = hearing.figures(hz).level_db + 40.0;
        range_db = (range_db.0.min(error_db), range_db.1.max(error_db));
    }
    println!("{range_db:.2?}");
    assert!(range_db.0 > -1.2 && range_db.1 < 0.5, "{range_db:?}");
}

/// Of a tone 30 dB under another.
fn margin_db(hz: f64, masker_hz: f64, full_scale_db_spl: f64) -> f64 {
    let steady = |hz, level_db| vec![columns(&tone(hz, level_db, 1)).swap_remove(25)];
    let (track, masker) = (steady(hz, -50.0), steady(masker_hz, -20.0));
    Hearing::of_columns(&track, &[masker], full_scale_db_spl).figures(hz).margin_db
}

#[test]
fn low_sounds_mask_upwards_more_than_high_ones_downwards() {
    for (low_hz, high_hz) in [(250.0, 400.0), (1000.0, 1400.0), (4000.0, 5500.0)] {
        let (above, below) = (margin_db(high_hz, low_hz, 100.0), margin_db(low_hz, high_hz, 100.0));
        assert!(above < -3.0 && below > 3.0, "{low_hz} Hz: {above} and {below}");
    }
}

#[test]
fn masking_spreads_further_upwards_as_it_gets_louder() {
    let [soft, usual, loud] = [80.0, 100.0, 120.0].map(|spl_db| margin_db(1400.0, 1000.0, spl_db));
    assert!(soft > usual + 5.0 && usual > loud + 5.0, "{soft} {usual} {loud}");
}

#[test]
fn every_rate_has_rising_centres_and_odd_values_do_no_harm() {
    for rate_hz in [45.0, 8000.0, 44_100.0, 192_000.0] {
        let analyzer = analyzer(rate_hz);
        let model = MaskingModel::new(analyzer.bins(), analyzer.noise_bandwidths_hz(), 130.0);
        assert!(model.centres_hz().is_sorted() && model.centres_hz().len() <= 128);
        let odd = [f32::NAN, f32::INFINITY, -1.0, 1e-40, f32::MAX];
        let column: Vec<f32> = odd.into_iter().cycle().take(model.centres_hz().len()).collect();
        let frame = frame_of(&model, &column, &[&column, &[], &column]);
        let masking = summary_of(&model, [&frame; 9].into_iter());
        assert!(masking.depths_db(&frame).all(f32::is_finite));
        assert!(masking.figures().all(|it| (it.level_db + it.margin_db).is_finite()));
        assert_eq!(summary_of(&model, [].into_iter()).worst(3), []);
    }
}

/// The formulas as published, for powers in each band where 1 is 0 dB SPL.
fn naive_excitation(centre_hz: f64, bins_hz: &[f64], powers: &[f64], all: &[f64]) -> f64 {
    let erb_hz = |hz: f64| 24.7 + 0.108 * hz;
    let part = |(&hz, power): (&f64, &f64)| {
        let in_erb = bins_hz.iter().zip(all).filter(|(at, _)| (*at - hz).abs() < erb_hz(hz) / 2.0);
        let level_db = 10.0 * in_erb.map(|(_, power)| power).sum::<f64>().log10();
        let widening = if hz < centre_hz { 1.0 - 0.35 * (level_db - 51.0) / 30.2 } else { 1.0 };
        let p = 4.0 * centre_hz / erb_hz(centre_hz) * widening;
        let g = (hz - centre_hz).abs() / centre_hz;
        if g <= 2.0 { (1.0 + p * g) * (-p * g).exp() * power } else { 0.0 }
    };
    bins_hz.iter().zip(powers).map(part).sum()
}

proptest! {
    #![proptest_config(seeded_cases(12))]

    #[test]
    fn a_moment_is_what_the_formulas_give(seed: u64, tracks in 2..6_usize, spl_db in 60.0..115.0) {
        let (model, mut random) = (model(spl_db), fastrand::Rng::with_seed(seed));
        let (hz, widths_hz) = (model.centres_hz(), analyzer(RATE_HZ).noise_bandwidths_hz().to_vec());
        // Mostly quiet bins, so that the skirts of a few loud ones count.
        let mut value = |_| 10_f32.powf(-9.0 * random.f32().powf(0.3));
        let columns: Vec<Vec<f32>> = (0..tracks).map(|_| hz.iter().map(&mut value).collect()).collect();
        let power = |(bin, &value): (usize, &f32)| {
            let (low, high) = (bin.saturating_sub(1), (bin + 1).min(hz.len() - 1));
            let step_hz = (hz[high] - hz[low]) / (high - low) as f64;
            f64::from(value) * step_hz / widths_hz[bin] * 10_f64.powf(spl_db / 10.0)
        };
        let powers: Vec<Vec<f64>> =
            columns.iter().map(|it| it.iter().enumerate().map(power).collect()).collect();
        let all: Vec<f64> = (0..hz.len()).map(|bin| powers.iter().map(|it| it[bin]).sum()).collect();

        let others: Vec<&[f32]> = columns[1..].iter().map(Vec::as_slice).collect();
        let frame = frame_of(&model, &columns[0], &others);
        let is_near = |found: f32, true_: f64| (10.0 * (f64::from(found) / true_).log10()).abs() < 0.05;
        for (&centre_hz, result) in hz.iter().zip(&frame.0) {
            let each: Vec<f64> = powers.iter().map(|it| naive_excitation(centre_hz, hz, it, &all)).collect();
            prop_assert!(is_near(result.excitation, each[0]), "{centre_hz} Hz");
            let strongest = each[1..].iter().copied().fold(0.0, f64::max);
            prop_assert!(is_near(each[1 + usize::from(result.masker)] as f32, strongest));
            let (k_db, quiet_db) = match centre_hz {
                ..=50.0 => (13.5, 28.3),
                100.0 => (4.9, 15.7),
                125.0 => (3.1, 12.7),
                250.0 => (-0.5, 6.5),
                500.0 => (-2.3, 3.7),
                1000.0.. => (-3.0, 3.7),
                _ => continue,
            };
            let [k, quiet] = [k_db, quiet_db].map(|db| 10_f64.powf(db / 10.0));
            prop_assert!(is_near(result.threshold, k * each[1..].iter().sum::<f64>() + quiet));
        }
    }
}
