//! The ruler under the spectrogram: the host's bars, or else minutes, or else how long ago it was.

use egui::Painter;

use super::geometry::TimeAxis;
use crate::draw::{format, scales};
use crate::live::Beat;
use crate::recording::TimeBase;
use crate::scene::{Mark, Scene};

/// Between two labels.
const MIN_BAR_GAP: f32 = 44.0;
const MIN_CLOCK_GAP: f32 = 50.0;
/// A time further from the beat before it lies where no beats are known.
const MAX_BEAT_S: f64 = 3.0;

/// Each with its time, and whether it stands out.
type Labels = Vec<(f64, String, bool)>;

/// Returns what it has written.
pub(super) fn paint(
    painter: &Painter,
    times: TimeAxis,
    marks: &[(f64, Mark)],
    scene: &Scene,
) -> String {
    let (labels, min_gap) = match bars(times, marks) {
        bars if bars.len() >= 2 => (bars, MIN_BAR_GAP * 0.7),
        _ => (clock(times, scene), MIN_CLOCK_GAP),
    };
    if labels.is_empty() && scene.viewport.is_none() {
        scales::paint_time_scale(painter, times.rect, -times.length_s, 0.0);
    }
    let (mut last_x, mut written) = (f32::MIN, "Ruler".to_owned());
    for (time_s, label, is_major) in labels {
        // A jump of the transport can put two side by side.
        if times.x(time_s) - last_x >= min_gap {
            last_x = times.x(time_s);
            written = format!("{written} {label}");
            scales::paint_time_mark(painter, times.rect, last_x, label, is_major);
        }
    }
    written
}

fn bars(times: TimeAxis, marks: &[(f64, Mark)]) -> Labels {
    let numbered = marks.iter().filter_map(|&(time_s, mark)| match mark {
        Mark::Beat(Beat { bar: Some(bar), index }) => Some((time_s, bar, index)),
        _ => None,
    });
    let beats = Vec::from_iter(numbered);
    let mut gaps_s = Vec::from_iter(beats.windows(2).map(|pair| pair[1].0 - pair[0].0));
    gaps_s.sort_by(f64::total_cmp);
    let Some(beat_s) = gaps_s.get(gaps_s.len() / 2) else { return Vec::new() };
    let beats_per_label = f64::from(MIN_BAR_GAP) / (beat_s * times.points_per_s());
    let beats_per_bar = beats.iter().map(|(.., index)| index + 1).max().unwrap_or(1);
    let bars_per_label = ((beats_per_label / f64::from(beats_per_bar)).ceil() as u16)
        .max(1)
        .checked_next_power_of_two();
    let label = |(time_s, bar, index): (f64, i32, u32)| match index {
        0 => ((bar - 1).rem_euclid(bars_per_label?.into()) == 0)
            .then(|| (time_s, format::number(bar.into(), 0), true)),
        _ => (beats_per_label <= 1.0).then(|| (time_s, format!("{bar}.{}", index + 1), false)),
    };
    beats.into_iter().filter_map(label).collect()
}

fn clock(times: TimeAxis, scene: &Scene) -> Labels {
    let in_view_s = times.start_s..times.end_s;
    let takes = match scene.viewport {
        Some(_) => vec![(in_view_s, 0.0)],
        None => scene.takes_in(in_view_s).collect(),
    };
    let of_take = |(within_s, offset_s): (std::ops::Range<f64>, f64)| {
        let start_s = (within_s.start + offset_s).max(0.0);
        let (round_s, step_s) =
            scales::round_times(start_s, within_s.end + offset_s, times.points_per_s());
        let decimals = (-step_s.log10() - 1e-9).ceil().max(0.0) as usize;
        round_s.map(move |time_s| (time_s - offset_s, format::clock(time_s, decimals), false))
    };
    takes.into_iter().flat_map(of_take).collect()
}

/// A time of the viewport in words, as in "1:23.45, bar 33.2".
pub(super) fn place(scene: &Scene, time_s: f64) -> String {
    let (clock, beats) = (format::clock(time_s, 2), &scene.overview.beats);
    let before = beats[..beats.partition_point(|(beat_s, _)| *beat_s <= time_s)].last();
    match before {
        Some(&(beat_s, Beat { bar: Some(bar), index }))
            if scene.base() == TimeBase::Song && time_s - beat_s < MAX_BEAT_S =>
        {
            format!("{clock}, bar {bar}.{}", index + 1)
        }
        _ => clock,
    }
}
