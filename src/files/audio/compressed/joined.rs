//! A file's parts, one after the other, at the highest rate and with the most channels of any.

use std::vec;

use anyhow::{Context, Result};

use super::decoder::TrackDecoder;
use super::{Container, Parts};
use crate::analysis::speakers::Speaker;
use crate::files::audio::{Decoder, Spec, Unsupported, convert::Converter, section::Section};

pub(crate) struct JoinedDecoder {
    spec: Spec,
    /// Of the first part that has the most channels.
    speakers: Vec<Speaker>,
    part: TrackDecoder,
    converter: Converter,
    later_parts: vec::IntoIter<(Container, Section)>,
    wanted_track: Option<usize>,
    is_uniform: bool,
    has_ended: bool,
    damage: Option<String>,
}

impl JoinedDecoder {
    pub(crate) fn new(parts: Parts, wanted_track: Option<usize>) -> Result<Self> {
        let mut damage = parts.damage.map(str::to_owned);
        let mut sections = parts.sections.into_iter();
        let (container, first) = sections.next().expect("a file has at least one part");
        let part = TrackDecoder::new(container, &first, wanted_track)?;

        let (mut spec, mut is_uniform, mut later_parts) = (part.spec(), true, Vec::new());
        let mut speakers = part.speakers();
        for (container, section) in sections {
            let (later, later_speakers) = match TrackDecoder::new(container, &section, wanted_track)
            {
                Ok(decoder) => (decoder.spec(), decoder.speakers()),
                // FFmpeg follows bare frames through any change, but not other joined files.
                Err(error) if error.is::<Unsupported>() && container == Container::Adts => {
                    return Err(error);
                }
                Err(_) => {
                    damage = Some("has a part that cannot be read, which is left out".to_owned());
                    continue;
                }
            };
            is_uniform &=
                (later.sample_rate_hz, later.channels) == (spec.sample_rate_hz, spec.channels);
            spec.sample_rate_hz = spec.sample_rate_hz.max(later.sample_rate_hz);
            if later.channels > spec.channels {
                (spec.channels, speakers) = (later.channels, later_speakers);
            }
            spec.expected_frames = None;
            later_parts.push((container, section));
        }
        let (converter, later_parts) = (converter(part.spec(), spec)?, later_parts.into_iter());
        Ok(Self {
            spec,
            speakers,
            part,
            converter,
            later_parts,
            wanted_track,
            is_uniform,
            has_ended: false,
            damage,
        })
    }

    fn start_next_part(&mut self) -> Result<()> {
        let Some((container, section)) = self.later_parts.next() else {
            self.has_ended = true;
            return Ok(());
        };
        self.damage = self.damage();
        self.part = TrackDecoder::new(container, &section, self.wanted_track)?;
        self.converter = converter(self.part.spec(), self.spec)?;
        Ok(())
    }
}

fn converter(from: Spec, to: Spec) -> Result<Converter> {
    let (from_hz, to_hz) = (from.sample_rate_hz, to.sample_rate_hz);
    Converter::new(from, to).with_context(|| {
        format!("it changes between {from_hz} and {to_hz} Hz; cut it into its parts")
    })
}

impl Decoder for JoinedDecoder {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn speakers(&self) -> Vec<Speaker> {
        self.speakers.clone()
    }

    /// Only decoding tells where a part ends, so a file of several cannot skip.
    fn skip_towards(&mut self, frame: u64) -> Result<u64> {
        if self.later_parts.len() == 0 { self.part.skip_towards(frame) } else { Ok(0) }
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        block.clear();
        while block.is_empty() && !self.has_ended {
            let has_more = self.part.decode(block)?;
            self.converter.convert(block, !has_more)?;
            if !has_more {
                self.start_next_part()?;
            }
        }
        Ok(!block.is_empty())
    }

    fn damage(&self) -> Option<String> {
        self.damage.clone().or_else(|| self.part.damage())
    }

    fn notes(&self) -> Vec<String> {
        let change = self.spec.note_of_change();
        self.part.notes().into_iter().chain((!self.is_uniform).then_some(change)).collect()
    }
}
