//! Telling formats apart, and finding them between tags.

use proptest::prelude::*;

use super::{damaged, decode, edits, section};
use crate::files::audio::{Unsupported, tags};
use crate::testing::seeded_cases;

#[test]
fn what_takes_ffmpeg_is_named() {
    let gsm =
        b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x31\0\x01\0\x40\x1f\0\0\0\0\0\0\x41\0\0\0data\0\0\0\0";
    let packets = (0..9).flat_map(|count| [&[0x47, 1, 0, count][..], &[0xff; 184]].concat());
    for (bytes, name) in [
        (gsm.to_vec(), "GSM"),
        (b"wvpk and so on".to_vec(), "WavPack"),
        (b"ID3\x03\0\0\0\0\0\x01\0MAC and so on".to_vec(), "Monkey's Audio"),
        (b"RIFF\0\0\0\0AVI LIST".to_vec(), "AVI"),
        (packets.skip(100).collect(), "transport stream"),
    ] {
        let kind = decode(&bytes).unwrap_err().downcast::<Unsupported>().unwrap();
        assert!(kind.what.contains(name), "{kind}");
    }
}

#[test]
fn noise_is_no_format() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let bytes: Vec<u8> = (0..200_000).map(|_| random.u8(..)).collect();
        assert!(decode(&bytes).unwrap_err().to_string().contains("not audio"));
    }
}

fn tagged() -> Vec<u8> {
    let ape = [&b"item"[..], b"APETAGEX\xd0\x07\0\0\x24\0\0\0", &[0; 16]].concat();
    let id3v1 = [&b"TAG+"[..], &[b' '; 223], b"TAG", &[b' '; 125]].concat();
    let id3v2 = b"ID3\x04\0\x10\0\0\0\x01x3DI\x04\0\x10\0\0\0\x01";
    [&id3v2[..], b"sound", id3v2, &ape, b"LYRICSBEGIN000011LYRICS200", &id3v1].concat()
}

fn untagged(bytes: &[u8]) -> Vec<u8> {
    let inner = tags::without_leading(section(bytes)).and_then(tags::without_trailing);
    inner.unwrap().bytes(0, u64::MAX).unwrap()
}

#[test]
fn every_kind_of_tag_comes_off() {
    assert_eq!(untagged(&tagged()), b"sound");
}

proptest! {
    #![proptest_config(seeded_cases(512))]

    #[test]
    fn damaged_tags_leave_a_stretch_of_the_file(edits in edits()) {
        let bytes = damaged(tagged(), edits);
        let inner = untagged(&bytes);
        prop_assert!(inner.is_empty() || bytes.windows(inner.len()).any(|window| window == inner));
    }
}
