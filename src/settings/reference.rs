//! What a mix is compared with, in the form that a project stores.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::limits;
use crate::analysis::ChannelMix;
use crate::analysis::spectrum::Densities;

/// A captured curve. It is tone-calibrated and untilted, so it follows later changes of both.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReferenceCurve {
    #[serde(rename = "id", default, skip_serializing_if = "is_zero")]
    pub(crate) id: u32,
    #[serde(rename = "name", default = "first_name", skip_serializing_if = "is_first_name")]
    pub(crate) name: String,
    #[serde(rename = "frequencies_hz")]
    pub(crate) frequencies_hz: Vec<f32>,
    #[serde(rename = "noise_bandwidths_hz")]
    pub(crate) noise_bandwidths_hz: Vec<f32>,
    #[serde(rename = "levels_db")]
    pub(crate) levels_db: Vec<f32>,
}

/// What a project has that was saved before captures had names. It is saved again without.
fn first_name() -> String {
    "Captured".to_owned()
}

fn is_first_name(name: &str) -> bool {
    name == first_name()
}

fn is_zero(id: &u32) -> bool {
    *id == 0
}

impl ReferenceCurve {
    /// It tells one curve from another, also across projects.
    pub(crate) fn checksum(&self) -> u32 {
        self.levels_db.iter().fold(0, |sum: u32, db| sum.rotate_left(5) ^ db.to_bits())
    }

    pub(super) fn is_usable(&self) -> bool {
        let points = self.frequencies_hz.len();
        let all_in = |values: &[f32], range: RangeInclusive<f32>| {
            values.len() == points && values.iter().all(|value| range.contains(value))
        };
        (2..=limits::REFERENCE_POINTS).contains(&points)
            && self.frequencies_hz.is_sorted()
            && all_in(&self.frequencies_hz, 0.0..=1e6)
            && all_in(&self.noise_bandwidths_hz, 1e-3..=1e6)
            && all_in(&self.levels_db, -400.0..=400.0)
    }
}

/// The mean spectrum of an audio file, fine enough to tell what any analysis would read of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReferenceFile {
    #[serde(rename = "id")]
    pub(crate) id: u32,
    #[serde(rename = "name")]
    pub(crate) name: String,
    /// Where it was loaded from, to hear it. The curves do not need it.
    #[serde(rename = "path", default, skip_serializing_if = "Option::is_none")]
    pub(crate) path: Option<String>,
    /// The mean power of all channels.
    #[serde(rename = "stereo")]
    pub(crate) stereo: Densities,
    #[serde(rename = "mid")]
    pub(crate) mid: Densities,
    #[serde(rename = "side")]
    pub(crate) side: Densities,
    #[serde(rename = "left")]
    pub(crate) left: Densities,
    #[serde(rename = "right")]
    pub(crate) right: Densities,
}

impl ReferenceFile {
    pub(crate) fn densities(&self, mix: ChannelMix) -> Option<&Densities> {
        match mix {
            ChannelMix::Stereo => Some(&self.stereo),
            ChannelMix::Mid => Some(&self.mid),
            ChannelMix::Side => Some(&self.side),
            ChannelMix::Left => Some(&self.left),
            ChannelMix::Right => Some(&self.right),
            ChannelMix::Index(_) => None,
        }
    }
}

/// A damaged item of a list costs only itself.
pub(super) fn readable_items<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    let items = Vec::<Value>::deserialize(deserializer)?;
    Ok(items.into_iter().filter_map(|item| serde_json::from_value(item).ok()).collect())
}

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// A project holds two digits of base 64 for each band.
impl Serialize for Densities {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = self.0.iter().flat_map(|code| [code / 64, code % 64]);
        String::from_iter(digits.map(|digit| char::from(DIGITS[usize::from(digit)])))
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Densities {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let digit = |letter: &u8| DIGITS.iter().position(|digit| digit == letter);
        let code = |pair: &[u8]| Some((64 * digit(&pair[0])? + digit(pair.get(1)?)?) as u16);
        let codes: Option<Arc<[u16]>> = text.as_bytes().chunks(2).map(code).collect();
        let fits = |codes: &Arc<[u16]>| (2..=limits::REFERENCE_POINTS).contains(&codes.len());
        codes.filter(fits).map(Self).ok_or_else(|| D::Error::custom("not a spectrum"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::{Target, ViewSettings};

    #[test]
    fn the_stored_form_keeps_its_meaning() {
        let densities = Densities::new([0.0, 1.0, 1e-6, 1e9].into_iter());
        assert_eq!(serde_json::to_value(&densities).unwrap(), "AA4Qlg//");
        assert_eq!(serde_json::from_value::<Densities>("AA4Qlg//".into()).unwrap(), densities);
        assert!((Densities::lower_edge_hz(1000) - 2517.9).abs() < 0.1);
    }

    #[test]
    fn a_damaged_file_costs_only_itself() {
        let file = |id: u32, mid: &str| {
            serde_json::json!({"id": id, "name": "a", "mid": mid,
                "stereo": "AAAA", "side": "AAAA", "left": "AAAA", "right": "AAAA"})
        };
        let files = [file(0, "4Q4"), file(1, "4Qé"), file(2, ""), file(3, "4Q4Q"), 7.into()];
        let json = serde_json::json!({"reference_files": files, "target": {"file": 3}});
        let view: ViewSettings = serde_json::from_value(json).unwrap();
        assert_eq!((view.reference_files.len(), view.target), (1, Target::File(3)));
    }
}
