//! The Stereo channel, colour by pan and the stereo curves.

use egui::{Color32, ColorImage, Pos2};

use super::harness::{EditorHarness, RATE_HZ, level_near, tones};
use crate::analysis::ChannelMix;
use crate::draw::theme;
use crate::editor::plot::stereo::{CORRELATION, MID, MONO_LOSS, SIDE, across};
use crate::settings::{Panes, ParamValues, ViewSettings};

const LEFT_HZ: f64 = 220.0;
const CENTRE_HZ: f64 = 880.0;
const RIGHT_HZ: f64 = 1760.0;
const CANCELLING_HZ: f64 = 3520.0;

/// Four tones of −12 dB in their louder channel. The one on the right is 6 dB down on the left.
fn play_four(editor: &mut EditorHarness) {
    let channel = |gains: [f32; 4]| -> Vec<f32> {
        let parts =
            [LEFT_HZ, CENTRE_HZ, RIGHT_HZ, CANCELLING_HZ].map(|hz| tones(&[hz], -12.0, 2.5));
        (0..parts[0].len())
            .map(|n| parts.iter().zip(gains).map(|(x, gain)| gain * x[n]).sum())
            .collect()
    };
    editor.rig.play(&[&channel([1.0, 1.0, 0.5, 1.0]), &channel([0.0, 1.0, 1.0, -1.0])]);
    editor.settle();
}

fn pixel(image: &ColorImage, at: Pos2) -> Color32 {
    image[(at.x as usize, at.y as usize)]
}

#[test]
fn a_new_instance_shows_an_out_of_phase_tone_and_always_names_its_channel() {
    for width in [600.0, 1080.0] {
        let view = ViewSettings { width, ..EditorHarness::plain_view() };
        let mut editor = EditorHarness::starting_at(ParamValues::factory(), RATE_HZ, 1.0, view);
        play_four(&mut editor);
        assert_eq!(editor.value_of("Channel"), "Stereo");
        assert!((level_near(&editor.column(0.5), CANCELLING_HZ) + 12.0).abs() < 0.5);
        editor.pick("Channel", "Mid");
        assert_eq!(editor.value_of("Channel"), "Mid");
        assert!(level_near(&editor.column(0.5), CANCELLING_HZ) < -70.0);
    }
}

#[test]
fn hue_tells_pan_in_every_view_and_the_cursor_gives_the_figures() {
    for detail in ["Fixed", "Adaptive", "Sharpened"] {
        let mut editor = EditorHarness::new();
        play_four(&mut editor);
        editor.click(detail);
        editor.click("Pan");
        assert_eq!(editor.values().channel_mix(), ChannelMix::Stereo);

        let image = editor.screenshot();
        let [left, centre, right] =
            [LEFT_HZ, CENTRE_HZ, RIGHT_HZ].map(|hz| pixel(&image, editor.point(hz, 0.5)));
        assert!(left.b() > 200 && left.r() < 150, "{detail}: {left:?}");
        assert!(centre.r() > 150 && centre.r().abs_diff(centre.b()) < 4, "{detail}: {centre:?}");
        assert!(right.r() > 200 && right.b() < 150, "{detail}: {right:?}");
        let start = editor.point(CANCELLING_HZ, 0.5);
        let stripes = (0..24_u8).map(|step| pixel(&image, start + egui::vec2(step.into(), 0.0)));
        let reds: Vec<u8> = stripes
            .inspect(|color| assert!(color.g() < color.b()))
            .map(|color| color.r())
            .collect();
        assert!(reds.iter().max().unwrap() - reds.iter().min().unwrap() > 40, "{detail}: {reds:?}");

        for (hz, expected) in [
            (LEFT_HZ, "Left 100\nCorrelation 0.00"),
            (CENTRE_HZ, "Centre\nCorrelation +1.00"),
            (RIGHT_HZ, "Right 60\nCorrelation +1.00"),
            (CANCELLING_HZ, "Centre\nCorrelation −1.00"),
        ] {
            let readout = editor.readout_at(editor.point(hz, 0.5));
            assert!(readout.contains(expected), "{detail}: {readout}");
        }
        editor.pick("Channel", "Left");
        assert!((level_near(&editor.column(0.5), LEFT_HZ) + 12.0).abs() < 0.5, "levels again");
    }
}

/// How far across the spectrum the last pixel of this colour lies at `hz`.
fn reach(editor: &EditorHarness, hz: f64, color: Color32) -> Option<f32> {
    let (image, pane) = (editor.screenshot(), editor.geometry().spectrum.unwrap());
    let is_drawn = |fraction: &f32| {
        let pixel = pixel(&image, pane.point(hz, *fraction));
        (0..3).all(|channel| pixel[channel].abs_diff(color[channel]) < 50)
    };
    (1..1000_u16).rev().map(|step| f32::from(step) / 1000.0).find(is_drawn)
}

#[test]
fn the_spectrum_shows_mid_beside_side_the_loss_in_mono_and_correlation() {
    let view =
        ViewSettings { panes: Panes::Spectrum, show_live: false, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.enter("Max window", "20");
    play_four(&mut editor);
    let range = editor.view().level_range();
    let level_db =
        |editor: &EditorHarness, hz, color| reach(editor, hz, color).map(|at| range.db_at(at));

    editor.pick("Curves", "Mid and side");
    // The right-hand tone has ¾ of its louder channel in mid, and ¼ in side.
    for (hz, color, expected_db) in [
        (CENTRE_HZ, MID, -12.0),
        (RIGHT_HZ, MID, -14.5),
        (RIGHT_HZ, SIDE, -24.0),
        (CANCELLING_HZ, SIDE, -12.0),
    ] {
        let drawn_db = level_db(&editor, hz, color).unwrap();
        assert!((drawn_db - expected_db).abs() < 0.7, "{hz} Hz: {drawn_db} dB");
    }
    assert!(level_db(&editor, CENTRE_HZ, SIDE).is_none_or(|db| db < -45.0));

    editor.pick("Curves", "Mid and side");
    editor.pick("Curves", "Lost in mono");
    let (image, pane) = (editor.screenshot(), editor.geometry().spectrum.unwrap());
    let is_shaded = |hz, db| {
        let color = pixel(&image, pane.point(hz, range.fraction(db)));
        color.r() > MONO_LOSS.r() / 2
            && color.b() > theme::WELL.b()
            && color.g() < color.r() / 2 + 9
    };
    assert!(is_shaded(CANCELLING_HZ, -30.0) && !is_shaded(CENTRE_HZ, -15.0));
    assert!(is_shaded(LEFT_HZ, -16.5) && !is_shaded(LEFT_HZ, -19.5));

    editor.pick("Curves", "Correlation");
    for (hz, correlation) in [(CENTRE_HZ, 1.0), (CANCELLING_HZ, -1.0)] {
        let at = pane.point(hz, across(correlation));
        let (image, is_near) = (editor.screenshot(), |a: u8, b: u8| a.abs_diff(b) < 70);
        let mut around =
            [-1.0, 0.0, 1.0].into_iter().map(|dy| pixel(&image, at + egui::vec2(0.0, dy)));
        assert!(
            around.any(|color| (0..3).all(|part| is_near(color[part], CORRELATION[part]))),
            "{hz} Hz"
        );
    }
    assert!(editor.readout_at(pane.point(CANCELLING_HZ, 0.5)).contains("Correlation −1.00"));
}

#[test]
fn in_the_smallest_window_one_menu_holds_all_curves() {
    let view = ViewSettings { width: 600.0, height: 360.0, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.pick("Curves", "Peak hold");
    editor.pick("Curves", "Live");
    editor.pick("Colour", "Pan");
    let view = editor.view();
    assert!(view.show_peak_hold && !view.show_live && view.needs_positions());
}
