//! The masking threshold beside the curve of the track that is judged.

use egui::{Pos2, Shape, Stroke};

use super::pane::Pane;
use super::{CurveKind, tracks};
use crate::draw::theme;
use crate::settings::ViewSettings;

/// The model has levels of its own, so the line lies by its depth over the track's average.
pub(super) fn paint(pane: Pane) -> Option<()> {
    let Pane { painter, axis, scene, view } = pane;
    let update = scene.masking.current().filter(|_| view.show_average)?;
    let calm = ViewSettings { smoothing: view.broad_smoothing(), ..view.clone() };
    let average = tracks::trace(scene.track(update.tracks[0])?, CurveKind::Average, None, &calm)?;
    let point = |(hz, depth_db): (f64, f32)| {
        let level = view.level_range().fraction(average.level_at(hz)? + depth_db);
        (level > 0.0).then(|| axis.point(hz, level))
    };
    for stretch in Vec::from_iter(update.summary.depth_curve_db().map(point)).split(Option::is_none)
    {
        let points: Vec<Pos2> = stretch.iter().flatten().copied().collect();
        painter.extend(Shape::dashed_line(&points, Stroke::new(1.3, theme::TEXT), 4.0, 3.0));
    }
    Some(())
}
