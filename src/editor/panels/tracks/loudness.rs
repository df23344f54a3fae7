//! A table of each linked track's loudness over the measured range.

use egui::{Align2, Color32, Ui, vec2};

use super::roster::Roster;
use crate::analysis::loudness::is_over;
use crate::draw::{format, theme};
use crate::editor::widgets::notices::announce;
use crate::editor::widgets::{heading, paint_name, paint_text};

const CAPTIONS: [&str; 4] = ["LUFS", "dBTP", "LRA", "PLR"];
const CELL_WIDTH: f32 = 40.0;
const ROW_HEIGHT: f32 = 17.0;

pub(super) fn show(ui: &mut Ui, roster: &Roster, range_name: &str) {
    heading(ui, &format!("{}, BEFORE TRIM", range_name.to_uppercase()));
    row(ui, 0, "", CAPTIONS.map(|caption| (caption.to_owned(), theme::TEXT_FAINT)));
    for (index, entry) in (1..).zip(roster.entries.iter().filter(|entry| entry.strip.is_some())) {
        let metered = entry.status.metered();
        let figures = metered.figures;
        let cell = |value: Option<f64>, is_amiss: bool| {
            let text = value.map_or("–".to_owned(), |value| format::number(value, 1));
            (text, if is_amiss { theme::WARNING } else { theme::TEXT })
        };
        let cells = [
            cell(figures.integrated_lufs, metered.is_incomplete),
            cell(figures.true_peak_dbtp, figures.true_peak_dbtp.is_some_and(is_over)),
            cell(figures.range_lu, false),
            cell(figures.plr_db(), false),
        ];
        row(ui, index, &entry.name, cells);
    }
}

fn row(ui: &mut Ui, index: usize, name: &str, cells: [(String, Color32); 4]) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let mut right = rect.right() - CELL_WIDTH * cells.len() as f32;
    paint_name(ui, rect.with_max_x(right).expand2(vec2(7.0, 0.0)), name, theme::TEXT_DIM);
    for (text, color) in &cells {
        right += CELL_WIDTH;
        paint_text(ui, rect.with_max_x(right).right_center(), Align2::RIGHT_CENTER, text, *color);
    }
    let figures = cells.map(|(text, _)| text).join(" ");
    announce(ui, ("loudness of", index), rect, &format!("Figures of {name}: {figures}"));
}
