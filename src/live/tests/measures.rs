//! Every measure works alone, and on any track.

use super::*;
use crate::analysis::masking::MaskedRange;

/// Our own track and one more, with these measures.
fn linked(own: &[Measure], other: &[Measure]) -> (Screen, TrackId) {
    let mut screen = Screen::new(Request::default());
    let id = screen.rig.add_track(Default::default());
    let tracks = vec![TrackRequest::new(TrackId::OWN, own), TrackRequest::new(id, other)];
    screen.change(|request| request.tracks = tracks);
    (screen, id)
}

fn scaled(audio: &[f32], db: f32) -> Vec<f32> {
    audio.iter().map(|sample| sample * 10_f32.powf(db / 20.0)).collect()
}

fn metered(screen: &Screen, id: TrackId) -> Option<Metered> {
    screen.feed.status().track(id).loudness.map(Result::unwrap)
}

#[test]
fn each_track_has_a_loudness_of_its_own_without_any_transform() {
    let (mut screen, id) = linked(&[Measure::Loudness], &[Measure::Loudness]);
    // EBU Tech 3341, cases 1 and 2.
    let [own, other] = [-23.0, -33.0].map(|db| scaled(&tone(1000.0, 2.0), db));
    screen.rig.play_tracks(&[&[&own, &own], &[&other, &other]]);
    screen.poll();
    for (track, lufs) in [(TrackId::OWN, -23.0), (id, -33.0)] {
        let Metered { figures, is_incomplete } = metered(&screen, track).unwrap();
        assert!(
            (figures.integrated_lufs.unwrap() - lufs).abs() < 0.1 && !is_incomplete,
            "{figures:?}"
        );
    }
    assert!(!screen.events.iter().any(|event| matches!(event, Event::Columns(..))));

    screen.change(|request| request.tracks[0].measures.clear());
    assert_eq!(metered(&screen, TrackId::OWN), None);
    assert!(metered(&screen, id).unwrap().figures.integrated_lufs.is_some());
}

#[test]
fn a_linked_tracks_loudness_is_incomplete_once_it_has_lost_audio() {
    let (mut screen, id) = linked(&[Measure::Loudness], &[Measure::Loudness]);
    let audio = tone(1000.0, 1.0);
    screen.rig.play_tracks(&[&[&audio[..]][..]; 2]);
    screen.rig.other_taps[0].lose(1280);
    screen.rig.play_tracks(&[&[&audio[..]][..]; 2]);
    let is_incomplete = [TrackId::OWN, id].map(|it| metered(&screen, it).unwrap().is_incomplete);
    assert_eq!(is_incomplete, [false, true]);
}

#[test]
fn a_linked_track_gets_its_peaks_with_no_spectrogram_and_other_channels() {
    let (mut screen, id) = linked(&[], &[Measure::Peaks]);
    screen.change(|request| request.params.stereo = true);
    let (own, other) = (tone(1000.0, 1.0), tone(440.0, 1.0));
    screen.rig.play_tracks(&[&[&own], &[&other, &other]]);
    screen.poll();
    let Some(Event::Peaks { track, peaks, .. }) = screen.events.last() else { panic!() };
    let loud = Vec::from_iter(peaks.iter().filter(|peak| peak.level_db > -1.0));
    assert_eq!((*track, loud.len(), loud[0].frequency_hz.round()), (id, 1, 440.0));
    assert!(
        screen.events.iter().all(|event| matches!(
            event,
            Event::Restart | Event::Take { .. } | Event::Peaks { .. }
        ))
    );
}

fn worst(screen: &Screen) -> Vec<MaskedRange> {
    let newest = screen.events.iter().rev().find_map(|event| match event {
        Event::Masking(update) => Some(update),
        _ => None,
    });
    newest.unwrap().listed.clone()
}

fn masked_tone() -> Screen {
    let (mut screen, _) = linked(&[Measure::Masking], &[Measure::Masking]);
    screen.change(|request| request.masked_track = Some(TrackId::OWN));
    let (quiet, loud) = (scaled(&tone(1000.0, 2.0), -50.0), scaled(&tone(950.0, 2.0), -20.0));
    screen.rig.play_tracks(&[&[&quiet], &[&loud]]);
    screen.poll();
    screen
}

#[test]
fn masking_needs_no_spectrogram_and_follows_a_trim_while_frozen() {
    let mut screen = masked_tone();
    let [range] = worst(&screen)[..] else { panic!("{:?}", worst(&screen)) };
    assert!((range.low_hz..range.high_hz).contains(&1000.0) && range.share > 0.9, "{range:?}");
    screen.change(|request| (request.frozen, request.tracks[1].trim_db) = (true, -36.0));
    assert_eq!(worst(&screen), []);
    screen.change(|request| request.tracks[1].trim_db = 0.0);
    assert_eq!(worst(&screen).len(), 1);
    screen.change(|request| request.tracks[1].is_in_mix = false);
    assert_eq!(worst(&screen), []);
    screen.change(|_| ());
    assert!(screen.events.is_empty(), "a frozen display needs no more");
}

#[test]
fn a_slow_model_works_in_short_turns_and_sends_only_a_whole_result() {
    let mut screen = masked_tone();
    screen.request.tracks[1].trim_db = -36.0;
    screen.poll();
    screen.events.clear();
    let now_s = std::cell::Cell::new(0.0);
    let mut turns = 0;
    while screen.rig.turn(&|| now_s.replace(now_s.get() + 0.001)) {
        screen.poll();
        assert!(screen.events.is_empty() || worst(&screen).is_empty());
        turns += 1;
    }
    screen.poll();
    assert!(turns > 10 && worst(&screen).is_empty(), "{turns}");
}
