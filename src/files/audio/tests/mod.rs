//! Files built byte by byte. Files from real encoders are tested in `tests/python`.

mod plain;
mod recognising;

use std::io::Write;

use anyhow::Result;
use proptest::prelude::*;
use proptest::sample::Index;

use super::recognise::built_in_decoder;
use super::section::{ByteOrder, Section};

#[derive(Debug)]
pub(super) struct Decoded {
    pub(super) sample_rate_hz: u32,
    pub(super) channels: usize,
    pub(super) samples: Vec<f32>,
    pub(super) damage: Option<String>,
}

pub(super) fn section(bytes: &[u8]) -> Section {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    Section::whole(file).unwrap()
}

/// Without FFmpeg.
pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let mut decoder = built_in_decoder(&section(bytes), None)?;
    let (mut block, mut samples) = (Vec::new(), Vec::new());
    while decoder.decode(&mut block)? {
        samples.extend(&block);
    }
    let (spec, damage) = (decoder.spec(), decoder.damage());
    Ok(Decoded { sample_rate_hz: spec.sample_rate_hz, channels: spec.channels, samples, damage })
}

pub(super) fn number(order: ByteOrder, value: usize, bytes: usize) -> Vec<u8> {
    match order {
        ByteOrder::Little => (value as u64).to_le_bytes()[..bytes].to_vec(),
        ByteOrder::Big => (value as u64).to_be_bytes()[8 - bytes..].to_vec(),
    }
}

/// Bytes to overwrite, and perhaps a place to cut.
pub(super) type Edits = (Vec<(Index, u8)>, Option<Index>);

pub(super) fn edits() -> impl Strategy<Value = Edits> {
    let value = prop_oneof![0..4_u8, Just(0xff), any::<u8>()];
    (
        prop::collection::vec((any::<Index>(), value), 0..5),
        prop::option::weighted(0.3, any::<Index>()),
    )
}

pub(super) fn damaged(mut bytes: Vec<u8>, (changes, cut): Edits) -> Vec<u8> {
    for (place, value) in changes {
        *place.get_mut(&mut bytes) = value;
    }
    bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
    bytes
}

impl super::AudioReader {
    /// All that is left, channel by channel.
    pub(crate) fn read_planar(&mut self) -> anyhow::Result<Vec<Vec<f32>>> {
        let channels = self.channels();
        let mut planes = vec![Vec::new(); channels];
        while let Some(block) = self.read()? {
            for (channel, plane) in planes.iter_mut().enumerate() {
                plane.extend(block.iter().skip(channel).step_by(channels));
            }
        }
        Ok(planes)
    }
}
