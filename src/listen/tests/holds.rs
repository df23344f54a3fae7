//! Mono, side, and clips that are matched or follow the song.

use super::*;

/// Plays blocks at these places in the song, with a silent input.
fn at_places(monitor: &mut Monitor, frames: impl IntoIterator<Item = Option<usize>>) -> Vec<f32> {
    let play = |frame: Option<usize>| {
        let mut block = [0.0; FRAME];
        monitor.set_position(frame.map(|frame| frame as f64 / RATE_HZ));
        monitor.process(&mut [&mut block]);
        block
    };
    frames.into_iter().flat_map(play).collect()
}

fn from(first: usize, blocks: usize) -> impl Iterator<Item = Option<usize>> {
    (0..blocks).map(move |block| Some(first + block * FRAME))
}

/// One second of a tone, from 1 s into the song.
fn placed(gain_db: f64) -> (Vec<f32>, Arc<Clip>) {
    let tone = sine(203.0, RATE_HZ, 48_000);
    (tone.clone(), Arc::new(Clip::matched(RATE_HZ, vec![tone], gain_db, Some(48_000)).unwrap()))
}

#[test]
fn mono_and_side_are_half_the_sum_and_the_difference_without_a_click() {
    let input = [sine(200.0, RATE_HZ, 9600), sine(310.0, RATE_HZ, 9600)];
    for (fold, sign) in [(Fold::Mono, 1.0), (Fold::Side, -1.0)] {
        let ((mut monitor, control), [mut left, mut right]) = (started(RATE_HZ), input.clone());
        let ((held_left, later_left), (held_right, later_right)) =
            (left.split_at_mut(4800), right.split_at_mut(4800));
        control.fold(fold);
        monitor.process(&mut [held_left, held_right]);
        control.end();
        monitor.process(&mut [later_left, later_right]);

        for frame in 1300..4800 {
            let expected = (input[0][frame] + sign * input[1][frame]) / 2.0;
            assert!((left[frame] - expected).abs() < 1e-6 && left[frame] == right[frame]);
        }
        assert!(click_db(&left).max(click_db(&right)) < -80.0);
        assert_eq!(
            [bits(&left[6100..]), bits(&right[6100..])],
            input.each_ref().map(|it| bits(&it[6100..]))
        );
    }
}

#[test]
fn a_clip_follows_the_song_through_a_jump_and_a_rounded_position_without_a_click() {
    let ((mut monitor, control), (tone, clip)) = (started(RATE_HZ), placed(0.0));
    play(&control, clip);
    let rounded =
        from(60_000, 10).zip([0, 1, 0, 2, 1, 0, 1, 0, 1, 0]).map(|(at, off)| Some(at? + off));
    let heard = at_places(&mut monitor, rounded.chain(from(50_111, 10)));
    assert_eq!(heard[1300..8000], tone[13_300..20_000]);
    assert_eq!(heard[8300..], tone[2411..10_111]);
    assert!(click_db(&heard) < -70.0, "{}", click_db(&heard));
}

#[test]
fn outside_the_clip_and_while_stopped_the_input_passes_and_the_clip_comes_back() {
    let ((mut monitor, control), (tone, clip)) = (started(RATE_HZ), placed(0.0));
    play(&control, clip);
    let places = from(40_000, 20).chain([None; 10]).chain(from(90_000, 20));
    let heard = at_places(&mut monitor, places);
    assert_eq!(
        [peak(&heard[..8000]), peak(&heard[17_300..24_000]), peak(&heard[30_000..])],
        [0.0; 3]
    );
    assert_eq!(
        (&heard[9300..16_000], &heard[25_300..29_000]),
        (&tone[1300..8000], &tone[43_300..47_000])
    );
    assert!(click_db(&heard) < -70.0, "{}", click_db(&heard));

    let mut input = [f32::NAN, -0.0, 1e30];
    monitor.process(&mut [&mut input]);
    assert_eq!(bits(&input), bits(&[f32::NAN, -0.0, 1e30]));
}

#[test]
fn matching_lowers_as_far_as_asked_and_raises_by_under_3_db() {
    for (gain_db, heard_db) in [(-20.0, -20.0), (2.0, 2.0), (40.0, 2.98)] {
        let ((mut monitor, control), (_, clip)) = (started(RATE_HZ), placed(gain_db));
        assert!((clip.lowered_db - (gain_db - heard_db)).abs() < 0.01);
        play(&control, clip);
        let peak_db = 20.0 * peak(&at_places(&mut monitor, from(50_000, 10))).log10();
        assert!((peak_db - heard_db).abs() < 0.01, "{peak_db} dB for {gain_db}");
    }
}

#[test]
fn no_trim_makes_a_box_3_db_louder_than_its_loudest_track_in_peak_or_in_power() {
    let region = Region { start_s: 0.2, end_s: 0.8, low_hz: 100.0, high_hz: 400.0 };
    // The clicks leave a quiet tone 40 dB of room under their peak, but not under their power.
    let mut clicks = Vec::from_iter(sine(200.0, RATE_HZ, 48_000).iter().map(|it| 0.01 * it));
    clicks.iter_mut().step_by(12_000).for_each(|sample| *sample = 1.0);
    let tone = Vec::from_iter(sine(200.0, RATE_HZ, 48_000).iter().map(|it| 0.5 * it));
    for (audio, gains) in [(&clicks, &[63.0][..]), (&tone, &[63.0]), (&tone, &[1.0; 4])] {
        let parts = Vec::from_iter(gains.iter().map(|&gain| Part { channels: 1, gain }));
        let mut cutter = Cutter::new(region, RATE_HZ, &parts, 1, 0..48_000).unwrap();
        let read = |_, _, frame: u64, samples: &mut [f32]| read_from(audio, frame, samples);
        let clip = std::iter::repeat_with(|| cutter.step(read)).flatten().next().unwrap();
        let (mut monitor, control) = started(RATE_HZ);
        play(&control, Arc::new(clip));
        let heard = &through(&mut monitor, &[0.0; 28_000])[2000..];
        let louder_db = level_db(heard) - level_db(&audio[9600..38_400]);
        assert!(
            (2.0..3.05).contains(&louder_db) && peak(heard) < 1.42 * peak(audio),
            "{louder_db}"
        );
    }
}
