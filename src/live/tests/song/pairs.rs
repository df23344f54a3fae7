//! Comparing on the song: files, loops, channels, and a Before pass that runs out of memory.

use super::*;
use crate::recording::MemoryBudget;

const AGAINST_BEFORE: Pair = Pair { a: TrackId::OWN, b: None, view: PairView::Difference };

fn times(audio: &[f32], gain: f32) -> Vec<f32> {
    audio.iter().map(|sample| gain * sample).collect()
}

impl Screen {
    fn pair_figures(&self) -> Latest<PairFigures> {
        let status = self.feed.status().comparison;
        assert!(!status.is_measuring);
        status.figures.unwrap()
    }

    fn keep_before(&mut self) {
        self.feed.keep_before(7);
        self.rig.settle();
        self.change(|request| (request.before, request.pair) = (Some(7), Some(AGAINST_BEFORE)));
    }
}

#[test]
fn the_next_version_of_a_file_is_held_against_before_without_being_played() {
    let ((mut screen, _), audio) = (studio(0), song(3, 6.0));
    screen.open(&audio);
    screen.keep_before();
    screen.open(&[vec![0.0; 100], times(&audio, 0.5)].concat());
    let figures = screen.pair_figures();
    assert!((figures.spectrum.louder_lu().unwrap() + 6.02).abs() < 0.01);
    assert_eq!(figures.delay.unwrap().whole_samples(), 100);

    // Another project has another Before, or none.
    screen.change(|request| request.before = Some(8));
    assert_eq!(screen.feed.status().comparison, ComparisonStatus::default());
}

#[test]
fn a_before_pass_that_has_had_to_go_is_no_longer_offered() {
    let ((mut screen, _), audio) = (studio(0), noise(20.0));
    screen.rig.share_budget(&MemoryBudget::new(1 << 20));
    screen.play_from(&[&audio], 0.0..3.0);
    screen.keep_before();
    assert_eq!(screen.feed.status().comparison.before.unwrap().tracks, [TrackId::OWN]);
    screen.play_from(&[&times(&audio, 0.5)], 0.0..20.0);
    screen.stop();
    let status = screen.feed.status().comparison;
    assert_eq!((status.before.unwrap().tracks, status.figures), (vec![], None));
}

#[test]
fn a_pair_holds_still_on_a_loop_and_follows_a_change_of_latency() {
    let ((mut screen, ids), dry) = (studio(1), song(4, 6.0));
    let late = |frames: usize| [vec![0.0; frames], times(&dry, 2.0)].concat();
    screen.change(|request| request.pair = Some(Pair { b: Some(ids[1]), ..AGAINST_BEFORE }));
    for frames in [64, 9000] {
        // The delay is looked for only every few seconds.
        (0..3).for_each(|_| screen.play_from(&[&late(frames), &dry], 1.0..5.0));
        for step in 0..8 {
            screen.play_from(
                &[&late(frames), &dry],
                1.0 + f64::from(step) / 2.0..1.5 + f64::from(step) / 2.0,
            );
            let figures = screen.pair_figures();
            assert_eq!(figures.delay.unwrap().whole_samples(), frames as i64);
            assert!((figures.spectrum.louder_lu().unwrap() - 6.02).abs() < 0.01);
        }
    }
}

#[test]
fn a_mono_track_meets_each_side_of_a_stereo_one_or_the_chosen_channel() {
    let ((mut screen, ids), mono) = (studio(1), song(5, 4.0));
    screen.change(|request| {
        request.pair = Some(Pair { a: ids[0], b: Some(ids[1]), view: PairView::Sum })
    });
    screen.rig.transport.position_s = Some(0.0);
    screen.rig.play_tracks(&[&[&mono, &times(&mono, -0.5)], &[&mono]]);
    for (stereo, channel, power) in [
        (true, Channel::Mid, 4.25 / 3.25),
        (false, Channel::Mid, 1.5625 / 1.0625),
        (false, Channel::Left, 2.0),
        (false, Channel::Right, 0.25 / 1.25),
    ] {
        screen
            .change(|request| (request.params.stereo, request.params.channel) = (stereo, channel));
        let [sum_db, _] =
            screen.pair_figures().spectrum.total(|_| 1.0).sum_and_flipped_db().unwrap();
        assert!((sum_db - 10.0 * f64::log10(power)).abs() < 0.01, "{channel:?}: {sum_db}");
    }
}
