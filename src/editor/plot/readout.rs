//! What is under the pointer, in words.

use std::ops::Range;

use egui::Color32;

use super::cursor::{Cursor, Level};
use super::resolution::has_too_few_cycles;
use super::{TimeAxis, comparison, ruler, stereo};
use crate::analysis::peaks::fundamental::PointedNote;
use crate::analysis::{Note, StereoPosition};
use crate::draw::{format, theme};
use crate::live::ColumnLayout;
use crate::scene::Shown;
use crate::settings::ViewSettings;
use crate::transform::{Bandwidth, Bin};

/// One part of the readout.
pub(crate) type Reading = (String, Color32);

/// The most important come first, since a narrow window has no room for all.
pub(super) fn of(cursor: &Cursor, times: Option<TimeAxis>, shown: Shown) -> Vec<Reading> {
    let (Shown { scene, view }, hz) = (shown, cursor.hz);
    let note = cursor.pointed.and_then(|pointed| scene.note_at(pointed));
    let exact_hz = note.filter(|it| it.is_exact && it.harmonic == 1).map(|it| it.fundamental_hz);
    let mut readings = vec![(format::frequency(exact_hz.unwrap_or(hz)), theme::TEXT)];
    readings.extend(match note {
        Some(note) => Some(describe_note(note, view)),
        None => format::note(hz, view.a4_hz).map(|name| (format!("near {name}"), theme::TEXT_DIM)),
    });
    let plain = |text: String| (text, theme::TEXT);
    let Some((span_s, times)) = cursor.span_s.as_ref().zip(times) else {
        if view.shows_comparison() {
            readings.extend(comparison::readings_at(shown, hz).into_iter().map(plain));
            return readings;
        }
        readings.extend(cursor.levels.first().map(describe_level));
        readings.extend(
            cursor
                .pin
                .map(|pin| plain(format!("Peak {}", format::resonance(pin.peak, view.a4_hz)[1]))),
        );
        let window = scene.layout().map(|layout| describe_window(layout, hz, None));
        let position = stereo::image(scene).map(|(stereo, layout)| {
            stereo.positions(&layout.grid(), view.broad_smoothing().width())[layout.nearest_bin(hz)]
        });
        add_details(&mut readings, cursor, position, window);
        return readings;
    };
    readings.push(cursor.levels.first().map_or(plain("Silent".to_owned()), describe_level));
    readings.extend(comparison::readings_in(scene, span_s, hz).into_iter().map(plain));
    readings.push(plain(match scene.viewport {
        Some(_) => ruler::place(scene, span_s.end),
        None => format!("{} s", format::number(span_s.end - times.end_s, 2)),
    }));
    let (position, window) = in_spectrogram(cursor, span_s).unzip();
    add_details(&mut readings, cursor, position.flatten(), window);
    readings
}

/// A warning, and the lesser facts.
type WindowWords = (Option<Reading>, [Reading; 2]);

fn add_details(
    readings: &mut Vec<Reading>,
    cursor: &Cursor,
    position: Option<StereoPosition>,
    window: Option<WindowWords>,
) {
    let (warning, facts) = window.unzip();
    readings.extend(warning.flatten());
    readings.extend(cursor.levels.iter().skip(1).map(describe_level));
    let sounds = cursor.levels.first().is_some_and(|level| level.db.is_some());
    if let Some(StereoPosition { pan, correlation }) = position.filter(|_| sounds) {
        let texts = [format::pan(pan), format!("Correlation {}", format::correlation(correlation))];
        readings.extend(texts.map(|text| (text, theme::TEXT)));
    }
    readings.extend(facts.into_iter().flatten());
}

fn in_spectrogram(
    cursor: &Cursor,
    span_s: &Range<f64>,
) -> Option<(Option<StereoPosition>, WindowWords)> {
    let (columns, mut positions) = (&cursor.levels.first()?.track.columns, Vec::new());
    let layout = columns.layout_in(span_s.clone())?;
    let bin = layout.nearest_bin(cursor.hz);
    columns.positions(span_s.clone(), &mut positions);
    let chosen_samples = columns.chosen_window_samples(span_s.start.midpoint(span_s.end), bin);
    Some((positions.get(bin).copied(), describe_window(layout, cursor.hz, chosen_samples)))
}

fn describe_note(note: PointedNote, view: &ViewSettings) -> Reading {
    let name = Note::nearest(note.fundamental_hz, view.a4_hz).0;
    match note.harmonic {
        1 if note.is_exact => (format::pitch(note.fundamental_hz, view.a4_hz), theme::ACCENT),
        1 => (name.to_string(), theme::ACCENT),
        harmonic => (format!("Harmonic {harmonic} of {name}"), theme::TEXT),
    }
}

fn describe_level(Level { name, color, db, .. }: &Level) -> Reading {
    let level = db.map_or("Silent".to_owned(), |db| format!("{} dB", format::number(db.into(), 1)));
    (if name.is_empty() { level } else { format!("{name} {level}") }, *color)
}

/// `chosen_samples` is the adaptive window that counts most there.
fn describe_window(layout: &ColumnLayout, hz: f64, chosen_samples: Option<usize>) -> WindowWords {
    let longest = layout.bins[layout.nearest_bin(hz)];
    let bin = Bin { window_samples: chosen_samples.unwrap_or(longest.window_samples), ..longest };
    let [window_s, longest_s] =
        [bin, longest].map(|it| it.window_samples as f64 / layout.sample_rate_hz);
    let mut window = (format!("Window {}", format::duration(window_s)), theme::TEXT_DIM);
    if window_s < longest_s {
        window.0 += &format!(" (of up to {})", format::duration(longest_s));
    } else if bin.capped {
        window = (window.0 + " (the max)", theme::MAX_WINDOW);
    }
    let bandwidth =
        format::rough_frequency(layout.window.width_dft_bins(Bandwidth::ThreeDb) / window_s);
    let warning = has_too_few_cycles(layout, &bin)
        .then(|| ("Too few cycles to trust".to_owned(), theme::WARNING));
    (warning, [window, (format!("Bandwidth {bandwidth}"), theme::TEXT_DIM)])
}
