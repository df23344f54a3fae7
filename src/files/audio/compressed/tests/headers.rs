//! The tracks of MP4 and Matroska files.

use proptest::prelude::*;

use crate::files::audio::compressed::sound_track::SoundTrack;
use crate::files::audio::compressed::{matroska, mp4};
use crate::files::audio::section::ByteOrder::Big;
use crate::files::audio::tests::{damaged, edits, number, section};
use crate::testing::seeded_cases;

fn atom(kind: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    [&number(Big, parts.concat().len() + 8, 4), kind, &parts.concat()].concat()
}

/// Its clock ticks at 8 kHz. An edit is a duration in milliseconds and a start.
fn mp4_track(id: usize, handler: &[u8], is_enabled: bool, edits: &[[usize; 2]]) -> Vec<u8> {
    let header = atom(b"tkhd", &[&[0, 0, 0, is_enabled.into()], &[0; 8], &number(Big, id, 4)]);
    let fields = edits.iter().flat_map(|&[duration, start]| [duration, start, 1 << 16]);
    let list: Vec<_> = [0, edits.len()]
        .into_iter()
        .chain(fields)
        .flat_map(|field| number(Big, field, 4))
        .collect();
    let clock = atom(b"mdhd", &[&[0; 12], &number(Big, 8000, 4)]);
    let media = atom(b"mdia", &[&clock, &atom(b"hdlr", &[&[0; 8], handler])]);
    atom(b"trak", &[&header, &atom(b"edts", &[&atom(b"elst", &[&list])]), &media])
}

fn mp4_index() -> Vec<u8> {
    let name = atom(b"name", &[&[0; 4], b"iTunSMPB"]);
    let data = atom(b"data", &[&[0; 8], b" 00000000 000003E8 00000010 0000000000001F40"]);
    let tags = atom(b"meta", &[&[0; 4], &atom(b"ilst", &[&atom(b"----", &[&name, &data])])]);
    atom(
        b"moov",
        &[
            &atom(b"mvhd", &[&[0; 12], &number(Big, 1000, 4)]),
            &mp4_track(1, b"vide", true, &[]),
            &mp4_track(2, b"soun", false, &[[500, 0xffff_ffff], [2000, 2000]]),
            &mp4_track(3, b"soun", true, &[]),
            &mp4_track(4, b"soun", false, &[[500, 4000], [500, 9000]]),
            &atom(b"udta", &[&tags]),
        ],
    )
}

#[test]
fn an_edit_list_or_the_tag_of_itunes_gives_the_audible_part() {
    let track = |id, lead_in_s, duration_s| SoundTrack {
        id,
        lead_in_s: Some(lead_in_s),
        duration_s,
        ..SoundTrack::default()
    };
    let expected = [
        SoundTrack { delay_s: 0.5, ..track(2, 0.25, Some(2.0)) },
        SoundTrack { is_default: true, ..track(3, 0.125, Some(1.0)) },
        SoundTrack { has_cuts: true, ..track(4, 0.5, None) },
    ];
    assert_eq!(mp4::sound_tracks(&section(&mp4_index())), expected);
}

fn matroska_header() -> Vec<u8> {
    let element =
        |id: &[u8], contents: &[u8]| [id, &[0x80 | contents.len() as u8], contents].concat();
    let track = |number, kind, more: &[u8]| {
        element(b"\xae", &[&element(b"\xd7", &[number]), &element(b"\x83", &[kind]), more].concat())
    };
    let tracks = [
        track(1, 1, &[]),
        track(2, 2, &element(b"\x88", &[0])),
        track(3, 2, &element(b"\x56\xaa", &number(Big, 500_000_000, 4))),
    ];
    let tracks = element(b"\x16\x54\xae\x6b", &tracks.concat());
    [&element(b"\x1a\x45\xdf\xa3", &[]), &b"\x18\x53\x80\x67\xff"[..], &tracks].concat()
}

#[test]
fn a_matroska_track_is_a_default_unless_it_says_otherwise() {
    let file = section(&matroska_header());
    let expected = [
        SoundTrack { id: 2, ..SoundTrack::default() },
        SoundTrack { id: 3, is_default: true, lead_in_s: Some(0.5), ..SoundTrack::default() },
    ];
    assert_eq!(matroska::sound_tracks(&file), expected);
    assert!(matroska::is_open_ended(&file));
}

proptest! {
    #![proptest_config(seeded_cases(1024))]

    #[test]
    fn damaged_headers_give_times_that_are_finite_and_not_negative(edits in edits()) {
        let mp4_file = section(&damaged(mp4_index(), edits.clone()));
        let matroska_file = section(&damaged(matroska_header(), edits));
        for track in [mp4::sound_tracks(&mp4_file), matroska::sound_tracks(&matroska_file)].concat() {
            for seconds in [track.lead_in_s, track.duration_s, Some(track.delay_s)].into_iter().flatten() {
                prop_assert!(seconds.is_finite() && seconds >= 0.0);
            }
        }
    }
}
