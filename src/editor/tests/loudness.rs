//! The loudness strip, on cases of EBU Tech 3341 and 3342.

use super::harness::{RATE_HZ, Stage, tones};
use crate::analysis::speakers::Speaker;
use crate::settings::ViewSettings;

fn metering() -> Stage {
    Stage::with(RATE_HZ, 1.0, ViewSettings { show_loudness: true, ..Stage::plain_view() })
}

/// What follows the name.
fn figure(stage: &Stage, name: &str) -> String {
    stage.text_with(name).unwrap()[name.len()..].trim().to_owned()
}

#[test]
fn the_strip_shows_the_standards_figures_and_goes_on_while_frozen() {
    let mut stage = metering();
    assert_eq!(figure(&stage, "Integrated loudness"), "–");
    stage.play_tones(&[1000.0], -20.0, 20.0);
    for name in ["Momentary loudness", "Short-term loudness", "Integrated loudness", "True peak"] {
        assert_eq!(figure(&stage, name), "−20.0", "{name}");
    }
    assert_eq!(figure(&stage, "Overall correlation"), "+1.00");

    stage.click("Freeze");
    let quieter = tones(&[1000.0], -30.0, 20.0);
    stage.rig.play(&[&quieter, &quieter.iter().map(|sample| -sample).collect::<Vec<_>>()]);
    stage.settle();
    assert_eq!(figure(&stage, "Loudness range"), "10.0");
    assert_eq!(figure(&stage, "Short-term loudness"), "−30.0");
    assert_eq!(figure(&stage, "Overall correlation"), "−1.00");
}

#[test]
fn a_peak_between_samples_clips_and_dropped_audio_is_owned_up_to_until_a_reset() {
    for reset in ["Reset", "the strip"] {
        let mut stage = metering();
        // A quarter of the rate at 45°: no sample is over 0.8, but the wave between them is.
        stage.play(&[0.8, 0.8, -0.8, -0.8].repeat(12_000));
        assert!(figure(&stage, "True peak").ends_with("CLIP"));
        assert!(!figure(&stage, "Integrated loudness").contains("INCOMPLETE"));
        stage.rig.lose(4800);
        stage.play_tones(&[1000.0], -23.0, 1.0);
        assert!(figure(&stage, "Integrated loudness").ends_with("INCOMPLETE"));

        let name =
            if reset == "Reset" { reset.to_owned() } else { stage.text_with("True peak").unwrap() };
        stage.click(&name);
        stage.play_tones(&[1000.0], -23.0, 1.0);
        assert_eq!(figure(&stage, "Integrated loudness"), "−23.0");
        assert!(!figure(&stage, "True peak").contains("CLIP"));
    }
}

/// Plays a tone that reads −23 LUFS at a weight of 1 in one of so many channels.
fn play_in(stage: &mut Stage, channel: usize, channels: usize) {
    let (tone, silence) = (tones(&[1000.0], -20.0, 1.0), vec![0.0; RATE_HZ as usize]);
    for (tone, silence) in tone.chunks(4800).zip(silence.chunks(4800)) {
        let mut planes = vec![silence; channels];
        planes[channel] = tone;
        stage.rig.play(&planes);
    }
    stage.settle();
}

#[test]
fn surround_is_weighted_up_to_9_1_6_and_the_guess_is_named() {
    let mut stage = metering();
    play_in(&mut stage, 0, 2);
    assert_eq!(stage.text_with("Speakers"), None);
    for (channel, channels, lufs, name) in [
        (3, 5, "−21.5", "5.0"),
        (3, 12, "–", "7.1.4"),
        (8, 16, "−21.5", "9.1.6"),
        (11, 12, "−23.0", "7.1.4"),
        (15, 16, "−23.0", "9.1.6"),
        (0, 24, "–", "discrete"),
        (0, 25, "−23.0", "Ambi · W"),
    ] {
        play_in(&mut stage, channel, channels);
        assert_eq!(figure(&stage, "Integrated loudness"), lufs, "{channel} of {channels}");
        assert_eq!(figure(&stage, "Speakers"), format!("{name} GUESSED"));
    }
    assert_eq!(figure(&stage, "True peak"), "–");
}

#[test]
fn the_hosts_speakers_count_until_the_user_chooses_others() {
    let mut stage = metering();
    stage.rig.live.set_speakers(&Speaker::list("L R LFE"));
    let choices =
        [(None, "2.1", "–"), (Some("3.0-film"), "3.0", "−23.0"), (Some("Automatic"), "2.1", "–")];
    for (choice, name, lufs) in choices {
        if let Some(choice) = choice {
            stage.click(&stage.text_with("Speakers").unwrap());
            stage.click(choice);
        }
        play_in(&mut stage, 2, 3);
        assert_eq!(figure(&stage, "Speakers"), name);
        assert_eq!(figure(&stage, "Integrated loudness"), lufs);
        assert_eq!(stage.view().speakers.as_deref(), choice.filter(|&it| it != "Automatic"));
    }
}

#[test]
fn the_strip_can_be_hidden_and_gives_its_room_back() {
    let mut stage = metering();
    let narrow = stage.rect_of("Plot").width();
    stage.harness.state_mut().switches.shows_settings = true;
    stage.view().height = 900.0;
    stage.harness.set_size(egui::vec2(1080.0, 900.0));
    stage.settle();
    stage.click("Loudness");
    stage.click("Settings");
    assert!(
        stage.text_with("Integrated").is_none() && stage.rect_of("Plot").width() > narrow + 50.0
    );
}
