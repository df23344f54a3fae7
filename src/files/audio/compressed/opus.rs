//! Opus with any number of channels (RFC 7845).
//!
//! The streams of a packet are split here, because rusty-opus's own multistream decoder misreads
//! all but the last.

use rusty_opus::repacketizer::{parse_packet, samples_per_frame};

use crate::analysis::speakers::{Speaker, Speakers};
use crate::files::audio::section::ByteOrder;

pub(super) const SAMPLE_RATE_HZ: u32 = 48_000;

/// For each channel in WAV's order, its place in Vorbis's, from three channels up.
const SURROUND_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

struct Stream {
    decoder: rusty_opus::OpusDecoder,
    channels: usize,
    samples: Vec<f32>,
}

pub(super) struct OpusDecoder {
    streams: Vec<Stream>,
    /// For each channel, a stream and a channel of that. `None` is silent.
    sources: Vec<Option<(usize, usize)>>,
    pub(super) speakers: Vec<Speaker>,
    /// RFC 7845 makes it a part of the sound, which every decoder applies.
    gain: f32,
    pub(super) lead_in_frames: u32,
}

impl OpusDecoder {
    /// `head` is the identification header, whose numbers MP4 alone stores big-endian.
    pub(super) fn new(head: &[u8], order: ByteOrder) -> Option<Self> {
        let (fields, table) = head.strip_prefix(b"OpusHead")?.split_at_checked(11)?;
        let (channels, family) = (usize::from(fields[1]), fields[10]);
        let (stream_count, stereo_count, mut mapping) = match (family, channels, table) {
            (0, 1..=2, _) => (1, channels - 1, [0, 1][..channels].to_vec()),
            (1 | 2 | 255, 1.., &[streams @ 1..=255, stereo, ref mapping @ ..])
                if stereo <= streams =>
            {
                (streams.into(), stereo.into(), mapping.get(..channels)?.to_vec())
            }
            _ => return None,
        };
        if family == 1 && channels > 2 {
            mapping = SURROUND_ORDERS.get(channels - 3)?.iter().map(|&at| mapping[at]).collect();
        }
        let source = |&index: &u8| match usize::from(index) {
            255 => Some(None),
            index if index < 2 * stereo_count => Some(Some((index / 2, index % 2))),
            index => {
                (index - stereo_count < stream_count).then_some(Some((index - stereo_count, 0)))
            }
        };
        let stream = |index: usize| {
            let channels = if index < stereo_count { 2 } else { 1 };
            let decoder = rusty_opus::OpusDecoder::new(SAMPLE_RATE_HZ as i32, channels).ok()?;
            Some(Stream { decoder, channels, samples: Vec::new() })
        };
        let gain_db = f32::from(order.number(&fields[8..10]) as i16) / 256.0;
        let speakers = match family {
            1 => Speakers::guessed(channels).as_slice().to_vec(),
            2 => Speaker::ambisonics(Speaker::W, channels),
            _ => Vec::new(),
        };
        Some(Self {
            speakers,
            sources: mapping.iter().map(source).collect::<Option<_>>()?,
            streams: (0..stream_count).map(stream).collect::<Option<_>>()?,
            gain: 10_f32.powf(gain_db / 20.0),
            lead_in_frames: order.number(&fields[2..4]) as u32,
        })
    }

    pub(super) fn channels(&self) -> usize {
        self.sources.len()
    }

    /// Replaces `samples`, or gives `None` for a damaged packet.
    pub(super) fn decode(&mut self, mut packet: &[u8], samples: &mut Vec<f32>) -> Option<()> {
        let last = self.streams.len() - 1;
        for (index, stream) in self.streams.iter_mut().enumerate() {
            packet = stream.decode(packet, index < last)?;
        }
        let frames_of = |stream: &Stream| stream.samples.len() / stream.channels;
        let frames = frames_of(&self.streams[0]);
        if self.streams.iter().any(|stream| frames_of(stream) != frames) {
            return None;
        }
        samples.clear();
        for frame in 0..frames {
            samples.extend(self.sources.iter().map(|source| {
                source.map_or(0.0, |(stream, channel)| {
                    let stream = &self.streams[stream];
                    self.gain * stream.samples[frame * stream.channels + channel]
                })
            }));
        }
        Some(())
    }
}

impl Stream {
    /// Decodes this stream's share of a packet, and returns the rest.
    fn decode<'a>(&mut self, packet: &'a [u8], states_length: bool) -> Option<&'a [u8]> {
        /// The bits of the first byte that tell how many frames follow.
        const FRAME_COUNT_BITS: u8 = 3;
        let (mode, pieces, end) = parse_packet(packet, states_length).ok()?;
        let frames = samples_per_frame(mode, SAMPLE_RATE_HZ as i32) as usize;
        self.samples.resize(pieces.len() * frames * self.channels, 0.0);
        for ((start, length), out) in
            pieces.into_iter().zip(self.samples.chunks_mut(frames * self.channels))
        {
            let alone = [&[mode & !FRAME_COUNT_BITS], packet.get(start..start + length)?].concat();
            self.decoder.decode(&alone, frames, out).ok().filter(|&count| count == frames)?;
        }
        packet.get(end..)
    }
}
