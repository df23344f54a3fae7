//! Where and how far the other tracks mask A, in words, and how that was Before.

use egui::Ui;

use super::difference::can_look_back;
use super::lines::{finding, note, range_heading};
use crate::analysis::masking::{DEFAULT_SPL_DB, MaskedRange, MaskingSummary, SPL_DB};
use crate::analysis::spectrum::describe_band;
use crate::draw::format;
use crate::editor::widgets::{Quantity, Slider};
use crate::live::MaskingUpdate;
use crate::scene::Scene;
use crate::settings::ViewSettings;

const COMPARED_RANGES: usize = 2;

pub(super) fn show(ui: &mut Ui, view: &mut ViewSettings, scene: &Scene) {
    range_heading(ui, scene, view);
    let name = view.tracks.masked().map_or("", |id| scene.name_of(id));
    match scene.masking.current() {
        _ if scene.masking.is_pending() => note(ui, "Analysing…"),
        Some(update) if update.summary.has_sound() => answer(ui, update, name, scene),
        _ => note(ui, &format!("{name} is silent here.")),
    }
    note(ui, "A track that is muted after Basilar's insert still counts. Hide it under Tracks.");
    let tip = "The SPL of a full-scale sine on your monitors. Loud sounds mask more above them.";
    let level = Quantity::new(&mut view.tracks.spl_db, DEFAULT_SPL_DB, SPL_DB, "dB SPL");
    Slider::new("Playback level", tip).show(ui, ui.available_width(), level);
}

fn answer(ui: &mut Ui, update: &MaskingUpdate, name: &str, scene: &Scene) {
    if update.listed.is_empty() {
        note(ui, &format!("Little or nothing masks {name} here."));
    }
    for range in &update.listed {
        let place = range.describe(name, scene.name_of(update.tracks[1 + range.masker]));
        let depth = update
            .summary
            .depth_db(range)
            .map(|db| format!(" On average {} the threshold.", describe_depth(db)));
        finding(ui, &format!("{place}.{}", depth.unwrap_or_default()));
    }
    if can_look_back(ui, scene)
        && let Some(before) = scene.pair.status.before.as_ref().and_then(|it| it.masking.as_ref())
    {
        // In the bands that were the trouble, since a cure takes them off the list.
        let ranges = Some(before.worst(COMPARED_RANGES))
            .filter(|it| !it.is_empty())
            .unwrap_or(update.listed.clone());
        for range in ranges.iter().take(COMPARED_RANGES) {
            change(range, before, &update.summary).iter().for_each(|words| finding(ui, words));
        }
    }
}

fn describe_depth(depth_db: f64) -> String {
    format!(
        "{} dB {}",
        format::number(depth_db.abs(), 1),
        if depth_db < 0.0 { "over" } else { "under" }
    )
}

fn change(range: &MaskedRange, before: &MaskingSummary, now: &MaskingSummary) -> Option<String> {
    let (before_db, band) = (before.depth_db(range)?, describe_band(range.low_hz, range.high_hz));
    let verdict = match before_db - now.depth_db(range)? {
        gain_db @ 0.05.. => format!("{} dB better than", format::number(gain_db, 1)),
        gain_db @ ..=-0.05 => format!("{} dB worse than", format::number(-gain_db, 1)),
        _ => "The same as".to_owned(),
    };
    Some(format!("{verdict} Before at {band}, where it was {}.", describe_depth(before_db)))
}
