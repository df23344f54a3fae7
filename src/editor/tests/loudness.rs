//! The loudness strip, on cases of EBU Tech 3341 and 3342.

use super::stage::{RATE_HZ, Stage, tones};
use crate::view::ViewSettings;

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

#[test]
fn surround_is_weighted_and_more_than_eight_channels_get_no_figure() {
    let [front, centre, surround] = [-28.0, -24.0, -30.0].map(|db| tones(&[1000.0], db, 1.0));
    let mut stage = metering();
    stage.rig.play(&[&front, &front, &centre, &surround, &surround]);
    stage.settle();
    assert_eq!(figure(&stage, "Integrated loudness"), "−23.0");
    stage.rig.play(&[&front[..]; 12]);
    stage.settle();
    assert_eq!(figure(&stage, "Integrated loudness"), "–");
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
