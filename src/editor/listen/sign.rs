//! What shows while Listen is on: a frame round the plots, what is heard, and a line of words.

use egui::{Align, Color32, Layout, Painter, Rect, Stroke, StrokeKind, Ui, UiBuilder, vec2};

use super::{Gesture, Listen, Surface};
use crate::analysis::Note;
use crate::draw::{Direction, format, theme};
use crate::editor::export::Export;
use crate::editor::widgets::notices::{self, Notice};
use crate::editor::widgets::{Button, HEIGHT, Icon};
use crate::listen::{Band, Ended};

/// Over what is not heard.
const SHADE: Color32 = Color32::from_black_alpha(130);
const MARGIN: f32 = 8.0;
/// For the longest words, or those of a box with its buttons.
const MIN_ROW_WIDTH: f32 = 320.0;
const PADDING: f32 = 9.0;

impl Listen {
    /// The room that [`Self::show`] takes at the top of the plots.
    pub(crate) fn sign_height(&self) -> f32 {
        if self.words(0.0).is_some() { HEIGHT + 4.0 } else { 0.0 }
    }

    /// Outlines the band or the box, and shades the rest.
    pub(crate) fn paint_heard(&self, painter: &Painter, surface: Surface) {
        match self.gesture {
            Gesture::Band(band) | Gesture::Note(band) => paint_band(painter, surface, band),
            _ => self.paint_box(painter, surface),
        }
    }

    /// Returns what the user wants saved.
    pub(crate) fn show(&mut self, ui: &mut Ui, surface: Surface) -> Option<Export> {
        let (area, plots) = (surface.geometry.area, surface.geometry.axis.rect);
        let painter = ui.painter().with_clip_rect(area);
        self.buttons = Rect::NOTHING;
        let words = self.words(surface.view.a4_hz)?;
        let is_sounding = self.is_sounding();
        if is_sounding {
            painter.rect_stroke(area, 0.0, Stroke::new(2.0, theme::ACCENT), StrokeKind::Inside);
        }

        let row_width = (plots.right() - area.left()).max(MIN_ROW_WIDTH).min(area.width());
        let row = Rect::from_min_size(area.min, vec2(row_width, HEIGHT));
        let row = row.shrink2(vec2(10.0, 0.0)).translate(vec2(0.0, MARGIN));
        let layout = Layout::right_to_left(Align::Center);
        let ui = &mut ui.new_child(UiBuilder::new().id_salt("listen").max_rect(row).layout(layout));
        ui.spacing_mut().item_spacing.x = 4.0;
        let export = self.box_buttons(ui);
        self.buttons = ui.min_rect();
        let (fill, ink) = match is_sounding {
            true => (theme::ACCENT, theme::WELL),
            false => (theme::CONTROL, theme::TEXT),
        };
        let galley = painter.layout_no_wrap(words.clone(), theme::strong_font(12.0), ink);
        let (_, rect) = ui.allocate_space(vec2(galley.size().x + 2.0 * PADDING, HEIGHT));
        painter.rect_filled(rect, 4.0, fill);
        painter.galley((rect.center() - galley.size() / 2.0).round(), galley, ink);
        notices::announce(ui, ("listen", 0), rect, &words);
        export
    }

    fn box_buttons(&mut self, ui: &mut Ui) -> Option<Export> {
        self.region()?;
        let tip = "Dismisses the box and brings your audio back. So does Escape, or a click.";
        if Button::new("Stop", tip).icon(Icon::Delete).push(ui).clicked() {
            self.stop();
            ui.ctx().request_repaint();
        }
        let clip = self.clip()?.clone();
        let save = Button::new("Save WAV", "Exports the sound of the box to your Basilar folder.");
        save.icon(Icon::Save).caption("WAV").push(ui).clicked().then_some(Export::Box(clip))
    }

    fn is_sounding(&self) -> bool {
        let has_sound = matches!(self.gesture, Gesture::Band(_) | Gesture::Note(_));
        self.obstacle.is_none() && (has_sound || self.clip().is_some())
    }

    fn words(&self, a4_hz: f64) -> Option<String> {
        Some(match self.gesture {
            Gesture::None | Gesture::Spent | Gesture::Drawing { .. } => return None,
            Gesture::Box(_, None) => "No audio in the box".to_owned(),
            Gesture::Cutting(..) => "Cutting the box…".to_owned(),
            _ if self.obstacle.is_some() => "Cannot listen".to_owned(),
            Gesture::Box(..) => "Listening to the box".to_owned(),
            Gesture::Band(Band { centre_hz, width_octaves, .. }) => {
                format!("Listening to {}, {}", format::frequency(centre_hz), width(width_octaves))
            }
            Gesture::Note(Band { centre_hz, has_harmonics, .. }) => {
                let more = if has_harmonics { " and its harmonics" } else { "" };
                format!("Listening to {}{more}", Note::nearest(centre_hz, a4_hz).0)
            }
        })
    }

    pub(crate) fn notice(&self, can_draw_box: bool) -> Option<Notice> {
        let lowered_db = self.clip().map_or(0.0, |clip| -20.0 * clip.gain.log10());
        let (text, color) = match (self.obstacle, &self.gesture) {
            (Some(Ended::Offline), _) => ("An offline render is never changed".into(), theme::TEXT),
            (Some(_), _) => ("Nothing can be heard while no audio runs".into(), theme::TEXT),
            _ if (0.05..200.0).contains(&lowered_db) => {
                let lowered = format::number(lowered_db, 1);
                (format!("Played {lowered} dB lower, as the cut raised its peaks"), theme::TEXT_DIM)
            }
            (None, Gesture::None) if self.is_armed && can_draw_box => {
                ("Drag a box to hear it".into(), theme::ACCENT)
            }
            (None, Gesture::None) if self.is_armed => (
                format!("Press on a frequency to hear it, {}", width(self.width_octaves)),
                theme::ACCENT,
            ),
            _ => return None,
        };
        Some(Notice { text, color })
    }

    fn paint_box(&self, painter: &Painter, surface: Surface) {
        let rect = self.region().and_then(|region| surface.box_rect(region));
        let Some((rect, pane)) = rect.zip(surface.geometry.spectrogram) else { return };
        if !rect.is_positive() {
            return;
        }
        let (pane, beside) =
            (pane.rect, rect.with_min_x(pane.rect.left()).with_max_x(pane.rect.right()));
        let around = [
            pane.with_max_y(rect.top()),
            pane.with_min_y(rect.bottom()),
            beside.with_max_x(rect.left()),
            beside.with_min_x(rect.right()),
        ];
        around.into_iter().for_each(|part| _ = painter.rect_filled(part, 0.0, SHADE));
        painter.rect_stroke(rect, 0.0, Stroke::new(1.0, theme::ACCENT), StrokeKind::Outside);
        let clip = self.clip().filter(|_| self.is_sounding());
        if let Some((clip, times)) = clip.zip(surface.still_times) {
            let x = times.x(clip.played_s());
            painter.with_clip_rect(rect).vline(x, rect.y_range(), Stroke::new(1.0, theme::TEXT));
        }
    }
}

fn width(octaves: f64) -> String {
    match format::trimmed(12.0 * octaves, 1).as_str() {
        "1" => "1 semitone wide".to_owned(),
        semitones => format!("{semitones} semitones wide"),
    }
}

fn paint_band(painter: &Painter, surface: Surface, band: Band) {
    let axis = surface.geometry.axis;
    let mut shaded_from_hz = axis.range.low_hz;
    for [low_hz, high_hz] in band.edges_hz() {
        painter.rect_filled(axis.band(shaded_from_hz, low_hz), 0.0, SHADE);
        shaded_from_hz = high_hz;
    }
    painter.rect_filled(axis.band(shaded_from_hz, axis.range.high_hz), 0.0, SHADE);
    let Some([low_hz, high_hz]) = band.edges_hz().next() else { return };
    let margin = match axis.direction {
        Direction::Up => vec2(0.0, 1.0),
        Direction::Right => vec2(1.0, 0.0),
    };
    let outline = axis.band(low_hz, high_hz).expand2(margin);
    painter.rect_stroke(outline, 0.0, Stroke::new(1.0, theme::ACCENT), StrokeKind::Inside);
    if let Some(keys) = surface.keyboard() {
        painter.rect_filled(keys.band(low_hz, high_hz), 0.0, theme::ACCENT);
    }
}
