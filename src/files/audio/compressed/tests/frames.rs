//! Bare frames of MP3 and AAC, and files that change midway.

use std::f64::consts::TAU;

use proptest::prelude::*;
use symphonia::core::packet::Packet;

use crate::files::audio::compressed::{Parts, aac};
use crate::files::audio::convert::Converter;
use crate::files::audio::tests::{damaged, decode, edits, section};
use crate::files::audio::{Spec, TrackChoice};
use crate::testing::seeded_cases;

/// Silent MP3 at 32 kbit/s: 1152 frames of mono at 48 kHz in each.
fn mono_48k(count: usize) -> Vec<u8> {
    [&[0xff, 0xfb, 0x14, 0xc0][..], &[0; 92]].concat().repeat(count)
}

/// 576 frames of stereo at 24 kHz in each.
fn stereo_24k(count: usize) -> Vec<u8> {
    [&[0xff, 0xf3, 0x44, 0][..], &[0; 92]].concat().repeat(count)
}

/// Silent AAC: 1024 frames of mono at 48 kHz in each.
fn adts(count: usize) -> Vec<u8> {
    [0xff, 0xf1, 0x4c, 0x40, 0x01, 0x7f, 0xfc, 0x01, 0x18, 0x20, 0x07].repeat(count)
}

#[test]
fn joined_files_take_the_highest_rate_and_the_most_channels() {
    let cover = [&b"ID3\x03\0\0\0\0\x40\0"[..], &mono_48k(99)[..8192]].concat();
    let decoded = decode(&[stereo_24k(10), cover, mono_48k(20), adts(9)].concat()).unwrap();
    assert_eq!((decoded.sample_rate_hz, decoded.channels, decoded.damage), (48_000, 2, None));
    assert_eq!(decoded.samples.len(), 2 * (30 * 1152 + 9 * 1024));
}

#[test]
fn a_stream_may_start_inside_a_frame_but_damage_is_told() {
    let frames = mono_48k(20);
    let late = decode(&frames[2..]).unwrap();
    assert_eq!((late.samples.len(), late.damage), (19 * 1152, None));
    assert_eq!(decode(&frames[..1900]).unwrap().damage.unwrap(), "is cut short");
    let broken = decode(&[&frames[..], &[9; 50], &frames].concat()).unwrap();
    assert!(broken.damage.unwrap().contains("damaged"));
}

#[test]
fn frames_inside_an_unknown_format_are_not_taken_for_the_file() {
    let video = [&[9; 3000][..], &mono_48k(10)].concat().repeat(20);
    assert!(decode(&video).unwrap_err().to_string().contains("not audio"));
}

#[test]
fn a_raised_rate_keeps_a_tone_in_place_and_at_its_level() {
    let spec = |sample_rate_hz, channels| Spec {
        sample_rate_hz,
        channels,
        expected_frames: None,
        track: TrackChoice::ONLY,
    };
    for (from_hz, to_hz) in [(24_000, 44_100), (44_100, 48_000), (8000, 11_025), (22_050, 44_100)] {
        let frequency_hz = 0.47 * f64::from(from_hz);
        let tone = |rate_hz: u32| -> Vec<f32> {
            let step = TAU * frequency_hz / f64::from(rate_hz);
            (0..rate_hz).map(|n| (step * f64::from(n)).sin() as f32).collect()
        };
        let mut converter = Converter::new(spec(from_hz, 1), spec(to_hz, 2)).unwrap();
        let mut raised = Vec::new();
        for chunk in tone(from_hz).chunks(777).chain([&[][..]]) {
            let mut block = chunk.to_vec();
            converter.convert(&mut block, chunk.is_empty()).unwrap();
            raised.extend(block);
        }
        assert_eq!(raised.len(), 2 * to_hz as usize);
        for (frame, expected) in raised.chunks(2).zip(tone(to_hz)).take(7000).skip(3000) {
            assert!((frame[0] - expected).abs() < 1e-3 && frame[0] == frame[1], "{from_hz} Hz");
        }
    }
}

/// A packet that ends as `bits` say.
fn aac_packet(bits: &str) -> Packet {
    let bits = format!("{}{}111", "0110".repeat(30), bits.replace(' ', ""));
    let byte =
        |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | u8::from(bits.get(at) == Some(&b'1')));
    Packet::new(
        0,
        0.into(),
        1024_u64.into(),
        bits.as_bytes().chunks(8).map(byte).collect::<Vec<_>>(),
    )
}

#[test]
fn sbr_is_found_in_the_header_or_in_the_packets() {
    for (setup, has_sbr) in [
        (&[0x13, 0x90][..], false),
        (&[0x13, 0x90, 0x56, 0xe5, 0], false),
        (&[0x13, 0x90, 0x56, 0xe5, 0xa0], true),
        (&[0x2b, 0x92, 0x08, 0], true),
    ] {
        assert_eq!(aac::is_high_efficiency(setup, &[]), has_sbr);
    }
    let (short, padding) = ("110 0010 1101 010101010101", "110 0001 0000 0000");
    let long = format!("110 1111 00000010 1110 {}", "01".repeat(62));
    for (bits, has_sbr) in [
        ("", false),
        (padding, false),
        (short, true),
        (&long, true),
        (&format!("{short}{padding}"), true),
    ] {
        assert_eq!(aac::is_high_efficiency(&[], &vec![aac_packet(bits); 8]), has_sbr, "{bits}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(256))]

    #[test]
    fn damaged_frames_give_no_more_sound_than_the_file_can_hold(edits in edits()) {
        let bytes = damaged([adts(9), stereo_24k(5), mono_48k(5)].concat(), edits);
        if let Some(parts) = Parts::of_frames(&section(&bytes)).unwrap() {
            let covered: u64 = parts.sections.iter().map(|(_, part)| part.length()).sum();
            prop_assert!(0 < covered && covered <= bytes.len() as u64);
        }
        if let Ok(decoded) = decode(&bytes) {
            prop_assert!(decoded.samples.len() <= 2 * 20 * 1152);
        }
    }

    #[test]
    fn one_chance_likeness_to_sbr_is_not_enough(bytes: Vec<u8>) {
        let mut packets = vec![aac_packet(""); 4];
        packets[0].data = bytes.into();
        prop_assert!(!aac::is_high_efficiency(&[], &packets));
    }
}
