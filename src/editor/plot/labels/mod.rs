//! Labels on the spectrum's peaks, in the room that the curves leave.

mod label;
mod notes;
mod placement;
mod resonances;

pub(super) use resonances::paint_pin_lines;

use super::curves::Curve;
use super::pane::Pane;
use super::{CurveKind, masking};
use placement::{Placed, Placement};

const MAX_LABELS: usize = 5;
/// A short frequency axis has fewer.
const AXIS_POINTS_PER_LABEL: f32 = 90.0;

/// `is_of_a_moment` says that the live curve shows the moment under the pointer.
pub(super) fn paint(pane: Pane, curves: &[Curve], is_of_a_moment: bool) -> Vec<Placed> {
    let Pane { axis, scene, view, .. } = pane;
    let max = MAX_LABELS.min((axis.length() / AXIS_POINTS_PER_LABEL).max(2.0) as usize);
    let is_live = |curve: &&Curve| curve.kind == Some(CurveKind::Live);
    let has_notes = view.names_notes() && !view.has_stereo_curve() && !is_of_a_moment;
    let mut placement = Placement::new(pane);
    let pinned = resonances::pinned(pane, curves);
    let strongest =
        if view.show_peak_labels { resonances::strongest(pane, curves) } else { Vec::new() };
    if pinned.is_empty() && strongest.is_empty() && !has_notes {
        return placement.finish();
    }

    // These hold still, so they take no notice of the live curve.
    curves.iter().filter(|it| !is_live(it)).for_each(|it| placement.avoid(&it.trace));
    if let Some(threshold) = masking::threshold(scene, curves) {
        placement.avoid(&threshold);
    }
    placement.avoid_correlation();
    let pins = pinned.len();
    placement.place(pinned, pins);
    placement.place(strongest, if view.names_notes() { max / 2 } else { max });
    if has_notes && let Some(live) = curves.iter().find(is_live) {
        placement.avoid(&live.trace);
        let room =
            (max + pins).saturating_sub(placement.count()).clamp(notes::NEEDED, MAX_LABELS - 1);
        placement.place(notes::by_rank(scene, view, axis.direction), room);
    }
    placement.finish()
}
