//! The loudness strip, on cases of EBU Tech 3341 and 3342.

use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::analysis::speakers::Speaker;
use crate::settings::ViewSettings;

fn metering() -> EditorHarness {
    EditorHarness::with(
        RATE_HZ,
        1.0,
        ViewSettings { show_loudness: true, ..EditorHarness::plain_view() },
    )
}

/// What follows the name.
pub(super) fn figure(editor: &EditorHarness, name: &str) -> String {
    editor.text_with(name).unwrap()[name.len()..].trim().to_owned()
}

#[test]
fn the_strip_shows_the_standards_figures_and_goes_on_while_frozen() {
    let mut editor = metering();
    assert_eq!(figure(&editor, "Integrated loudness"), "–");
    editor.play_tones(&[1000.0], -20.0, 20.0);
    for name in ["Momentary loudness", "Short-term loudness", "Integrated loudness", "True peak"] {
        assert_eq!(figure(&editor, name), "−20.0", "{name}");
    }
    assert_eq!(figure(&editor, "Overall correlation"), "+1.00");

    editor.click("Freeze");
    let quieter = tones(&[1000.0], -30.0, 20.0);
    editor.rig.play(&[&quieter, &quieter.iter().map(|sample| -sample).collect::<Vec<_>>()]);
    editor.settle();
    assert_eq!(figure(&editor, "Loudness range"), "10.0");
    assert_eq!(figure(&editor, "Short-term loudness"), "−30.0");
    assert_eq!(figure(&editor, "Overall correlation"), "−1.00");
}

#[test]
fn a_peak_between_samples_clips_and_dropped_audio_is_owned_up_to_until_a_reset() {
    let mut editor = metering();
    // A quarter of the rate at 45°: no sample is over 0.8, but the wave between them is.
    editor.play(&[0.8, 0.8, -0.8, -0.8].repeat(12_000));
    assert!(figure(&editor, "True peak").ends_with("CLIP"));
    assert!(!figure(&editor, "Integrated loudness").contains("INCOMPLETE"));
    editor.rig.lose(4800);
    editor.play_tones(&[1000.0], -23.0, 1.0);
    assert!(figure(&editor, "Integrated loudness").ends_with("INCOMPLETE"));

    editor.reset();
    editor.play_tones(&[1000.0], -23.0, 1.0);
    assert_eq!(figure(&editor, "Integrated loudness"), "−23.0");
    assert!(!figure(&editor, "True peak").contains("CLIP"));
}

/// Plays a tone that reads −23 LUFS at a weight of 1 in one of so many channels.
fn play_in(editor: &mut EditorHarness, channel: usize, channels: usize) {
    let (tone, silence) = (tones(&[1000.0], -20.0, 1.0), vec![0.0; RATE_HZ as usize]);
    for (tone, silence) in tone.chunks(4800).zip(silence.chunks(4800)) {
        let mut planes = vec![silence; channels];
        planes[channel] = tone;
        editor.rig.play(&planes);
    }
    editor.settle();
}

#[test]
fn surround_is_weighted_up_to_9_1_6_and_the_guess_is_named() {
    let mut editor = metering();
    play_in(&mut editor, 0, 2);
    assert_eq!(editor.text_with("Speakers"), None);
    for (channel, channels, lufs, name) in [
        (3, 5, "−21.5", "5.0"),
        (3, 12, "–", "7.1.4"),
        (8, 16, "−21.5", "9.1.6"),
        (11, 12, "−23.0", "7.1.4"),
        (15, 16, "−23.0", "9.1.6"),
        (0, 24, "–", "discrete"),
        (0, 25, "−23.0", "Ambi · W"),
    ] {
        play_in(&mut editor, channel, channels);
        assert_eq!(figure(&editor, "Integrated loudness"), lufs, "{channel} of {channels}");
        assert_eq!(figure(&editor, "Speakers"), format!("{name} GUESSED"));
    }
    assert_eq!(figure(&editor, "True peak"), "–");
}

#[test]
fn the_hosts_speakers_count_until_the_user_chooses_others() {
    let mut editor = metering();
    editor.rig.live.set_speakers(&Speaker::list("L R LFE"));
    let choices =
        [(None, "2.1", "–"), (Some("3.0-film"), "3.0", "−23.0"), (Some("Automatic"), "2.1", "–")];
    for (values, name, lufs) in choices {
        if let Some(values) = values {
            editor.click(&editor.text_with("Speakers").unwrap());
            editor.click(values);
        }
        play_in(&mut editor, 2, 3);
        assert_eq!(figure(&editor, "Speakers"), name);
        assert_eq!(figure(&editor, "Integrated loudness"), lufs);
        assert_eq!(editor.view().speakers.as_deref(), values.filter(|&it| it != "Automatic"));
    }
}

#[test]
fn the_strip_can_be_hidden_and_gives_its_room_back() {
    let mut editor = metering();
    let narrow = editor.rect_of("Plot").width();
    editor.view().height = 900.0;
    editor.harness.set_size(egui::vec2(1080.0, 900.0));
    editor.settle();
    editor.open_all_settings();
    editor.click("Loudness");
    editor.click("Settings");
    assert!(
        editor.text_with("Integrated").is_none() && editor.rect_of("Plot").width() > narrow + 50.0
    );
}
