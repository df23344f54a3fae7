//! Headers built byte by byte. Files from real encoders are tested in `tests/python`.

use std::io::Write;

use proptest::prelude::*;

use super::chunks::ByteOrder::{self, Big, Little};
use super::*;
use crate::testing::{noise, seeded_cases};

#[derive(Debug)]
struct Decoded {
    channels: usize,
    samples: Vec<f32>,
    damage: Option<String>,
}

fn decode(bytes: &[u8]) -> Result<Decoded> {
    let mut file = tempfile::tempfile()?;
    file.write_all(bytes)?;
    let mut decoder = open_decoder(&file)?;
    let (mut block, mut samples) = (Vec::new(), Vec::new());
    while decoder.decode(&mut block)? {
        samples.extend(&block);
    }
    Ok(Decoded { channels: decoder.spec().channels, samples, damage: decoder.damage() })
}

fn number(order: ByteOrder, value: usize, bytes: usize) -> Vec<u8> {
    match order {
        Little => (value as u64).to_le_bytes()[..bytes].to_vec(),
        Big => (value as u64).to_be_bytes()[8 - bytes..].to_vec(),
    }
}

fn chunk(order: ByteOrder, id: &[u8], contents: &[u8]) -> Vec<u8> {
    [id, &number(order, contents.len(), 4), contents, &[0][..contents.len() % 2]].concat()
}

fn fmt(order: ByteOrder, tag: usize, channels: usize, bytes: usize, bits: usize) -> Vec<u8> {
    let fields = [(tag, 2), (channels, 2), (8000, 4), (0, 4), (channels * bytes, 2), (bits, 2)];
    chunk(order, b"fmt ", &fields.map(|(value, width)| number(order, value, width)).concat())
}

fn wav(order: ByteOrder, chunks: &[&[u8]]) -> Vec<u8> {
    let id = if order == Big { b"RIFX" } else { b"RIFF" };
    chunk(order, id, &[b"WAVE", &chunks.concat()[..]].concat())
}

fn aiff(channels: usize, bytes: usize, data: &[u8]) -> Vec<u8> {
    const RATE_8000: &[u8] = b"\x40\x0b\xfa\0\0\0\0\0\0\0";
    let fields = [(channels, 2), (data.len() / channels / bytes, 4), (8 * bytes, 2)];
    let fields = fields.map(|(value, width)| number(Big, value, width)).concat();
    let common = chunk(Big, b"COMM", &[&fields, RATE_8000].concat());
    let sound = chunk(Big, b"SSND", &[&[0; 8], data].concat());
    chunk(Big, b"FORM", &[b"AIFF", &common[..], &sound].concat())
}

/// Mono and 16-bit: 0.5, −0.5, 0.25.
const DATA: &[u8] = &[0, 0x40, 0, 0xc0, 0, 0x20];
const SAMPLES: [f32; 3] = [0.5, -0.5, 0.25];

#[test]
fn chunks_may_come_in_any_order_padded_or_not() {
    let (fmt, data) = (fmt(Little, 1, 1, 2, 16), chunk(Little, b"data", DATA));
    let odd = chunk(Little, b"bext", &[7; 603]);
    let unpadded = &odd[..odd.len() - 1];
    let orders: [[&[u8]; 3]; 4] =
        [[&odd, &fmt, &data], [&fmt, unpadded, &data], [&data, &odd, &fmt], [&fmt, &data, &odd]];
    for chunks in orders {
        let decoded = decode(&wav(Little, &chunks)).unwrap();
        assert_eq!((decoded.samples, decoded.damage), (SAMPLES.to_vec(), None));
    }
}

#[test]
fn a_length_that_was_never_filled_in_means_to_the_end() {
    for (length, is_damage) in [(0, true), (0xffff_ffff, false), (0x7fff_f000, false), (99, true)] {
        let data = [b"data", &number(Little, length, 4)[..], DATA].concat();
        let decoded = decode(&wav(Little, &[&fmt(Little, 1, 1, 2, 16), &data])).unwrap();
        assert_eq!((decoded.samples, decoded.damage.is_some()), (SAMPLES.to_vec(), is_damage));
    }
}

#[test]
fn tags_after_an_empty_recording_are_not_sound() {
    let (data, tags) = (chunk(Little, b"data", &[]), chunk(Little, b"LIST", b"INFO"));
    let decoded = decode(&wav(Little, &[&fmt(Little, 1, 1, 2, 16), &data, &tags])).unwrap();
    assert_eq!((decoded.samples, decoded.damage), (vec![], None));
}

#[test]
fn twenty_four_bits_are_found_at_either_end_of_four_bytes() {
    let values = [0x40_0001, -0x40_0001, 3];
    let placements: [fn(i32) -> i32; 3] = [|v| v << 8, |v| v, |v| v & 0xff_ffff];
    for place in placements {
        let data = chunk(Little, b"data", &values.map(|v| place(v).to_le_bytes()).concat());
        let decoded = decode(&wav(Little, &[&fmt(Little, 1, 1, 4, 24), &data])).unwrap();
        assert_eq!(decoded.samples, values.map(|value| value as f32 / 8_388_608.0));
    }
}

#[test]
fn an_unsupported_encoding_is_named() {
    let gsm = wav(Little, &[&fmt(Little, 0x31, 1, 65, 0), &chunk(Little, b"data", DATA)]);
    assert!(decode(&gsm).unwrap_err().to_string().contains("GSM"));
    assert!(decode(b"caff\0\x01\0\0desc").unwrap_err().to_string().contains("CAF"));
}

#[test]
fn a_written_file_reads_back_exactly() {
    let channels = [noise(1, 5000), noise(2, 5000), noise(3, 5000)];
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write_wav(&mut file, 96_000, &channels).unwrap();
    let mut reader = AudioReader::open(file.path()).unwrap();
    assert_eq!(reader.sample_rate_hz(), 96_000);
    assert_eq!(reader.read_planar(4999).unwrap(), None);
    assert_eq!(reader.read_planar(5000).unwrap(), Some(channels.to_vec()));
}

#[cfg(unix)] // The file is sparse there, so it takes no room.
#[test]
fn past_four_gibibytes_the_header_is_rf64() {
    let frames = 600_000_000;
    let header = writer::header(48_000, 2, frames).unwrap();
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&header).and_then(|()| file.set_len(header.len() as u64 + 8 * frames)).unwrap();
    let decoder = open_decoder(&file).unwrap();
    assert_eq!(&header[..4], b"RF64");
    assert_eq!(Little.number(&header[20..28]), file.metadata().unwrap().len() - 8);
    assert_eq!((decoder.exact_frames(), decoder.damage()), (Some(frames), None));
}

/// Just enough of an M4A file for its edit list: two seconds, after a lead-in of a quarter.
fn m4a_index() -> Vec<u8> {
    let atom = |kind: &[u8], parts: &[&[u8]]| {
        [&number(Big, parts.concat().len() + 8, 4), kind, &parts.concat()].concat()
    };
    let clock = |kind, ticks| atom(kind, &[&[0; 12], &number(Big, ticks, 4)]);
    let edit = [0, 1, 2000, 2000, 1 << 16].map(|field| number(Big, field, 4)).concat();
    let media = atom(b"mdia", &[&clock(b"mdhd", 8000), &atom(b"hdlr", &[&[0; 8], b"soun"])]);
    let track = atom(b"trak", &[&atom(b"edts", &[&atom(b"elst", &[&edit])]), &media]);
    [atom(b"ftyp", &[b"M4A "]), atom(b"moov", &[&clock(b"mvhd", 1000), &track])].concat()
}

fn audible_seconds(bytes: &[u8]) -> Option<std::ops::Range<f64>> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    mp4::audible_seconds(&file)
}

#[test]
fn an_edit_list_gives_the_audible_part() {
    assert_eq!(audible_seconds(&m4a_index()), Some(0.25..2.25));
}

fn damaged(mut bytes: Vec<u8>, edits: Vec<(prop::sample::Index, u8)>) -> Vec<u8> {
    for (place, value) in edits {
        *place.get_mut(&mut bytes) = value;
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(prop::sample::Index, u8)>> {
    prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![0..4_u8, any::<u8>()]), 1..4)
}

proptest! {
    #![proptest_config(seeded_cases(512))]

    #[test]
    fn integers_of_any_width_and_channel_count_read_as_far_as_the_file_goes(
        container in 0..3, bytes in 2..=8_usize, channels in 1..70_usize, cut in 0..40_usize,
    ) {
        let order = if container == 0 { Little } else { Big };
        let values: Vec<i16> = noise(7, 10 * channels).iter().map(|x| (x * 3e4) as i16).collect();
        let widen = |&value: &i16| number(order, (value as usize) << (8 * bytes - 16), bytes);
        let data: Vec<u8> = values.iter().flat_map(widen).collect();
        let file = match container {
            2 => aiff(channels, bytes, &data),
            _ => {
                let fmt = fmt(order, 1, channels, bytes, 8 * bytes);
                wav(order, &[&fmt, &chunk(order, b"data", &data)])
            }
        };
        let cut = cut.min(data.len());
        let decoded = decode(&file[..file.len() - cut]).unwrap();

        let whole = (data.len() - cut) / (bytes * channels) * channels;
        let expected: Vec<f32> = values[..whole].iter().map(|&v| f32::from(v) / 32_768.0).collect();
        prop_assert_eq!((decoded.channels, decoded.samples), (channels, expected));
        prop_assert_eq!(decoded.damage.is_some(), cut > 0);
    }

    #[test]
    fn a_damaged_header_gives_whole_frames_or_an_error(kind in 0..4_usize, edits in edits()) {
        let plain = |order| wav(order, &[&fmt(order, 1, 1, 2, 16), &chunk(order, b"data", DATA)]);
        let long = [&writer::header(8000, 1, 1 << 31).unwrap(), DATA].concat();
        let file = [plain(Little), plain(Big), aiff(1, 2, DATA), long][kind].clone();
        let file = damaged(file, edits);
        if let Ok(decoded) = decode(&file) {
            prop_assert_eq!(decoded.samples.len() % decoded.channels, 0);
            prop_assert!(decoded.samples.len() <= 2 * file.len());
        }
    }

    #[test]
    fn a_damaged_edit_list_gives_a_forward_range_or_none(edits in edits()) {
        if let Some(range) = audible_seconds(&damaged(m4a_index(), edits)) {
            prop_assert!(0.0 <= range.start && range.start <= range.end);
        }
    }
}
