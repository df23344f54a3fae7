//! The wire, the summary and the stored field, with no socket.

use proptest::collection::vec;
use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::Index;

use super::super::peer::{Announcement, Key};
use super::super::stored::Stored;
use super::super::wire::{self, Decoder};
use super::*;
use crate::audio::{BlockTimestamp, Header, MusicalTime, Transport};
use crate::link::sockets::announcement::{self, MAX_NAME_CHARS, MAX_SUMMARY_BYTES, tidied};
use crate::link::sockets::error::LinkError;
use crate::testing::seeded_cases;

fn any_packet() -> impl Strategy<Value = Packet> {
    let format = (8e3..768e3, 1..=64_usize)
        .prop_map(|(sample_rate_hz, channels)| Format { sample_rate_hz, channels });
    let musical_time = (1.0..999.0, -1e4..1e4, 1..64_u32, 1..64_u32).prop_map(
        |(tempo_bpm, position_quarters, beats_per_bar, beat_unit)| MusicalTime {
            tempo_bpm,
            position_quarters,
            beats_per_bar,
            beat_unit,
            bar: None,
        },
    );
    let transport = (any::<bool>(), of(-1e6..1e6), of(musical_time)).prop_map(
        |(is_playing, position_s, musical_time)| Transport {
            is_playing,
            position_s,
            musical_time,
            cycle: None,
        },
    );
    let timestamp = (0..1_u64 << 52, 0..1_u32 << 20)
        .prop_map(|(clock_us, offset_frames)| BlockTimestamp { clock_us, offset_frames });
    (format, transport, timestamp, 0..1_u64 << 36, any::<u64>()).prop_map(
        |(format, transport, timestamp, lost_frames, seed)| {
            let (mut packet, mut random) = (Packet::default(), fastrand::Rng::with_seed(seed));
            packet.header = Header { format, transport, jump: None, timestamp, lost_frames };
            packet.buffer.as_flattened_mut().fill_with(|| f32::from_bits(random.u32(..)));
            packet
        },
    )
}

fn stream_of(packets: &[Packet]) -> Vec<u8> {
    let mut bytes = wire::greeting().to_vec();
    for packet in packets {
        wire::encode(packet, &mut bytes);
        bytes.push(wire::PULSE);
    }
    bytes
}

/// Feeds `bytes` in pieces of these lengths, again and again.
fn decode(mut bytes: &[u8], lengths: &[usize]) -> (Vec<Packet>, Result<(), LinkError>) {
    let (mut decoder, mut packets) = (Decoder::default(), Vec::new());
    for &length in lengths.iter().cycle() {
        let piece = bytes.split_off(..length.min(bytes.len())).unwrap();
        let outcome = decoder.feed(piece, &mut |packet| packets.extend(packet.cloned()));
        let max_bytes = size_of_val(&Packet::default().buffer) + 104;
        assert!(decoder.waiting.len() < max_bytes, "more than one message waits");
        if outcome.is_err() || bytes.is_empty() {
            return (packets, outcome);
        }
    }
    unreachable!("there is a length");
}

fn contents(packets: &[Packet]) -> Vec<(Header, Vec<u32>)> {
    let bits =
        |packet: &Packet| packet.planes().as_flattened().iter().map(|x| x.to_bits()).collect();
    packets.iter().map(|packet| (packet.header, bits(packet))).collect()
}

fn is_tidy(label: &Label) -> bool {
    label.name.as_ref().is_none_or(|name| {
        (1..=MAX_NAME_CHARS).contains(&name.chars().count()) && !name.contains(char::is_control)
    })
}

proptest! {
    #![proptest_config(seeded_cases(300))]

    #[test]
    fn packets_come_back_bit_for_bit_in_pieces_of_any_size(
        packets in vec(any_packet(), 0..5),
        lengths in vec(prop_oneof![1..9_usize, 1..9000_usize], 1..6),
    ) {
        let (decoded, outcome) = decode(&stream_of(&packets), &lengths);
        prop_assert_eq!((contents(&decoded), outcome), (contents(&packets), Ok(())));
    }

    #[test]
    fn any_bytes_give_an_error_or_packets_within_bounds(
        packets in vec(any_packet(), 1..3),
        edits in vec((0..80_usize, prop_oneof![Just(0), Just(0x7f), Just(0xff), any::<u8>()]), 0..5),
        cut in any::<Index>(),
        tail in vec(prop_oneof![0..4_u8, any::<u8>()], 0..3000),
        lengths in vec(1..9000_usize, 1..4),
    ) {
        let mut bytes = stream_of(&packets);
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.splice(cut.index(bytes.len()).., tail);
        let (decoded, outcome) = decode(&bytes, &lengths);
        prop_assert!(decoded.len() <= bytes.len() / 512);
        for Header { format, transport, lost_frames, .. } in decoded.iter().map(|it| it.header) {
            prop_assert!((1e3..=4e6).contains(&format.sample_rate_hz) && format.channels >= 1);
            prop_assert!(transport.position_s.is_none_or(f64::is_finite) && lost_frames < 1 << 41);
            let is_sound = |musical_time: MusicalTime| {
                let beats = f64::from(musical_time.beats_per_bar) * f64::from(musical_time.beat_unit);
                (musical_time.tempo_bpm * beats).is_normal() && musical_time.position_quarters.is_finite()
            };
            prop_assert!(transport.musical_time.is_none_or(is_sound));
        }
        let (at_once, outcome_at_once) = decode(&bytes, &[usize::MAX]);
        prop_assert_eq!((contents(&decoded), outcome), (contents(&at_once), outcome_at_once));
    }

    #[test]
    fn any_label_comes_back_tidy_from_a_list_and_from_a_state(
        name in of("(?s).{0,300}|[\"\\\\\n\0]{0,300}"),
        color in any::<Option<[u8; 3]>>(),
        id in of(0..1_u64 << 53),
        is_private in any::<bool>(),
    ) {
        let label = tidied(Label { name, color });
        prop_assert!(is_tidy(&label));
        let announcement = vec![Announcement {
            key: Key(1),
            id: TrackId(2),
            origin: TrackId(3),
            born_us: 4,
            loaded_us: 5,
            label: Some(label.clone()),
            links: vec![TrackId(6)],
        }; 3];
        prop_assert!(announcement::summary_text(&announcement).unwrap().len() as u64 <= MAX_SUMMARY_BYTES);
        let list = announcement::List::parse(announcement::list_text(7, 8, &announcement).as_bytes()).unwrap();
        prop_assert!(list.peers(&Route::SameHub).into_iter().map(|peer| peer.announcement).eq(announcement));
        let stored = Stored { id: id.map(TrackId), is_private, label };
        prop_assert_eq!(Stored::from_json(&stored.to_json().unwrap_or_default()), stored);
    }

    #[test]
    fn a_damaged_summary_or_state_gives_a_tidy_label_and_a_valid_id(
        edits in vec((any::<Index>(), "[-0-9e.\"{}\\[,:a-z]{0,4}|\\\\n|9{20}"), 1..4),
    ) {
        let mut json = r#"{"version":1,"key":2,"id":900719925474099,"name":"Kick","color":[1,2,3]}"#.to_owned();
        for (at, text) in edits {
            let at = at.index(json.len());
            json.replace_range(at..=at, &text);
        }
        let stored = Stored::from_json(&json);
        prop_assert!(is_tidy(&stored.label) && announcement::refused_peer(TrackId(1), json.as_bytes()).is_none_or(|peer| is_tidy(&peer.announcement.label.unwrap())));
        prop_assert!(stored.id.is_none_or(|id| id.0 < 1 << 53));
    }
}

/// Other releases read these bytes, so they must never be edited.
#[test]
fn version_2_has_these_bytes() {
    let mut packet = Packet::silent(Format { sample_rate_hz: 48e3, channels: 1 });
    let musical_time = MusicalTime {
        tempo_bpm: 2.0,
        position_quarters: 0.5,
        beats_per_bar: 6,
        beat_unit: 8,
        bar: None,
    };
    packet.header.transport = Transport {
        is_playing: true,
        position_s: Some(1.0),
        musical_time: Some(musical_time),
        cycle: None,
    };
    packet.header.timestamp = BlockTimestamp { clock_us: 3, offset_frames: 4 };
    (packet.header.lost_frames, packet.buffer[0][0]) = (5, 1.0);
    let bytes = stream_of(&[packet]);
    let start = "42534c52 02000000 02 07 000000000070e740 0100 0300000000000000 04000000 \
        0500000000000000 000000000000f03f 0000000000000040 000000000000e03f 06000000 08000000 0000803f";
    let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(digits, start.replace(' ', "") + &"00".repeat(127 * 4) + "01");
    assert_eq!(wire::call(Key(5)), b"BSLR\x02\0\0\0\x05\0\0\0\0\0\0\0");
}

#[test]
fn a_hosts_odd_position_costs_no_audio_and_its_odd_rate_is_named() {
    let mut packet = numbered(1);
    packet.header.transport.position_s = Some(f64::NAN);
    let (decoded, _) = decode(&stream_of(std::slice::from_ref(&packet)), &[100]);
    assert_eq!(contents(&decoded), contents(&[numbered(1)]));
    packet.header.format.sample_rate_hz = 0.0;
    assert_eq!(decode(&stream_of(&[packet]), &[100]).1, Err(LinkError::SampleRate));
}

#[test]
fn a_stored_value_that_cannot_be_used_costs_no_other() {
    let stored = Stored::from_json(r#"{"id": -1, "private": true, "name": "A", "color": [256]}"#);
    let label = Label { name: Some("A".to_owned()), color: None };
    assert_eq!(stored, Stored { id: None, is_private: true, label });
}
