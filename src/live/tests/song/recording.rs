use std::sync::Arc;

use super::*;
use crate::audio::Format;
use crate::recording::{AudioFile, MemoryBudget};

#[test]
fn shuffled_overlapping_and_looped_pieces_give_the_figures_of_one_straight_pass() {
    let songs = [song(1, 14.0), song(2, 14.0)];
    let tracks = [&songs[0][..], &songs[1]];
    let (mut screen, ids) = studio(1);
    // No piece is whole packets long, and none starts on a column.
    for piece_s in
        [9.301..14.0, 2.713..6.1, 2.713..6.1, 0.0..3.007, 7.777..9.5, 5.9..8.003, 7.777..9.5]
    {
        screen.play_from(&tracks, piece_s.clone());
        if piece_s.start == 5.9 {
            screen.stop();
        }
    }
    screen.stop();
    assert_eq!(screen.measured().stretch, Stretch::new(TimeBase::Song, 0.0..14.0));
    for (id, song) in ids.into_iter().zip(&songs) {
        screen.figures(id).assert_near(&truth(song, 0.0..14.0), 0.1);
    }
}

#[test]
fn storage_moves_no_average_within_60_db_of_the_loudest_by_a_hundredth_of_a_decibel() {
    let fade =
        |at: usize| (at.min(samples(6.0) - at) as f32 / samples(1.0) as f32).min(1.0).powi(3);
    // The worst case: a loud tone sets the step, and noise lies just within the 60 dB.
    let faint =
        noise(6.0).into_iter().zip(tone(997.0, 6.0)).map(|(noise, tone)| 0.9 * tone + 0.02 * noise);
    for audio in [song(3, 6.0), faint.enumerate().map(|(at, sample)| sample * fade(at)).collect()] {
        let (mut screen, _) = studio(0);
        screen.stop();
        screen.play_from(&[&audio], 0.0..6.0);
        screen.stop();
        screen.select(0.5..5.5);
        assert_levels_near(
            &screen.figures(TrackId::OWN).average_db,
            &truth(&audio, 0.5..5.5).average_db,
            0.01,
        );
    }
}

#[test]
fn replaying_a_stretch_replaces_it_and_the_rest_shows_as_older() {
    let mut audio = song(4, 12.0);
    let (mut screen, _) = studio(0);
    screen.play_from(&[&audio], 0.0..12.0);
    screen.stop();
    audio[samples(4.0)..samples(8.0)].iter_mut().for_each(|sample| *sample *= 0.1);
    screen.play_from(&[&audio], 3.0..9.0);
    screen.stop();
    screen.figures(TrackId::OWN).assert_near(&truth(&audio, 0.0..12.0), 0.1);
    assert_eq!(screen.feed.status().overview.older_s, [0.0..3.0, 9.0..12.0]);
}

#[test]
fn a_hidden_track_is_recorded_and_all_survives_closing_the_window() {
    let songs = [song(5, 8.0), song(6, 8.0)];
    let tracks = [&songs[0][..], &songs[1]];
    let (mut screen, ids) = studio(1);
    screen.change(|request| request.tracks[1].measures.clear());
    screen.play_from(&tracks, 0.0..5.0);
    screen.rig.reopen(|rig| rig.push_tracks(&[&[&noise(0.5)]], 0..samples(0.5)));
    screen.change(|_| ());
    screen.play_from(&tracks, 4.0..8.0);
    screen.stop();
    screen.change(|request| request.tracks[1].measures = MEASURES.into());
    for (id, song) in ids.into_iter().zip(&songs) {
        screen.figures(id).assert_near(&truth(song, 0.0..8.0), 0.1);
    }
}

#[test]
fn a_count_in_lies_before_the_song() {
    let (mut screen, _) = studio(0);
    screen.rig.transport.position_s = Some(-1.001);
    screen.play(&[&tone(440.0, 3.0)]);
    let stretch = screen.measured().stretch;
    assert_eq!((stretch.start_s, (stretch.end_s * 1000.0).round()), (0.0, 1999.0));
}

#[test]
fn a_linked_track_that_loses_audio_has_a_gap_and_not_its_older_take() {
    let audio = song(7, 8.0);
    let (mut screen, ids) = studio(1);
    screen.play_from(&[&audio, &audio], 0.0..8.0);
    screen.play_from(&[&audio, &audio], 0.0..3.0);
    screen.play_from(&[&audio], 3.0..4.0);
    screen.rig.other_taps[0].lose(samples(1.0) as u64);
    screen.play_from(&[&audio, &audio], 4.0..8.0);
    screen.stop();
    let [own, linked] = [0, 1].map(|track| screen.feed.status().track(ids[track]));
    assert_eq!(
        [&own, &linked].map(|it| it.loudness.clone().unwrap().unwrap().is_incomplete),
        [false, true]
    );
    assert_eq!([own, linked].map(|it| it.covered_s.unwrap().round()), [8.0, 7.0]);
}

#[test]
fn when_memory_is_full_the_oldest_audio_of_any_instance_goes_and_is_shown_as_gone() {
    // Ten seconds in mono.
    let budget = MemoryBudget::new(1_000_000);
    let [mut first, mut second] = [(); 2].map(|()| studio(0).0);
    let audio = noise(8.0);
    for screen in [&mut first, &mut second] {
        screen.rig.share_budget(&budget);
        screen.play_from(&[&audio], 0.0..8.0);
        screen.stop();
        assert!(budget.used_bytes() <= 1_000_000);
    }
    first.rig.settle();
    let [first, second] = [first, second].map(|screen| screen.feed.status());
    let (evicted_s, kept_s) = (&first.overview.evicted_s[0], &first.overview.recorded_s.song[0]);
    assert!(evicted_s.start == 0.0 && (5.5..7.0).contains(&evicted_s.end), "{evicted_s:?}");
    assert_eq!(*kept_s, evicted_s.end..8.0);
    assert!((first.track(TrackId::OWN).covered_s.unwrap() - (8.0 - kept_s.start)).abs() < 0.02);
    assert!(second.overview.evicted_s.is_empty());
}

#[test]
fn forgetting_the_song_starts_it_afresh() {
    let audio = song(8, 10.0);
    let (mut screen, _) = studio(0);
    screen.play_from(&[&audio], 0.0..10.0);
    screen.stop();
    screen.feed.forget_song();
    screen.play_from(&[&audio], 4.0..10.0);
    screen.stop();
    assert_eq!(screen.measured().stretch.times_s(), 4.0..10.0);
    let integrated = |figures: Figures| figures.loudness.integrated_lufs.unwrap();
    assert!(
        (integrated(screen.figures(TrackId::OWN)) - integrated(truth(&audio, 4.0..10.0))).abs()
            < 0.1
    );
}

pub(super) struct MonoFile(pub(super) Vec<f32>);

impl AudioFile for MonoFile {
    fn format(&self) -> Format {
        Format { sample_rate_hz: RATE_HZ, channels: 1 }
    }

    fn frames(&self) -> Range<u64> {
        0..self.0.len() as u64
    }

    fn read(&self, _: usize, position: u64, samples: &mut [f32]) {
        let from = self.0.iter().skip(position as usize).chain(std::iter::repeat(&0.0));
        samples.iter_mut().zip(from).for_each(|(sample, own)| *sample = *own);
    }
}

impl Screen {
    pub(super) fn open(&mut self, audio: &[f32]) {
        let file: Arc<dyn AudioFile> = Arc::new(MonoFile(audio.to_vec()));
        self.rig.live.set_files([(TrackId::OWN, file)].into());
        self.change(|_| ());
    }
}

#[test]
fn a_file_is_measured_whole_without_being_played_and_the_next_one_replaces_it() {
    let (mut screen, _) = studio(0);
    for (seed, seconds) in [(9, 8.0), (10, 6.0)] {
        let audio = song(seed, seconds);
        screen.open(&audio);
        screen.figures(TrackId::OWN).assert_near(&truth(&audio, 0.0..seconds), 0.07);
        assert!(screen.feed.status().first_layout.is_some());
    }
}
