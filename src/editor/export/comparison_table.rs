//! Difference or Sum as a CSV, as it is drawn.

use std::io;

use crate::editor::panels::range_menu;
use crate::editor::plot::{Trace, comparison};
use crate::files::csv::figure_row;
use crate::scene::Scene;
use crate::settings::ViewSettings;

pub(super) fn csv(scene: &Scene, view: &ViewSettings) -> io::Result<String> {
    let first = comparison::trace(scene, view)
        .ok_or_else(|| io::Error::other("there is nothing to compare before audio has played"))?;
    let (columns, second) = if view.show_sum {
        ("sum_db,flipped_db", comparison::flipped(scene))
    } else {
        ("difference_db,phase_deg", comparison::phase(scene))
    };
    let (pair, range) = (comparison::caption(scene, view), range_menu::describe_in_ascii(scene));
    let row = |(point, &hz): (usize, &f64)| {
        let cell = |trace: Option<&Trace>| {
            (trace.map(|it| f64::from(it.levels_db[point])).filter(|it| it.is_finite()), 2)
        };
        figure_row(&[&pair, &range], &[(Some(hz), 3), cell(Some(&first)), cell(second.as_ref())])
    };
    let rows = String::from_iter(first.frequencies_hz.iter().enumerate().map(row));
    Ok(format!("pair,range,frequency_hz,{columns}\n{rows}"))
}
