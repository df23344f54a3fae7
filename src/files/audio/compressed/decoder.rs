//! One sound track of one container, laid out in time.
//!
//! Positions count frames on the track's own clock, where the sound starts after the lead-in.
//! Silence takes the place of what is lost, so later events keep their time.

use std::ops::Range;

use anyhow::{Result, ensure};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::packet::Packet;

use super::Container;
use super::codec::{Codec, UNKNOWN_SOUND};
use super::packets::Packets;
use crate::analysis::speakers::Speaker;
use crate::files::audio::{CUT_SHORT, Decoder, Spec, section::Section, track::note_of_delay};

const BLOCK_FRAMES: usize = 4096;
/// The most that an encoder adds at the end. A header's length may or may not count it.
const PADDING_FRAMES: i64 = 2304;
/// A decoder that starts this long before a frame has caught up by then.
const RUN_UP_S: f64 = 1.0;
/// Past this, a damaged timestamp is likelier than a gap, and the gap is left unfilled.
const MAX_GAP_S: f64 = 60.0;
/// Keeps sums of damaged timestamps from overflowing.
const MAX_POSITION: f64 = 1e15;

pub(super) struct TrackDecoder {
    packets: Packets,
    codec: Codec,
    frames_per_tick: f64,
    /// The positions to pass on.
    audible: Range<i64>,
    /// Where the header says that the packets end.
    stated_end: Option<i64>,
    delay_s: f64,
    /// Of what is passed on or dropped next: first `silent_frames`, then `samples`.
    position: i64,
    silent_frames: i64,
    samples: Vec<f32>,
    /// How far timestamps are ahead of positions, after gaps that were left unfilled.
    skew_frames: i64,
    /// After a seek, the last timestamp that set the position.
    anchor: Option<i64>,
    has_sound: bool,
    has_started_over: bool,
    has_ended: bool,
    damaged_places: u64,
}

impl TrackDecoder {
    pub(super) fn new(container: Container, file: &Section, track: Option<usize>) -> Result<Self> {
        let mut packets = Packets::open(container, file, track)?;
        let (track, header) = (packets.track.clone(), packets.header.clone());
        let parameters = track.codec_params.as_ref().and_then(|any| any.audio());
        let preview = packets.preview()?;
        let codec = (parameters.ok_or(UNKNOWN_SOUND))
            .and_then(|parameters| Codec::new(parameters, container, &header, preview))
            .map_err(|sound| container.unsupported(sound))?;
        let first_with_sound = preview.get(usize::from(codec.id == CODEC_ID_VORBIS)).cloned();
        let frames_per_tick = track.time_base.map_or(1.0, |base| {
            f64::from(codec.sample_rate_hz) * f64::from(base.numer.get())
                / f64::from(base.denom.get())
        });
        let mut decoder = Self {
            packets,
            codec,
            frames_per_tick,
            audible: 0..i64::MAX,
            stated_end: None,
            delay_s: 0.0,
            position: 0,
            silent_frames: 0,
            samples: Vec::new(),
            skew_frames: 0,
            anchor: None,
            has_sound: false,
            has_started_over: false,
            has_ended: false,
            damaged_places: 0,
        };
        decoder.position = first_with_sound.map_or(0, |packet| decoder.start_of(&packet));
        decoder.find_ends();
        Ok(decoder)
    }

    /// Each container has its own way to say where the sound starts and ends.
    fn find_ends(&mut self) {
        let Packets { container, header, track, .. } = &self.packets;
        let of_header = header.lead_in_s.map(|seconds| self.frames(seconds));
        let of_stream = self.codec.stated_lead_in_frames().map(i64::from);
        let usual = i64::from(self.codec.usual_lead_in_frames());
        let start = match container {
            // For a track that starts late, muxers count the lead-in as part of the delay.
            Container::Mp4 if header.delay_s > 0.0 && of_header == Some(0) => {
                of_stream.unwrap_or(usual)
            }
            Container::Mp4 => of_header.or(of_stream).unwrap_or(0),
            Container::Matroska => self.position + of_stream.or(of_header).unwrap_or(usual),
            Container::Mpeg if self.codec.id == CODEC_ID_MP2 => usual,
            _ => self.position.max(0) + of_stream.unwrap_or(0),
        };
        let stated_end = track.num_frames.map(|ticks| self.frames_in_ticks(ticks as f64));
        let stated_end = stated_end.filter(|&end| end > 0);
        let end = match container {
            Container::Caf => stated_end,
            Container::Ogg if self.codec.id == CODEC_ID_OPUS => stated_end,
            _ => header.duration_s.map(|seconds| of_header.unwrap_or(0) + self.frames(seconds)),
        };
        // An edit list's delay runs up to its own start, and other clocks up to the first packet.
        let late_frames =
            start - if *container == Container::Mp4 { of_header.unwrap_or(start) } else { 0 };
        if self.packets.has_video() {
            self.delay_s =
                header.delay_s + late_frames as f64 / f64::from(self.codec.sample_rate_hz);
        }
        (self.audible, self.stated_end) = (start..end.unwrap_or(i64::MAX), stated_end);
    }

    fn frames(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.codec.sample_rate_hz)).round().min(MAX_POSITION) as i64
    }

    fn frames_in_ticks(&self, ticks: f64) -> i64 {
        (ticks * self.frames_per_tick).round().clamp(-MAX_POSITION, MAX_POSITION) as i64
    }

    /// Where the packet's samples start, going by its timestamp.
    fn start_of(&self, packet: &Packet) -> i64 {
        self.frames_in_ticks(packet.pts.get() as f64 + packet.trim_start.get() as f64)
    }

    /// Decodes a packet into `silent_frames` and `samples`.
    fn take(&mut self, mut packet: Packet) {
        let start = self.start_of(&packet);
        if let Some(anchor) = self.anchor {
            if start < self.audible.start - self.frames(2.0 * RUN_UP_S) {
                return;
            }
            // Matroska may give several packets one timestamp, which is the first one's.
            if start != anchor && start.max(self.position) <= self.audible.start {
                (self.position, self.anchor) = (start, Some(start));
            }
        }
        // MP3 files that were joined end to end keep the first one's length. What goes on past it
        // for longer than an encoder's padding is sound.
        if self.codec.id == CODEC_ID_MP3 && packet.trim_end.get() > PADDING_FRAMES as u64 {
            packet.trim_end = 0_u64.into();
        }
        let is_decoded = self.codec.decode(&packet, &mut self.samples).is_ok();
        let mut missing = start - self.skew_frames - self.position;
        // Symphonia trims the start itself, and the position must keep up with that.
        if missing <= self.frames(self.packets.container.timestamp_slack_s())
            && packet.trim_start.is_zero()
        {
            missing = 0;
        }
        if !is_decoded {
            self.samples.clear();
            missing += self.frames_in_ticks(packet.dur.get() as f64);
        }
        let is_heard =
            self.position + missing > self.audible.start || !is_decoded && self.anchor.is_none();
        self.damaged_places += u64::from(is_heard && (!is_decoded || missing > 0));
        self.has_started_over |=
            self.has_sound && start == 0 && self.packets.container == Container::Flac;
        self.has_sound |= is_decoded;
        if missing > self.frames(MAX_GAP_S) {
            self.skew_frames += missing;
        } else {
            self.silent_frames = missing.max(0);
        }
    }

    /// Appends what is audible of the next silence or, if there is none, of the samples.
    fn pass_on(&mut self, block: &mut Vec<f32>) {
        let channels = self.codec.channels;
        let is_silence = self.silent_frames > 0;
        let frames = match is_silence {
            true => self.silent_frames.min(BLOCK_FRAMES as i64),
            false => (self.samples.len() / channels) as i64,
        };
        let index = |at: i64| at.saturating_sub(self.position).clamp(0, frames) as usize * channels;
        let heard = index(self.audible.start)..index(self.audible.end.max(self.audible.start));
        if is_silence {
            block.resize(block.len() + heard.len(), 0.0);
            self.silent_frames -= frames;
        } else {
            block.extend(&self.samples[heard]);
            self.samples.clear();
        }
        self.position += frames;
    }
}

impl Decoder for TrackDecoder {
    fn spec(&self) -> Spec {
        let end = self.stated_end.map(|end| end.min(self.audible.end));
        Spec {
            sample_rate_hz: self.codec.sample_rate_hz,
            channels: self.codec.channels,
            expected_frames: end.and_then(|end| (end - self.audible.start).try_into().ok()),
            track: self.packets.choice,
        }
    }

    fn speakers(&self) -> Vec<Speaker> {
        self.codec.speakers(&self.packets.header)
    }

    fn skip_towards(&mut self, frame: u64) -> Result<u64> {
        if frame <= self.frames(2.0 * RUN_UP_S) as u64 {
            return Ok(0);
        }
        self.audible.start += frame.min(MAX_POSITION as u64) as i64;
        (self.position, self.anchor) = (self.audible.start, Some(i64::MIN));
        let run_up_start = self.audible.start - self.frames(RUN_UP_S);
        self.packets.seek((run_up_start as f64 / self.frames_per_tick) as i64)?;
        Ok(frame)
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        block.clear();
        while block.len() < BLOCK_FRAMES * self.codec.channels && !self.has_ended {
            if self.silent_frames > 0 || !self.samples.is_empty() {
                self.pass_on(block);
            } else if let Some(packet) = self.packets.next()? {
                self.take(packet);
            } else {
                self.has_ended = true;
                ensure!(
                    self.has_sound || self.damaged_places == 0,
                    "none of its sound can be decoded"
                );
            }
        }
        Ok(!block.is_empty())
    }

    fn damage(&self) -> Option<String> {
        let is_short = self.stated_end.is_some_and(|end| self.position + PADDING_FRAMES < end);
        if self.has_ended && (self.packets.has_ended_early || is_short) {
            Some(CUT_SHORT.to_owned())
        } else if self.has_started_over {
            Some("has a second file joined to it, of which some is lost".to_owned())
        } else if self.skew_frames > 0 {
            Some("is damaged: its clock jumps ahead, so later times may be early".to_owned())
        } else if self.damaged_places > 0 {
            Some(format!("is damaged, and silence fills {} gap(s)", self.damaged_places))
        } else {
            let cuts =
                "has an edit list with cuts, which are not made, so times differ from a player's";
            self.packets.header.has_cuts.then(|| cuts.to_owned())
        }
    }

    fn notes(&self) -> Vec<String> {
        note_of_delay(self.delay_s).into_iter().collect()
    }
}
