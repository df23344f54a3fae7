//! Vibrato gets one peak at its centre, and nothing else passes for it.

use std::f64::consts::TAU;

use super::{RATE_HZ, glide, mix};
use crate::analysis::peaks::vibrato::{VibratoPeaks, remove_sidebands};
use crate::analysis::{AnalysisSettings, Peak, PeakFinder, Streaming};
use crate::testing::{noise, recording, sine};
use crate::transform::Span;

const LENGTH: usize = 72_000;

fn finder(rate_hz: f64) -> VibratoPeaks {
    let mut settings = AnalysisSettings { hop: Span::Seconds(0.05), ..Default::default() };
    settings.transform.max_window = Some(Span::Seconds(0.4));
    VibratoPeaks::new(PeakFinder::new(&settings, rate_hz).unwrap(), 1, rate_hz)
}

fn frames(samples: &[f32], rate_hz: f64) -> Vec<Vec<Peak>> {
    let mut frames = Vec::new();
    finder(rate_hz).push(samples, |_, peaks| frames.push(peaks.to_vec()));
    frames
}

fn vibrato(centre_hz: f64, depth_cents: f64, rate_hz: f64) -> Vec<f32> {
    glide(LENGTH, |time_s| {
        centre_hz * (depth_cents / 1200.0 * (TAU * rate_hz * time_s).sin()).exp2()
    })
}

#[test]
fn vibrato_up_to_a_semitone_leaves_one_peak_at_its_centre() {
    for centre_hz in [110.0, 165.0, 220.0, 294.0, 440.0, 880.0, 2093.0] {
        for (depth_cents, rate_hz) in [(25.0, 6.1), (50.0, 5.5), (100.0, 4.4), (100.0, 7.6)] {
            let sound = mix(&vibrato(centre_hz, depth_cents, rate_hz), &noise(1, LENGTH), 0.03);
            for mut frame in frames(&sound, RATE_HZ).split_off(11) {
                remove_sidebands(&mut frame);
                frame.retain(|peak| peak.level_db > -15.0);
                let case = format!("{centre_hz} Hz, {depth_cents} at {rate_hz} Hz: {frame:?}");
                let [peak] = frame[..] else { panic!("{case}") };
                assert!((1200.0 * (peak.frequency_hz / centre_hz).log2()).abs() < 3.0, "{case}");
                assert!((peak.vibrato_cents / depth_cents - 1.0).abs() < 0.15, "{case}");
                assert!(peak.level_db.abs() < 1.0, "{case}");
            }
        }
    }
}

#[test]
fn beating_tones_bends_melodies_and_noise_are_no_vibrato() {
    let pair = |low_hz, high_hz, gain| {
        mix(&sine(low_hz, RATE_HZ, LENGTH), &sine(high_hz, RATE_HZ, LENGTH), gain)
    };
    let mut sounds = vec![
        noise(1, LENGTH),
        glide(LENGTH, |time_s| 440.0 * (time_s / 6.0).exp2()),
        glide(LENGTH, |time_s| 440.0 * ((TAU * 1.5 * time_s).sin() / 12.0).exp2()),
        glide(LENGTH, |time_s| 440.0 * ((4.0 * time_s).floor() % 2.0 / 12.0).exp2()),
    ];
    for gain in [0.2, 0.5, 1.0] {
        sounds.extend([110.0, 220.0, 440.0].map(|hz| pair(hz, hz * 1.0595, gain)));
        sounds.push(pair(220.0, 225.0, gain));
    }
    for (index, sound) in sounds.iter().enumerate() {
        let found = frames(sound, RATE_HZ).concat().into_iter().find(Peak::has_vibrato);
        assert_eq!(found, None, "sound {index}");
    }
}

#[test]
fn a_seek_finds_the_vibrato_at_once() {
    let (sound, mut finder) = (vibrato(440.0, 50.0, 5.5), finder(RATE_HZ));
    let (start, mut first) = (finder.seek(20) as usize, None);
    finder.push(&sound[start..], |frame, peaks| _ = first.get_or_insert((frame, peaks.to_vec())));
    let ((frame, peaks), straight) = (first.unwrap(), &frames(&sound, RATE_HZ)[20]);
    assert_eq!((frame, peaks.len()), (20, straight.len()));
    assert!(
        (peaks.last().unwrap().vibrato_cents - straight.last().unwrap().vibrato_cents).abs() < 0.01
    );
    assert!(peaks.last().unwrap().has_vibrato());
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_drums_and_speech_have_no_vibrato() {
    for name in ["drums_breakbeat", "speech_female"] {
        let (samples, rate_hz) = recording(name);
        let found = frames(&samples, rate_hz).concat().into_iter().find(Peak::has_vibrato);
        assert_eq!(found, None, "{name}");
    }
}
