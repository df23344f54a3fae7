//! Linked tracks in a state, in the link directory and in the spectrogram.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Format, Plugin, Screenshot, meeting_place, view};

/// None of these is the red of a warning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hue {
    Green,
    Blue,
    Magenta,
}

impl Hue {
    pub fn rgb(self) -> [u8; 3] {
        match self {
            Self::Green => [0, 255, 0],
            Self::Blue => [0, 0, 255],
            Self::Magenta => [255, 0, 255],
        }
    }

    fn of(pixel: [u8; 3]) -> Option<Self> {
        let (least, most) = (*pixel.iter().min()?, *pixel.iter().max()?);
        let pure = pixel.map(|part| if part - least > (most - least) / 2 { 255 } else { 0 });
        let hue =
            [Self::Green, Self::Blue, Self::Magenta].into_iter().find(|hue| hue.rgb() == pure);
        hue.filter(|_| most - least > 50)
    }
}

/// As [`view`], with these tracks linked.
pub fn view_of(ids: &[u64]) -> Value {
    let mut view = view();
    if !ids.is_empty() {
        view["color_by"] = json!("tracks");
        view["tracks"] = json!({"linked": Vec::from_iter(ids.iter().map(|id| json!({"id": id})))});
    }
    view
}

/// All files in the link directory.
pub fn link_files() -> Vec<PathBuf> {
    let folders = fs::read_dir(meeting_place()).unwrap();
    let files = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
    files.map(|file| file.unwrap().path()).collect()
}

/// How many instances another program could watch.
pub fn listed_instances() -> usize {
    let lists = link_files().into_iter().filter(|path| path.extension().unwrap() == "list");
    let lists = lists.filter_map(|path| fs::read_to_string(path).ok()?.parse::<Value>().ok());
    let instances = lists.flat_map(|list| list["instances"].as_array().unwrap().clone());
    instances.filter(|instance| !instance["label"].is_null()).count()
}

impl Plugin {
    pub fn with_link_id(format: Format, id: u64) -> Self {
        let mut plugin = Self::new(format);
        plugin.set_link(&json!({"id": id}));
        plugin
    }

    pub fn set_link(&mut self, link: &Value) {
        self.set_field("link", link);
    }

    pub fn link(&mut self) -> Value {
        self.state()["fields"]["link"].as_str().map_or(Value::Null, |json| json.parse().unwrap())
    }

    pub fn link_id(&mut self) -> Option<u64> {
        self.link()["id"].as_u64()
    }
}

impl Screenshot {
    /// Of the level lines in the newest columns, from the bottom up.
    pub fn hues_of_lines(&self) -> Vec<Hue> {
        let hue_of_row = |y| {
            let at = |dx| Hue::of(self.rgb(self.newest_x() - dx, y));
            at(0).filter(|&hue| (1..24).all(|dx| at(dx) == Some(hue)))
        };
        let mut hues: Vec<_> = (0..self.height).rev().filter_map(hue_of_row).collect();
        hues.dedup();
        hues
    }

    /// Where short sounds of this hue are in the lower half of the spectrogram, left of the legend.
    pub fn middles_of_spots(&self, hue: Hue) -> Vec<f64> {
        let rows = self.height / 2..self.height * 3 / 4;
        let is_lit = |&x: &usize| rows.clone().any(|y| Hue::of(self.rgb(x, y)) == Some(hue));
        let lit: Vec<_> = (0..self.newest_x()).filter(is_lit).collect();
        let middle = |spot: &[usize]| (spot[0] + spot[spot.len() - 1]) as f64 / 2.0;
        lit.chunk_by(|a, b| b - a < 4).map(middle).collect()
    }
}
