//! Looking at the song and measuring it, as a user does.

use egui::{
    Event, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, TouchPhase, Vec2,
    lerp, pos2, vec2,
};

use super::curves::save;
use super::harness::{EditorHarness, RATE_HZ, level_near, loudest, tones};
use super::loudness::figure;
use crate::audio::{Cycle, MusicalTime, Transport};
use crate::link::Label;
use crate::live::Stretch;
use crate::recording::{MemoryBudget, TimeBase};
use crate::settings::{MeasuredRange, ViewSettings};

/// Ten seconds each: 500 Hz, then 1 kHz at −14 LUFS with overs at 12.5 and 17.25 s, then 2 kHz.
fn song() -> Vec<f32> {
    let mut song = [(500.0, -30.0), (1000.0, -14.0), (2000.0, -30.0)]
        .map(|(hz, db)| tones(&[hz], db, 10.0))
        .concat();
    for (time_s, level) in [(12.5, 1.2), (17.25, 1.5)] {
        song[(time_s * RATE_HZ) as usize] = level;
    }
    song.truncate((29.5 * RATE_HZ) as usize);
    song
}

fn new_editor() -> EditorHarness {
    let view = ViewSettings {
        show_loudness: true,
        show_beats: false,
        history_s: 4.0,
        ..EditorHarness::plain_view()
    };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.rig.transport.position_s = Some(0.0);
    editor
}

fn stop(editor: &mut EditorHarness) {
    editor.rig.transport.is_playing = false;
    editor.play(&vec![0.0; 12 * 48_000]);
}

fn played() -> EditorHarness {
    let mut editor = new_editor();
    editor.rig.transport.musical_time = Some(MusicalTime {
        tempo_bpm: 120.0,
        position_quarters: 0.0,
        beats_per_bar: 4,
        beat_unit: 4,
        bar: Some(0),
    });
    editor.play(&song());
    stop(&mut editor);
    editor
}

impl EditorHarness {
    fn in_view(&self) -> Stretch {
        self.harness.state().scene.in_view(&self.view())
    }

    /// The strip is 30 s long.
    fn on_strip(&self, time_s: f32) -> Pos2 {
        let strip = self.rect_of("Song strip");
        pos2(lerp(strip.x_range(), time_s / 30.0), strip.center().y)
    }

    fn select(&mut self, from_s: f32, to_s: f32) {
        self.drag(self.on_strip(from_s), self.on_strip(to_s) - self.on_strip(from_s));
    }

    pub(super) fn wheel(&mut self, at: Pos2, delta: Vec2, modifiers: Modifiers) {
        self.hover(at);
        let (unit, phase, source) =
            (MouseWheelUnit::Point, TouchPhase::Move, MouseWheelSource::Unknown);
        self.harness.event(Event::MouseWheel { unit, delta, modifiers, phase, source });
        self.harness.run_steps(60);
        self.harness.remove_cursor();
        self.settle();
    }

    fn loudest_hz(&self, across: f32) -> f64 {
        (loudest(&self.column(across)).hz / 50.0).round() * 50.0
    }
}

#[test]
fn the_last_sound_stays_after_stop_and_a_click_on_the_strip_goes_to_any_bar() {
    let mut editor = played();
    assert_eq!(editor.loudest_hz(0.4), 2000.0);
    assert_eq!(editor.text_with("Back to live"), None);
    let live = editor.column(0.4);

    editor.click_at(editor.on_strip(10.0), PointerButton::Primary, 1);
    assert_eq!([0.3, 0.7].map(|across| editor.loudest_hz(across)), [500.0, 1000.0]);
    assert!((editor.level_at(editor.point(1000.0, 0.7)) + 14.0).abs() < 0.3);
    assert!(editor.text_with("Ruler").unwrap().contains(" 5.4 6 6.2 "));
    assert!(editor.readout_at(editor.point(1000.0, 0.8)).contains(", bar 6.3"));
    assert!(editor.looks_as_if_coloured_in_one_go());

    editor.click("Back to live");
    assert!(editor.column(0.4).iter().zip(live).all(|(now, before)| now.db == before.db));
}

#[test]
fn wheel_trackpad_and_drag_go_from_the_whole_song_down_to_50_ms() {
    let mut editor = played();
    let ruler = editor.point(20.0, 0.5) + vec2(0.0, 12.0);
    editor.wheel(ruler, vec2(0.0, -2000.0), Modifiers::NONE);
    assert_eq!(editor.in_view(), Stretch::new(TimeBase::Song, 0.0..29.5));
    assert_eq!([0.2, 0.5, 0.8].map(|across| editor.loudest_hz(across)), [500.0, 1000.0, 2000.0]);

    let frequencies = editor.view().frequency_range();
    let at = editor.point(300.0, 0.5);
    editor.wheel(at, vec2(0.0, 4000.0), Modifiers::COMMAND);
    let close = editor.in_view();
    assert!(
        (close.length_s() - 0.05).abs() < 1e-6 && (close.start_s - 14.725).abs() < 0.05,
        "{close:?}"
    );
    assert_eq!(editor.loudest_hz(0.5), 1000.0);
    assert_eq!(
        editor.harness.state().scene.lead().status.waveform.as_ref().unwrap().stretch,
        close
    );
    assert!(editor.text_with("Waveform").is_some());

    let width = editor.geometry().spectrogram.unwrap().rect.width();
    editor.drag(at, vec2(-width / 5.0, 0.0));
    editor.wheel(at, vec2(-width / 5.0, 0.0), Modifiers::NONE);
    assert!(
        (editor.in_view().start_s - close.start_s - 0.02).abs() < 0.003,
        "{:?}",
        editor.in_view()
    );
    assert!((editor.view().low_hz / frequencies.low_hz - 1.0).abs() < 1e-6);
}

#[test]
fn the_max_window_applies_to_what_is_in_view() {
    let mut editor = played();
    editor.click_at(editor.on_strip(5.0), PointerButton::Primary, 1);
    assert!(level_near(&editor.column(0.5), 550.0) < -70.0);
    editor.enter("Max window", "10");
    assert!(level_near(&editor.column(0.5), 550.0) > -33.0);
}

#[test]
fn clip_goes_to_each_over_in_turn_and_erases_nothing() {
    let mut editor = played();
    let figures = ["True peak", "Integrated loudness"].map(|name| figure(&editor, name));
    for over_s in [12.5, 17.25, 12.5] {
        editor.click(&editor.text_with("True peak").unwrap());
        assert!((editor.in_view().start_s + 2.0 - over_s).abs() < 1e-4, "{:?}", editor.in_view());
        let mark = pos2(editor.on_strip(over_s as f32).x, editor.rect_of("Song strip").top() + 6.0);
        let image = editor.screenshot();
        assert!(
            (0..5)
                .map(|dx| image[(mark.x as usize - 2 + dx, mark.y as usize)])
                .any(|it| it.r() > 240 && it.g() < 135)
        );
    }
    assert_eq!(["True peak", "Integrated loudness"].map(|name| figure(&editor, name)), figures);
}

#[test]
fn a_selection_is_named_measured_exported_and_undone() {
    let (mut editor, folder) = (played(), tempfile::tempdir().unwrap());
    assert_eq!(
        [editor.value_of("Measure"), figure(&editor, "Measured range")],
        ["Song", "0:00–0:30"]
    );
    editor.select(13.0, 17.0);
    assert_eq!(
        [editor.value_of("Measure"), figure(&editor, "Measured range")],
        ["Selection", "0:13.0–0:17.0"]
    );
    for (name, expected) in [
        ("Integrated loudness", "−14.0"),
        ("True peak", "−14.0"),
        ("Distance to target", "+0.0"),
        ("Peak to loudness ratio", "0.0"),
        ("Highest momentary", "−14.0"),
        ("Highest short-term", "−14.0"),
        ("Loudness range", "0.0"),
    ] {
        assert_eq!(figure(&editor, name), expected, "{name}");
    }
    save(&mut editor, folder.path(), "Figures as CSV");
    let text = std::fs::read_to_string(folder.path().join("figures-001.csv")).unwrap();
    let row = text.lines().nth(1).unwrap();
    assert!(row.starts_with("This track,Selection,13.00,17.00,4.00,-1"), "{text}");
    assert_eq!(row.split(',').count(), text.lines().next().unwrap().split(',').count());

    editor.click("Presets");
    editor.click("Undo");
    assert_eq!(editor.value_of("Measure"), "Song");
}

#[test]
fn a_drag_on_the_live_ruler_selects_that_stretch_of_the_song() {
    let mut editor = new_editor();
    editor.rig.transport.position_s = Some(100.0);
    editor.play_tones(&[1000.0], -20.0, 6.0);
    assert!(editor.text_with("Ruler").unwrap().contains("1:44"));
    let [from, to] = [0.25, 0.75].map(|across| editor.point(20.0, across) + vec2(0.0, 12.0));
    editor.drag(from, to - from);
    let Stretch { base, start_s, end_s } = editor.harness.state().scene.selection.unwrap();
    assert!(
        base == TimeBase::Song && (start_s - 103.0).abs() < 0.03 && (end_s - 105.0).abs() < 0.03
    );
    assert_eq!(editor.text_with("Back to live"), None);
}

#[test]
fn the_window_says_how_much_of_a_loop_has_played_and_reset_goes_to_since_reset() {
    let mut editor = new_editor();
    editor.rig.transport.cycle = Some(Cycle { stated: [0.0, 8.0], estimate_s: [0.0, 8.0] });
    editor.play_tones(&[1000.0], -20.0, 2.02);
    editor.pick("Measure", "Loop");
    assert_eq!(figure(&editor, "Measured range"), "25 % played");
    editor.reset();
    assert_eq!(editor.view().range, MeasuredRange::SinceReset);
    assert_eq!(figure(&editor, "Integrated loudness"), "–");
    editor.pick("Measure", "Song");
    assert_eq!(figure(&editor, "Integrated loudness"), "−20.0");
}

#[test]
fn a_box_is_heard_anywhere_in_the_song_until_the_view_goes_live() {
    let mut editor = played();
    editor.click_at(editor.on_strip(5.0), PointerButton::Primary, 1);
    editor.click("Listen");
    let [from, to] = [editor.point(700.0, 0.3), editor.point(300.0, 0.6)];
    editor.drag(from, to - from);
    let clip = editor.harness.state().listen.clip().unwrap().clone();
    let peak = clip.channels[0].iter().fold(0.0_f32, |peak, sample| peak.max(*sample));
    assert!(
        (20.0 * peak.log10() + 30.0).abs() < 0.1
            && (clip.channels[0].len() as f64 / RATE_HZ - 1.22).abs() < 0.03
    );
    editor.click("Back to live");
    assert!(editor.harness.state().listen.clip().is_none());
}

#[test]
fn a_track_that_was_hidden_has_its_past_and_its_figures_over_the_same_range() {
    let (mut editor, folder) = (new_editor(), tempfile::tempdir().unwrap());
    editor.rig.add_track(Label { name: Some("=Bass".to_owned()), color: None });
    for name in ["Tracks", "Link =Bass", "Level", "Tracks"] {
        editor.click(name);
    }
    let [own, bass] = [(3000.0, -30.0), (1000.0, -20.0)].map(|(hz, db)| tones(&[hz], db, 12.0));
    editor.rig.play_tracks(&[&[&own, &own], &[&bass, &bass]]);
    editor.settle();
    save(&mut editor, folder.path(), "Figures as CSV");
    let text = std::fs::read_to_string(folder.path().join("figures-001.csv")).unwrap();
    assert!(text.contains("\n'=Bass,Song,0.00,12.00,12.00,-19.99,"), "{text}");

    editor.click("Track");
    editor.click_at(editor.on_strip(3.0), PointerButton::Primary, 1);
    assert!(editor.readout_at(editor.point(1000.0, 0.5)).contains("=Bass −20."));
    let covered_s = Vec::from_iter(
        editor.harness.state().scene.tracks.iter().map(|it| it.status.covered_s.unwrap().round()),
    );
    assert_eq!(covered_s, [12.0; 2]);
    editor.click("Tracks");
    assert!(editor.text_with("Figures of =Bass: −20.0 −20.0").is_some());
}

#[test]
fn a_track_that_was_ticked_later_is_named_until_the_song_has_played_again() {
    let (mut editor, tone) = (new_editor(), tones(&[1000.0], -20.0, 4.0));
    editor.rig.add_track(Label { name: Some("Bass".to_owned()), color: None });
    let play_from = |editor: &mut EditorHarness, position_s| {
        editor.rig.transport.position_s = Some(position_s);
        editor.rig.play_tracks(&[&[&tone], &[&tone]]);
        editor.settle();
        editor.text_with("is measured over")
    };
    play_from(&mut editor, 0.0);
    ["Tracks", "Link Bass"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(play_from(&mut editor, 4.0).unwrap(), "Bass is measured over only 0:04 of 0:08");
    assert_eq!(play_from(&mut editor, 0.0), None);
}

#[test]
fn before_any_sound_the_range_is_the_song_and_the_ruler_follows_a_loop_round() {
    let mut editor = new_editor();
    stop(&mut editor);
    assert_eq!(editor.value_of("Measure"), "Song");
    for _ in 0..3 {
        // It runs a few frames past the bar line, as in a host that rounds.
        let musical_time = MusicalTime {
            tempo_bpm: 120.0,
            position_quarters: 0.0,
            beats_per_bar: 4,
            beat_unit: 4,
            bar: Some(4),
        };
        editor.rig.transport = Transport {
            position_s: Some(8.0),
            musical_time: Some(musical_time),
            ..Transport::RUNNING
        };
        editor.play(&tones(&[1000.0], -20.0, 2.0001));
    }
    assert!(editor.text_with("Ruler").unwrap().contains("5.4 5 5.2"));
}

#[test]
fn the_strip_shows_where_audio_has_gone_for_want_of_memory() {
    let mut editor = new_editor();
    editor.rig.share_budget(&MemoryBudget::new(1_500_000));
    editor.play(&song());
    let image = editor.screenshot();
    let [gone, kept] = [2.0, 25.0]
        .map(|time_s| editor.on_strip(time_s))
        .map(|at| image[(at.x as usize, at.y as usize + 3)]);
    assert!(gone.r() > gone.b() + 15 && kept.r() < kept.b(), "{gone:?} and {kept:?}");
}

#[test]
fn a_project_from_before_the_song_opens_with_its_own_range_and_no_strip() {
    for (stored, name) in
        [("{}", "Since Reset"), (r#"{"average_time": "ten_seconds"}"#, "Last 10 s")]
    {
        let mut editor = EditorHarness::with(RATE_HZ, 1.0, serde_json::from_str(stored).unwrap());
        editor.rig.transport.position_s = Some(0.0);
        editor.play_tones(&[440.0], -12.0, 1.0);
        stop(&mut editor);
        assert_eq!(editor.value_of("Measure"), name);
        assert_eq!([editor.text_with("Song strip"), editor.text_with("Paused")], [None, None]);
    }
}
