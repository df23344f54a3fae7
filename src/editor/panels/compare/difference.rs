//! A against a reference, another track or Before, in words.

use egui::Ui;

use super::lines::{finding, note, range_heading};
use crate::analysis::decibels::fast_db;
use crate::analysis::pair::Delay;
use crate::draw::{format, theme};
use crate::editor::panels::range_menu::WHOLE_BUT_FOR_S;
use crate::editor::plot::comparison;
use crate::editor::widgets::{Button, hint};
use crate::live::PairFigures;
use crate::scene::Scene;
use crate::settings::{Target, ViewSettings};

/// Less than this rounds to nothing.
const LEAST_DB: f64 = 0.05;
const LEAST_OPPOSITE_DB: f32 = 0.5;

pub(super) fn show(ui: &mut Ui, view: &mut ViewSettings, scene: &Scene) {
    if !view.has_reference() && view.target != Target::Track {
        return note(ui, "Pick B, or press Before, change the mix and play again.");
    }
    let tip = "Takes the difference in loudness out, so that only the balance differs. A slope or \
               a range is always matched.";
    let is_usually_on = !matches!(view.target, Target::Track | Target::Before);
    let switch = view.loudness_switch();
    ui.add_enabled_ui(switch.is_some(), |ui| {
        Button::new("Match loudness", tip).width(ui.available_width()).switch(
            ui,
            switch.unwrap_or(&mut true),
            is_usually_on,
        );
    });
    if view.show_difference {
        range_heading(ui, scene, view);
    }
    match (scene.pair.pair, scene.pair.figures()) {
        (None, _) => of_curves(ui, view, scene),
        (_, Some(figures)) if !scene.pair.status.is_measuring => of_pair(ui, figures, view, scene),
        _ => note(ui, waiting(scene)),
    }
}

/// For a pair that has no figures yet.
pub(super) fn waiting(scene: &Scene) -> &'static str {
    if scene.pair.status.is_measuring { "Analysing…" } else { "Play both tracks." }
}

/// As in "+3.0 dB at 3 kHz, −1.5 dB at 250 Hz".
fn farthest(scene: &Scene, view: &ViewSettings) -> Option<String> {
    let points = comparison::significant_points(scene, view);
    let farthest =
        |sign: f32| points.iter().copied().max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
    let (hz, db) = [farthest(1.0)?, farthest(-1.0)?]
        .into_iter()
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    if f64::from(db.abs()) < LEAST_DB {
        return Some(
            if view.target == Target::Range { "Within the range" } else { "No difference" }
                .to_owned(),
        );
    }
    let opposite =
        farthest(-db.signum()).filter(|(_, other_db)| -db.signum() * other_db >= LEAST_OPPOSITE_DB);
    let words = |(hz, db): (f64, f32)| {
        format!("{} dB at {}", format::signed(db.into(), 1), format::rough_frequency(hz))
    };
    Some(Vec::from_iter([(hz, db)].into_iter().chain(opposite).map(words)).join(", "))
}

fn of_curves(ui: &mut Ui, view: &ViewSettings, scene: &Scene) {
    if let Some(words) =
        farthest(scene, view).filter(|_| view.show_difference && !scene.is_measuring())
    {
        finding(ui, &words);
    }
    let readings =
        scene.track_a(view).curves.as_ref().map_or(&[][..], |curves| curves.references());
    match readings {
        _ if readings.iter().any(|it| it.is_silent) => {
            hint(ui, "The reference is silent in this channel.", theme::WARNING)
        }
        [reading]
            if view.is_matched() && !matches!(view.target, Target::Pink | Target::MixSlope) =>
        {
            note(
                ui,
                &format!(
                    "The reference is moved by {} dB.",
                    format::signed(fast_db(reading.gain).into(), 1)
                ),
            );
        }
        _ => (),
    }
    if view.target == Target::Before && view.show_difference {
        note(ui, "Before has no audio of this track, so its saved curve stands in.");
    }
}

fn of_pair(ui: &mut Ui, figures: &PairFigures, view: &ViewSettings, scene: &Scene) {
    let is_before = figures.pair.b.is_none();
    let Some((farthest, louder_lu)) = farthest(scene, view).zip(figures.spectrum.louder_lu())
    else {
        let [b_s, a_s] = figures.spectrum.sounding_s;
        return match (a_s > 0.0, b_s > 0.0) {
            (true, false) => finding(ui, "B is silent here."),
            (false, true) => finding(ui, "A is silent here."),
            _ if is_before => {
                note(ui, &format!("Change the mix, and play {} again.", kept_stretch(scene)))
            }
            _ => note(ui, "Play both tracks."),
        };
    };
    let loudness = match louder_lu {
        ..=-0.05 => format!("{} LU quieter", format::number(-louder_lu, 1)),
        LEAST_DB.. => format!("{} LU louder", format::number(louder_lu, 1)),
        _ => "as loud".to_owned(),
    };
    let timing = figures.delay.map(|delay| format!("; {}", timing(delay, 1.0))).unwrap_or_default();
    finding(ui, &format!("{farthest}; {loudness}{timing}"));
    if figures.delay.is_none() {
        note(ui, "No latency is sure, so only their levels are compared.");
    }
    coverage(ui, figures, scene);
}

/// As in "10.67 ms late, inverted". `sign` is 1 for A, and −1 for B.
pub(super) fn timing(delay: Delay, sign: f64) -> String {
    let (ms, polarity) =
        (1e3 * sign * delay.seconds(), if delay.is_inverted { " and inverted" } else { "" });
    match format::number(ms.abs(), 2) {
        digits if digits == "0.00" => format!("in time{polarity}"),
        digits => format!("{digits} ms {}{polarity}", if ms > 0.0 { "late" } else { "early" }),
    }
}

/// Says so if the figures are of only a part of the range.
pub(super) fn coverage(ui: &mut Ui, figures: &PairFigures, scene: &Scene) {
    let length_s = scene.measured.map_or(0.0, |measured| measured.stretch.length_s());
    if length_s - figures.covered_s > WHOLE_BUT_FOR_S {
        let why = if figures.pair.b.is_none() {
            "Before has, and that is played again"
        } else {
            "both have"
        };
        let [part, whole] = [figures.covered_s, length_s].map(|it| format::clock(it, 0));
        note(ui, &format!("Of the {part} of {whole} that {why}."));
    }
}

/// Where the Before pass lies in the song.
pub(super) fn kept_stretch(scene: &Scene) -> String {
    let stretch =
        scene.pair.status.before.as_ref().map(|before| before.stretch).unwrap_or_default();
    format!("{}–{}", format::clock(stretch.start_s, 0), format::clock(stretch.end_s, 0))
}

/// Says what keeps the figures of Before from being those of this range. Returns true if nothing does.
pub(super) fn can_look_back(ui: &mut Ui, scene: &Scene) -> bool {
    let Some((before, measured)) = scene.pair.status.before.as_ref().zip(scene.measured) else {
        return false;
    };
    if !before.covers_range {
        note(
            ui,
            &format!(
                "Before is of {}. Measure a range within that to compare.",
                kept_stretch(scene)
            ),
        );
    } else if scene.lead().status.covered_s.unwrap_or(measured.stretch.length_s())
        - before.replayed_s
        > WHOLE_BUT_FOR_S
    {
        note(
            ui,
            &format!(
                "Only {} has been played again since Before.",
                format::clock(before.replayed_s, 0)
            ),
        );
    }
    before.covers_range
}
