//! WAV, Wave64, AIFF and CAF.

use proptest::prelude::*;

use super::{damaged, decode, edits, number};
use crate::files::audio::section::ByteOrder::{self, Big, Little};
use crate::files::audio::{AudioReader, write_wav, writer};
use crate::testing::{noise, seeded_cases};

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

fn wave64(channels: usize, bytes: usize, data: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], contents: &[u8]| {
        let guid = [id, b"\x2e\x91\xcf\x11", &[7; 8]].concat();
        [&guid, &number(Little, contents.len() + 24, 8), contents].concat()
    };
    let fmt = chunk(b"fmt ", &fmt(Little, 1, channels, bytes, 8 * bytes)[8..]);
    chunk(b"riff", &[&[7; 16][..], &fmt, &chunk(b"data", data)].concat())
}

fn caf(channels: usize, bytes: usize, data: &[u8]) -> Vec<u8> {
    let chunk =
        |id: &[u8], contents: &[u8]| [id, &number(Big, contents.len(), 8), contents].concat();
    let fields = [0, channels * bytes, 1, channels, 8 * bytes].map(|field| number(Big, field, 4));
    let description = [&8000_f64.to_be_bytes()[..], b"lpcm", &fields.concat()].concat();
    let sound = chunk(b"data", &[&[0; 4], data].concat());
    [&b"caff\0\x01\0\0"[..], &chunk(b"desc", &description), &sound].concat()
}

/// The first two are little-endian.
const CONTAINERS: usize = 5;

fn file(container: usize, channels: usize, bytes: usize, data: &[u8]) -> Vec<u8> {
    let riff = |order| {
        wav(order, &[&fmt(order, 1, channels, bytes, 8 * bytes), &chunk(order, b"data", data)])
    };
    match container {
        0 => riff(Little),
        1 => wave64(channels, bytes, data),
        2 => riff(Big),
        3 => aiff(channels, bytes, data),
        _ => caf(channels, bytes, data),
    }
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
fn sound_past_a_stale_length_is_read_with_a_warning() {
    let data: Vec<u8> = noise(1, 9000).iter().map(|x| (x * 127.0) as i8 as u8).collect();
    for container in 0..CONTAINERS {
        let whole = decode(&file(container, 1, 2, &data)).unwrap();
        let stale = [&file(container, 1, 2, &data[..800]), &data[800..]].concat();
        let stale = decode(&stale).unwrap();
        assert_eq!((whole.samples.len(), stale.samples), (4500, whole.samples));
        assert_eq!(stale.damage.unwrap(), "is longer than its header says");
    }
}

#[test]
fn what_follows_the_sound_is_not_taken_for_more() {
    let plain = file(0, 1, 2, DATA);
    let list = chunk(Little, b"LIST", &[7; 999]);
    let tag = [&b"TAG"[..], &[7; 125]].concat();
    for rest in [&[0; 5000][..], &[7; 9], &list, &list[..500], &[&list[..], &tag].concat(), &tag] {
        let decoded = decode(&[&plain, rest].concat()).unwrap();
        assert_eq!((decoded.samples, decoded.damage), (SAMPLES.to_vec(), None));
    }
    assert!(decode(&plain.repeat(2)).unwrap().damage.unwrap().contains("second file"));
}

#[test]
fn a_stretch_is_read_from_any_frame() {
    let (samples, mut file) = (noise(1, 50_000), tempfile::NamedTempFile::new().unwrap());
    write_wav(&mut file, 8000, &[&samples]).unwrap();
    for start in [1, 33_333, 50_000, 60_000] {
        let mut reader = AudioReader::open(file.path(), None).unwrap();
        assert_eq!(reader.find_end(start..55_000).unwrap(), 50_000);
        reader.skip_to(start).unwrap();
        let rest = samples.get(start as usize..).unwrap_or_default();
        assert_eq!(reader.read_planar().unwrap(), [rest]);
    }
}

#[test]
fn a_written_file_reads_back_exactly() {
    let channels = [noise(1, 5000), noise(2, 5000), noise(3, 5000)];
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write_wav(&mut file, 96_000, &channels).unwrap();
    let mut reader = AudioReader::open(file.path(), None).unwrap();
    assert_eq!(reader.sample_rate_hz(), 96_000);
    assert_eq!(reader.read_planar().unwrap(), channels);
}

#[cfg(unix)] // The file is sparse there, so it takes no room.
#[test]
fn past_four_gibibytes_the_header_is_rf64() {
    use crate::files::audio::{recognise::built_in_decoder, section::Section};

    let frames = 600_000_000;
    let header = writer::wav_header(48_000, 2, frames).unwrap();
    let mut file = tempfile::tempfile().unwrap();
    let length = header.len() as u64 + 8 * frames;
    std::io::Write::write_all(&mut file, &header).and_then(|()| file.set_len(length)).unwrap();
    let decoder = built_in_decoder(&Section::whole(file).unwrap(), None).unwrap();
    assert_eq!(&header[..4], b"RF64");
    assert_eq!(Little.number(&header[20..28]), length - 8);
    assert_eq!((decoder.exact_frames(), decoder.damage()), (Some(frames), None));
}

proptest! {
    #![proptest_config(seeded_cases(1024))]

    #[test]
    fn integers_of_any_width_and_channel_count_read_as_far_as_the_file_goes(
        container in 0..CONTAINERS, bytes in 2..=8_usize, channels in 1..70_usize, cut in 0..40_usize,
    ) {
        let order = if container < 2 { Little } else { Big };
        let values: Vec<i16> = noise(7, 10 * channels).iter().map(|x| (x * 3e4) as i16).collect();
        let widen = |&value: &i16| number(order, (value as usize) << (8 * bytes - 16), bytes);
        let data: Vec<u8> = values.iter().flat_map(widen).collect();
        let file = file(container, channels, bytes, &data);
        let cut = cut.min(data.len());
        let decoded = decode(&file[..file.len() - cut]).unwrap();

        let whole = (data.len() - cut) / (bytes * channels) * channels;
        let expected: Vec<f32> = values[..whole].iter().map(|&v| f32::from(v) / 32_768.0).collect();
        prop_assert_eq!((decoded.channels, decoded.samples), (channels, expected));
        prop_assert_eq!(decoded.damage.is_some(), cut > 0);
    }

    #[test]
    fn a_damaged_header_gives_whole_frames_or_an_error(kind in 0..=CONTAINERS, edits in edits()) {
        let long = [&writer::wav_header(8000, 1, 1 << 31).unwrap(), DATA].concat();
        let file = damaged(if kind == CONTAINERS { long } else { file(kind, 1, 2, DATA) }, edits);
        if let Ok(decoded) = decode(&file) {
            prop_assert_eq!(decoded.samples.len() % decoded.channels, 0);
            prop_assert!(decoded.samples.len() <= 2 * file.len());
        }
    }
}
