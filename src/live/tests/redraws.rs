use super::*;
use crate::audio::Transport;
use crate::settings::AlignmentChoice;

#[test]
fn a_new_setting_redraws_all_that_is_on_screen_newest_first() {
    let audio = noise(3.0);
    let mut screen = Screen::new(Request { history_s: 2.0, ..Request::default() });
    screen.play(&[&audio]);
    screen.change(|request| request.params.max_window_ms = 50.0);
    screen.assert_shows(&audio, 1.01);

    let redrawn = screen.batches().filter(|batch| !batch.is_live);
    let starts: Vec<_> = redrawn.map(|batch| batch.first_index).collect();
    assert!(starts.len() > 4 && starts.is_sorted_by(|a, b| a > b), "{starts:?}");
    assert_eq!(screen.columns[&0].0.params.max_window_ms, 200.0, "off screen, so left alone");

    screen.change(|request| request.history_s = 10.0);
    screen.assert_shows(&audio, 0.0);
    assert!(!screen.feed.status().is_redrawing);
}

#[test]
fn eight_linked_tracks_are_redrawn_together_newest_first() {
    let (audio, mut screen) = (noise(2.5), Screen::new(Request::default()));
    let ids = [(); 8].map(|()| screen.rig.add_track(Default::default()));
    screen.change(|request| {
        request.tracks.extend(ids.map(|id| TrackRequest::new(id, &[Measure::Spectrogram])));
        request.history_s = 2.0;
    });
    screen.rig.play_tracks(&[&[&audio[..]][..]; 9]);
    screen.change(|request| request.params.max_window_ms = 50.0);

    let redrawn = screen.events.iter().filter_map(|event| match event {
        Event::Columns(id, batch) if !batch.is_live => Some((batch.first_index, *id)),
        _ => None,
    });
    let redrawn: Vec<_> = redrawn.collect();
    // A track may be redrawn from the moment that it has the new plan.
    for id in ids.into_iter().chain([TrackId::OWN]) {
        let starts = redrawn.iter().filter(|(_, track)| *track == id).map(|(start, _)| *start);
        assert!(starts.clone().is_sorted_by(|a, b| a > b) && starts.min() <= Some(101), "{id:?}");
    }
    let older_half = &redrawn[redrawn.len() / 2..];
    assert!(older_half.len() > 30 && older_half.is_sorted_by(|a, b| a.0 >= b.0), "{redrawn:?}");
}

#[test]
fn live_columns_keep_coming_while_n_max_is_dragged_and_the_past_redraws() {
    let audio = noise(4.0);
    let (before, during) = audio.split_at(samples(3.0));
    let params = ParamValues { alignment: AlignmentChoice::Center, ..ParamValues::default() };
    let mut screen = Screen::new(with_params(params));
    screen.play(&[before]);
    let mut caps_shown = std::collections::BTreeSet::new();
    for frame in during.chunks(samples(0.02)) {
        screen.request.params.max_window_ms += 5.0;
        screen.poll();
        screen.events.clear();
        screen.rig.tap.push(&[frame], &Transport::default());
        for _ in 0..3 {
            screen.rig.turn(&|| 0.0);
        }
        screen.poll();
        let newest = screen.batches().filter(|batch| batch.is_live).last().expect("a stall");
        caps_shown.insert(newest.layout.params.max_window_ms as u32);
        assert!(screen.feed.status().is_redrawing);
    }
    assert_eq!(caps_shown.len(), 50, "every position of the control is shown");
    screen.change(|_| ());
    screen.assert_shows(&audio, 0.0);
}

#[test]
fn a_frozen_spectrogram_redraws_in_place_whatever_the_new_delay() {
    let audio = noise(2.0);
    let (before, after) = audio.split_at(samples(1.0));
    let params = ParamValues { alignment: AlignmentChoice::Center, ..ParamValues::default() };
    let mut screen = Screen::new(with_params(params));
    screen.play(&[before]);
    screen.change(|request| request.frozen = true);
    let end = screen.end;
    screen.play(&[after]);
    for changed in [
        ParamValues { max_window_ms: 800.0, ..params },
        ParamValues { bins_per_octave: 24, ..ParamValues::default() },
        ParamValues { sharpen: true, ..params },
    ] {
        screen.change(|request| request.params = changed);
        assert_eq!(screen.end, end);
        screen.assert_shows(&audio, 0.0);
    }
}

#[test]
fn peak_labels_come_apart_when_the_max_window_grows_while_frozen() {
    let (low, high) = (tone(55.0, 2.0), tone(65.4, 2.0));
    let audio: Vec<_> = low.iter().zip(high).map(|(low, high)| (low + high) / 2.0).collect();
    let params = ParamValues { max_window_ms: 50.0, ..ParamValues::default() };
    let mut request = with_params(params);
    request.tracks[0].measures.push(Measure::Peaks);
    let mut screen = Screen::new(request);
    let strong_peaks_hz = |screen: &Screen| {
        let newest = screen.events.iter().rev().find_map(|event| match event {
            Event::Peaks { peaks, .. } => Some(peaks),
            _ => None,
        });
        let strong = newest.unwrap().iter().filter(|peak| peak.level_db > -20.0);
        strong.map(|peak| peak.frequency_hz.round()).collect::<Vec<_>>()
    };
    screen.play(&[&audio]);
    assert_ne!(strong_peaks_hz(&screen), [55.0, 65.0]);
    screen.change(|request| request.frozen = true);
    screen.change(|request| request.params.max_window_ms = 1000.0);
    assert_eq!(strong_peaks_hz(&screen), [55.0, 65.0]);
}
