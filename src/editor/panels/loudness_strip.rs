//! The strip at the right edge: loudness, true peak and correlation, and the speakers of surround.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use crate::analysis::loudness::Loudness;
use crate::analysis::speakers::{NamedLayout, Origin, Speakers};
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::editor::widgets::{menu, menu_row};
use crate::live::{Metered, TrackStatus};

pub(crate) const WIDTH: f32 = 64.0;
const ROW_HEIGHT: f32 = 33.0;
const MIN_BAR_HEIGHT: f32 = 24.0;
const BAR_LUFS: std::ops::RangeInclusive<f64> = -42.0..=0.0;
const BAR_STEP_LU: f64 = 6.0;

struct Row {
    name: &'static str,
    caption: &'static str,
    tip: String,
    text: Option<String>,
    /// Shown in place of the caption.
    warning: Option<&'static str>,
}

/// Returns true if a figure was clicked, which starts them afresh.
pub(crate) fn show(
    ui: &Ui,
    rect: Rect,
    status: &TrackStatus,
    chosen_layout: &mut Option<String>,
) -> bool {
    let problem = status.loudness.as_ref().and_then(|metered| metered.as_ref().err());
    let metered = status.loudness.clone().and_then(Result::ok).unwrap_or_default();
    let speakers = (status.speakers.as_ref())
        .filter(|(speakers, origin)| !speakers.is_mono_or_stereo() || *origin == Origin::User);
    let rows = rows(&metered);
    let count = rows.len() + usize::from(speakers.is_some());
    let (bar, list) = rect.split_top_bottom_at_y(rect.bottom() - ROW_HEIGHT * count as f32 - 4.0);
    let bar = bar.shrink2(vec2(0.0, 10.0));
    if bar.height() >= MIN_BAR_HEIGHT {
        paint_bar(ui, bar, &metered.figures);
    }
    let row_rect = |index: usize| {
        let top = list.top() + ROW_HEIGHT * index as f32;
        Rect::from_x_y_ranges(list.x_range(), top..=top + ROW_HEIGHT)
    };

    let mut is_clicked = false;
    for (index, row) in rows.into_iter().enumerate() {
        let tip = match problem {
            Some(reason) => format!("No figures here: {reason}."),
            None => format!("{}. {} Click to start afresh.", row.name, row.tip),
        };
        is_clicked |= row.show(ui, row_rect(index), Role::Label).on_hover_text(tip).clicked();
    }
    if let Some((speakers, origin)) = speakers {
        let row = speakers_row(speakers, *origin);
        let opener = row.show(ui, row_rect(count - 1), Role::ComboBox).on_hover_text(row.tip);
        layout_menu(&opener, speakers.as_slice().len(), *origin, chosen_layout);
    }
    is_clicked
}

impl Row {
    fn show(&self, ui: &Ui, rect: Rect, role: Role) -> Response {
        let text = self.text.as_deref().unwrap_or("–");
        let [caption_color, color] = match self.warning {
            Some(_) => [theme::WARNING; 2],
            None => [theme::TEXT_DIM, theme::TEXT],
        };
        let write = |y: f32, text: &str, size: f32, color: Color32| {
            let at = rect.center() + vec2(0.0, y);
            ui.painter().text(at, Align2::CENTER_CENTER, text, theme::font(size), color);
        };
        write(-8.0, self.warning.unwrap_or(self.caption), 8.5, caption_color);
        write(5.0, text, 13.0, color);

        let label = [self.name, text].into_iter().chain(self.warning).collect::<Vec<_>>().join(" ");
        let response = ui.interact(rect, ui.make_persistent_id(self.name), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(role, true, &label));
        response
    }
}

fn speakers_row(speakers: &Speakers, origin: Origin) -> Row {
    let basis = match origin {
        Origin::User => "as you have chosen",
        Origin::Stated => "as the host or the file states",
        Origin::Guessed => "which is a guess from their number",
    };
    Row {
        name: "Speakers",
        caption: "SPEAKERS",
        tip: format!("For loudness, the channels count as {speakers}, {basis}. Click to change."),
        text: Some(if speakers.is_ambisonic() { "Ambi · W".to_owned() } else { speakers.name() }),
        warning: (origin == Origin::Guessed).then_some("GUESSED"),
    }
}

fn layout_menu(opener: &Response, channels: usize, origin: Origin, chosen: &mut Option<String>) {
    menu(opener, |ui| {
        let tip = "What the host or the file states, or else a guess.";
        if menu_row(ui, "Automatic", tip, origin != Origin::User) {
            *chosen = None;
        }
        for layout in NamedLayout::all().filter(|layout| layout.fits(channels)) {
            let is_chosen = chosen.as_deref() == Some(layout.name());
            if menu_row(ui, layout.name(), layout.description(), is_chosen) {
                *chosen = Some(layout.name().to_owned());
            }
        }
    });
}

fn rows(&Metered { figures, is_incomplete }: &Metered) -> [Row; 6] {
    let row = |name, caption, tip: &str, value: Option<f64>| {
        let text = value.filter(|value| *value > -99.95).map(|value| format::number(value, 1));
        Row { name, caption, tip: tip.to_owned(), text, warning: None }
    };
    let window_tip = |length: &str, highest_lufs: Option<f64>| {
        let highest = highest_lufs.map_or("–".to_owned(), |lufs| format::number(lufs, 1));
        format!("The last {length}. Highest since the last reset: {highest} LUFS.")
    };
    let momentary_tip = window_tip("0.4 s", figures.max_momentary_lufs);
    let short_term_tip = window_tip("3 s", figures.max_short_term_lufs);
    let integrated_tip = match is_incomplete {
        true => "Some audio came too fast to measure, or was broken, and is missing from it.",
        false => "All since the last reset, after EBU R 128.",
    };
    let peak_tip = "The highest since the last reset, between samples too. Over 0, it clips.";
    let correlation_tip =
        "Over the last 0.4 s: +1 is mono, 0 is wide, and below 0 mono loses sound.";
    [
        row("Momentary loudness", "M · LUFS", &momentary_tip, figures.momentary_lufs),
        row("Short-term loudness", "S · LUFS", &short_term_tip, figures.short_term_lufs),
        Row {
            warning: is_incomplete.then_some("INCOMPLETE"),
            ..row("Integrated loudness", "I · LUFS", integrated_tip, figures.integrated_lufs)
        },
        row("Loudness range", "RANGE · LU", "From quiet passages to loud.", figures.range_lu),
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
fn paint_bar(ui: &Ui, space: Rect, figures: &Loudness) {
    let painter = ui.painter();
    let bar = Rect::from_x_y_ranges(space.right() - 24.0..=space.right() - 16.0, space.y_range());
    let y = |lufs: f64| remap_clamp(lufs, BAR_LUFS, bar.bottom().into()..=bar.top().into()) as f32;
    painter.rect_filled(bar, 2.0, theme::WELL);
    if let Some(lufs) = figures.momentary_lufs {
        painter.rect_filled(bar.with_min_y(y(lufs)), 2.0, theme::ACCENT.gamma_multiply(0.7));
    }
    if let Some(lufs) = figures.integrated_lufs {
        let ends = [bar.left() - 3.0, bar.right() + 3.0].map(|x| pos2(x, y(lufs)));
        hairline(painter, ends, theme::TEXT);
    }
    let steps_per_label = (28.0 / (y(-BAR_STEP_LU) - y(0.0)).max(1.0)).ceil() as usize;
    let marks = (0..).step_by(steps_per_label).map(|step| -BAR_STEP_LU * f64::from(step));
    for lufs in marks.take_while(|lufs| BAR_LUFS.contains(lufs)) {
        let (at, text) = (pos2(bar.left() - 6.0, y(lufs)), format::number(lufs, 0));
        painter.text(at, Align2::RIGHT_CENTER, text, theme::font(9.5), theme::TEXT_FAINT);
    }
}
