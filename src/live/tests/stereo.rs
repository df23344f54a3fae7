//! The Stereo channel, places, and pitches beyond hearing.

use super::*;
use crate::analysis::StereoPosition;
use crate::settings::{AlignmentChoice, ModeChoice};

fn stereo() -> ParamValues {
    ParamValues { stereo: true, ..ParamValues::default() }
}

#[test]
fn nothing_cancels_in_stereo_from_mono_to_surround() {
    let sound = tone(440.0, 0.3);
    let inverted: Vec<_> = sound.iter().map(|sample| -sample).collect();
    for count in [1, 2, 6, 8] {
        let channels: Vec<_> = [&sound[..], &inverted].into_iter().cycle().take(count).collect();
        let mut screen = Screen::new(with_params(stereo()));
        screen.play(&channels);
        assert!(screen.newest_peak().1.abs() < 0.1, "{count} channels");
    }
    let silence = vec![0.0; sound.len()];
    let mut channels = [&silence[..]; 16];
    channels[11] = &sound;
    let mut screen = Screen::new(with_params(stereo()));
    screen.play(&channels);
    assert!((screen.newest_peak().1 + 12.04).abs() < 0.1);
}

#[test]
fn another_channel_overrides_stereo() {
    let mut screen = Screen::new(with_params(ParamValues { channel: Channel::Right, ..stereo() }));
    screen.play(&[&tone(440.0, 0.3), &tone(880.0, 0.3)]);
    assert_eq!(screen.newest_peak().0.round(), 880.0);
}

#[test]
fn every_view_positions_a_tone_up_to_its_newest_column() {
    let left = tone(880.0, 1.0);
    let right: Vec<_> = left.iter().map(|sample| -0.5 * sample).collect();
    for params in [
        stereo(),
        ParamValues { adaptive: true, ..stereo() },
        ParamValues { sharpen: true, ..stereo() },
        ParamValues { alignment: AlignmentChoice::Center, ..stereo() },
        ParamValues { alignment: AlignmentChoice::Center, mode: ModeChoice::Stft, ..stereo() },
    ] {
        let mut screen = Screen::new(Request { positions: true, ..with_params(params) });
        screen.play(&[&left, &right]);
        let (bin_hz, batch) = (screen.newest_peak().0, screen.batches().last().unwrap());
        let bin = batch.layout.bins.partition_point(|bin| bin.frequency_hz < bin_hz);
        assert_eq!(batch.stereo_powers.len(), batch.powers.len());
        let of_picture =
            batch.spectrogram.iter().map(|column| StereoPosition::from(column.positions[bin]));
        for StereoPosition { pan, correlation } in
            of_picture.chain([batch.stereo_powers[bin].position()])
        {
            assert!((pan + 0.6).abs() < 0.02 && correlation < -0.98, "{params:?}");
        }
    }
}

#[test]
fn bins_go_down_to_5_hz_and_up_to_half_the_rate_once_those_are_in_view() {
    let params = ParamValues { max_window_ms: 2000.0, ..ParamValues::default() };
    for hz in [5.15, 23_000.0] {
        let mut screen = Screen::new(with_params(params));
        screen.play(&[&tone(hz, 2.5)]);
        assert!(screen.newest_peak().1 < -40.0);
        screen.change(|request| (request.low_hz, request.high_hz) = (5.0, 24_000.0));
        let (found_hz, level_db) = screen.newest_peak();
        assert!((found_hz / hz).log2().abs() < 0.02 && level_db > -1.5, "{found_hz} Hz");
    }
}
