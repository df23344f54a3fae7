//! What can be seen in an editor's pixels.

use std::ops::Range;

use serde_json::{Value, json};

/// The frequencies at the spectrogram's bottom and top in [`view`].
const AXIS_HZ: Range<f64> = 200.0..3200.0;

/// A small grey spectrogram, in which only warnings are red.
pub fn view() -> Value {
    json!({
        "width": 600, "height": 360, "panes": "spectrogram", "color_map": "grey", "history_s": 2,
        "low_hz": AXIS_HZ.start, "high_hz": AXIS_HZ.end, "floor_db": -30, "ceiling_db": 0,
        "levels": "tone", "tilt_db_per_octave": 0,
    })
}

#[derive(PartialEq)]
pub struct Screenshot {
    pub width: usize,
    pub height: usize,
    /// From the top row down.
    pub(super) bgrx: Vec<u8>,
}

impl Screenshot {
    pub fn rgb(&self, x: usize, y: usize) -> [u8; 3] {
        [2, 1, 0].map(|channel| self.bgrx[4 * (y * self.width + x) + channel])
    }

    pub fn brightness(&self, x: usize, y: usize) -> u8 {
        self.rgb(x, y).into_iter().min().unwrap()
    }

    /// A place near the newest column, left of the legend.
    pub fn newest_x(&self) -> usize {
        self.width * 17 / 20
    }

    /// The spectrogram's rows, once a roar has turned it white.
    pub fn white_rows(&self) -> Option<Range<usize>> {
        let is_white =
            |y: &usize| (0..16).all(|dx| self.brightness(self.newest_x() - dx, *y) > 200);
        let rows: Vec<_> = (0..self.height).filter(is_white).collect();
        (rows.len() > self.height / 2).then(|| rows[0]..rows[rows.len() - 1] + 1)
    }

    /// The middle and the thickness of the one bright level line that crosses `rows` at `x`.
    pub fn line(&self, rows: Range<usize>, x: usize) -> Option<(f64, usize)> {
        let is_lit = |y: &usize| (0..16).all(|dx| self.brightness(x - dx, *y) > 110);
        let lit: Vec<_> = rows.clone().filter(is_lit).collect();
        let (first, last) = (*lit.first()?, *lit.last()?);
        let is_one_line = last - first + 1 == lit.len() && lit.len() < rows.len() / 2;
        is_one_line.then(|| ((first + last + 1) as f64 / 2.0, lit.len()))
    }

    /// Where a frequency belongs on the logarithmic axis of [`view`].
    pub fn height_of(frequency_hz: f64, rows: &Range<usize>) -> f64 {
        let share = (frequency_hz / AXIS_HZ.start).ln() / (AXIS_HZ.end / AXIS_HZ.start).ln();
        rows.end as f64 - share * rows.len() as f64
    }

    /// For each column, how many of its pixels have the red of a warning.
    pub fn warnings(&self) -> impl Iterator<Item = usize> {
        let is_red =
            |[red, green, blue]: [u8; 3]| red > 150 && green < red / 2 && green.abs_diff(blue) < 20;
        (0..self.width).map(move |x| (0..self.height).filter(|&y| is_red(self.rgb(x, y))).count())
    }
}
