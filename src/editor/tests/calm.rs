//! The look of the window as a whole.

use egui::{Modifiers, PointerButton, Shape, vec2};

use super::controls::controls;
use super::harness::{EditorHarness, RATE_HZ, tones};
use super::pairs::{beside, play, scaled};
use super::tracks::show_masking;
use crate::editor::panels::Tab;
use crate::settings::{CompareView, Panes, ParamValues, ViewSettings};
use crate::testing::noise;

/// All that is written, with its place.
fn texts(editor: &EditorHarness) -> Vec<(String, egui::Rect)> {
    let shapes = editor.harness.output().shapes.iter();
    let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
        Shape::Text(text) => Some((text.galley.text().to_owned(), text.visual_bounding_rect())),
        _ => None,
    };
    shapes.filter_map(text).collect()
}

#[test]
fn the_first_window_has_fewer_controls_than_the_32_of_the_last_release() {
    let mut editor =
        EditorHarness::starting_at(ParamValues::factory(), RATE_HZ, 1.0, ViewSettings::default());
    editor.play_tones(&[440.0], -12.0, 0.5);
    assert_eq!(controls(&editor).len(), 29);
}

#[test]
fn no_word_or_button_stands_on_the_plots_whatever_is_going_on() {
    let check = |editor: &mut EditorHarness| {
        let (plots, at) = (editor.geometry().axis.rect.shrink(1.0), editor.point(300.0, 0.5));
        editor.hover(at);
        assert!(editor.text_with("Pointer: ").is_some());
        let covering = texts(editor).into_iter().chain(controls(editor));
        let covering = covering.filter(|(name, rect)| rect.intersects(plots) && name != "Divider");
        assert_eq!(Vec::from_iter(covering), []);
    };
    for (width, height) in [(600.0, 360.0), (1080.0, 660.0)] {
        let mut editor = beside(&["Bass"], RATE_HZ);
        editor.view().width = width;
        editor.view().height = height;
        editor.settle();
        editor.enter("Max window", "50");
        editor.pick("Tracks", "Link Bass");
        play(&mut editor, &[&tones(&[880.0], -46.0, 4.0), &scaled(&noise(1, 192_000), 0.35)]);
        show_masking(&mut editor, "This track");
        check(&mut editor);
        for name in ["Difference", "Sum", "Freeze", "Pan"] {
            editor.view().panes = Panes::Both;
            if editor.text_with(name).is_none() {
                editor.click("Colour");
            }
            editor.click(name);
            check(&mut editor);
        }
        editor.wheel(editor.point(300.0, 0.5), vec2(0.0, 200.0), Modifiers::COMMAND);
        editor.drag(editor.point(1000.0, 0.2), vec2(20.0, 20.0));
        assert!(editor.text_with("Back to live").and(editor.text_with("Listening to")).is_some());
        check(&mut editor);
    }
}

#[test]
fn text_grows_with_a_large_window_and_the_two_main_figures_are_large() {
    let heights_px = [(1080.0, 660.0), (1920.0, 1080.0)].map(|(width, height)| {
        let mut editor = EditorHarness::with(
            RATE_HZ,
            1.0,
            ViewSettings { width, height, ..ViewSettings::default() },
        );
        editor.play_tones(&[997.0], -20.0, 4.0);
        assert_eq!(editor.screenshot().size, [width as usize, height as usize]);
        let figures = texts(&editor).into_iter().filter(|(text, _)| text == "−20.0");
        let heights = Vec::from_iter(
            figures.map(|(_, rect)| rect.height() * editor.harness.ctx.pixels_per_point()),
        );
        assert!(
            heights[..2].iter().all(|large| heights[2..].iter().all(|small| *large > 2.0 * small))
        );
        heights[0]
    });
    assert!(heights_px[1] > 1.2 * heights_px[0], "{heights_px:?}");
}

#[test]
fn no_click_on_a_figure_or_on_the_status_line_erases_anything() {
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, ViewSettings::default());
    editor.play_tones(&[997.0], 1.0, 4.0);
    editor.play_tones(&[997.0], -20.0, 4.0);
    let figures = |editor: &EditorHarness| {
        let status = &editor.harness.state().scene.lead().status;
        (status.metered(), status.covered_s, editor.view().clone())
    };
    let (before, plot) = (figures(&editor), editor.rect_of("Plot"));
    let strip = (45..590).step_by(12).map(|y| egui::pos2(plot.right() + 40.0, y as f32));
    for at in strip.chain([plot.left_bottom() + vec2(60.0, 14.0)]) {
        editor.click_at(at, PointerButton::Primary, 2);
    }
    assert_eq!(figures(&editor), before);
}

#[test]
fn a_preset_opens_the_view_and_the_tab_that_its_job_needs() {
    let mut editor = EditorHarness::new();
    for (name, panes, comparison) in [
        ("Kick and bass", Panes::Both, Some(CompareView::Sum)),
        ("Mastering", Panes::Spectrum, Some(CompareView::Overlay)),
        ("Bass notes", Panes::Both, None),
        ("Mixing", Panes::Spectrum, Some(CompareView::Overlay)),
    ] {
        editor.harness.state_mut().panel.is_open = false;
        editor.pick("Presets", name);
        let (view, compares) =
            (editor.view().clone(), editor.harness.state().panel.shows(Tab::Compare));
        assert_eq!((view.panes, compares.then(|| view.compare_view())), (panes, comparison));
        assert_eq!(view.show_loudness, name != "Kick and bass");
    }
}

#[test]
fn the_notes_axis_has_a_lane_for_each_semitone() {
    let mut editor = EditorHarness::new();
    editor.view().low_hz = 200.0;
    editor.view().high_hz = 800.0;
    editor.click("Notes");
    let image = editor.screenshot();
    // From C#4 up.
    let lightness = Vec::from_iter((-8..=2).map(|step| {
        let at = editor.point(440.0 * (f64::from(step) / 12.0).exp2(), 0.4);
        image[(at.x as usize, at.y as usize)].r() > 5
    }));
    assert_eq!(lightness, [0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1].map(|is_white| is_white == 1));
}

#[test]
fn left_and_right_show_together_as_each_reads_alone() {
    let mut editor = EditorHarness::new();
    editor.pick("Curves", "Left and right");
    editor.click("Live");
    editor.click("Average");
    editor.rig.play(&[&tones(&[440.0], -12.0, 2.0), &tones(&[440.0], -30.0, 2.0)]);
    editor.settle();
    for (name, db) in [("Left", -12.0), ("Right", -30.0)] {
        let at = editor
            .geometry()
            .spectrum
            .unwrap()
            .point(440.0, editor.shown().level_range().fraction(db));
        assert!(editor.readout_at(at).contains(&format!("\n{name} ")));
        assert!((editor.level_at(at) - db).abs() < 0.4, "{name}");
    }
}

/// Through a short window, our own tone spreads over the row of the bass.
#[test]
fn while_the_max_window_changes_the_old_columns_stay_until_all_tracks_have_new_ones() {
    let mut editor = beside(&["Bass"], RATE_HZ);
    editor.pick("Tracks", "Link Bass");
    editor.enter("Max window", "800");
    play(&mut editor, &[&tones(&[70.0], -12.0, 9.0), &tones(&[55.0], -24.0, 9.0)]);
    editor.click("Freeze");
    let row = |editor: &EditorHarness| {
        let (image, pane) = (editor.screenshot(), editor.geometry().spectrogram.unwrap());
        Vec::from_iter((2..18_u8).map(|step| {
            let at = pane.point(55.0, f32::from(step) / 20.0);
            image[(at.x as usize, at.y as usize)]
        }))
    };
    let old = row(&editor);
    editor.click("Max window");
    editor.harness.event(egui::Event::Text("40".to_owned()));
    editor.harness.key_press(egui::Key::Enter);
    editor.harness.run_steps(3);
    let (now_s, mut rows, mut mixed_frames) = (std::cell::Cell::new(100.0), Vec::new(), 0);
    while editor.rig.turn(&|| now_s.replace(now_s.get() + 0.001)) {
        editor.harness.run_steps(2);
        let scene = &editor.harness.state().scene;
        let is_mixed = |time_s: f64| scene.has_mixed_analyses(&(time_s..time_s + 0.01));
        let start_s = scene.in_view(&editor.view()).start_s;
        let length_s = editor.view().history_s;
        let mixed = Vec::from_iter(
            (2..18_u8).map(|step| is_mixed(start_s + length_s * f64::from(step) / 20.0)),
        );
        if mixed.contains(&true) && mixed_frames < 12 {
            mixed_frames += 1;
            rows.push((mixed, row(&editor)));
        }
    }
    editor.settle();
    assert!(mixed_frames > 3 && row(&editor).iter().zip(&old).all(|(new, old)| new != old));
    for (mixed, row) in rows {
        assert!((0..row.len()).all(|at| !mixed[at] || row[at] == old[at]), "{row:?}");
    }
}
