//! The curves, their labels and the files that they are saved to.

use std::path::Path;
use std::time::{Duration, Instant};

use realfft::RealFftPlanner;

use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::editor::plot::CurveKind;
use crate::settings::{Panes, ViewSettings};
use crate::transform::Complex32;

/// Exactly pink, with seeded phases. Each third of an octave holds the power of a −30 dB sine.
pub(super) fn pink_noise(length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(3);
    let mut lines: Vec<Complex32> = (0..=length / 2)
        .map(|line| {
            let amplitude = (1e-3 / (0.2316 * line as f32)).sqrt();
            Complex32::from_polar(amplitude / 2.0, std::f32::consts::TAU * random.f32())
        })
        .collect();
    (lines[0], lines[length / 2]) = Default::default();
    let mut samples = vec![0.0; length];
    RealFftPlanner::new().plan_fft_inverse(length).process(&mut lines, &mut samples).unwrap();
    samples
}

pub(super) fn level_of(editor: &EditorHarness, kind: CurveKind, hz: f64) -> Option<f32> {
    kind.trace(editor.harness.state().scene.lead().curves.as_ref(), &editor.view())?.level_at(hz)
}

/// The level at which the curve's own colour is drawn at `hz`.
pub(super) fn drawn_level(editor: &EditorHarness, kind: CurveKind, hz: f64) -> Option<f32> {
    let (image, pane) = (editor.screenshot(), editor.geometry().spectrum.unwrap());
    let is_drawn = |fraction: &f32| {
        let at = pane.point(hz, *fraction);
        let pixel = image[(at.x as usize, at.y as usize)];
        (0..3).all(|channel| pixel[channel].abs_diff(kind.color()[channel]) < 60)
    };
    let fraction = (1..1000_u16).rev().map(|step| f32::from(step) / 1000.0).find(is_drawn)?;
    Some(editor.geometry().legend.range.db_at(fraction))
}

pub(super) fn save(editor: &mut EditorHarness, folder: &Path, row: &str) -> String {
    editor.harness.state_mut().exporter.folder = Some(folder.to_owned());
    editor.click("Export");
    editor.click(row);
    let start = Instant::now();
    while editor.text_with("Saving").is_some() {
        assert!(start.elapsed() < Duration::from_secs(120));
        std::thread::sleep(Duration::from_millis(10));
        editor.harness.step();
    }
    editor.text_with(&folder.display().to_string()).unwrap()
}

#[test]
fn pink_noise_is_one_flat_line_in_every_mode_and_at_every_max_window() {
    let mut editor = EditorHarness::new();
    editor.view().history_s = 5.6;
    editor.click("Settings");
    editor.click("Noise");
    // The average covers one whole period of the noise, so chance plays no part.
    let period = pink_noise(1 << 18);
    editor.play(&period);
    editor.reset();
    editor.play(&period);
    let modes = ["CQT", "ERB", "Hybrid", "Split", "STFT", "Log STFT", "MR-FFT"];
    for (index, mode) in modes.into_iter().enumerate() {
        if index >= 3 {
            editor.click("Other modes");
        }
        editor.click(mode);
        for cap in ["20", "200", "1000"] {
            editor.enter("Max window", cap);
            let curves = editor.harness.state().scene.lead().curves.as_ref();
            let average = CurveKind::Average.trace(curves, &editor.view()).unwrap();
            for (bin, db) in curves.unwrap().layout.bins.iter().zip(&average.levels_db) {
                let hz = bin.frequency_hz;
                let cycles = hz * bin.window_samples as f64 / RATE_HZ;
                assert!(
                    cycles < 4.0 || (db + 30.0).abs() < 1.0,
                    "{mode}, {cap} ms: {db} dB at {hz} Hz"
                );
            }
        }
    }
}

#[test]
fn live_falls_at_its_release_while_average_and_peak_stay_until_reset() {
    let view = ViewSettings {
        panes: Panes::Spectrum,
        release_db_per_s: 20.0,
        ..EditorHarness::plain_view()
    };
    let mut editor =
        EditorHarness::with(RATE_HZ, 1.0, ViewSettings { low_hz: 6000.0, high_hz: 9000.0, ..view });
    editor.click("Peak hold");
    editor.play(&[0.0; 1280]);
    // Half the time at -6 dB, half far below.
    editor.play_tones(&[7040.0], -6.0, 1.0);
    editor.play_tones(&[7040.0], -60.0, 1.0);
    for (kind, db) in
        [(CurveKind::Live, -26.0), (CurveKind::Average, -9.0), (CurveKind::PeakHold, -6.0)]
    {
        assert!((level_of(&editor, kind, 7040.0).unwrap() - db).abs() < 0.2, "{kind:?}");
    }
    assert!((drawn_level(&editor, CurveKind::PeakHold, 7040.0).unwrap() + 6.0).abs() < 0.5);

    // Once the longest window has emptied, silence does not count.
    editor.play(&vec![0.0; 12_000]);
    let average_db = level_of(&editor, CurveKind::Average, 7040.0);
    editor.play(&vec![0.0; 96_000]);
    assert_eq!(level_of(&editor, CurveKind::Average, 7040.0), average_db);
    editor.reset();
    assert_eq!(drawn_level(&editor, CurveKind::PeakHold, 7040.0), None);
    editor.play_tones(&[7040.0], -40.0, 0.5);
    // A change of analysis must not bring back what was reset.
    editor.view().history_s = 10.0;
    editor.click("Hybrid");
    for kind in [CurveKind::Average, CurveKind::PeakHold] {
        assert!((level_of(&editor, kind, 7040.0).unwrap() + 40.0).abs() < 0.2, "{kind:?}");
    }
}

#[test]
fn a_captured_reference_comes_back_with_the_project_and_follows_the_tilt() {
    let view = ViewSettings {
        panes: Panes::Spectrum,
        low_hz: 3000.0,
        high_hz: 4500.0,
        ..EditorHarness::plain_view()
    };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.play_tones(&[3520.0], -30.0, 2.0);
    ["Compare", "Capture", "Compare"].into_iter().for_each(|name| editor.click(name));
    let saved = serde_json::to_string(&*editor.view()).unwrap();

    let mut editor = EditorHarness::with(96_000.0, 1.0, serde_json::from_str(&saved).unwrap());
    assert!((drawn_level(&editor, CurveKind::Reference, 3520.0).unwrap() + 30.0).abs() < 0.5);
    editor.view().tilt_db_per_octave = 6.0;
    editor.settle();
    let tilted_db = -30.0 + 6.0 * 3.52_f32.log2();
    assert!((drawn_level(&editor, CurveKind::Reference, 3520.0).unwrap() - tilted_db).abs() < 0.5);
    editor.click("Reference");
    assert_eq!(drawn_level(&editor, CurveKind::Reference, 3520.0), None);
}

#[test]
fn a_peak_between_bins_is_labelled_with_its_note_cents_pitch_and_level() {
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, ViewSettings::default());
    tones(&[443.0], -12.0, 1.0).chunks(4800).for_each(|block| editor.play(block));
    assert_eq!(editor.text_with("¢").unwrap(), "A4 +12 ¢  443.0 Hz  −12.0 dB");
}

#[test]
fn the_saved_spectrogram_is_what_the_window_shows_and_replaces_no_file() {
    let (mut editor, folder) = (EditorHarness::new(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("picture-001.png"), "mine").unwrap();
    editor.view().auto_range = true;
    editor.play_tones(&[440.0, 3000.0], -12.0, 1.0);
    let (screen, area) = (editor.screenshot(), editor.rect_of("Plot"));
    assert!(save(&mut editor, folder.path(), "Image as PNG").ends_with("picture-002.png"));
    assert_eq!(std::fs::read(folder.path().join("picture-001.png")).unwrap(), b"mine");

    let bytes = std::fs::read(folder.path().join("picture-002.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut rgb).unwrap();
    let shown = screen.region(&area, None);
    assert_eq!(rgb.len(), 3 * shown.pixels.len());
    let differs = |(saved, shown): &(&[u8], &egui::Color32)| {
        (0..3).any(|at| saved[at].abs_diff(shown[at]) > 2)
    };
    // The window has the divider and the bar's edge in addition.
    assert!(
        rgb.chunks(3).zip(&shown.pixels).filter(differs).count()
            < 2 * shown.height() + 2 * shown.width()
    );
}

#[test]
fn the_curves_are_saved_as_csv_or_the_window_says_why_not() {
    let (mut editor, folder) = (EditorHarness::new(), tempfile::tempdir().unwrap());
    assert!(save(&mut editor, folder.path(), "Curves as CSV").contains("no curves before audio"));
    editor.play_tones(&[7040.0], -12.0, 2.0);
    ["Compare", "Capture", "Compare"].into_iter().for_each(|name| editor.click(name));
    assert!(save(&mut editor, folder.path(), "Curves as CSV").starts_with("Saved"));

    let path = folder.path().join("curves-001.csv");
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(
        text.starts_with(
            "frequency_hz,live_db,average_db,peak_hold_db,reference_db,range\n20.602,"
        )
    );
    let row = text.lines().find_map(|line| line.strip_prefix("7040.000,")).unwrap();
    let row = row.strip_suffix(",Since Reset 0:02").unwrap();
    assert_eq!(
        row.split(',').filter(|db| (db.parse::<f32>().unwrap() + 12.0).abs() < 0.05).count(),
        4
    );
    assert!(save(&mut editor, &path, "Curves as CSV").starts_with("Could not save"));
}
