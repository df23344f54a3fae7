//! The strip at the right edge: loudness, true peak and correlation.

use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use crate::analysis::loudness::Loudness;
use crate::live::Metered;
use crate::view::lines::hairline;
use crate::view::{format, theme};

pub(super) const WIDTH: f32 = 64.0;
const ROW_HEIGHT: f32 = 33.0;
const BAR_LUFS: std::ops::RangeInclusive<f64> = -42.0..=0.0;
const BAR_STEP_LU: f64 = 6.0;

struct Row {
    name: &'static str,
    caption: &'static str,
    tip: &'static str,
    text: Option<String>,
    /// Shown in place of the caption.
    warning: Option<&'static str>,
}

/// Returns true if it was clicked, which starts the figures afresh.
pub(super) fn show(ui: &Ui, rect: Rect, metered: Option<&Result<Metered, String>>) -> bool {
    let problem = metered.and_then(|metered| metered.as_ref().err());
    let metered = metered.and_then(|metered| metered.as_ref().ok()).copied().unwrap_or_default();
    let rows = rows(&metered);
    let (bar, list) =
        rect.split_top_bottom_at_y(rect.bottom() - ROW_HEIGHT * rows.len() as f32 - 4.0);
    paint_bar(ui, bar.shrink2(vec2(0.0, 10.0)), &metered.figures);

    let mut is_clicked = false;
    for (index, row) in rows.into_iter().enumerate() {
        let top = list.top() + ROW_HEIGHT * index as f32;
        let rect = Rect::from_x_y_ranges(list.x_range(), top..=top + ROW_HEIGHT);
        let (text, at) = (row.text.as_deref().unwrap_or("–"), rect.center());
        let [caption_color, color] = match row.warning {
            Some(_) => [theme::WARNING; 2],
            None => [theme::TEXT_DIM, theme::TEXT],
        };
        let write = |y: f32, text: &str, size: f32, color: Color32| {
            ui.painter().text(
                at + vec2(0.0, y),
                Align2::CENTER_CENTER,
                text,
                theme::font(size),
                color,
            );
        };
        write(-8.0, row.warning.unwrap_or(row.caption), 8.5, caption_color);
        write(5.0, text, 13.0, color);

        let label = [row.name, text].into_iter().chain(row.warning).collect::<Vec<_>>().join(" ");
        let response = ui.interact(rect, ui.make_persistent_id(row.name), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &label));
        let tip = match problem {
            Some(reason) => format!("No figures here: {reason}."),
            None => format!("{}. {} Click to start afresh.", row.name, row.tip),
        };
        is_clicked |= response.on_hover_text(tip).clicked();
    }
    is_clicked
}

fn rows(&Metered { figures, is_incomplete }: &Metered) -> [Row; 6] {
    let row = |name, caption, tip, value: Option<f64>| {
        let text = value.filter(|value| *value > -99.95).map(|value| format::number(value, 1));
        Row { name, caption, tip, text, warning: None }
    };
    let integrated_tip = match is_incomplete {
        true => "Some audio came too fast to measure, or was broken, and is missing from it.",
        false => "All since the last reset, after EBU R 128.",
    };
    let peak_tip = "The highest since the last reset, between samples too. Over 0, it clips.";
    let correlation_tip =
        "Over the last 0.4 s: +1 is mono, 0 is wide, and below 0 mono loses sound.";
    [
        row("Momentary loudness", "M · LUFS", "The last 0.4 s.", figures.momentary_lufs),
        row("Short-term loudness", "S · LUFS", "The last 3 s.", figures.short_term_lufs),
        Row {
            warning: is_incomplete.then_some("INCOMPLETE"),
            ..row("Integrated loudness", "I · LUFS", integrated_tip, figures.integrated_lufs)
        },
        row(
            "Loudness range",
            "RANGE · LU",
            "From the quiet passages to the loud.",
            figures.range_lu,
        ),
        Row {
            warning: figures.true_peak_dbtp.filter(|&dbtp| dbtp > 0.0).map(|_| "CLIP"),
            ..row("True peak", "PEAK · dBTP", peak_tip, figures.true_peak_dbtp)
        },
        Row {
            text: figures.momentary_correlation.map(|value| format::correlation(value as f32)),
            ..row("Overall correlation", "CORREL.", correlation_tip, None)
        },
    ]
}

/// Momentary loudness as a bar, and integrated loudness as a line across it.
fn paint_bar(ui: &Ui, room: Rect, figures: &Loudness) {
    let painter = ui.painter();
    let bar = Rect::from_x_y_ranges(room.right() - 24.0..=room.right() - 16.0, room.y_range());
    let y = |lufs: f64| remap_clamp(lufs, BAR_LUFS, bar.bottom().into()..=bar.top().into()) as f32;
    painter.rect_filled(bar, 2.0, theme::WELL);
    if let Some(lufs) = figures.momentary_lufs {
        painter.rect_filled(bar.with_min_y(y(lufs)), 2.0, theme::ACCENT.gamma_multiply(0.7));
    }
    if let Some(lufs) = figures.integrated_lufs {
        hairline(
            painter,
            [bar.left() - 3.0, bar.right() + 3.0].map(|x| pos2(x, y(lufs))),
            theme::TEXT,
        );
    }
    let steps_per_label = (28.0 / (y(-BAR_STEP_LU) - y(0.0)).max(1.0)).ceil() as usize;
    let marks = (0..).step_by(steps_per_label).map(|step| -BAR_STEP_LU * f64::from(step));
    for lufs in marks.take_while(|lufs| BAR_LUFS.contains(lufs)) {
        let (at, text) = (pos2(bar.left() - 6.0, y(lufs)), format::number(lufs, 0));
        painter.text(at, Align2::RIGHT_CENTER, text, theme::font(9.5), theme::TEXT_FAINT);
    }
}
