//! FLAC, MP3, Ogg Vorbis, M4A and ADPCM, through symphonia.

use std::fs::File;
use std::io::{ErrorKind, Seek};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::{Decoder, Spec, mp4};

pub(super) const SUPPORTED: &str = "Basilar reads WAV, AIFF, FLAC, MP3, Ogg Vorbis and M4A";

/// The silence that stands in for one stretch of lost packets is no longer than this, in case a
/// damaged timestamp is what makes it look long.
const MAX_GAP_FRAMES: u64 = 1 << 18;

/// The most that an encoder adds at the end. A header's length may or may not count it.
const PADDING_FRAMES: u64 = 2304;

pub(super) struct CompressedDecoder {
    container: Box<dyn FormatReader>,
    track: Track,
    codec: Box<dyn AudioDecoder>,
    spec: Spec,
    /// The frames to pass on, counted like `frames_decoded`.
    audible: Range<u64>,
    frames_decoded: u64,
    /// Where the next packet should start, in the track's ticks.
    next_tick: Option<i64>,
    has_sound: bool,
    damaged_places: u64,
    ended_early: bool,
}

impl CompressedDecoder {
    pub(super) fn new(mut file: File, magic: &[u8]) -> Result<Self> {
        let audible_seconds = mp4::audible_seconds(&file).unwrap_or(0.0..f64::INFINITY);
        // Given a source that can seek, symphonia guesses a plain MP3's length and stops there, and
        // finds no sound in an M4A that is cut short. Ogg and Matroska need to seek.
        let has_index =
            matches!(magic.get(..4), Some(b"OggS" | b"\x1a\x45\xdf\xa3")) || mp4::is_whole(&file);
        file.rewind()?;
        let source: Box<dyn MediaSource> =
            if has_index { Box::new(file) } else { Box::new(ReadOnlySource::new(file)) };
        let source = MediaSourceStream::new(source, Default::default());
        let probe = symphonia::default::get_probe();
        let container =
            contain(|| probe.probe(&Hint::new(), source, Default::default(), Default::default()))
                .map_err(explain_probe_error)?;
        let (track, codec, mut spec) = open_track(&*container)?;
        let frame = |seconds: f64| (seconds * f64::from(spec.sample_rate_hz)).round() as u64;
        let audible = frame(audible_seconds.start)..frame(audible_seconds.end);
        spec.expected_frames = spec.expected_frames.filter(|&frames| frames > 0);
        Ok(Self {
            container,
            track,
            codec,
            spec,
            audible,
            frames_decoded: 0,
            next_tick: None,
            has_sound: false,
            damaged_places: 0,
            ended_early: false,
        })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match contain(|| self.container.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                // Ogg streams can be chained, each with a track of its own.
                Err(Error::ResetRequired) => {
                    let spec;
                    (self.track, self.codec, spec) = open_track(&*self.container)?;
                    self.check_unchanged(spec.sample_rate_hz, spec.channels)?;
                    self.next_tick = None;
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(_) => {
                    self.ended_early = true;
                    return Ok(None);
                }
            }
        }
    }

    /// MP3 files that were joined end to end keep the first one's length. What goes on past it
    /// for longer than an encoder's padding is sound.
    fn keep_surplus(&self, packet: &mut Packet) {
        if self.codec.codec_params().codec == CODEC_ID_MP3 && packet.trim_end.get() > PADDING_FRAMES
        {
            packet.trim_end = 0_u64.into();
        }
    }

    fn check_unchanged(&self, sample_rate_hz: u32, channels: usize) -> Result<()> {
        ensure!(
            (sample_rate_hz, channels) == (self.spec.sample_rate_hz, self.spec.channels),
            "it changes to {channels} channels at {sample_rate_hz} Hz after {:.1} s",
            self.frames_decoded as f64 / f64::from(self.spec.sample_rate_hz)
        );
        Ok(())
    }

    /// Decodes a packet. Silence takes the place of what is lost, so later events keep their time.
    fn decode_packet(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Result<()> {
        let decoded = contain(|| {
            let audio = self.codec.decode(packet)?;
            audio.copy_to_vec_interleaved(block);
            Ok((audio.spec().rate(), audio.spec().channels().count()))
        });
        // Ticks that are not frames are too coarse to tell a gap from rounding.
        let ticks_are_frames = self.track.time_base.is_some_and(|base| {
            (base.numer.get(), base.denom.get()) == (1, self.spec.sample_rate_hz)
        });
        let (start, ticks) = (packet.pts.get(), packet.block_dur().get());
        let skipped = self.next_tick.map_or(0, |expected| start.saturating_sub(expected));
        self.next_tick = Some(start.saturating_add_unsigned(ticks));

        let mut lost_frames = if ticks_are_frames { skipped.max(0) as u64 } else { 0 };
        match decoded {
            Ok((sample_rate_hz, channels)) => self.check_unchanged(sample_rate_hz, channels)?,
            Err(_) => {
                block.clear();
                lost_frames += if ticks_are_frames { packet.dur.get() } else { 0 };
            }
        }
        self.has_sound |= decoded.is_ok();
        self.damaged_places += u64::from(decoded.is_err() || lost_frames > 0);
        let silence = lost_frames.min(MAX_GAP_FRAMES) as usize * self.spec.channels;
        block.splice(..0, std::iter::repeat_n(0.0, silence));
        Ok(())
    }

    fn trim_to_audible(&mut self, block: &mut Vec<f32>) {
        let (first, channels) = (self.frames_decoded, self.spec.channels);
        let frames = (block.len() / channels) as u64;
        let index = |frame: u64| frame.saturating_sub(first).min(frames) as usize * channels;
        block.truncate(index(self.audible.end));
        block.drain(..index(self.audible.start));
        self.frames_decoded += frames;
    }
}

impl Decoder for CompressedDecoder {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        while let Some(mut packet) = self.next_packet()? {
            self.keep_surplus(&mut packet);
            self.decode_packet(&packet, block)?;
            self.trim_to_audible(block);
            if !block.is_empty() {
                return Ok(true);
            }
        }
        ensure!(self.has_sound || self.damaged_places == 0, "none of its sound can be decoded");
        Ok(false)
    }

    fn damage(&self) -> Option<String> {
        let expected = self.spec.expected_frames.unwrap_or(0);
        if self.ended_early || self.frames_decoded + PADDING_FRAMES < expected {
            Some("is cut short".to_owned())
        } else if self.damaged_places > 0 {
            Some(format!("is damaged, and silence fills {} gap(s)", self.damaged_places))
        } else {
            None
        }
    }

    fn exact_frames(&self) -> Option<u64> {
        None
    }
}

fn open_track(container: &dyn FormatReader) -> Result<(Track, Box<dyn AudioDecoder>, Spec)> {
    let unknown = || anyhow!("it holds no sound of a known kind; {SUPPORTED}");
    let track = container.default_track(TrackType::Audio).ok_or_else(unknown)?;
    let parameters = track.codec_params.as_ref().and_then(|any| any.audio()).ok_or_else(unknown)?;
    let codecs = symphonia::default::get_codecs();
    let codec = contain(|| codecs.make_audio_decoder(parameters, &AudioDecoderOptions::default()))
        .map_err(|error| explain_codec_error(parameters, &error))?;

    let parameters = codec.codec_params();
    let channels = parameters.channels.as_ref().map(|channels| channels.count());
    let channels = channels.unwrap_or_else(|| codec.last_decoded().num_planes());
    ensure!(channels > 0, "its header gives 0 channels");
    let sample_rate_hz = parameters.sample_rate.context("its header gives no sample rate")?;
    let spec = Spec { sample_rate_hz, channels, expected_frames: track.num_frames };
    Ok((track.clone(), codec, spec))
}

/// Turns a decoder's panic on damaged data into the error that it should have been.
fn contain<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Error::DecodeError("the data is damaged")))
}

fn explain_probe_error(error: Error) -> anyhow::Error {
    match error {
        Error::Unsupported(what) if what.contains("probe") => {
            anyhow!("it is not audio of a known kind; {SUPPORTED}")
        }
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("it is cut short before any sound, or is not audio; {SUPPORTED}")
        }
        Error::Unsupported(what) if what.contains("moov") => {
            anyhow!("it is an M4A file without its index, as when a recording is cut short")
        }
        error => anyhow!("its header is damaged or cut short ({error})"),
    }
}

fn explain_codec_error(parameters: &AudioCodecParameters, error: &Error) -> anyhow::Error {
    match parameters.codec {
        CODEC_ID_OPUS => anyhow!("it holds Opus; {SUPPORTED}"),
        CODEC_ID_AAC => {
            anyhow!("it holds HE-AAC or surround AAC; only mono and stereo AAC-LC can be read")
        }
        _ => anyhow!("its encoding cannot be read ({error}); {SUPPORTED}"),
    }
}
