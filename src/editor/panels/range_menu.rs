//! What is measured: the menu of ranges, and the words for the one in use.

use egui::Ui;

use crate::draw::{format, theme};
use crate::editor::widgets::{Button, Icon, hint, menu, menu_row};
use crate::live::{Feed, Measured};
use crate::recording::TimeBase;
use crate::scene::Scene;
use crate::settings::{MeasuredRange, ViewSettings};

const RANGES: [(MeasuredRange, &str); 8] = [
    (MeasuredRange::Song, "Each place in the song once, as it was last played."),
    (MeasuredRange::Loop, "Your host's loop. The figures hold still until you change the mix."),
    (MeasuredRange::Selection, "Drag on the song strip or the ruler to select a stretch."),
    (MeasuredRange::OneSecond, "Follows your hand on an equaliser."),
    (MeasuredRange::ThreeSeconds, "About a bar or two."),
    (MeasuredRange::TenSeconds, "About a phrase."),
    (MeasuredRange::ThirtySeconds, "About a verse or a chorus."),
    (MeasuredRange::SinceReset, "All that has played since Reset, however often."),
];
const WIDTH: f32 = 100.0;
const RESET_TIP: &str = "Measures afresh from now on: the average, the peak hold and the loudness.";
/// Less than this may be missing from a range that counts as whole: its newest moment.
pub(super) const WHOLE_BUT_FOR_S: f64 = 1.0;

/// The range that the figures are of, which is not always the one that was asked for.
pub(crate) fn name(scene: &Scene, view: &ViewSettings) -> &'static str {
    scene.measured.map_or(view.range, |measured| measured.range).name()
}

/// Where the range lies, or how long it is.
pub(crate) fn extent(Measured { range, stretch }: Measured) -> String {
    match range {
        MeasuredRange::Song | MeasuredRange::Loop | MeasuredRange::Selection => {
            let decimals = usize::from(stretch.length_s() < 10.0);
            format!(
                "{}–{}",
                format::clock(stretch.start_s, decimals),
                format::clock(stretch.end_s, decimals)
            )
        }
        _ => format::clock(stretch.length_s(), 0),
    }
}

/// How much of the range the figures are of, unless that is all of it.
pub(crate) fn played_share(scene: &Scene) -> Option<f64> {
    let (length_s, status) = (scene.measured?.stretch.length_s(), &scene.lead().status);
    let covered_s = status.covered_s.filter(|_| !status.is_measuring)?;
    let is_short_and_unplayed = covered_s == 0.0 && scene.measured?.range == MeasuredRange::Loop;
    let is_partial = length_s - covered_s > WHOLE_BUT_FOR_S || is_short_and_unplayed;
    is_partial.then(|| covered_s / length_s)
}

/// As in "Selection, 1:02–1:32, 80 % played".
pub(crate) fn describe(scene: &Scene) -> Option<String> {
    let measured = scene.measured?;
    let played = played_share(scene).map(|share| format!(", {} % played", (100.0 * share).floor()));
    Some(format!("{}, {}{}", measured.range.name(), extent(measured), played.unwrap_or_default()))
}

/// For a CSV, which every spreadsheet then reads alike.
pub(crate) fn describe_in_ascii(scene: &Scene) -> String {
    describe(scene).unwrap_or_default().replace(',', "").replace('–', " to ")
}

/// Lays it out from right to left. Reset is in the menu, and beside it once it is in use.
pub(super) fn show(
    ui: &mut Ui,
    view: &mut ViewSettings,
    scene: &Scene,
    feed: &Feed,
    is_wide: bool,
) {
    let has_reset_button = is_wide && view.range == MeasuredRange::SinceReset;
    if has_reset_button
        && Button::new("Reset", RESET_TIP).icon(Icon::Reset).caption("").push(ui).clicked()
    {
        reset(view, scene, feed);
    }
    let tip = "The stretch that the average, the peak hold, the loudness and all comparisons are of, for every track.";
    let opener = Button::new("Measure", tip)
        .icon(Icon::Chevron)
        .width(WIDTH)
        .push_with_name(ui, name(scene, view));
    menu(&opener, |ui| {
        for (range, tip) in RANGES {
            let is_there = match range {
                MeasuredRange::Loop => scene.overview.loop_s.is_some(),
                MeasuredRange::Selection => scene.selection.is_some(),
                _ => true,
            };
            let row = ui.add_enabled_ui(is_there, |ui| {
                menu_row(ui, range.name(), tip, view.range == range)
            });
            if row.inner {
                view.range = range;
            }
        }
        if !has_reset_button && menu_row(ui, "Reset", RESET_TIP, false) {
            reset(view, scene, feed);
        }
        let tip =
            "Drops what was recorded by its place in the song, as after you have moved parts.";
        let has_takes = scene.main_base() == TimeBase::Song && !scene.overview.is_file;
        if has_takes && menu_row(ui, "Forget the song", tip, false) {
            feed.forget_song();
        }
        describe(scene).iter().for_each(|words| hint(ui, words, theme::TEXT_DIM));
    });
}

/// Only a range that ends with the newest sound can start afresh, so any other gives way to one.
fn reset(view: &mut ViewSettings, scene: &Scene, feed: &Feed) {
    feed.reset();
    let range = scene.measured.map_or(MeasuredRange::SinceReset, |measured| measured.range);
    if matches!(range, MeasuredRange::Song | MeasuredRange::Loop | MeasuredRange::Selection) {
        view.range = MeasuredRange::SinceReset;
    }
}
