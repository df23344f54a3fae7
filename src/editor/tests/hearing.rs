//! Hearing what is drawn: a box of several tracks, mono, side, and B.

use egui::{Event, Key, Modifiers, PointerButton, Role};
use egui_kittest::kittest::Queryable;

use super::files::write_wav;
use super::harness::{EditorHarness, RATE_HZ, tones};
use super::pairs::{beside, play, scaled};
use crate::listen::Monitor;

const FRAMES: usize = 9600;

struct Listener {
    editor: EditorHarness,
    monitor: Monitor,
}

impl Listener {
    fn new(editor: EditorHarness) -> Self {
        Self { monitor: editor.rig.take_monitor(), editor }
    }

    fn use_button(&mut self, name: &str, pressed: bool) {
        let pos = self.editor.harness.get_by_role_and_label(Role::Button, name).rect().center();
        let button = PointerButton::Primary;
        self.editor.hover(pos);
        let modifiers = Modifiers::NONE;
        self.editor.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.editor.settle();
        while self.editor.text_with("Reading ").is_some() {
            self.editor.settle();
        }
    }

    /// The second half of what comes out, which is after the fades.
    fn output(&mut self, input: [&[f32]; 2]) -> [Vec<f32>; 2] {
        let [mut left, mut right] = input.map(|it| it[..FRAMES].to_vec());
        self.monitor.set_position(self.editor.rig.transport.playing_s());
        self.monitor.process(&mut [&mut left, &mut right]);
        [left, right].map(|it| it[FRAMES / 2..].to_vec())
    }

    /// In whole decibels, down to −60, in the left channel with a silent input.
    fn levels_db<const N: usize>(&mut self, tones_hz: [f64; N]) -> [f32; N] {
        let [left, _] = self.output([&[0.0; FRAMES]; 2]);
        tones_hz.map(|hz| super::listen::tone_db(&left, hz).round().max(-60.0) as f32)
    }

    fn words(&self) -> Option<String> {
        self.editor.text_with("Listening to")
    }

    #[track_caller]
    fn assert_passes(&mut self) {
        let input = tones(&[700.0], -6.0, 0.2);
        assert_eq!(self.output([&input; 2])[0], input[FRAMES / 2..]);
        assert!(self.words().is_none() && !self.monitor.is_sounding());
    }

    fn draw_box(&mut self) {
        self.editor.click("Freeze");
        let (from, to) = (self.editor.point(1000.0, 0.05), self.editor.point(40.0, 0.95));
        self.editor.drag(from, to - from);
    }
}

#[test]
fn a_box_plays_the_tracks_that_are_shown_with_their_trims_and_says_which() {
    const TONES_HZ: [f64; 3] = [500.0, 60.0, 110.0];
    let mut editor = beside(&["Kick", "Bass"], RATE_HZ);
    ["Tracks", "Link Kick", "Link Bass", "Show This track"]
        .into_iter()
        .for_each(|it| editor.click(it));
    let [own, kick, bass] = TONES_HZ.map(|hz| tones(&[hz], -20.0, 2.5));
    play(&mut editor, &[&own, &kick, &bass]);
    editor.enter("Trim Bass", "-9");
    let mut listener = Listener::new(editor);
    listener.draw_box();
    assert_eq!(listener.levels_db(TONES_HZ), [-60.0, -20.0, -29.0]);
    assert_eq!(listener.words().unwrap(), "Listening to Kick + Bass");

    listener.editor.click("Solo Bass");
    assert_eq!(listener.levels_db(TONES_HZ), [-60.0, -60.0, -29.0]);
    listener.editor.enter("Trim Bass", "36");
    assert_eq!(listener.levels_db(TONES_HZ), [-60.0, -60.0, -17.0]);
    assert_eq!(listener.words().unwrap(), "Listening to Bass");
    assert!(listener.editor.text_with("Played 33.0 dB lower").is_some());
    listener.editor.harness.key_press(Key::Escape);
    listener.editor.settle();
    listener.assert_passes();
}

#[test]
fn a_box_in_the_sum_view_plays_the_trial_flip() {
    let mut editor = beside(&["Bottom"], RATE_HZ);
    ["Tracks", "Link Bottom", "Compare tab", "Sum"].into_iter().for_each(|it| editor.click(it));
    let top = tones(&[200.0], -20.0, 2.5);
    play(&mut editor, &[&top, &scaled(&top, -0.25)]);
    let mut listener = Listener::new(editor);
    listener.draw_box();
    assert_eq!(listener.levels_db([200.0]), [-22.0]);
    listener.editor.click("Invert B");
    assert_eq!(listener.levels_db([200.0]), [-18.0]);
    assert_eq!(listener.words().unwrap(), "Listening to This track + Bottom inverted");
}

#[test]
fn mono_and_side_sound_while_their_buttons_are_held() {
    let [left, right] = [tones(&[200.0, 500.0], -12.0, 1.0), tones(&[200.0], -12.0, 1.0)];
    for opener in ["Listen", "Pan"] {
        let mut listener = Listener::new(EditorHarness::new());
        listener.editor.rig.play(&[&left, &right]);
        listener.editor.click(opener);
        let view = listener.editor.view().clone();
        for (name, low_db) in [("mono", -12.0), ("side", -60.0)] {
            listener.use_button(&format!("Hold for {name}"), true);
            let heard = listener.output([&left, &right]);
            let level_db = |hz| super::listen::tone_db(&heard[1], hz).round().max(-60.0);
            assert_eq!([200.0, 500.0].map(level_db), [low_db, -18.0]);
            assert_eq!(listener.words().unwrap(), format!("Listening to {name}"));
            listener.use_button(&format!("Hold for {name}"), false);
            listener.assert_passes();
        }
        assert_eq!(*listener.editor.view(), view);
    }
}

/// Before has a tone that steps up each 2 s, and the first 3 s are played again with this gain.
fn after_a_change(gain_db: f32) -> Listener {
    let song = [500.0, 700.0, 900.0].map(|hz| tones(&[hz], -20.0, 2.0)).concat();
    let mut editor = beside(&[], RATE_HZ);
    play(&mut editor, &[&song]);
    editor.pick("Compare", "Keep as Before");
    play(&mut editor, &[&scaled(&song[..144_000], 10_f32.powf(gain_db / 20.0))]);
    Listener::new(editor)
}

#[test]
fn before_is_heard_at_the_same_place_in_the_song_and_as_loud_as_the_track_is_now() {
    let mut listener = after_a_change(-7.0);
    listener.use_button("Hear B", true);
    assert_eq!(listener.levels_db([500.0, 700.0]), [-60.0, -27.0]);
    assert_eq!(listener.words().unwrap(), "Listening to Before");

    let go_to = |listener: &mut Listener, position_s| {
        listener.editor.rig.transport.position_s = Some(position_s);
        listener.editor.rig.play(&[&tones(&[500.0], -27.0, 0.1)]);
        listener.editor.settle();
        listener.editor.settle();
    };
    go_to(&mut listener, 1.0);
    assert_eq!(listener.levels_db([500.0, 700.0]), [-27.0, -60.0]);
    for is_playing in [false, true] {
        listener.editor.rig.transport.is_playing = is_playing;
        go_to(&mut listener, 1.0);
        assert_eq!(listener.words().is_some(), is_playing);
    }
    go_to(&mut listener, 20.0);
    assert_eq!((listener.levels_db([500.0]), listener.words()), ([-60.0], None));
    assert!(listener.editor.text_with("Play 0:00–0:06 to hear Before").is_some());
    listener.use_button("Hear B", false);
    listener.assert_passes();
}

#[test]
fn before_is_raised_by_no_more_than_3_db_and_the_window_says_what_it_lacks() {
    let mut listener = after_a_change(10.0);
    listener.use_button("Hear B", true);
    assert_eq!(listener.levels_db([700.0]), [-17.0]);
    let notice = listener.editor.text_with("dB lower").unwrap();
    assert!(notice.starts_with("Not matched: 7.0 dB lower"), "{notice}");
}

#[test]
fn a_cut_inside_before_is_no_louder_than_the_audio_beside_it() {
    let mut editor = beside(&[], RATE_HZ);
    let tone = tones(&[700.0], -20.0, 3.0);
    play(&mut editor, &[&tone]);
    // This take ends on a crest, from which a mirror would climb to three times as high.
    play(&mut editor, &[&tone[17..103_217]]);
    editor.pick("Compare", "Keep as Before");
    play(&mut editor, &[&scaled(&tone[..96_000], 4.0)]);
    let mut listener = Listener::new(editor);
    listener.use_button("Hear B", true);
    let [left, _] = listener.output([&[0.0; FRAMES]; 2]);
    let peak = left.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    assert!((0.14..0.1413).contains(&peak), "{peak}");
}

#[test]
fn a_reference_at_another_rate_is_heard_matched_until_its_file_is_gone() {
    let (mut editor, folder) = (beside(&[], RATE_HZ), tempfile::tempdir().unwrap());
    let second = |hz| crate::testing::sine(hz, 96_000.0, 96_000);
    let song = [second(400.0), second(1000.0).repeat(32)].concat();
    let path = write_wav(&folder.path().join("ref.wav"), &[&scaled(&song, 0.9)], 96_000.0);
    editor.load(&path);
    play(&mut editor, &[&tones(&[997.0], -20.0, 2.0)]);
    // Its path is in the project.
    let saved = serde_json::to_string(&*editor.view()).unwrap();
    *editor.view() = serde_json::from_str(&saved).unwrap();
    let mut listener = Listener::new(editor);
    listener.use_button("Hear B", true);
    assert_eq!(listener.levels_db([400.0, 1000.0]), [-60.0, -20.0]);
    assert_eq!(listener.words().unwrap(), "Listening to ref.wav");
    listener.use_button("Hear B", false);
    listener.assert_passes();

    std::fs::remove_file(path).unwrap();
    listener.use_button("Hear B", true);
    assert!(listener.editor.text_with("Cannot read ref.wav: ").is_some());
    listener.assert_passes();
    listener.use_button("Hear B", false);
    listener.editor.view().reference_files[0].path = None;
    listener.use_button("Hear B", true);
    assert!(listener.editor.text_with("Load ref.wav again to hear it").is_some());
}
