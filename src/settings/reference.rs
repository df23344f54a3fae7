//! What a mix is compared with, in the form that a project stores.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::limits;

/// A captured curve. It is tone-calibrated and untilted, so it follows later changes of both.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReferenceCurve {
    #[serde(rename = "frequencies_hz")]
    pub(crate) frequencies_hz: Vec<f32>,
    #[serde(rename = "noise_bandwidths_hz")]
    pub(crate) noise_bandwidths_hz: Vec<f32>,
    #[serde(rename = "levels_db")]
    pub(crate) levels_db: Vec<f32>,
}

impl ReferenceCurve {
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

/// A damaged file costs only itself.
pub(super) fn readable_files<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<ReferenceFile>, D::Error> {
    let entries = Vec::<Value>::deserialize(deserializer)?;
    Ok(entries.into_iter().filter_map(|entry| serde_json::from_value(entry).ok()).collect())
}

/// Power per hertz, where a full-scale sine has a power of 1, in bands from 0 Hz up. They are a
/// quarter of a hertz wide in the deep bass and 192 to the octave in the treble.
///
/// A project holds two digits of base 64 for each band, so the constants here never change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Densities(Arc<[u16]>);

const KNEE_HZ: f64 = 70.0;
const BANDS_PER_NEPER: f64 = 277.0;
/// The level of code 0, which stands for silence.
const LOWEST_DB: f64 = -180.0;
const STEP_DB: f64 = 0.05;
const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

impl Densities {
    /// Where `hz` lies, counted in bands.
    pub(crate) fn position(hz: f64) -> f64 {
        BANDS_PER_NEPER * (hz / KNEE_HZ).ln_1p()
    }

    pub(crate) fn lower_edge_hz(band: usize) -> f64 {
        KNEE_HZ * (band as f64 / BANDS_PER_NEPER).exp_m1()
    }

    pub(crate) fn new(powers_per_hz: impl Iterator<Item = f64>) -> Self {
        let code = |density: f64| ((10.0 * density.log10() - LOWEST_DB) / STEP_DB).round() as u16;
        Self(powers_per_hz.map(|density| code(density).min(64 * 64 - 1)).collect())
    }

    pub(crate) fn powers_per_hz(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|&code| match code {
            0 => 0.0,
            _ => 10_f64.powf((LOWEST_DB + STEP_DB * f64::from(code)) / 10.0),
        })
    }

    /// Nothing is known above this.
    pub(crate) fn highest_hz(&self) -> f64 {
        Self::lower_edge_hz(self.0.len())
    }
}

impl From<Densities> for String {
    fn from(densities: Densities) -> Self {
        let digits = densities.0.iter().flat_map(|code| [code / 64, code % 64]);
        digits.map(|digit| char::from(DIGITS[usize::from(digit)])).collect()
    }
}

impl TryFrom<String> for Densities {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digit = |letter: &u8| DIGITS.iter().position(|digit| digit == letter);
        let code = |pair: &[u8]| Some((64 * digit(&pair[0])? + digit(pair.get(1)?)?) as u16);
        let codes: Option<Arc<[u16]>> = text.as_bytes().chunks(2).map(code).collect();
        let fits = |codes: &Arc<[u16]>| (2..=limits::REFERENCE_POINTS).contains(&codes.len());
        codes.filter(fits).map(Self).ok_or("not a spectrum")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::{Target, ViewSettings};

    #[test]
    fn the_stored_form_keeps_its_meaning() {
        let densities = Densities::new([0.0, 1.0, 1e-6, 1e9].into_iter());
        assert_eq!(String::from(densities.clone()), "AA4Qlg//");
        assert_eq!(Densities::try_from("AA4Qlg//".to_owned()), Ok(densities));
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
