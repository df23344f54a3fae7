//! The figures of the measured range as a CSV, with a row for each track.

use std::io;

use crate::files::csv::figure_row;
use crate::live::{Measured, TrackStatus};

const HEADER: &str = "track,range,from_s,to_s,measured_s,integrated_lufs,range_lu,max_momentary_lufs,\
    max_short_term_lufs,true_peak_dbtp,plr_db,target_lufs,over_target_lu,incomplete\n";

/// Each track has its name. Its trim does not count.
pub(crate) fn csv(
    measured: Option<Measured>,
    tracks: &[(String, TrackStatus)],
    target_lufs: f64,
) -> io::Result<String> {
    let Measured { range, stretch } =
        measured.ok_or_else(|| io::Error::other("there are no figures before audio has played"))?;
    let row = |(name, status): &(String, TrackStatus)| {
        let metered = status.metered();
        let figures = metered.figures;
        let times =
            [Some(stretch.start_s), Some(stretch.end_s), status.covered_s].map(|it| (it, 2));
        let levels = [
            figures.integrated_lufs,
            figures.range_lu,
            figures.max_momentary_lufs,
            figures.max_short_term_lufs,
            figures.true_peak_dbtp,
            figures.plr_db(),
            Some(target_lufs),
            figures.over_target_lu(target_lufs),
        ];
        let incomplete = (Some(u8::from(metered.is_incomplete).into()), 0);
        figure_row(
            &[name, range.name()],
            &[&times[..], &levels.map(|it| (it, 2)), &[incomplete]].concat(),
        )
    };
    Ok(HEADER.to_owned() + &String::from_iter(tracks.iter().map(row)))
}
