//! The strip at the right edge: the loudness of the moment, that of the measured range, and the
//! speakers of surround.

use egui::{
    Align2, Color32, CursorIcon, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, remap_clamp,
    vec2,
};

use super::range_menu;
use crate::analysis::loudness::{Loudness, is_over};
use crate::analysis::speakers::{NamedLayout, Origin, Speakers};
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::editor::widgets::{menu, menu_row};
use crate::live::Metered;
use crate::scene::Scene;
use crate::settings::ViewSettings;

pub(crate) const WIDTH: f32 = 92.0;
const MIN_BAR_HEIGHT: f32 = 24.0;
const BAR_LUFS: std::ops::RangeInclusive<f64> = -42.0..=0.0;
const BAR_STEP_LU: f64 = 6.0;
const CLIP: &str = "CLIP";

#[derive(Clone, Copy, PartialEq)]
enum Size {
    /// The caption and the figure side by side.
    Small,
    /// The caption over a text, or over a large figure.
    Words,
    Large,
}

impl Size {
    fn height(self) -> f32 {
        match self {
            Self::Small => 15.0,
            Self::Words => 29.0,
            Self::Large => 44.0,
        }
    }
}

struct Row {
    name: &'static str,
    caption: String,
    tip: String,
    text: Option<String>,
    size: Size,
    /// Shown in place of the caption.
    warning: Option<&'static str>,
}

/// Returns true if CLIP was clicked.
pub(crate) fn show(ui: &Ui, rect: Rect, scene: &Scene, view: &mut ViewSettings) -> bool {
    let status = &scene.lead().status;
    let problem = status.loudness.as_ref().and_then(|metered| metered.as_ref().err());
    let metered = status.metered();
    let speakers = (status.speakers.as_ref())
        .filter(|(speakers, origin)| !speakers.is_mono_or_stereo() || *origin == Origin::User);
    let mut rows = vec![range_row(scene, view)];
    rows.extend(range_rows(&metered, view.target_lufs));
    let (moment, speakers_height) =
        (moment_rows(&metered.figures), speakers.map_or(0.0, |_| Size::Words.height()));
    let height = |rows: &[Row]| rows.iter().map(|row| row.size.height()).sum::<f32>();
    let room = rect.height() - height(&moment) - speakers_height - 4.0;
    // A low window leaves the least of them out.
    while height(&rows) > room && rows.pop_if(|row| row.size == Size::Small).is_some() {}
    let mut top = rect.top();
    let bar = rect.with_min_y(top + height(&rows)).with_max_y(top + room).shrink2(vec2(0.0, 12.0));
    if bar.height() >= MIN_BAR_HEIGHT {
        paint_bar(ui, bar, &metered.figures);
    }
    let (under_bar, bar_height) = (moment[0].name, (room - height(&rows)).max(0.0));
    rows.extend(moment);
    let mut next_rect = |row: &Row| {
        top += row.size.height() + if row.name == under_bar { bar_height } else { 0.0 };
        Rect::from_x_y_ranges(rect.x_range(), top - row.size.height()..=top)
    };

    let mut is_clicked = false;
    for row in rows {
        let tip = match problem {
            Some(reason) => format!("No figures here: {reason}."),
            None => format!("{}. {}", row.name, row.tip),
        };
        let is_clip = row.warning == Some(CLIP);
        let response = row
            .show(ui, next_rect(&row), if is_clip { Role::Button } else { Role::Label })
            .on_hover_text(tip);
        is_clicked |= is_clip && response.on_hover_cursor(CursorIcon::PointingHand).clicked();
    }
    if let Some((speakers, origin)) = speakers {
        let row = speakers_row(speakers, *origin);
        let opener = row.show(ui, next_rect(&row), Role::ComboBox).on_hover_text(row.tip);
        layout_menu(&opener, speakers.as_slice().len(), *origin, &mut view.speakers);
    }
    is_clicked
}

impl Row {
    fn new(name: &'static str, caption: &str, tip: &str, value: Option<f64>) -> Self {
        let text = value.filter(|value| *value > -99.95).map(|value| format::number(value, 1));
        Self {
            name,
            caption: caption.to_owned(),
            tip: tip.to_owned(),
            text,
            size: Size::Small,
            warning: None,
        }
    }

    fn show(&self, ui: &Ui, rect: Rect, role: Role) -> Response {
        let (text, caption) =
            (self.text.as_deref().unwrap_or("–"), self.warning.unwrap_or(&self.caption));
        let [caption_color, color] = match self.warning {
            Some(_) => [theme::WARNING; 2],
            None => [theme::TEXT_DIM, theme::TEXT],
        };
        let write = |anchor: Align2, y: f32, text: &str, size: f32, color: Color32| {
            let at = anchor.pos_in_rect(&rect.shrink2(vec2(6.0, 0.0))) + vec2(0.0, y);
            ui.painter().text(at, anchor, text, theme::font(size), color);
        };
        if self.size == Size::Small {
            write(Align2::LEFT_CENTER, 0.0, caption, 9.0, caption_color);
            write(Align2::RIGHT_CENTER, 0.0, text, 11.0, color);
        } else {
            let is_large = self.size == Size::Large;
            write(
                Align2::CENTER_CENTER,
                if is_large { -12.0 } else { -4.0 },
                caption,
                8.5,
                caption_color,
            );
            write(Align2::CENTER_CENTER, 7.0, text, if is_large { 26.0 } else { 10.5 }, color);
        }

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
        caption: "SPEAKERS".to_owned(),
        size: Size::Words,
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

fn moment_rows(figures: &Loudness) -> [Row; 3] {
    let correlation_tip =
        "Over the last 0.4 s: +1 is mono, 0 is wide, and below 0 mono loses sound.";
    [
        Row::new("Momentary loudness", "M", "The last 0.4 s, in LUFS.", figures.momentary_lufs),
        Row::new("Short-term loudness", "S", "The last 3 s, in LUFS.", figures.short_term_lufs),
        Row {
            text: figures.momentary_correlation.map(|value| format::correlation(value as f32)),
            ..Row::new("Overall correlation", "CORREL.", correlation_tip, None)
        },
    ]
}

fn range_row(scene: &Scene, view: &ViewSettings) -> Row {
    let text = match range_menu::played_share(scene) {
        _ if scene.lead().status.is_measuring && scene.measured.is_some() => {
            Some("Measuring…".to_owned())
        }
        Some(share) => Some(format!("{} % played", (100.0 * share).floor())),
        None => scene.measured.map(range_menu::extent),
    };
    let tip = range_menu::describe(scene)
        .map_or(String::new(), |words| format!("The figures below are of this: {words}."));
    Row {
        text,
        size: Size::Words,
        ..Row::new("Measured range", &range_menu::name(scene, view).to_uppercase(), &tip, None)
    }
}

fn range_rows(&Metered { figures, is_incomplete }: &Metered, target_lufs: f64) -> [Row; 7] {
    let integrated_tip = match is_incomplete {
        true => "Some audio came too fast to measure, or was broken, and is missing from it.",
        false => "After EBU R 128.",
    };
    let target_tip = format!(
        "How many LU louder than {} LUFS. Settings has the target.",
        format::trimmed(target_lufs, 1)
    );
    let is_clipped = figures.true_peak_dbtp.is_some_and(is_over);
    let peak_tip = match is_clipped {
        true => "Over 0, it clips. Click to go to the next over.",
        false => "The highest, between samples too. Over 0, it clips.",
    };
    [
        Row {
            size: Size::Large,
            warning: is_incomplete.then_some("INCOMPLETE"),
            ..Row::new(
                "Integrated loudness",
                "INTEGRATED LUFS",
                integrated_tip,
                figures.integrated_lufs,
            )
        },
        Row {
            size: Size::Large,
            warning: is_clipped.then_some(CLIP),
            ..Row::new("True peak", "TRUE PEAK dBTP", peak_tip, figures.true_peak_dbtp)
        },
        Row {
            text: figures.over_target_lu(target_lufs).map(|lu| format::signed(lu, 1)),
            ..Row::new("Distance to target", "TARGET", &target_tip, None)
        },
        Row::new("Loudness range", "LRA", "From quiet passages to loud, in LU.", figures.range_lu),
        Row::new(
            "Peak to loudness ratio",
            "PLR",
            "True peak less integrated loudness.",
            figures.plr_db(),
        ),
        Row::new(
            "Highest momentary",
            "MAX M",
            "The loudest 0.4 s, in LUFS.",
            figures.max_momentary_lufs,
        ),
        Row::new(
            "Highest short-term",
            "MAX S",
            "The loudest 3 s, in LUFS.",
            figures.max_short_term_lufs,
        ),
    ]
}

/// Momentary loudness as a bar, and integrated loudness as a line across it.
fn paint_bar(ui: &Ui, space: Rect, figures: &Loudness) {
    let painter = ui.painter();
    let bar = Rect::from_x_y_ranges(space.right() - 34.0..=space.right() - 26.0, space.y_range());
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
