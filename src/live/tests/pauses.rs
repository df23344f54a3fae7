use super::*;

#[test]
fn with_auto_pause_the_last_sound_stays_and_the_next_one_resumes() {
    let mut screen = Screen::new(Request { pause_on_silence: true, ..Request::default() });
    screen.play(&[&tone(440.0, 0.5)]);
    screen.play(&[&vec![1e-5; samples(20.0)]]);
    assert!(screen.feed.status().is_paused);
    assert!((samples(0.8)..samples(1.0)).contains(&(screen.end as usize)));

    screen.play(&[&tone(880.0, 0.5)]);
    assert!(!screen.feed.status().is_paused);
    assert!((samples(1.3)..samples(1.5)).contains(&(screen.end as usize)));
    assert_eq!(screen.newest_peak().0.round(), 880.0);
    assert!(matches!(screen.gaps()[..], [(_, None)]));
}

#[test]
fn a_stopped_transport_pauses_only_when_asked_to() {
    let mut screen = Screen::new(Request::default());
    screen.rig.transport.is_playing = false;
    screen.play(&[&tone(440.0, 0.5)]);
    screen.change(|request| request.pause_on_stop = true);
    screen.play(&[&tone(880.0, 0.5)]);
    assert_eq!(screen.newest_peak().0.round(), 440.0);

    screen.rig.transport.is_playing = true;
    screen.play(&[&tone(220.0, 0.5)]);
    assert_eq!(screen.newest_peak().0.round(), 220.0);
}

#[test]
fn the_end_of_a_pause_is_marked_and_shows_no_click() {
    let sound = tone(110.0, 0.512);
    let inverted: Vec<_> = sound.iter().map(|sample| -sample).collect();
    let mut screen = Screen::new(Request { pause_on_stop: true, ..Request::default() });
    screen.play(&[&sound]);
    screen.rig.transport.is_playing = false;
    screen.play(&[&sound]);
    screen.rig.transport.is_playing = true;
    screen.play(&[&inverted]);

    assert_eq!(screen.gaps(), [(0.512, None)]);
    for (layout, powers) in screen.columns.values().skip(50) {
        let treble = powers.iter().zip(&layout.bins).filter(|(_, bin)| bin.frequency_hz > 2000.0);
        assert!(power_to_db(treble.map(|(power, _)| *power).fold(0.0, f32::max)) < -85.0);
    }
}

#[test]
fn what_plays_during_a_freeze_is_there_after_it() {
    let (audio, mut screen) = (noise(3.0), Screen::new(Request::default()));
    screen.play(&[&audio[..samples(1.0)]]);
    screen.change(|request| request.frozen = true);
    screen.play(&[&audio[samples(1.0)..]]);
    assert!(screen.end <= samples(1.01) as u64);
    screen.change(|request| request.frozen = false);
    screen.assert_shows(&audio, 0.0);
    assert!(
        screen.end > samples(2.9) as u64
            && screen.gaps().is_empty()
            && !screen.feed.status().is_behind
    );
}

/// Each change of it would wake the editor.
#[test]
fn the_status_holds_still_while_nothing_is_played() {
    let all = [Measure::Spectrogram, Measure::Peaks, Measure::Average, Measure::Loudness];
    for measures in [&all[..], &all[..1]] {
        let tracks = vec![TrackRequest::new(TrackId::OWN, measures)];
        let mut screen = Screen::new(Request { tracks, ..Request::default() });
        screen.play(&[&tone(440.0, 1.0)]);
        let status = screen.feed.status();
        screen.change(|_| ());
        assert_eq!((screen.feed.status(), screen.events.len()), (status, 0));
    }
}
