//! From a file's first bytes to its decoder.
//!
//! A decoder is never left to search for its own format: nearly any file holds bytes that look like
//! an MP3 frame, and a video may hold real ones between its images.

use anyhow::{Context, Result, bail};

use super::compressed::{Container, JoinedDecoder, Parts};
use super::plain::{PlainDecoder, Samples, aiff, caf, wav};
use super::section::Section;
use super::{Decoder, Unsupported, tags};

/// Enough for several packets of a transport stream.
const HEAD_BYTES: u64 = 2048;

/// How a file starts, what it then is, and FFmpeg's name for that.
const FOR_FFMPEG: [(&[u8], &str, &str); 25] = [
    (b"wvpk", "a WavPack file", "wv"),
    (b"MAC ", "a Monkey's Audio file", "ape"),
    (b"TTA1", "a True Audio file", "tta"),
    (b"tBaK", "a TAK file", "tak"),
    (b"ajkg", "a Shorten file", "shn"),
    (b"MP+", "a Musepack file", "mpc"),
    (b"MPCK", "a Musepack file", "mpc8"),
    (b"DSD ", "a DSD file", "dsf"),
    (b"FRM8", "a DSD file", "iff"),
    (b".snd", "a Sun AU file", "au"),
    (b"NIST_1A", "a NIST SPHERE file", "nistsphere"),
    (b"Creative Voice", "a Creative Voice file", "voc"),
    (b"#!AMR", "an AMR file", "amr"),
    (b"\x0b\x77", "an AC-3 file", "ac3"),
    (b"\x7f\xfe\x80\x01", "a DTS file", "dts"),
    (b"\x30\x26\xb2\x75", "a Windows Media (WMA or WMV) file", "asf"),
    (b"\0\0\x01\xba", "an MPEG program stream", "mpeg"),
    (b"FLV\x01", "a Flash video", "flv"),
    (b".RMF", "a RealMedia file", "rm"),
    (b".ra\xfd", "a RealAudio file", "rm"),
    (b"\x06\x0e\x2b\x34", "an MXF file", "mxf"),
    (b"nut/multimedia", "a NUT file", "nut"),
    (b"\x1f\x07\0", "a DV video", "dv"),
    (b"ADIF", "an ADIF file of AAC", "aac"),
    (b"EA3", "an ATRAC file", "oma"),
];

/// Files that people mistake for sound.
const WITHOUT_SOUND: [(&[u8], &str); 6] = [
    (b"MThd", "a MIDI file"),
    (b"#EXTM3U", "a playlist"),
    (b"ffconcat", "a playlist"),
    (b"PK\x03\x04", "a zip or .npz file"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
];

/// Fails with [`Unsupported`] for what FFmpeg may read.
pub(super) fn built_in_decoder(file: &Section, track: Option<usize>) -> Result<Box<dyn Decoder>> {
    if file.length() == 0 {
        bail!("it is empty, without even a header");
    }
    let file = tags::without_leading(file.clone())?;
    let head = file.bytes(0, HEAD_BYTES)?;
    let field = |start: usize| head.get(start..start + 4).unwrap_or_default();
    let samples = match (field(0), field(4), field(8)) {
        (id @ (b"RIFF" | b"RIFX" | b"RF64" | b"BW64"), _, b"WAVE")
        | (id @ b"riff", b"\x2e\x91\xcf\x11", _) => wav::read_header(&file, id)?,
        (b"FORM", _, form @ (b"AIFF" | b"AIFC")) => aiff::read_header(&file, form)?,
        (b"caff", ..) => caf::read_header(&file)?,
        (b"fLaC", ..) => {
            Samples::Compressed(Parts::one(Container::Flac, tags::without_trailing(file.clone())?))
        }
        (b"OggS", ..) if field(28) == b"Spee" => {
            return Err(Unsupported::error("a Speex file", "ogg"));
        }
        (b"OggS", ..) => Samples::Compressed(Parts::of_ogg(&file)?),
        (b"\x1a\x45\xdf\xa3", ..) => Samples::Compressed(Parts::of_matroska(&file)),
        (_, b"ftyp", _) => Samples::Compressed(Parts::of_mp4(&file)),
        (_, b"moov" | b"mdat" | b"wide" | b"free", _) => {
            return Err(Unsupported::error("an old QuickTime file", "mov"));
        }
        (b"RIFF", _, b"AVI ") => return Err(Unsupported::error("an AVI video", "avi")),
        (b"RIFF", _, b"") => bail!("its WAV header is cut short"),
        _ => Samples::Compressed(bare_frames(&file, &head)?),
    };
    Ok(match samples {
        Samples::Plain(stream) => Box::new(PlainDecoder::new(file, stream)?),
        Samples::Compressed(parts) => Box::new(JoinedDecoder::new(parts, track)?),
    })
}

/// MP3 and its kin have no header, so they are what is left when nothing else fits.
fn bare_frames(file: &Section, head: &[u8]) -> Result<Parts> {
    if let Some(&(_, what, demuxer)) = FOR_FFMPEG.iter().find(|kind| head.starts_with(kind.0)) {
        return Err(Unsupported::error(what, demuxer));
    }
    if let Some((_, what)) = WITHOUT_SOUND.iter().find(|kind| head.starts_with(kind.0)) {
        bail!("it is {what}, which holds no sound");
    }
    if is_transport_stream(head) {
        return Err(Unsupported::error("an MPEG transport stream", "mpegts"));
    }
    Parts::of_frames(file)?
        .context("it is not audio of a known kind; if it does play, convert it to WAV or FLAC")
}

/// Its packets have one of three sizes and start with one mark. A recording may start inside one.
fn is_transport_stream(head: &[u8]) -> bool {
    const MARK: u8 = 0x47;
    [188, 192, 204].into_iter().any(|size| {
        let marks = |first: usize| head.iter().skip(first).step_by(size);
        // MP3 frames can be as long as packets, and all alike. Packets are numbered.
        let starts_packets = |first| {
            marks(first).count() >= 4
                && marks(first).all(|&byte| byte == MARK)
                && marks(first + 3).any(|&counter| counter != head[first + 3])
        };
        (0..size).any(starts_packets)
    })
}
