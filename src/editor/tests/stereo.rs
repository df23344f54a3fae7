//! The Stereo channel, colour by pan and the stereo curves.

use egui::{Color32, ColorImage, Pos2};

use super::harness::{RATE_HZ, Stage, level_near, tones};
use crate::draw::theme;
use crate::editor::plot::stereo::{CORRELATION, MID, MONO_LOSS, SIDE, across};
use crate::settings::{ChannelMix, Choice, Panes, ViewSettings};

const LEFT_HZ: f64 = 220.0;
const CENTRE_HZ: f64 = 880.0;
const RIGHT_HZ: f64 = 1760.0;
const CANCELLING_HZ: f64 = 3520.0;

/// Four tones of −12 dB in their louder channel. The one on the right is 6 dB down on the left.
fn play_four(stage: &mut Stage) {
    let channel = |gains: [f32; 4]| -> Vec<f32> {
        let parts =
            [LEFT_HZ, CENTRE_HZ, RIGHT_HZ, CANCELLING_HZ].map(|hz| tones(&[hz], -12.0, 2.5));
        (0..parts[0].len())
            .map(|n| parts.iter().zip(gains).map(|(x, gain)| gain * x[n]).sum())
            .collect()
    };
    stage.rig.play(&[&channel([1.0, 1.0, 0.5, 1.0]), &channel([0.0, 1.0, 1.0, -1.0])]);
    stage.settle();
}

fn pixel(image: &ColorImage, at: Pos2) -> Color32 {
    image[(at.x as usize, at.y as usize)]
}

#[test]
fn a_new_instance_shows_an_out_of_phase_tone_and_always_names_its_channel() {
    for width in [600.0, 1080.0] {
        let view = ViewSettings { width, ..Stage::plain_view() };
        let mut stage = Stage::starting_at(Choice::factory(), RATE_HZ, 1.0, view);
        play_four(&mut stage);
        assert_eq!(stage.value_of("Channel"), "Stereo");
        assert!((level_near(&stage.column(0.5), CANCELLING_HZ) + 12.0).abs() < 0.5);
        stage.pick("Channel", "Mid");
        assert_eq!(stage.value_of("Channel"), "Mid");
        assert!(level_near(&stage.column(0.5), CANCELLING_HZ) < -70.0);
    }
}

#[test]
fn hue_tells_pan_in_every_view_and_the_cursor_gives_the_figures() {
    for detail in ["Fixed", "Adaptive", "Sharpened"] {
        let mut stage = Stage::new();
        play_four(&mut stage);
        stage.click(detail);
        stage.click("Pan");
        assert_eq!(stage.choice().channel_mix(), ChannelMix::Stereo);

        let image = stage.screenshot();
        let [left, centre, right] =
            [LEFT_HZ, CENTRE_HZ, RIGHT_HZ].map(|hz| pixel(&image, stage.point(hz, 0.5)));
        assert!(left.b() > 200 && left.r() < 150, "{detail}: {left:?}");
        assert!(centre.r() > 150 && centre.r().abs_diff(centre.b()) < 4, "{detail}: {centre:?}");
        assert!(right.r() > 200 && right.b() < 150, "{detail}: {right:?}");
        let start = stage.point(CANCELLING_HZ, 0.5);
        let stripes = (0..24_u8).map(|step| pixel(&image, start + egui::vec2(step.into(), 0.0)));
        let reds: Vec<u8> = stripes
            .inspect(|color| assert!(color.g() < color.b()))
            .map(|color| color.r())
            .collect();
        assert!(reds.iter().max().unwrap() - reds.iter().min().unwrap() > 40, "{detail}: {reds:?}");

        for (hz, expected) in [
            (LEFT_HZ, "Left 100   Correlation 0.00"),
            (CENTRE_HZ, "Centre   Correlation +1.00"),
            (RIGHT_HZ, "Right 60   Correlation +1.00"),
            (CANCELLING_HZ, "Centre   Correlation −1.00"),
        ] {
            let readout = stage.readout_at(stage.point(hz, 0.5));
            assert!(readout.contains(expected), "{detail}: {readout}");
        }
        stage.pick("Channel", "Left");
        assert!((level_near(&stage.column(0.5), LEFT_HZ) + 12.0).abs() < 0.5, "levels again");
    }
}

/// How far across the spectrum the last pixel of this colour lies at `hz`.
fn reach(stage: &Stage, hz: f64, color: Color32) -> Option<f32> {
    let (image, pane) = (stage.screenshot(), stage.geometry().spectrum.unwrap());
    let is_drawn = |fraction: &f32| {
        let pixel = pixel(&image, pane.point(hz, *fraction));
        (0..3).all(|channel| pixel[channel].abs_diff(color[channel]) < 50)
    };
    (1..1000_u16).rev().map(|step| f32::from(step) / 1000.0).find(is_drawn)
}

#[test]
fn the_spectrum_shows_mid_beside_side_the_loss_in_mono_and_correlation() {
    let view = ViewSettings { panes: Panes::Spectrum, show_live: false, ..Stage::plain_view() };
    let mut stage = Stage::with(RATE_HZ, 1.0, view);
    stage.enter("Window cap", "20");
    play_four(&mut stage);
    let range = stage.view().level_range();
    let level_db = |stage: &Stage, hz, color| reach(stage, hz, color).map(|at| range.db_at(at));

    stage.pick("Curves", "Mid and side");
    // The right-hand tone has ¾ of its louder channel in mid, and ¼ in side.
    for (hz, color, expected_db) in [
        (CENTRE_HZ, MID, -12.0),
        (RIGHT_HZ, MID, -14.5),
        (RIGHT_HZ, SIDE, -24.0),
        (CANCELLING_HZ, SIDE, -12.0),
    ] {
        let drawn_db = level_db(&stage, hz, color).unwrap();
        assert!((drawn_db - expected_db).abs() < 0.7, "{hz} Hz: {drawn_db} dB");
    }
    assert!(level_db(&stage, CENTRE_HZ, SIDE).is_none_or(|db| db < -45.0));

    stage.pick("Curves", "Mid and side");
    stage.pick("Curves", "Lost in mono");
    let (image, pane) = (stage.screenshot(), stage.geometry().spectrum.unwrap());
    let is_shaded = |hz, db| {
        let color = pixel(&image, pane.point(hz, range.fraction(db)));
        color.r() > MONO_LOSS.r() / 2
            && color.b() > theme::WELL.b()
            && color.g() < color.r() / 2 + 9
    };
    assert!(is_shaded(CANCELLING_HZ, -30.0) && !is_shaded(CENTRE_HZ, -15.0));
    assert!(is_shaded(LEFT_HZ, -16.5) && !is_shaded(LEFT_HZ, -19.5));

    stage.pick("Curves", "Correlation");
    for (hz, correlation) in [(CENTRE_HZ, 1.0), (CANCELLING_HZ, -1.0)] {
        let at = pane.point(hz, across(correlation));
        let (image, is_near) = (stage.screenshot(), |a: u8, b: u8| a.abs_diff(b) < 70);
        let mut around =
            [-1.0, 0.0, 1.0].into_iter().map(|dy| pixel(&image, at + egui::vec2(0.0, dy)));
        assert!(
            around.any(|color| (0..3).all(|part| is_near(color[part], CORRELATION[part]))),
            "{hz} Hz"
        );
    }
    assert!(stage.readout_at(pane.point(CANCELLING_HZ, 0.5)).contains("Correlation −1.00"));
}

#[test]
fn in_the_smallest_window_one_menu_holds_all_curves() {
    let view = ViewSettings { width: 600.0, height: 360.0, ..Stage::plain_view() };
    let mut stage = Stage::with(RATE_HZ, 1.0, view);
    stage.pick("Curves", "Peak hold");
    stage.pick("Curves", "Live");
    stage.pick("Colour", "Pan");
    let view = stage.view();
    assert!(view.show_peak_hold && !view.show_live && view.needs_places());
}
