//! Labels on the notes of the live curve.

use egui::TextFormat;
use egui::text::LayoutJob;

use super::label::{Label, MAX_TRIED, put_bass_first};
use crate::analysis::{Note, Peak};
use crate::draw::{Direction, format, theme};
use crate::editor::plot::CurveKind;
use crate::scene::Scene;
use crate::settings::{Smoothing, ViewSettings};

/// So many are shown even where the curve fills the pane.
pub(super) const NEEDED: usize = 2;
/// Peaks this far under the top of the live curve get no label.
const LABELLED_RANGE_DB: f32 = 24.0;
/// A held label goes when the live curve has moved this far from its level.
const MAX_DRIFT_DB: f32 = 6.0;
/// A long window spreads such a tone's power over many sidebands.
const MAX_VIBRATO_DRIFT_DB: f32 = 12.0;

/// The peaks in view that deserve a label: the loudest of the bass, then from strong to weak.
pub(super) fn by_rank(scene: &Scene, view: &ViewSettings, direction: Direction) -> Vec<Label> {
    // A label marks its tone's true level, which smoothing takes from the curve.
    let exact = ViewSettings { smoothing: Smoothing::Off, ..view.clone() };
    let live = CurveKind::Live.trace(scene.lead().curves.as_ref(), &exact);
    let Some((layout, live)) = scene.layout().zip(live) else { return Vec::new() };
    let strongest_db = live.rows_db(view.frequency_range(), 1, view.floor_db)[0];
    let min_db = (strongest_db - LABELLED_RANGE_DB).max(view.level_range().db_at(0.2));

    let mut peaks = Vec::new();
    for peak in scene.peaks() {
        let (hz, bin) = (peak.frequency_hz, layout.nearest_bin(peak.frequency_hz));
        let db = peak.level_db as f32 + view.gain_db(hz, layout.noise_bandwidths_hz[bin]);
        // With vibrato, the curve may have its top anywhere in the swing.
        let (low_hz, high_hz) = peak.band_hz().into_inner();
        let band = &live.levels_db[layout.nearest_bin(low_hz)..=layout.nearest_bin(high_hz)];
        let drift_db = band.iter().copied().fold(f32::NEG_INFINITY, f32::max) - db;
        let max_drift_db = if peak.has_vibrato() { MAX_VIBRATO_DRIFT_DB } else { MAX_DRIFT_DB };
        if drift_db.abs() < max_drift_db && view.frequency_range().contains(hz) && db > min_db {
            peaks.push((peak, db, live.levels_db[bin]));
        }
    }
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    put_bass_first(&mut peaks, |(peak, ..)| peak.frequency_hz);
    let label = |(rank, (peak, db, curve_db)): (usize, (&Peak, f32, f32))| Label {
        hz: peak.frequency_hz,
        curve_db,
        color: CurveKind::Live.color(),
        texts: texts(peak, db, direction, view),
        pin: None,
        is_needed: rank < NEEDED,
    };
    peaks.into_iter().take(MAX_TRIED).enumerate().map(label).collect()
}

/// `db` is the peak's own level, calibrated and tilted.
fn texts(peak: &Peak, db: f32, direction: Direction, view: &ViewSettings) -> Vec<LayoutJob> {
    let hz = peak.frequency_hz;
    let name = Note::nearest(hz, view.a4_hz).0.to_string();
    let (pitch, frequency) = if peak.has_exact_pitch() {
        (format::pitch(hz, view.a4_hz), format::frequency(hz))
    } else {
        (name.clone(), format::rough_frequency(hz))
    };
    let strong = TextFormat::simple(theme::strong_font(10.5), CurveKind::Live.color());
    let [pitch, name] = [pitch, name].map(|text| LayoutJob::single_section(text, strong.clone()));
    let (mut full, gap) = (pitch.clone(), if direction == Direction::Up { "  " } else { "\n" });
    let details = format!("{gap}{frequency}  {} dB", format::number(db.into(), 1));
    full.append(&details, 0.0, TextFormat::simple(theme::font(10.0), theme::TEXT_DIM));
    vec![full, pitch, name]
}
