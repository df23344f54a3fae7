//! Ceiling, Floor and the switch that lets them follow the music.

use egui::Ui;

use crate::editor::widgets::{Adjustable, Button, Quantity, Slider};
use crate::settings::{LevelRange, ViewSettings, limits};

const AUTO_WIDTH: f32 = 40.0;
/// Ceiling has the longer name.
const CEILING_SHARE: f32 = 0.52;

/// `shown` is the range in the spectrogram, which the settings hold only while Auto is off.
pub(super) fn show(ui: &mut Ui, view: &mut ViewSettings, shown: LevelRange) {
    let default = ViewSettings::default();
    let (mut floor_db, mut ceiling_db) = (f64::from(shown.floor_db), f64::from(shown.ceiling_db));
    let (mut is_auto, mut is_set) = (view.auto_range, false);
    ui.horizontal(|ui| {
        let tip = "Fits the ceiling and the floor to the music, and follows it slowly. Setting \
                   either turns this off.";
        let auto = Button::new("Auto range", tip).caption("Auto").width(AUTO_WIDTH);
        auto.switch(ui, &mut is_auto, default.auto_range);

        let tip = "The level of the brightest colour. Lower it for quiet tracks.";
        let quantity = decibels(&mut ceiling_db, default.ceiling_db, limits::CEILING_DB);
        let width = ((ui.available_width() - ui.spacing().item_spacing.x) * CEILING_SHARE).round();
        Slider::new("Ceiling", tip).show(ui, width, Watched { quantity, is_set: &mut is_set });
        // Either end pushes the other ahead of it.
        floor_db = floor_db.min(ceiling_db - f64::from(limits::MIN_RANGE_DB));

        let tip = "Anything quieter is dark. Raise it to see only what matters.";
        let quantity = decibels(&mut floor_db, default.floor_db, limits::FLOOR_DB);
        let width = ui.available_width();
        Slider::new("Floor", tip).show(ui, width, Watched { quantity, is_set: &mut is_set });
    });
    if is_set || (view.auto_range && !is_auto) {
        (view.floor_db, view.ceiling_db) = (floor_db as f32, ceiling_db as f32);
    }
    view.auto_range = is_auto && !is_set;
}

fn decibels(value: &mut f64, default: f32, range: std::ops::RangeInclusive<f32>) -> Quantity<'_> {
    Quantity::new(value, default.into(), f64::from(*range.start())..=f64::from(*range.end()), "dB")
}

/// Notes that the user has set the value, even to what it was.
struct Watched<'a> {
    quantity: Quantity<'a>,
    is_set: &'a mut bool,
}

impl Adjustable for Watched<'_> {
    fn position(&self) -> f32 {
        self.quantity.position()
    }

    fn default_position(&self) -> f32 {
        self.quantity.default_position()
    }

    fn text(&self) -> String {
        self.quantity.text()
    }

    fn parse(&self, text: &str) -> Option<f32> {
        self.quantity.parse(text)
    }

    fn set(&mut self, position: f32) {
        self.quantity.set(position);
        *self.is_set = true;
    }
}
