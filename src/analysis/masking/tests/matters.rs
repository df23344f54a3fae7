use super::*;
use crate::analysis::masking::MaskedRange;

/// Keeps `length_s` of each `period_s`, from `start_s` on, and cuts hard.
fn gated(mut signal: Vec<f32>, start_s: f64, length_s: f64, period_s: f64) -> Vec<f32> {
    for (n, sample) in signal.iter_mut().enumerate() {
        if (n as f64 / RATE_HZ - start_s).rem_euclid(period_s) >= length_s {
            *sample = 0.0;
        }
    }
    signal
}

#[test]
fn tones_that_take_turns_do_not_mask_each_other() {
    for (hz, other_hz) in [(50.0, 50.0), (63.0, 70.0), (220.0, 220.0), (1e3, 1e3), (5e3, 4.5e3)] {
        for (turn_s, other_db) in [(1.0, -20.0), (0.25, -20.0), (0.25, -5.0), (0.213, -30.0)] {
            let track = gated(tone(hz, -20.0, 4), 0.0, turn_s, 2.0 * turn_s);
            let other = gated(tone(other_hz, other_db, 4), turn_s, turn_s, 2.0 * turn_s);
            let hearing = Hearing::new(&track, &[&other]);
            let figures = hearing.figures(hz);
            let case = format!("{hz} Hz, {turn_s} s, {other_db} dB: {figures:?}");
            assert!(figures.masked_share < 0.02 && figures.margin_db > 6.0, "{case}");
            assert_eq!((hearing.masking.worst(1), hearing.marks()), (vec![], 0), "{case}");
        }
    }
}

#[test]
fn noises_that_take_turns_do_not_mask_each_other() {
    for other_db in [-20.0, -5.0] {
        let track = gated(noise(1, -20.0, 8), 0.0, 0.25, 0.5);
        let hearing = Hearing::new(&track, &[&gated(noise(2, other_db, 8), 0.25, 0.25, 0.5)]);
        let max = hearing.masking.figures().map(|it| it.masked_share).fold(0.0, f64::max);
        println!("{max} {}", hearing.marks());
        assert!(max < 0.1 && hearing.masking.worst(1).is_empty(), "{other_db} dB: {max}");
    }
}

#[test]
fn tracks_that_overlap_are_masked_for_as_long_as_they_do() {
    for (hz, overlap_s) in [(60.0, 0.25), (60.0, 0.5), (1000.0, 0.1), (1000.0, 0.5)] {
        let track = gated(tone(hz, -30.0, 8), 0.0, 1.0, 2.0);
        let other = gated(tone(hz, -20.0, 8), 1.0 - overlap_s, 1.0, 2.0);
        let share = Hearing::new(&track, &[&other]).figures(hz).masked_share;
        assert!((share - overlap_s).abs() < 0.08, "{hz} Hz, {overlap_s} s: {share}");
    }
}

#[test]
fn short_hits_that_come_together_are_masked() {
    let hits = |level_db| gated(tone(60.0, level_db, 4), 0.1, 0.1, 0.5);
    assert!(Hearing::new(&hits(-26.0), &[&hits(-20.0)]).figures(60.0).masked_share > 0.95);
}

#[test]
fn a_noise_floor_and_the_skirts_of_a_clear_tone_do_not_count() {
    let (floor, other) = (noise(1, -55.0, 3), noise(2, -20.0, 3));
    let hearing = Hearing::new(&sum(&tone(1000.0, -20.0, 3), &floor), &[&other]);
    let hiss = hearing.figures(8000.0);
    assert!(hiss.margin_db < -30.0 && hiss.masked_share == 0.0, "{hiss:?}");
    assert_eq!(hearing.masking.worst(1), []);
    // The tone's abrupt start is a click, which the noise does cover.
    let steady = hearing.frames[8..].iter();
    assert!(steady.flat_map(|it| hearing.masking.depths_db(it)).all(|depth_db| depth_db == 0.0));

    assert!(Hearing::new(&floor, &[&other]).figures(8000.0).masked_share > 0.99);
}

#[test]
fn a_tone_that_is_just_heard_is_not_masked_beside_its_band() {
    let steady = |level_db| vec![columns(&tone(1000.0, level_db, 1)).swap_remove(25); 20];
    let flat = [vec![vec![1e-4; steady(0.0)[0].len()]; 20]];
    let evaluate = |level_db| Hearing::of_columns(&steady(level_db), &flat, DEFAULT_SPL_DB);
    let threshold_db = -40.0 - evaluate(-40.0).figures(1000.0).margin_db;
    assert_eq!(evaluate(threshold_db + 0.5).marks(), 0);
    assert!(evaluate(threshold_db - 0.5).marks() >= 20);
}

#[test]
fn a_tail_does_not_count_and_nor_does_what_is_too_quiet_to_hear() {
    let other = noise(2, -30.0, 4);
    let ringing = sum(&gated(tone(1000.0, -20.0, 4), 0.0, 0.5, 1.0), &tone(1000.0, -45.0, 4));
    let hearing = Hearing::new(&ringing, &[&tone(1000.0, -35.0, 4)]);
    assert_eq!(hearing.figures(1000.0).masked_share, 0.0);

    let faint = Hearing::new(&tone(50.0, -80.0, 4), &[&other]);
    assert!(faint.marks() == 0 && !faint.masking.has_sound());
}

#[test]
fn the_worst_places_name_their_maskers_ranges_and_shares() {
    let track = sum(&tone(200.0, -30.0, 4), &tone(3000.0, -30.0, 4));
    let sometimes = gated(tone(3000.0, -17.0, 4), 0.0, 1.0, 2.0);
    let others = [&sometimes[..], &tone(9000.0, -10.0, 4), &tone(200.0, -10.0, 4)];
    let hearing = Hearing::new(&track, &others);
    let worst = hearing.masking.worst(5);
    assert_eq!(worst.len(), 2, "{worst:?}");
    for (range, (masker, hz, share)) in worst.iter().zip([(2, 200.0, 1.0), (0, 3000.0, 0.5)]) {
        assert!(range.masker == masker && (range.share - share).abs() < 0.05, "{range:?}");
        assert!((0.8 * hz..hz).contains(&range.low_hz) && (hz..1.2 * hz).contains(&range.high_hz));
    }
    assert_eq!(hearing.masking.worst(1), worst[..1]);
    // 13 dB louder, less the 3 dB of K.
    let depths_db = hearing.depths_db(3000.0);
    assert!((depths_db[25] - 10.0).abs() < 0.1 && depths_db[75] == 0.0, "{depths_db:?}");
}

#[test]
fn a_place_is_told_in_round_numbers() {
    for (low_hz, high_hz, range) in [
        (45.2, 68.0, "45 to 70 Hz"),
        (812.0, 1140.0, "810 Hz to 1.2 kHz"),
        (930.0, 995.0, "930 Hz to 1 kHz"),
        (2040.0, 15_500.0, "2 to 16 kHz"),
    ] {
        let words =
            MaskedRange { masker: 0, low_hz, high_hz, share: 0.61 }.describe("Bass", "Kick");
        assert_eq!(words, format!("Bass under Kick, {range}, 60 % of the time"));
    }
}
