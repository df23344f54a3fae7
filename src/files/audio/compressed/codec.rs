//! From packets to samples.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::container::contain;
use super::opus::{self, OpusDecoder};
use super::sound_track::SoundTrack;
use super::{Container, aac, flac};
use crate::analysis::speakers::Speaker;
use crate::files::audio::{section::ByteOrder, usual_lead_in_frames};

pub(super) const UNKNOWN_SOUND: &str = "an unusual kind of sound";

enum Engine {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(OpusDecoder),
}

pub(super) struct Codec {
    pub(super) id: AudioCodecId,
    pub(super) sample_rate_hz: u32,
    pub(super) channels: usize,
    engine: Engine,
}

impl Codec {
    /// Fails with the kind of sound that it cannot decode, as in "AC-3 sound".
    pub(super) fn new(
        parameters: &AudioCodecParameters,
        container: Container,
        track: &SoundTrack,
        first_packets: &[Packet],
    ) -> Result<Self, &'static str> {
        let id =
            track.byte_order.map_or(parameters.codec, |order| in_order(parameters.codec, order));
        let setup = parameters.extra_data.as_deref().unwrap_or_default();
        if id == CODEC_ID_OPUS {
            let order =
                if container == Container::Mp4 { ByteOrder::Big } else { ByteOrder::Little };
            let decoder = OpusDecoder::new(setup, order).ok_or("an unusual kind of Opus")?;
            let (sample_rate_hz, channels) = (opus::SAMPLE_RATE_HZ, decoder.channels());
            return Ok(Self { id, sample_rate_hz, channels, engine: Engine::Opus(decoder) });
        }
        if id == CODEC_ID_AAC && aac::is_high_efficiency(setup, first_packets) {
            return Err("HE-AAC sound");
        }

        let mut parameters = parameters.clone();
        parameters.codec = id;
        let codecs = symphonia::default::get_codecs();
        let make = || contain(|| codecs.make_audio_decoder(&parameters, &Default::default()));
        // Headers are often wrong about the rate and the channels, and the packets never are.
        let mut trial = make().map_err(|_| unsupported_name(id))?;
        let spec = first_packets.iter().find_map(|packet| {
            contain(|| trial.decode(packet).map(|audio| audio.spec().clone())).ok()
        });
        let stated = || Some((parameters.sample_rate?, parameters.channels.as_ref()?.count()));
        let found = spec.map(|spec| (spec.rate(), spec.channels().count())).or_else(stated);
        let (sample_rate_hz, channels) = found
            .filter(|&(rate_hz, channels)| rate_hz > 0 && channels > 0)
            .ok_or(UNKNOWN_SOUND)?;
        // symphonia mixes up the channels of such a stream, and gives no error.
        if id == CODEC_ID_VORBIS && channels > 2 {
            return Err("surround Vorbis");
        }
        let engine = Engine::Symphonia(make().map_err(|_| unsupported_name(id))?);
        Ok(Self { id, sample_rate_hz, channels, engine })
    }

    pub(super) fn speakers(&self, track: &SoundTrack) -> Vec<Speaker> {
        let (decoder, channels) = match &self.engine {
            _ if track.is_ambisonic => return track.speakers(self.channels, false),
            Engine::Opus(decoder) => return decoder.speakers.clone(),
            Engine::Symphonia(decoder) => (decoder, self.channels),
        };
        match (self.id, decoder.last_decoded().spec().channels()) {
            (CODEC_ID_FLAC, _) => flac::speakers(track.channel_mask, channels),
            // Symphonia puts ALAC in WAV's order. For other codecs it makes the positions up.
            (CODEC_ID_ALAC, Channels::Positioned(mask)) if channels > 2 => {
                Speaker::of_mask(mask.bits(), channels)
            }
            _ => track.speakers(channels, decoder.codec_info().short_name.starts_with("pcm")),
        }
    }

    /// The lead-in that the stream's own header states.
    pub(super) fn stated_lead_in_frames(&self) -> Option<u32> {
        match &self.engine {
            Engine::Opus(decoder) => Some(decoder.lead_in_frames),
            // Its first packet gives no samples, and is all the lead-in that there is.
            Engine::Symphonia(_) => (self.id == CODEC_ID_VORBIS).then_some(0),
        }
    }

    pub(super) fn usual_lead_in_frames(&self) -> u32 {
        match &self.engine {
            Engine::Symphonia(decoder) => usual_lead_in_frames(decoder.codec_info().short_name),
            Engine::Opus(_) => 0,
        }
    }

    /// Replaces `samples` with the packet's.
    pub(super) fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<(), Error> {
        let damaged = Error::DecodeError("the packet is damaged");
        contain(|| match &mut self.engine {
            Engine::Symphonia(decoder) => {
                let audio = decoder.decode(packet)?;
                audio.copy_to_vec_interleaved(samples);
                let spec = (audio.spec().rate(), audio.spec().channels().count());
                if spec == (self.sample_rate_hz, self.channels) { Ok(()) } else { Err(damaged) }
            }
            Engine::Opus(decoder) => decoder.decode(&packet.data, samples).ok_or(damaged),
        })
    }
}

fn in_order(id: AudioCodecId, order: ByteOrder) -> AudioCodecId {
    match (id, order) {
        (CODEC_ID_PCM_S24LE, ByteOrder::Big) => CODEC_ID_PCM_S24BE,
        (CODEC_ID_PCM_S32LE, ByteOrder::Big) => CODEC_ID_PCM_S32BE,
        (CODEC_ID_PCM_F32LE, ByteOrder::Big) => CODEC_ID_PCM_F32BE,
        (CODEC_ID_PCM_F64LE, ByteOrder::Big) => CODEC_ID_PCM_F64BE,
        _ => id,
    }
}

fn unsupported_name(id: AudioCodecId) -> &'static str {
    match id {
        CODEC_ID_AAC => "surround AAC, or AAC other than AAC-LC",
        CODEC_ID_AC3 => "AC-3 sound",
        CODEC_ID_EAC3 => "E-AC-3 sound",
        CODEC_ID_DCA => "DTS sound",
        CODEC_ID_TRUEHD => "TrueHD sound",
        CODEC_ID_WAVPACK => "WavPack sound",
        CODEC_ID_TTA => "True Audio sound",
        CODEC_ID_SPEEX => "Speex sound",
        _ => UNKNOWN_SOUND,
    }
}
