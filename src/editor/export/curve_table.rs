//! The curves as a CSV, with levels as shown.

use std::fmt::Write as _;
use std::io;

use crate::editor::panels::range_menu;
use crate::editor::plot::{CurveKind, Trace, Tracer, curves};
use crate::files::csv::text_cell;
use crate::scene::Scene;
use crate::settings::ViewSettings;

const HEADER: &str = "frequency_hz,live_db,average_db,peak_hold_db,reference_db";

/// With linked tracks on show, each has its rows, and a column names it. The last names the
/// measured range.
pub(crate) fn csv(scene: &Scene, view: &ViewSettings) -> io::Result<String> {
    let own = |kind: CurveKind| kind.in_scene(scene, view);
    let range = range_menu::describe_in_ascii(scene);
    let (header_end, rows) = if !scene.has_several_tracks() {
        ("", rows(&CurveKind::LEVELS.map(own), &format!(",{range}")))
    } else {
        let of_each = scene.layers().map(|layer| {
            let trace = |kind| match kind {
                CurveKind::Reference => own(kind),
                _ => curves::of_track(layer, kind, None, view, &mut Tracer::default()),
            };
            let name = text_cell(&layer.shown.name);
            rows(&CurveKind::LEVELS.map(trace), &format!(",{name},{range}"))
        });
        (",track", of_each.collect())
    };
    if rows.is_empty() {
        return Err(io::Error::other("there are no curves before audio has played"));
    }
    Ok(format!("{HEADER}{header_end},range\n{rows}"))
}

/// One row for each bin. A curve that has no value there leaves it empty.
fn rows(traces: &[Option<Trace>], row_end: &str) -> String {
    let mut text = String::new();
    for &hz in traces.iter().flatten().take(1).flat_map(|first| &first.frequencies_hz) {
        _ = write!(text, "{hz:.3}");
        for trace in traces {
            text.push(',');
            if let Some(db) = trace.as_ref().and_then(|trace| trace.level_at(hz)) {
                _ = write!(text, "{db:.2}");
            }
        }
        _ = writeln!(text, "{row_end}");
    }
    text
}
