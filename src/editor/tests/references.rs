//! Loading files as references, and keeping them.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::curves::{drawn_level, level_of, pink_noise, save};
use super::files::write_wav;
use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::editor::plot::CurveKind;
use crate::settings::{Panes, ViewSettings};

fn names(editor: &EditorHarness) -> Vec<String> {
    editor.view().reference_files.iter().map(|file| file.name.clone()).collect()
}

#[test]
fn dropped_files_are_kept_compactly_and_the_project_opens_without_them() {
    let (mut editor, folder) = (EditorHarness::new(), tempfile::tempdir().unwrap());
    let (low, high) = (tones(&[220.0], -12.0, 2.0), tones(&[3520.0], -30.0, 2.0));
    let paths = [("низ.wav", &low), ("=high.wav", &high), ("низ.wav", &low)]
        .map(|(name, samples)| write_wav(&folder.path().join(name), &[samples], RATE_HZ));
    editor.drop_files(&paths);
    assert!(editor.text_with("Analysing низ.wav").unwrap().ends_with("%, then 2 more"));
    editor.wait_for_files();
    assert_eq!(names(&editor), ["низ.wav", "=high.wav"]);
    editor.click("=high.wav");
    let saved = serde_json::to_string(&*editor.view()).unwrap();
    assert!(saved.len() < 2 * 17_000, "{}", saved.len());
    drop(folder);

    let mut editor = EditorHarness::with(RATE_HZ, 1.0, serde_json::from_str(&saved).unwrap());
    assert!((level_of(&editor, CurveKind::Reference, 3520.0).unwrap() + 30.0).abs() < 0.2);
    editor.play_tones(&[3520.0], -20.0, 2.0);
    editor.click("Settings");
    editor.click("Compare tab");
    assert_eq!(editor.text_with("moved").unwrap(), "The reference is moved by +10.0 dB.");
    editor.click("Match loudness");
    assert!((level_of(&editor, CurveKind::Reference, 3520.0).unwrap() + 30.0).abs() < 0.2);

    let folder = tempfile::tempdir().unwrap();
    editor.click("Difference");
    save(&mut editor, folder.path(), "Curves as CSV");
    let text = std::fs::read_to_string(folder.path().join("curves-001.csv")).unwrap();
    assert!(text.starts_with("frequency_hz,live_db,average_db,peak_hold_db,reference_db,range\n"));
    let row = text.lines().find_map(|line| line.strip_prefix("3520.000,")).unwrap();
    let row: Vec<f32> =
        row.split(',').take(4).map(|db| db.parse::<f32>().unwrap().round()).collect();
    assert_eq!(row, [-20.0, -20.0, -20.0, -30.0]);

    for left in [1, 0] {
        let remove = editor.harness.get_all_by_label("Remove").last().unwrap().rect();
        editor.click_at(remove.center(), egui::PointerButton::Primary, 1);
        assert_eq!(names(&editor).len(), left);
        assert_eq!(level_of(&editor, CurveKind::Reference, 220.0).is_some(), left > 0);
    }
}

#[test]
fn the_browser_walks_folders_loads_what_is_clicked_and_takes_a_typed_path() {
    let (mut editor, folder) = (EditorHarness::new(), tempfile::tempdir().unwrap());
    let album = folder.path().join("Album");
    std::fs::create_dir(&album).unwrap();
    std::fs::write(album.join("notes.txt"), "").unwrap();
    for (name, hz) in [("Album/One.WAV", 220.0), ("Album/two.wav", 330.0), ("odd.take", 440.0)] {
        write_wav(&folder.path().join(name), &[&tones(&[hz], -12.0, 0.2)], RATE_HZ);
    }
    editor.harness.state_mut().panel.references.folder = Some(folder.path().to_owned());
    for name in ["Settings", "Compare tab", "Load files…", "Album", "One.WAV", "two.wav"] {
        editor.click(name);
        editor.wait_for_files();
    }
    assert_eq!(editor.text_with("notes.txt"), None);
    editor.click("Up");
    editor.wait_for_files();
    for (typed, is_refused) in [("\"odd.take\"", false), ("nowhere", true)] {
        editor.click("Path");
        editor.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        editor.type_text(typed, Key::Enter);
        editor.wait_for_files();
        assert_eq!(editor.text_with("Cannot open nowhere").is_some(), is_refused);
    }
    editor.click("Done");
    assert_eq!(names(&editor), ["One.WAV", "two.wav", "odd.take"]);
    assert!(editor.text_with("Match loudness").is_some());
}

#[test]
fn a_bad_file_gives_one_line_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, bytes) in [("empty.wav", ""), ("tune.mid", "MThd...."), ("song.wv", "wvpk....")] {
        std::fs::write(path(name), bytes).unwrap();
    }
    write_wav(&path("hush.wav"), &[&[0.0, f32::NAN, 0.0]], RATE_HZ);
    write_wav(&path("slow.wav"), &[&[0.5]], 1.0);
    std::fs::create_dir(path("songs")).unwrap();
    let mut editor = EditorHarness::new();
    for (name, line) in [
        ("empty.wav", "Cannot read empty.wav: it is empty, without even a header"),
        ("tune.mid", "Cannot read tune.mid: it is a MIDI file, which holds no sound"),
        // The command line would hand this one to FFmpeg.
        ("song.wv", "Cannot read song.wv: it is a WavPack file; convert it to WAV or FLAC"),
        ("hush.wav", "Cannot use hush.wav: it is silent"),
        ("slow.wav", "Cannot use slow.wav: 1 channel(s) at 1 Hz are out of a reference's range"),
        ("songs", "Cannot read songs: it is a folder"),
    ] {
        editor.load(&path(name));
        assert_eq!(editor.text_with("Cannot").unwrap(), line);
        editor.wait(13.0);
        assert_eq!(editor.text_with("Cannot"), None);
    }
    assert_eq!(*editor.view(), EditorHarness::plain_view());

    let whole = std::fs::read(write_wav(&path("cut.wav"), &[&pink_noise(48_000)], RATE_HZ));
    std::fs::write(path("cut.wav"), &whole.unwrap()[..100_000]).unwrap();
    editor.load(&path("cut.wav"));
    assert!(editor.text_with("cut.wav is cut short").is_some());
    assert_eq!(names(&editor), ["cut.wav"]);
}

#[test]
fn closing_the_window_drops_the_files_that_are_not_done() {
    let (mut editor, folder) = (EditorHarness::new(), tempfile::tempdir().unwrap());
    let path = write_wav(&folder.path().join("a.wav"), &[&pink_noise(48_000)], RATE_HZ);
    editor.drop_files(&[path.clone(), path]);
    editor.harness.state_mut().clear();
    editor.harness.step();
    assert_eq!((editor.text_with("Analysing"), names(&editor).len()), (None, 0));
}

#[test]
fn a_reference_from_a_project_without_matching_stays_at_its_saved_level() {
    let json = r#"{"history_s": 2, "reference": {"frequencies_hz": [500, 2000],
        "noise_bandwidths_hz": [7.5, 7.5], "levels_db": [-40, -50]}}"#;
    let view = ViewSettings { panes: Panes::Spectrum, ..serde_json::from_str(json).unwrap() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.play_tones(&[1500.0], -6.0, 1.0);
    assert!((drawn_level(&editor, CurveKind::Reference, 1000.0).unwrap() + 45.0).abs() < 0.3);
}

/// A lease stands in for a network share that is gone: an open then hangs, for 45 s by default.
#[test]
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "a call to the system")]
fn a_file_that_does_not_answer_holds_up_neither_a_frame_nor_the_closing() {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    const F_SETSIG: i32 = 10;
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, EditorHarness::plain_view());
    let file = tempfile::NamedTempFile::new().unwrap();
    // SAFETY: these commands take a number, and the descriptor is open.
    let control = |command, value: i32| unsafe { libc::fcntl(file.as_raw_fd(), command, value) };
    // The usual signal to a lease's holder would end the tests.
    assert_eq!([control(F_SETSIG, libc::SIGURG), control(libc::F_SETLEASE, libc::F_WRLCK)], [0; 2]);
    editor.drop_files(&[file.path().to_owned()]);
    while control(libc::F_GETLEASE, 0) == libc::F_WRLCK {
        editor.harness.step();
    }
    editor.settle();
    assert!(editor.text_with("Analysing").is_some());
    drop(editor);
    let still_hangs = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(file.path());
    assert_eq!(still_hangs.unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}
