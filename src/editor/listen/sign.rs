//! What shows while Listen is on: a frame round the plots, what is heard, and a line of words.

use egui::{Color32, Painter, Rect, Stroke, StrokeKind, Ui, vec2};

use super::{Gesture, Listen, Surface};
use crate::analysis::Note;
use crate::draw::names::lay_out_name;
use crate::draw::{Direction, format, theme};
use crate::editor::export::Export;
use crate::editor::widgets::notices::{self, Notice};
use crate::editor::widgets::{Button, HEIGHT, Icon};
use crate::listen::{Band, Clip, Ended, Fold};
use crate::scene::Shown;

/// Over what is not heard.
const SHADE: Color32 = Color32::from_black_alpha(130);
const PADDING: f32 = 9.0;
/// Of the status line, which is left to the notices.
const FREE_WIDTH: f32 = 120.0;

impl Listen {
    /// Outlines the band or the box, and shades the rest.
    pub(crate) fn paint_heard(&self, painter: &Painter, surface: Surface) {
        match self.gesture {
            Gesture::Band(band) | Gesture::Note(band) => paint_band(painter, surface, band),
            _ => self.paint_box(painter, surface),
        }
    }

    pub(crate) fn paint_frame(&self, painter: &Painter, area: Rect) {
        if self.is_sounding() {
            painter.rect_stroke(area, 0.0, Stroke::new(2.0, theme::ACCENT), StrokeKind::Inside);
        }
    }

    /// Its part of the status line, from right to left. Returns what the user wants saved.
    pub(crate) fn show(&mut self, ui: &mut Ui, shown: Shown) -> Option<Export> {
        let export = self.box_buttons(ui);
        if self.region().is_none() {
            self.hold_buttons(ui, shown);
        }
        let words = self.words(shown)?;
        let (fill, ink) = if self.is_sounding() {
            (theme::ACCENT, theme::WELL)
        } else {
            (theme::CONTROL, theme::TEXT)
        };
        let galley =
            lay_out_name(ui.painter(), &words, 12.0, ink, ui.available_width() - FREE_WIDTH);
        let (_, rect) = ui.allocate_space(vec2(galley.size().x + 2.0 * PADDING, HEIGHT));
        ui.painter().rect_filled(rect, 4.0, fill);
        ui.painter().galley((rect.center() - galley.size() / 2.0).round(), galley, ink);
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

    /// The clip of a box or of B.
    fn heard_clip(&self) -> Option<&Clip> {
        match &self.gesture {
            Gesture::SideB(side) => side.clip.as_deref(),
            _ => self.clip().map(|clip| &**clip),
        }
    }

    fn is_sounding(&self) -> bool {
        let has_sound =
            matches!(self.gesture, Gesture::Band(_) | Gesture::Note(_) | Gesture::Fold(_));
        self.obstacle.is_none() && (has_sound || self.heard_clip().is_some())
    }

    fn words(&self, Shown { scene, view }: Shown) -> Option<String> {
        Some(match self.gesture {
            Gesture::None | Gesture::Spent | Gesture::Drawing { .. } => return None,
            Gesture::Box(_, None) => "No audio in the box".to_owned(),
            Gesture::Cutting(..) => "Cutting the box…".to_owned(),
            _ if self.obstacle.is_some() => "Cannot listen".to_owned(),
            Gesture::Box(..) if self.mix.name.is_empty() => "Listening to the box".to_owned(),
            Gesture::Box(..) => format!("Listening to {}", self.mix.name),
            Gesture::Fold(Fold::Mono) => "Listening to mono".to_owned(),
            Gesture::Fold(Fold::Side) => "Listening to side".to_owned(),
            Gesture::SideB(ref side) if side.clip.is_none() => side.waiting(scene),
            Gesture::SideB(ref side) => format!("Listening to {}", side.name),
            Gesture::Band(Band { centre_hz, width_octaves, .. }) => {
                format!("Listening to {}, {}", format::frequency(centre_hz), width(width_octaves))
            }
            Gesture::Note(Band { centre_hz, has_harmonics, .. }) => {
                let more = if has_harmonics { " and its harmonics" } else { "" };
                format!("Listening to {}{more}", Note::nearest(centre_hz, view.a4_hz).0)
            }
        })
    }

    pub(crate) fn notice(&self, can_draw_box: bool) -> Option<Notice> {
        let lowered_db = self.heard_clip().map_or(0.0, |clip| clip.lowered_db);
        if let Some(complaint) = self.complaints.iter().next().filter(|_| !self.is_sounding()) {
            return Some(complaint);
        }
        let (text, color) = match (self.obstacle, &self.gesture) {
            (Some(Ended::Offline), _) => ("An offline render is never changed".into(), theme::TEXT),
            (Some(_), _) => ("Nothing can be heard while no audio runs".into(), theme::TEXT),
            _ if (0.05..200.0).contains(&lowered_db) => {
                let lowered = format::number(lowered_db, 1);
                let what = if self.clip().is_some() { "Played" } else { "Not matched:" };
                (
                    format!("{what} {lowered} dB lower. Listen raises nothing by over 3 dB."),
                    theme::TEXT,
                )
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
