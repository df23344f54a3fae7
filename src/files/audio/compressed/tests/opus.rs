//! Opus and its Ogg pages. `tests/python` compares the samples with libopus's.

use proptest::prelude::*;
use rusty_opus::Application;
use rusty_opus::multistream::OpusMSEncoder;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::files::audio::compressed::Parts;
use crate::files::audio::compressed::opus::OpusDecoder;
use crate::files::audio::section::ByteOrder::Little;
use crate::files::audio::tests::{damaged, decode, edits, number, section};
use crate::testing::{seeded_cases, sine};

const PACKET_FRAMES: usize = 960;
/// Three channels in two streams, after a lead-in of 312 frames.
const HEAD: &[u8] = b"OpusHead\x01\x03\x38\x01\x80\xbb\0\0\0\0\x01\x02\x01\0\x02\x01";

/// A tone in the centre, which is the second channel in Vorbis's order.
fn packets(count: usize) -> Vec<Vec<u8>> {
    let mut encoder = OpusMSEncoder::new(48_000, 3, 1, Application::Audio).unwrap();
    let tone = sine(1000.0, 48_000.0, count * PACKET_FRAMES);
    let frames: Vec<f32> = tone.iter().flat_map(|sample| [0.0, sample / 2.0, 0.0]).collect();
    frames
        .chunks(3 * PACKET_FRAMES)
        .map(|chunk| encoder.encode(chunk, PACKET_FRAMES).unwrap())
        .collect()
}

/// A packet to a page.
fn ogg(count: usize) -> Vec<u8> {
    let headers = [HEAD.to_vec(), b"OpusTags\0\0\0\0\0\0\0\0".to_vec()];
    let page = |(index, packet): (usize, Vec<u8>)| {
        let flags = 2 * u8::from(index == 0) + 4 * u8::from(index == count + 1);
        let lengths = [vec![255; packet.len() / 255], vec![(packet.len() % 255) as u8]].concat();
        let end = number(Little, index.saturating_sub(1) * PACKET_FRAMES, 8);
        let fields = [number(Little, 7, 4), number(Little, index, 4), vec![0; 4]].concat();
        let mut page =
            [b"OggS\0", &[flags][..], &end, &fields, &[lengths.len() as u8], &lengths, &packet]
                .concat();
        let mut checksum = Crc32::new(0);
        checksum.process_buf_bytes(&page);
        page[22..26].copy_from_slice(&checksum.crc().to_le_bytes());
        page
    };
    headers.into_iter().chain(packets(count)).enumerate().flat_map(page).collect()
}

#[test]
fn each_link_of_a_chain_loses_its_lead_in_and_the_centre_comes_third() {
    let decoded = decode(&[ogg(20), ogg(30)].concat()).unwrap();
    assert_eq!((decoded.samples.len(), decoded.damage), (3 * (50 * PACKET_FRAMES - 2 * 312), None));
    let power = |channel: usize| {
        let samples = decoded.samples.iter().skip(channel).step_by(3);
        samples.map(|sample| sample * sample).sum::<f32>() / (decoded.samples.len() / 3) as f32
    };
    assert!((power(2) / 0.125 - 1.0).abs() < 0.1 && power(0) + power(1) < 1e-6);
}

proptest! {
    #![proptest_config(seeded_cases(256))]

    #[test]
    fn damaged_pages_fall_into_links_that_make_up_the_file(edits in edits()) {
        let bytes = damaged(ogg(3).repeat(2), edits);
        let links = Parts::of_ogg(&section(&bytes)).unwrap().sections;
        prop_assert_eq!(links.iter().map(|(_, link)| link.length()).sum::<u64>(), bytes.len() as u64);
        if let Ok(decoded) = decode(&bytes) {
            prop_assert!(decoded.samples.len() <= 3 * 6 * PACKET_FRAMES);
        }
    }

    #[test]
    fn a_damaged_header_or_packet_gives_finite_frames_or_none(of_head in edits(), of_packet in edits()) {
        let packet = damaged(packets(1).remove(0), of_packet);
        for head in [HEAD.to_vec(), damaged(HEAD.to_vec(), of_head)] {
            let (decoder, mut samples) = (OpusDecoder::new(&head, Little), Vec::new());
            if let Some(mut decoder) = decoder && decoder.decode(&packet, &mut samples).is_some() {
                prop_assert_eq!(samples.len() % decoder.channels(), 0);
                prop_assert!(samples.len() <= 5760 * decoder.channels());
                prop_assert!(samples.iter().all(|sample| sample.is_finite()));
            }
        }
    }
}
