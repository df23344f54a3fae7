//! Which curves are shown: switches for the usual ones, and a menu for the rest.

use egui::Ui;

use super::channel_controls::set_channel;
use crate::analysis::ChannelMix;
use crate::editor::plot::CurveKind;
use crate::editor::widgets::{Button, Host, Icon, menu, menu_row};
use crate::settings::ViewSettings;

/// How much room there is for the usual curves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    /// They go in the menu too.
    None,
    ShortNames,
    FullNames,
}

/// Lays them out from right to left.
pub(super) fn show(ui: &mut Ui, host: Host, view: &mut ViewSettings, space: Space) {
    let tip =
        "Left beside right, mid beside side, what is lost in mono, and correlation by frequency.";
    let button = match space {
        Space::None => Button::new("Curves", "Which curves the spectrum shows."),
        _ => Button::new("Curves", tip).caption(""),
    };
    menu(&button.icon(Icon::Chevron).push(ui), |ui| {
        for kind in CurveKind::LEVELS.into_iter().filter(|_| space == Space::None) {
            level_curve(ui, kind, view, |ui, [name, _, tip], is_on| {
                *is_on ^= menu_row(ui, name, tip, *is_on);
            });
        }
        stereo_curves(ui, host, view);
    });
    for kind in CurveKind::LEVELS.into_iter().rev().filter(|_| space != Space::None) {
        level_curve(ui, kind, view, |ui, [name, short_name, tip], is_on| {
            let caption = if space == Space::FullNames { name } else { short_name };
            let button = Button::new(name, tip).icon(Icon::Dot(kind.color())).caption(caption);
            button.switch(ui, is_on, kind.is_shown(&ViewSettings::default()));
        });
    }
}

/// `control` gets the curve's name, short name and tip.
fn level_curve(
    ui: &mut Ui,
    kind: CurveKind,
    view: &mut ViewSettings,
    control: impl FnOnce(&mut Ui, [&str; 3], &mut bool),
) {
    if kind == CurveKind::Reference && !view.has_reference() {
        return;
    }
    let is_hidden = view.shows_comparison();
    let (is_shown, words) = match kind {
        CurveKind::Live => (&mut view.show_live, ["Live", "Live", "What is sounding now."]),
        CurveKind::Average => {
            let tip = "The balance of the measured range, leaving out silence.";
            (&mut view.show_average, ["Average", "Avg", tip])
        }
        CurveKind::PeakHold => {
            let tip = "The highest level at each frequency in the measured range.";
            (&mut view.show_peak_hold, ["Peak hold", "Peak", tip])
        }
        CurveKind::Reference => {
            let tip = "The curve to compare against: a file, a slope or a capture.";
            (&mut view.show_reference, ["Reference", "Ref", tip])
        }
        CurveKind::Difference => return,
    };
    let was_on = *is_shown && !is_hidden;
    let mut is_on = was_on;
    control(ui, words, &mut is_on);
    if is_on != was_on {
        // Asking for a curve also leaves Difference or Sum, which hide them all.
        *is_shown = is_on;
        view.leave_comparison();
    }
}

fn stereo_curves(ui: &mut Ui, host: Host, view: &mut ViewSettings) {
    let is_stereo = host.params.values().channel_mix() == ChannelMix::Stereo;
    let is_visible = is_stereo && !view.shows_comparison();
    let mut is_picked = false;
    for (is_shown, name, tip) in [
        (&mut view.show_left_right, "Left and right", "The average spectrum of each."),
        (&mut view.show_mid_side, "Mid and side", "The average spectrum of mid, and that of side."),
        (
            &mut view.show_mono_loss,
            "Lost in mono",
            "Shades how far the average falls in a mono sum.",
        ),
        (
            &mut view.show_correlation,
            "Correlation",
            "By frequency, from +1 (mono) to −1 (cancels).",
        ),
    ] {
        let was_on = *is_shown && is_visible;
        if menu_row(ui, name, tip, was_on) {
            (*is_shown, is_picked) = (!was_on, true);
        }
    }
    if is_picked {
        view.leave_comparison();
        set_channel(host, ChannelMix::Stereo);
    }
}
