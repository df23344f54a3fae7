//! Where A and B cancel or add, in words, with a trial flip and delay, and the pairs that cancel.

use egui::Ui;

use super::difference::{can_look_back, coverage, timing, waiting};
use super::lines::{finding, note, range_heading};
use crate::analysis::pair::{Interference, MAX_DELAY_S, SteadyBand};
use crate::analysis::spectrum::describe_band;
use crate::draw::{format, theme};
use crate::editor::panels::tracks::name_button;
use crate::editor::widgets::{Button, Quantity, Slider, heading};
use crate::live::{PairFigures, Trial};
use crate::scene::Scene;
use crate::settings::ViewSettings;

const LISTED_PAIRS: usize = 8;
const INVERT_WIDTH: f32 = 86.0;

pub(super) fn show(ui: &mut Ui, view: &mut ViewSettings, scene: &mut Scene) {
    trial(ui, &mut scene.pair.trial);
    range_heading(ui, scene, view);
    match scene.pair.figures().filter(|_| !scene.pair.status.is_measuring) {
        Some(figures) => {
            if let Some(trial) = answer(ui, figures, scene) {
                scene.pair.trial = trial;
            }
        }
        None => note(ui, waiting(scene)),
    }
    if view.tracks.all().iter().filter(|track| track.strip.is_shown).count() > 2 {
        cancelling_pairs(ui, view, scene);
    }
}

fn trial(ui: &mut Ui, trial: &mut Trial) {
    ui.horizontal(|ui| {
        let tip = "Shows the sum as if B's polarity were inverted. The audio does not change.";
        Button::new("Invert B", tip).width(INVERT_WIDTH).switch(ui, &mut trial.is_inverted, false);
        let tip = "Shows the sum as if B were this much later, in whole samples. The audio does not change.";
        let max_ms = 1e3 * MAX_DELAY_S;
        let delay = Quantity::new(&mut trial.delay_ms, 0.0, -max_ms..=max_ms, "ms").finer_near_zero();
        Slider::new("Delay B", tip).bipolar().show(ui, ui.available_width(), delay);
    });
}

/// The band that matters most: one that cancels, or else the steadiest.
fn worst(interference: &Interference) -> Option<SteadyBand> {
    interference.cancellation().or(interference.bands.first().copied())
}

fn describe(band: SteadyBand) -> String {
    let verb = if band.sum_db < 0.0 { "Cancels" } else { "Adds" };
    format!(
        "{verb} {} dB at {}",
        format::number(band.sum_db.abs(), 1),
        describe_band(band.low_hz, band.high_hz)
    )
}

/// Returns a trial that the user has asked for.
fn answer(ui: &mut Ui, figures: &PairFigures, scene: &Scene) -> Option<Trial> {
    let (b, trial) = (scene.name_of(figures.pair.b?), scene.pair.trial);
    if figures.spectrum.sounding_s.contains(&0.0) {
        note(ui, "Play both tracks.");
        return None;
    }
    match figures.interference.as_ref().and_then(worst) {
        Some(band) => {
            let (gain_db, back) =
                (band.flipped_db - band.sum_db, if trial.is_inverted { " back" } else { "" });
            let effect = if gain_db > 0.0 { "gains" } else { "loses" };
            finding(
                ui,
                &format!(
                    "{}. Inverting {b}{back} {effect} {} dB.",
                    describe(band),
                    format::number(gain_db.abs(), 1)
                ),
            );
        }
        None => {
            note(ui, "They neither cancel nor add steadily. The spectrogram shows each moment.")
        }
    }
    if let Some([sum_db, flipped_db]) = figures.spectrum.total(|_| 1.0).sum_and_flipped_db() {
        let [sum, flipped] = [sum_db, flipped_db].map(|db| format::signed(db, 1));
        note(ui, &format!("Over all frequencies {sum} dB, or {flipped} dB inverted."));
    }
    coverage(ui, figures, scene);
    if can_look_back(ui, scene)
        && let Some(before) = &figures.interference_before
    {
        note(
            ui,
            &format!("Before: {}.", worst(before).map_or("nothing steady".to_owned(), describe)),
        );
    }
    let delay = figures.delay?;
    finding(ui, &format!("{b} is {}.", timing(delay, -1.0)));
    let aligned =
        Trial { is_inverted: delay.is_inverted, delay_ms: (1e5 * delay.seconds()).round() / 100.0 };
    let button = Button::new("Try it aligned", "Sets the trial flip and delay to what was found.");
    (aligned != trial && button.width(ui.available_width()).push(ui).clicked()).then_some(aligned)
}

fn cancelling_pairs(ui: &mut Ui, view: &mut ViewSettings, scene: &Scene) {
    heading(ui, "PAIRS THAT CANCEL");
    let Some(pairs) = &scene.pair.status.cancelling else { return note(ui, "Analysing…") };
    for &([a, b], band) in pairs.iter().take(LISTED_PAIRS) {
        let names = format!("{} + {}", scene.name_of(a), scene.name_of(b));
        let is_chosen = [[a, b], [b, a]].contains(&[view.track_a(), view.track_b().unwrap_or(a)]);
        let color = if is_chosen { theme::ACCENT } else { theme::TEXT };
        if name_button(ui, &names, &format!("Pair: {names}"), color, ui.available_width())
            .on_hover_text("Shows this pair.")
            .clicked()
        {
            view.pick_a(a);
            view.pick_b(b);
        }
        ui.add_space(-8.0);
        note(
            ui,
            &format!(
                " {} dB at {}",
                format::signed(band.sum_db, 1),
                describe_band(band.low_hz, band.high_hz)
            ),
        );
    }
    match pairs.len() {
        0 => note(ui, "No two of the ticked tracks cancel steadily."),
        1..=LISTED_PAIRS => (),
        count => note(ui, &format!("And {} that cancel less.", count - LISTED_PAIRS)),
    }
}
