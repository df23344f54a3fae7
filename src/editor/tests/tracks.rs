//! Linked tracks in one spectrogram, and masking.

use egui::ecolor::HsvaGamma;
use egui::{Color32, Key};

use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::editor::export::curve_table;
use crate::link::Label;
use crate::settings::{ColorBy, ParamValues, Smoothing, ViewSettings};
use crate::testing::noise;

const RED: [u8; 3] = [200, 90, 90];
const GREEN: [u8; 3] = [90, 200, 90];
const BLUE: [u8; 3] = [90, 90, 200];

pub(super) fn label(name: &str, color: Option<[u8; 3]>) -> Label {
    Label { name: Some(name.to_owned()), color }
}

/// With the Tracks tab open, and a red Kick and a blue Bass ticked. Our own track is green.
fn linked(values: ParamValues) -> EditorHarness {
    let mut view = ViewSettings { show_beats: false, ..EditorHarness::plain_view() };
    view.tracks.all_mut()[0].color = Some(GREEN);
    let mut editor = EditorHarness::starting_at(values, RATE_HZ, 1.0, view);
    editor.rig.add_track(label("Kick", Some(RED)));
    editor.rig.add_track(label("Bass", Some(BLUE)));
    for name in ["Tracks", "Link Kick", "Link Bass"] {
        editor.click(name);
    }
    editor
}

/// Our own track and Bass are stereo, and Kick is mono.
fn play(editor: &mut EditorHarness, own: &[f32], kick: &[f32], bass: &[f32]) {
    editor.rig.play_tracks(&[&[own, own], &[kick], &[bass, bass]]);
    editor.settle();
}

fn three_tones(values: ParamValues) -> EditorHarness {
    let mut editor = linked(values);
    let [own, kick, bass] =
        [(3520.0, -12.0), (880.0, -18.0), (220.0, -24.0)].map(|(hz, db)| tones(&[hz], db, 2.5));
    play(&mut editor, &own, &kick, &bass);
    editor
}

fn pixel(editor: &EditorHarness, hz: f64, across: f32) -> Color32 {
    let at = editor.point(hz, across);
    editor.screenshot()[(at.x as usize, at.y as usize)]
}

/// Which of our three colours it is, if it is lit.
fn hue(color: Color32) -> Option<[u8; 3]> {
    let HsvaGamma { h, v, .. } = color.into();
    (v > 0.3).then(|| [RED, GREEN, BLUE, RED][(h * 3.0).round() as usize])
}

fn hues(editor: &EditorHarness) -> [Option<[u8; 3]>; 3] {
    [3520.0, 880.0, 220.0].map(|hz| hue(pixel(editor, hz, 0.45)))
}

fn level_of(editor: &mut EditorHarness, name: &str, hz: f64) -> f32 {
    let readout = editor.readout_at(editor.point(hz, 0.45));
    let level = readout.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    level.trim_end_matches("dB").trim().replace('−', "-").parse().unwrap_or(f32::NEG_INFINITY)
}

#[test]
fn hue_tells_the_track_and_the_cursor_gives_each_level_in_every_view() {
    let sharpened = ParamValues { sharpen: true, ..ParamValues::default() };
    for values in [ParamValues::default(), ParamValues::factory(), sharpened] {
        let mut editor = three_tones(values);
        assert_eq!(hues(&editor), [Some(GREEN), Some(RED), Some(BLUE)], "{values:?}");
        for (name, hz, db) in
            [("This track", 3520.0, -12.0), ("Kick", 880.0, -18.0), ("Bass", 220.0, -24.0)]
        {
            let level_db = level_of(&mut editor, name, hz);
            assert!((level_db - db).abs() < 0.3, "{name} reads {level_db} in {values:?}");
        }
        assert!(level_of(&mut editor, "Kick", 220.0) < -70.0);
    }
}

#[test]
fn in_the_spectrum_each_track_is_a_line_in_its_colour() {
    let mut editor = three_tones(ParamValues::default());
    editor.view().smoothing = Smoothing::Off;
    editor.settle();
    let (pane, image) = (editor.geometry().spectrum.unwrap(), editor.screenshot());
    for (hz, db, color) in [(3520.0, -12.0, GREEN), (880.0, -18.0, RED), (220.0, -24.0, BLUE)] {
        let at = |db: f32| {
            let at = pane.point(hz, editor.shown().level_range().fraction(db));
            image[(at.x as usize, at.y as usize)]
        };
        assert!((0..12).any(|step| hue(at(db - step as f32 / 4.0)) == Some(color)), "{hz} Hz");
        assert_eq!(hue(at(db + 3.0)), None);
    }
    editor.view().smoothing = Smoothing::ThirdOctave;
    editor.settle();
    let under = pane.point(880.0, 0.25);
    assert!(editor.screenshot()[(under.x as usize, under.y as usize)].r() < 32, "it is filled");
}

#[test]
fn show_solo_and_trim_change_the_past_too() {
    let mut editor = three_tones(ParamValues::default());
    editor.click("Show Kick");
    assert_eq!(hues(&editor), [Some(GREEN), None, Some(BLUE)]);
    editor.click("Solo Bass");
    assert_eq!(hues(&editor), [None, None, Some(BLUE)]);
    let before = pixel(&editor, 220.0, 0.45);
    editor.enter("Trim Bass", "12");
    assert!((level_of(&mut editor, "Bass", 220.0) + 12.0).abs() < 0.3);
    assert!(pixel(&editor, 220.0, 0.45).intensity() > before.intensity() + 0.05);
}

#[test]
fn a_frozen_spectrogram_of_all_tracks_is_analysed_again_and_survives_a_look_at_level() {
    let mut editor = linked(ParamValues::default());
    editor.enter("Max window", "40");
    let (silence, pair) = (vec![0.0; 144_000], tones(&[55.0, 65.4], -12.0, 3.0));
    play(&mut editor, &silence, &silence, &pair);
    editor.click("Freeze");
    play(&mut editor, &silence[..48_000], &tones(&[880.0], -12.0, 1.0), &pair[..48_000]);
    let dip_db = |editor: &mut EditorHarness| {
        level_of(editor, "Bass", 55.0) - level_of(editor, "Bass", 60.0)
    };
    assert!(dip_db(&mut editor) < 3.0);
    editor.enter("Max window", "800");
    assert!(dip_db(&mut editor) > 15.0);
    assert_eq!(hue(pixel(&editor, 880.0, 0.99)), None);

    let before = editor.screenshot();
    editor.click("Level");
    assert!(editor.level_at(editor.point(55.0, 0.45)) < -100.0);
    editor.click("Track");
    let rect = editor.geometry().spectrogram.unwrap().rect;
    let [old, new] = [before, editor.screenshot()].map(|image| image.region(&rect, None));
    let differing = old.pixels.iter().zip(&new.pixels).filter(|(a, b)| a.b().abs_diff(b.b()) > 4);
    assert_eq!(differing.count(), 0);
}

#[test]
fn silence_on_our_own_track_does_not_pause_the_others() {
    let mut editor = linked(ParamValues::default());
    editor.view().pause_on_silence = true;
    editor.settle();
    let silence = vec![0.0; 96_000];
    play(&mut editor, &silence, &tones(&[880.0], -12.0, 2.0), &silence);
    assert_eq!(editor.text_with("Paused"), None);
    play(&mut editor, &silence, &silence, &silence);
    assert!(editor.text_with("Paused").is_some());
}

#[test]
fn sixteen_can_be_ticked_and_no_two_get_one_colour_even_if_the_host_gives_all_the_same() {
    let mut editor = EditorHarness::with(
        RATE_HZ,
        1.0,
        ViewSettings { height: 1000.0, ..EditorHarness::plain_view() },
    );
    (1..=17)
        .for_each(|number| _ = editor.rig.add_track(label(&format!("Part {number}"), Some(RED))));
    editor.click("Tracks");
    assert!(editor.text_with("Tick the tracks").is_some());
    (1..=17).for_each(|number| editor.click(&format!("Link Part {number}")));
    assert_eq!(editor.view().tracks.linked().len(), 16);
    let mut colors: Vec<_> =
        editor.harness.state().scene.tracks.iter().map(|track| track.shown.color).collect();
    colors.sort_unstable();
    colors.dedup();
    assert_eq!(colors.len(), 17);
    (1..=16).for_each(|number| editor.click(&format!("Link Part {number}")));
    assert_eq!(editor.view().color_by, ColorBy::Level);
}

#[test]
fn a_zoom_on_many_tracks_shows_at_once_and_is_exact_a_few_frames_later() {
    let mut editor = linked(ParamValues::default());
    for number in 1..=6 {
        editor.rig.add_track(label(&format!("Part {number}"), None));
        editor.settle();
        editor.click(&format!("Link Part {number}"));
    }
    let (bass, hiss) = (tones(&[220.0], -12.0, 3.0), noise(1, 144_000));
    let hiss: Vec<f32> = hiss.iter().map(|sample| 0.03 * sample).collect();
    let (bass, hiss) = ([&bass[..]], [&hiss[..]]);
    let mut tracks = [&hiss[..]; 9];
    tracks[2] = &bass;
    editor.rig.play_tracks(&tracks);
    editor.settle();

    editor.view().history_s = 2.0;
    editor.harness.step();
    assert_eq!([0.1, 0.5, 0.9].map(|across| hue(pixel(&editor, 220.0, across))), [Some(BLUE); 3]);
    editor.harness.run_steps(tracks.len());
    assert!(editor.looks_as_if_coloured_in_one_go());
}

#[test]
fn a_project_keeps_its_choice_and_names_a_track_that_is_gone() {
    let mut editor = three_tones(ParamValues::default());
    editor.click("Name of Kick");
    editor.type_text("=Бочка", Key::Enter);
    editor.pick("Colour of Bass", "Colour 4");
    editor.enter("Trim Bass", "-6");
    let saved = serde_json::to_string(&*editor.view()).unwrap();

    let mut reloaded = EditorHarness::with(RATE_HZ, 1.0, serde_json::from_str(&saved).unwrap());
    reloaded.play_tones(&[3520.0], -12.0, 2.5);
    assert_eq!(reloaded.view().tracks, editor.view().tracks);
    assert!(reloaded.text_with("=Бочка is not there").is_some());
    assert!(reloaded.text_with("Bass is not there").is_some());
    assert_eq!(hues(&reloaded), [Some(GREEN), None, None]);
}

#[test]
fn the_saved_curves_are_those_of_each_track_with_its_trim_and_its_name_as_text() {
    let mut editor = three_tones(ParamValues::default());
    editor.click("Name of Bass");
    editor.type_text("=Bass, low", Key::Enter);
    editor.enter("Trim Kick", "-6");
    let csv = curve_table::csv(&editor.harness.state().scene, &editor.shown()).unwrap();
    assert!(
        csv.starts_with("frequency_hz,live_db,average_db,peak_hold_db,reference_db,track,range\n")
    );
    for (hz, name, db) in [
        ("3520.000", ",This track", -12.0),
        ("880.000", ",Kick", -24.0),
        ("220.000", ",\"'=Bass, low\"", -24.0),
    ] {
        let row = csv
            .lines()
            .find(|row| row.starts_with(hz) && row.contains(&format!("{name},Since Reset")))
            .unwrap();
        let mut levels_db = row.split(',').skip(1).take(3).map(|cell| cell.parse::<f32>().unwrap());
        assert!(levels_db.all(|level_db| (level_db - db).abs() < 0.5), "{row}");
    }
}

#[test]
fn a_damaged_entry_costs_no_other_track() {
    let json = r#"{"tracks": {"spl_db": 1e9, "linked": [{"id": 1, "shows_masking": true}, {"id": "x"},
        {"id": 1}, {"id": 2, "trim_db": -999, "shows_masking": true}]}}"#;
    let tracks = serde_json::from_str::<ViewSettings>(json).unwrap().tracks;
    let linked = tracks
        .linked()
        .iter()
        .map(|track| (track.id.0, track.strip.trim_db, track.strip.shows_masking));
    assert_eq!(Vec::from_iter(linked), [(1, 0.0, true), (2, -36.0, false)]);
    assert_eq!(tracks.spl_db, 130.0);
}

pub(super) fn show_masking(editor: &mut EditorHarness, name: &str) {
    editor.pick("Compare tab", "Masking");
    editor.pick("Pick A", &format!("A: {name}"));
}

/// Whether a white line passes above and below that point, and none through it.
pub(super) fn is_outlined(editor: &EditorHarness, hz: f64, across: f32) -> bool {
    let (image, at) = (editor.screenshot(), editor.point(hz, across));
    let is_white = |y: usize| (0..14).all(|x| image[(at.x as usize + x, y)] == Color32::WHITE);
    let y = at.y as usize;
    (y - 30..y).any(is_white) && (y + 1..y + 30).any(is_white) && !is_white(y)
}

#[test]
fn masking_is_marked_and_listed_where_and_when_it_happens_and_follows_a_trim() {
    let mut editor = linked(ParamValues::default());
    let bass = tones(&[880.0], -46.0, 3.0);
    // In its band, the noise is 12 dB stronger than the tone.
    let mut kick: Vec<f32> = noise(1, bass.len()).iter().map(|x| 0.35 * x).collect();
    kick[..96_000].fill(0.0);
    play(&mut editor, &vec![0.0; bass.len()], &kick, &bass);
    editor.click("Freeze");
    assert!(!is_outlined(&editor, 880.0, 0.75));

    show_masking(&mut editor, "Bass");
    let marks = |editor: &EditorHarness| {
        [(880.0, 0.25), (880.0, 0.75), (3520.0, 0.75)].map(|(hz, at)| is_outlined(editor, hz, at))
    };
    assert_eq!(marks(&editor), [false, true, false]);
    let place = editor.text_with("Bass under Kick").unwrap();
    assert!(["30 %", "35 %"].iter().any(|share| place.contains(share)), "{place}");

    editor.click("Tracks tab");
    editor.click("Solo Bass");
    assert_eq!(marks(&editor), [false, true, false]);
    editor.enter("Trim Kick", "-30");
    assert_eq!(marks(&editor), [false; 3]);
    editor.click("Compare tab");
    assert!(editor.text_with("Little or nothing masks Bass").is_some());
}

#[test]
fn silent_channels_do_not_lower_a_track_in_level_or_in_masking() {
    let (bass, silence) = (tones(&[880.0], -36.0, 2.5), vec![0.0; 120_000]);
    let kick: Vec<f32> = noise(1, bass.len()).iter().map(|x| 0.35 * x).collect();
    for stereo in [true, false] {
        let [narrow, wide] = [2, 12].map(|channels| {
            let mut editor = linked(ParamValues { stereo, ..ParamValues::default() });
            let mut planes = vec![&silence[..]; channels];
            planes[..2].fill(&bass);
            editor.rig.play_tracks(&[&[&silence, &silence], &[&kick], &planes]);
            editor.settle();
            show_masking(&mut editor, "Bass");
            let verdict = editor.text_with("Bass under").or(editor.text_with("nothing masks"));
            (level_of(&mut editor, "Bass", 880.0), verdict.unwrap())
        });
        assert_eq!(narrow, wide);
    }
}

#[test]
fn no_verdict_is_given_while_a_track_is_still_being_analysed() {
    let mut editor = linked(ParamValues::default());
    let bass = tones(&[880.0], -46.0, 3.0);
    let kick: Vec<f32> = noise(1, bass.len()).iter().map(|x| 0.35 * x).collect();
    play(&mut editor, &vec![0.0; bass.len()], &kick, &bass);
    editor.click("Freeze");
    editor.click("Compare tab");
    editor.view().tracks.all_mut()[2].strip.shows_masking = true;
    editor.harness.step();
    let (mut waiting_turns, now_s) = (0, std::cell::Cell::new(0.0));
    while editor.rig.turn(&|| now_s.replace(now_s.get() + 0.001)) {
        editor.harness.step();
        waiting_turns += usize::from(editor.text_with("Analysing").is_some());
        assert_eq!(editor.text_with("nothing masks"), None);
        assert!(editor.text_with("Bass under").is_none_or(|place| place.contains("100 %")));
    }
    editor.settle();
    assert!(waiting_turns > 3 && editor.text_with("Bass under Kick").is_some());
}

#[test]
fn a_scrolled_spectrogram_of_tracks_and_marks_equals_one_coloured_in_one_go() {
    let mut editor = linked(ParamValues::factory());
    show_masking(&mut editor, "Bass");
    let bass = tones(&[110.0, 880.0], -46.0, 3.0);
    let kick = noise(1, bass.len()).into_iter().enumerate();
    let kick: Vec<f32> =
        kick.map(|(at, x)| if at % 24_000 < 9000 { 0.35 * x } else { 0.0 }).collect();
    for (kick, bass) in kick.chunks(3111).zip(bass.chunks(3111)) {
        editor.rig.play_tracks(&[&[bass], &[kick], &[bass, bass]]);
        editor.harness.step();
    }
    assert!(editor.looks_as_if_coloured_in_one_go());
}
