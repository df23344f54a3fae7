//! Listening to a band, a note or a box.

use egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, TouchPhase, vec2,
};

use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::draw::theme;
use crate::editor::UsedKeys;
use crate::listen::{Control, Monitor};
use crate::settings::{Panes, ViewSettings};
use crate::testing::noise;

const CHORD_HZ: [f64; 3] = [220.0, 440.0, 880.0];

pub(super) fn tone_db(samples: &[f32], hz: f64) -> f64 {
    let phase = |frame: usize| std::f64::consts::TAU * hz * frame as f64 / RATE_HZ;
    let sum = |wave: fn(f64) -> f64| -> f64 {
        samples.iter().enumerate().map(|(at, &it)| f64::from(it) * wave(phase(at))).sum()
    };
    20.0 * (2.0 * sum(f64::sin).hypot(sum(f64::cos)) / samples.len() as f64).log10()
}

struct Listener {
    editor: EditorHarness,
    monitor: Monitor,
    control: Control,
}

impl Listener {
    fn new(view: ViewSettings) -> Self {
        let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
        editor.play_tones(&CHORD_HZ, -12.0, 2.5);
        let (monitor, control) =
            (editor.rig.take_monitor(), editor.harness.state().feed.listen.clone());
        Self { editor, monitor, control }
    }

    fn frozen() -> Self {
        let mut listener = Self::new(EditorHarness::plain_view());
        listener.editor.click("Freeze");
        listener
    }

    fn button(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.editor.hover(pos);
        self.editor.harness.event(Event::ModifiersChanged(modifiers));
        let button = PointerButton::Primary;
        self.editor.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.editor.harness.run_steps(2);
    }

    fn wheel(&mut self, points: f32, modifiers: Modifiers) {
        let (unit, delta) = (MouseWheelUnit::Point, vec2(0.0, points));
        let (phase, source) = (TouchPhase::Move, MouseWheelSource::Unknown);
        self.editor.harness.event(Event::MouseWheel { unit, delta, modifiers, phase, source });
        self.editor.harness.step();
    }

    fn draw_box(&mut self) {
        let (from, to) = (self.editor.point(600.0, 0.2), self.editor.point(330.0, 0.7));
        self.editor.drag(from, to - from);
    }

    /// The tones of the chord that keep their level. Any other must be 40 dB down.
    #[track_caller]
    fn heard_hz(&mut self) -> Vec<f64> {
        let mut audio = tones(&CHORD_HZ, -12.0, 0.8);
        self.monitor.process(&mut [&mut audio]);
        let end = &audio[audio.len() - 4800..];
        let is_heard = |hz: &f64| {
            let gain_db = tone_db(end, *hz) + 12.0;
            assert!(gain_db.abs() < 0.5 || gain_db < -40.0, "{hz} Hz: {gain_db} dB");
            gain_db > -40.0
        };
        CHORD_HZ.into_iter().filter(is_heard).collect()
    }

    fn sign(&self) -> Option<String> {
        let corner = self.editor.rect_of("Plot").left_center();
        let edge = self.editor.screenshot()[(corner.x as usize, corner.y as usize)];
        let words = self.editor.text_with("Listening to");
        assert_eq!(edge == theme::ACCENT, words.is_some());
        words
    }

    #[track_caller]
    fn assert_ended(&mut self) {
        self.editor.settle();
        assert_eq!((self.heard_hz(), self.sign()), (CHORD_HZ.to_vec(), None));
        assert!(!self.monitor.is_sounding() && self.control.free_clips());
        assert_eq!(UsedKeys::of(&self.editor.harness.ctx), UsedKeys::None);
    }
}

#[test]
fn a_drag_with_the_key_solos_the_band_under_the_pointer_on_either_plot() {
    for (panes, across) in [(Panes::Both, 0.3), (Panes::Both, 0.9), (Panes::Spectrum, 0.5)] {
        let view = ViewSettings { panes, ..EditorHarness::plain_view() };
        let mut listener = Listener::new(view.clone());
        let axis = listener.editor.geometry().axis;
        listener.button(axis.point(440.0, across), true, Modifiers::COMMAND);
        assert_eq!(listener.heard_hz(), [440.0]);
        assert_eq!(listener.sign().unwrap(), "Listening to 440.0 Hz, 4 semitones wide");
        listener.editor.hover(axis.point(880.0, across));
        assert_eq!(listener.heard_hz(), [880.0]);
        listener.button(Pos2::new(-50.0, -50.0), false, Modifiers::NONE);
        listener.assert_ended();
        assert_eq!(*listener.editor.view(), view);
    }
}

#[test]
fn the_wheel_sets_the_width_and_never_zooms_not_even_as_it_runs_out() {
    let mut listener = Listener::new(EditorHarness::plain_view());
    let at = listener.editor.point(440.0, 0.5);
    listener.button(at, true, Modifiers::COMMAND);
    listener.wheel(-2000.0, Modifiers::COMMAND);
    listener.editor.harness.run_steps(60);
    assert!(listener.sign().unwrap().ends_with(", 48 semitones wide"));
    assert_eq!(listener.heard_hz(), CHORD_HZ);
    listener.wheel(3000.0, Modifiers::NONE);
    listener.button(at, false, Modifiers::NONE);
    listener.editor.harness.run_steps(60);
    assert_eq!(*listener.editor.view(), EditorHarness::plain_view());

    listener.wheel(100.0, Modifiers::NONE);
    assert_ne!(*listener.editor.view(), EditorHarness::plain_view());
    listener.editor.harness.run_steps(60);
    listener.button(at, true, Modifiers::COMMAND);
    assert!(listener.sign().unwrap().ends_with(", 1 semitone wide"));
}

#[test]
fn with_the_listen_button_a_plain_press_listens_and_only_while_it_lasts() {
    let mut listener = Listener::new(EditorHarness::plain_view());
    let at = listener.editor.point(220.0, 0.5);
    listener.editor.click("Listen");
    assert!(listener.editor.text_with("Press on a frequency").is_some());
    listener.assert_ended();
    listener.button(at, true, Modifiers::NONE);
    assert_eq!(listener.heard_hz(), [220.0]);
    listener.button(at, false, Modifiers::NONE);
    listener.assert_ended();

    listener.editor.harness.state_mut().clear();
    listener.button(at, true, Modifiers::NONE);
    listener.assert_ended();
}

#[test]
fn a_release_and_a_press_in_one_frame_both_count() {
    let mut listener = Listener::new(EditorHarness::plain_view());
    let (pos, button) = (listener.editor.point(440.0, 0.5), PointerButton::Primary);
    listener.button(pos, true, Modifiers::NONE);
    for (modifiers, heard_hz) in [(Modifiers::COMMAND, &[440.0][..]), (Modifiers::NONE, &CHORD_HZ)]
    {
        let events = &mut listener.editor.harness.input_mut().events;
        events.push(Event::ModifiersChanged(modifiers));
        events.extend([false, true].map(|pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        }));
        listener.editor.harness.run_steps(2);
        assert_eq!(listener.heard_hz(), heard_hz);
    }
}

#[test]
fn a_box_ends_where_the_button_was_released_though_the_pointer_flies_on() {
    let mut listener = Listener::frozen();
    let [from, pos, beyond] = [(600.0, 0.2), (330.0, 0.7), (100.0, 0.9)]
        .map(|(hz, across)| listener.editor.point(hz, across));
    listener.button(from, true, Modifiers::NONE);
    listener.editor.hover(pos);
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    let release = Event::PointerButton { pos, button, pressed: false, modifiers };
    listener.editor.harness.input_mut().events.extend([release, Event::PointerMoved(beyond)]);
    listener.editor.settle();
    assert_eq!(listener.heard_hz(), [440.0]);
}

#[test]
fn a_key_solos_the_note_that_is_drawn_there() {
    for (panes, front) in [(Panes::Both, 4.0), (Panes::Spectrum, 15.0)] {
        let zoomed = ViewSettings { low_hz: 200.0, high_hz: 1000.0, ..EditorHarness::plain_view() };
        let mut listener = Listener::new(ViewSettings { note_axis: true, panes, ..zoomed });
        let axis = listener.editor.geometry().axis;
        let key = |hz, depth| axis.margin(depth, depth).point(hz, 0.0);
        let image = listener.editor.screenshot();
        // In the row of B flat, but nearer to A.
        for (depth, is_white, name) in [(front, true, "A4"), (9.0, false, "A♯4")] {
            let at = key(460.0, depth);
            assert_eq!(image[(at.x as usize, at.y as usize)].r() > 100, is_white);
            listener.button(at, true, Modifiers::NONE);
            assert_eq!(listener.sign().unwrap().replace('#', "♯"), format!("Listening to {name}"));
            listener.button(at, false, Modifiers::NONE);
        }
        listener.button(key(443.0, 9.0), true, Modifiers::NONE);
        assert_eq!(listener.heard_hz(), [440.0]);
        listener.editor.view().show_harmonics = true;
        listener.editor.harness.run_steps(2);
        assert_eq!(listener.heard_hz(), [440.0, 880.0]);
        assert_eq!(listener.sign().unwrap(), "Listening to A4 and its harmonics");
        listener.button(key(443.0, 9.0), false, Modifiers::NONE);
        listener.assert_ended();
        assert_eq!(listener.editor.view().low_hz, 200.0, "two presses are no double-click");
    }
}

#[test]
fn a_box_loops_until_it_is_dismissed_in_any_way() {
    let endings: [fn(&mut Listener); 9] = [
        |listener| listener.editor.harness.key_press(Key::Escape),
        |listener| listener.editor.click("Stop"),
        |listener| listener.editor.click("Listen"),
        |listener| {
            listener.editor.click_at(listener.editor.point(440.0, 0.5), PointerButton::Primary, 1)
        },
        |listener| {
            listener.editor.click_at(listener.editor.point(99.0, 1.1), PointerButton::Primary, 1)
        },
        |listener| listener.control.end(),
        |listener| listener.control.pass_time(1.1),
        |listener| listener.monitor.set_sample_rate(RATE_HZ),
        |listener| listener.editor.click("Freeze"),
    ];
    let mut listener = Listener::frozen();
    for end in endings {
        listener.draw_box();
        assert_eq!(listener.heard_hz(), [440.0]);
        assert_eq!(listener.sign().unwrap(), "Listening to the box");
        assert_eq!(UsedKeys::of(&listener.editor.harness.ctx), UsedKeys::Escape);
        end(&mut listener);
        listener.assert_ended();
    }
    assert_eq!(*listener.editor.view(), EditorHarness::plain_view());
}

#[test]
fn a_gesture_that_was_ended_from_outside_neither_resumes_nor_moves_the_spectrogram() {
    let mut listener = Listener::frozen();
    for (across, modifiers) in [(1.1, Modifiers::COMMAND), (0.2, Modifiers::NONE)] {
        let (from, to) = (listener.editor.point(600.0, across), listener.editor.point(330.0, 0.7));
        listener.button(from, true, modifiers);
        listener.control.end();
        listener.editor.hover(to);
        listener.assert_ended();
        listener.button(to, false, modifiers);
        listener.assert_ended();
    }
    assert_eq!(*listener.editor.view(), EditorHarness::plain_view());
}

#[test]
fn a_frozen_spectrogram_still_moves_with_shift_or_by_its_scale_and_the_box_stays() {
    let mut listener = Listener::frozen();
    listener.editor.view().high_hz = 2000.0;
    listener.editor.settle();
    listener.draw_box();
    let on_scale = listener.editor.point(440.0, 0.0) - vec2(20.0, 0.0);
    for (from, keys) in
        [(listener.editor.point(440.0, 0.9), Modifiers::SHIFT), (on_scale, Modifiers::NONE)]
    {
        let low_hz = listener.editor.view().low_hz;
        listener.button(from, true, keys);
        listener.button(from + vec2(0.0, 40.0), false, keys);
        assert!(listener.editor.view().low_hz > 1.2 * low_hz);
        assert_eq!(listener.heard_hz(), [440.0]);
    }
    listener.editor.double_click("Plot");
    assert_eq!(*listener.editor.view(), EditorHarness::plain_view());
}

#[test]
fn a_saved_box_is_the_stereo_audio_that_was_under_it() {
    let mut listener = Listener::new(EditorHarness::plain_view());
    let folder = tempfile::tempdir().unwrap();
    listener.editor.harness.state_mut().exporter.folder = Some(folder.path().to_owned());
    // Only the burst is in the box, with a hiss before it and a tone above it.
    let burst = tones(&[300.0], -12.0, 0.5);
    let audio = [noise(1, 24_000), vec![0.0; 24_000], burst.clone(), vec![0.0; 24_000]].concat();
    let above = tones(&[3000.0], -12.0, 2.0);
    let left: Vec<_> = audio.iter().zip(&above).map(|(a, b)| a + b).collect();
    listener.editor.rig.play(&[&left, &above]);
    listener.editor.click("Freeze");
    let (from, to) = (listener.editor.point(100.0, 0.6), listener.editor.point(1000.0, 0.7));
    listener.editor.drag(from, to - from);

    listener.editor.click("Save WAV");
    listener.editor.pick("Export", "Box as WAV");
    while listener.editor.text_with("Saving").is_some() {
        listener.editor.settle();
    }
    assert!(listener.sign().is_some());
    let files = ["box-001.wav", "box-002.wav"].map(|name| folder.path().join(name));
    assert_eq!(std::fs::read(&files[0]).unwrap(), std::fs::read(&files[1]).unwrap());
    let mut wav = hound::WavReader::open(&files[0]).unwrap();
    assert_eq!((wav.spec().channels, wav.spec().sample_rate), (2, 48_000));
    let samples: Vec<f32> = wav.samples().map(Result::unwrap).collect();
    assert!((samples.len() / 2).abs_diff(9600 + 960) < 10);
    assert!(samples.iter().skip(1).step_by(2).all(|right| right.abs() < 0.25e-3));
    let inside: Vec<_> = samples.iter().step_by(2).skip(480).take(9590).collect();
    let fits = |run: &[f32]| run.iter().zip(&inside).all(|(a, b)| (a - *b).abs() < 0.25e-2);
    assert!(burst.windows(inside.len()).any(fits));
}

#[test]
fn what_keeps_a_box_silent_is_said_and_the_box_can_still_be_saved() {
    let mut listener = Listener::frozen();
    listener.draw_box();
    for _ in 0..3 {
        listener.control.pass_time(0.4);
        listener.editor.settle();
    }
    assert!(
        listener.editor.text_with("while no audio runs").is_some() && listener.sign().is_none()
    );
    assert!(listener.editor.text_with("Save WAV").is_some());
    assert_eq!(listener.heard_hz(), CHORD_HZ);

    listener.monitor.set_offline(true);
    listener.draw_box();
    assert!(listener.editor.text_with("offline render").is_some() && listener.sign().is_none());

    listener.editor.view().history_s = 60.0;
    listener.editor.settle();
    listener.draw_box();
    assert!(listener.editor.text_with("No audio in the box").is_some());
}
