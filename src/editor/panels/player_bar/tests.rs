//! The bar alone, at the smallest size, on a player that only takes notes.

use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::player::{Device, DeviceChoice};
use super::*;
use crate::editor::widgets::style;
use crate::threads::lock;

#[derive(Clone, Default)]
struct Notes(Arc<Mutex<(PlayerState, Vec<Command>)>>);

impl Player for Notes {
    fn state(&self) -> PlayerState {
        lock(&self.0).0.clone()
    }

    fn obey(&self, command: Command) {
        lock(&self.0).1.push(command);
    }
}

struct Bench {
    harness: Harness<'static, PlayerBar>,
    notes: Notes,
}

impl Bench {
    fn new(state: PlayerState) -> Self {
        let state = PlayerState { is_playing: true, duration_s: 200.0, ..state };
        let notes = Notes(Arc::new(Mutex::new((state, Vec::new()))));
        let harness = Harness::builder()
            .with_size(vec2(600.0, 282.0))
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(style::install)
            .build_ui_state(
                |ui, bar: &mut PlayerBar| _ = bar.show(ui, ui.ctx().viewport_rect()),
                PlayerBar::new(notes.clone()),
            );
        Self { harness, notes }
    }

    fn commands(&mut self) -> Vec<Command> {
        self.harness.run_steps(3);
        std::mem::take(&mut lock(&self.notes.0).1)
    }

    fn click_at(&mut self, pos: Pos2, count: usize) {
        self.harness.hover_at(pos);
        self.harness.run_steps(45);
        for pressed in [true, false].repeat(count) {
            let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
            self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
            self.harness.step();
        }
        self.harness.remove_cursor();
        self.harness.run_steps(3);
    }

    /// Waits for it first, because a folder is read in the background.
    fn click(&mut self, name: &str, count: usize) {
        for _ in 0..2000 {
            if self.harness.query_by_label(name).is_none() {
                std::thread::sleep(std::time::Duration::from_millis(5));
                self.harness.step();
            }
        }
        self.click_at(self.harness.get_by_label(name).rect().center(), count);
    }
}

#[test]
fn a_long_name_leaves_room_to_seek_and_a_click_goes_to_its_time() {
    let name = "A very long name of a mix ".repeat(9);
    let mut bench = Bench::new(PlayerState { name: name.clone(), ..PlayerState::default() });
    let names = ["Pause", "Loop", &name, "Position", "Open…", "Demo", "Input", "Devices"];
    let rects = names.map(|name| bench.harness.get_by_label(name).rect());
    assert!(rects.windows(2).all(|pair| pair[0].right() <= pair[1].left()), "{rects:?}");
    assert!(rects[3].width() > 120.0 && rects[7].right() <= 600.0, "{rects:?}");

    bench.click_at(rects[3].center(), 1);
    let commands = bench.commands();
    let [Command::Seek { position_s }] = commands[..] else { panic!("{commands:?}") };
    assert!((position_s - 100.0).abs() < 1.0);
}

#[test]
fn the_space_bar_pauses_and_presses_no_button_but_in_a_field_it_is_a_space() {
    let mut bench = Bench::new(PlayerState::default());
    bench.harness.get_by_label("Input").focus();
    bench.harness.run_steps(2);
    bench.harness.key_press(Key::Space);
    assert_eq!(bench.commands(), [Command::SetPlaying(false)]);
    bench.harness.key_press(Key::Enter);
    assert_eq!(bench.commands(), [Command::Input(None)], "the button had the focus");

    bench.click("Open…", 1);
    bench.click("Path", 1);
    bench.harness.key_press(Key::Space);
    bench.harness.event(Event::Text(" ".into()));
    assert_eq!(bench.commands(), []);
    assert!(bench.harness.get_by_label("Path").value().unwrap().contains(' '));
}

#[test]
fn the_picker_plays_the_chosen_files_together_or_a_double_clicked_one_alone() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["bass.wav", "hats.wav", "kick.wav"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| std::fs::write(path, "").unwrap());
    let [bass, hats, kick] = paths;
    let remember = Command::RememberFolder(folder.path().to_owned());
    let folder = Some(folder.path().to_owned());
    let mut bench = Bench::new(PlayerState { folder, ..PlayerState::default() });

    for name in ["Open…", "kick.wav", "hats.wav", "bass.wav", "hats.wav", "Play these 2 together"]
    {
        bench.click(name, 1);
    }
    assert_eq!(bench.commands(), [remember.clone(), Command::Open(vec![kick, bass])]);
    bench.click("Open…", 1);
    bench.click("kick.wav", 1);
    bench.click("hats.wav", 2);
    assert_eq!(bench.commands(), [remember, Command::Open(vec![hats])]);
    assert!(bench.harness.query_by_label("Cancel").is_none());
}

#[test]
fn the_menu_chooses_an_output_or_an_input() {
    let device = |name: &str| Device { id: name.to_lowercase(), name: name.to_owned() };
    let (outputs, inputs) = (vec![device("Phones")], vec![device("Line")]);
    let mut bench = Bench::new(PlayerState { outputs, inputs, ..PlayerState::default() });
    for (row, command) in [
        ("Phones", Command::Output(Some(DeviceChoice::Named(device("Phones"))))),
        ("No sound", Command::Output(None)),
        ("Line", Command::Input(Some(DeviceChoice::Named(device("Line"))))),
    ] {
        bench.click("Devices", 1);
        bench.click(row, 1);
        assert_eq!(bench.commands(), [Command::ListDevices, command]);
    }
}

#[test]
fn each_new_source_is_reported_once() {
    let mut bench = Bench::new(PlayerState::default());
    assert!(!bench.harness.state_mut().take_new_source());
    lock(&bench.notes.0).0.source_number += 1;
    bench.harness.step();
    assert_eq!([(); 2].map(|()| bench.harness.state_mut().take_new_source()), [true, false]);
}
