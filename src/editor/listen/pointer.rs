//! What a press on the plots listens to.
//!
//! | Pressed | With | Gives |
//! |---|---|---|
//! | a key of the piano axis | | its note |
//! | the frozen spectrogram | anything but Shift | a box |
//! | a viewport's spectrogram | Ctrl or Cmd, or the Listen button | a box |
//! | a plot | Ctrl or Cmd, or the Listen button | a band |

use egui::{CursorIcon, Event, Modifiers, PointerButton, Pos2, Rect, Response};

use super::{Gesture, Listen};
use crate::analysis::Note;
use crate::draw::scales::FrequencyScale;
use crate::draw::{Direction, FrequencyAxis};
use crate::editor::plot::{Geometry, TimeAxis};
use crate::editor::widgets::{is_pressed_anew, is_pressed_on};
use crate::listen::{Band, Region};
use crate::live::Feed;
use crate::settings::ViewSettings;

/// The points of scrolling that halve or double the width.
const SCROLL_PER_DOUBLING: f32 = 140.0;
/// A box with a shorter side, in points, was a click.
const MIN_BOX_SIDE: f32 = 4.0;
/// The share of the keyboard's depth, at its right or lower edge, where all keys are white.
const WHITE_FRONT: f32 = 0.38;

/// The plots as they are on show.
#[derive(Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub(crate) geometry: &'a Geometry,
    pub(crate) view: &'a ViewSettings,
    /// Of the spectrogram, while it is frozen or shows a viewport.
    pub(crate) still_times: Option<TimeAxis>,
    pub(crate) is_frozen: bool,
}

impl Surface<'_> {
    fn keyboard_depth(self) -> f32 {
        let (scale, direction) = (FrequencyScale::of(self.view), self.geometry.axis.direction);
        scale.depth(direction) - FrequencyScale { shows_notes: false, ..scale }.depth(direction)
    }

    pub(super) fn keyboard(self) -> Option<FrequencyAxis> {
        self.view.note_axis.then(|| self.geometry.axis.margin(0.0, self.keyboard_depth()))
    }

    fn hz_at(self, point: Pos2) -> f64 {
        let axis = self.geometry.axis;
        axis.hz_at(axis.rect.clamp(point))
    }

    fn note_at(self, point: Pos2) -> Band {
        let (note, cents) = Note::nearest(self.hz_at(point), self.view.a4_hz);
        let (axis, depth) = (self.geometry.axis, self.keyboard_depth());
        let front = match axis.direction {
            Direction::Up => axis.margin(0.0, WHITE_FRONT * depth),
            Direction::Right => axis.margin((1.0 - WHITE_FRONT) * depth, depth),
        };
        let is_black = matches!(note.midi().rem_euclid(12), 1 | 3 | 6 | 8 | 10);
        let step = if is_black && front.rect.contains(point) { cents.signum() as i16 } else { 0 };
        let hz = Note::from_midi(note.midi() + step).frequency_hz(self.view.a4_hz);
        Band::note(hz, self.view.show_harmonics)
    }

    /// The time at `point`, if a box can begin there.
    fn box_time_at(self, point: Pos2) -> Option<f64> {
        let is_inside = self.geometry.spectrogram?.rect.contains(point);
        Some(self.still_times.filter(|_| is_inside)?.time_at(point))
    }

    fn is_a_box(self, region: Region) -> bool {
        self.box_rect(region)
            .is_some_and(|rect| rect.width() >= MIN_BOX_SIDE && rect.height() >= MIN_BOX_SIDE)
    }

    pub(super) fn box_rect(self, region: Region) -> Option<Rect> {
        let (pane, times) = self.geometry.spectrogram.zip(self.still_times)?;
        let band = pane.band(region.low_hz, region.high_hz);
        let rect = band.with_min_x(times.x(region.start_s)).with_max_x(times.x(region.end_s));
        Some(rect.intersect(pane.rect))
    }
}

fn place_of_release(event: &Event) -> Option<Pos2> {
    match *event {
        Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, .. } => {
            Some(pos)
        }
        _ => None,
    }
}

impl Listen {
    /// Returns true if the pointer is Listen's in this frame, and must not move the spectrogram.
    pub(crate) fn on_pointer(&mut self, plots: &Response, surface: Surface, feed: &Feed) -> bool {
        let (pointer, modifiers) = plots.ctx.input(|it| (it.pointer.clone(), it.modifiers));
        let is_pressed_anew = is_pressed_anew(&plots.ctx);
        // The pointer may have moved on since, within the same frame.
        let released_at = plots.ctx.input(|it| it.events.iter().find_map(place_of_release));
        if is_pressed_anew && self.is_held() {
            released_at.into_iter().for_each(|point| self.drag(point, surface));
            self.release(surface, feed);
        }
        if let Some(point) = pointer.press_origin().filter(|_| is_pressed_on(plots)) {
            self.press(point, modifiers, surface);
        }
        if !self.is_held() {
            return false;
        }
        plots.ctx.set_cursor_icon(CursorIcon::PointingHand);
        plots.ctx.request_repaint_after_secs(super::FRAME_S);
        if let Some(point) = released_at.filter(|_| !is_pressed_anew).or(pointer.latest_pos()) {
            self.drag(point, surface);
        }
        pointer.primary_down() || self.release(surface, feed)
    }

    /// Returns true if the wheel is Listen's in this frame, and must not zoom the spectrogram.
    pub(crate) fn on_wheel(&mut self, plots: &Response, surface: Surface) -> bool {
        // With Ctrl held, egui reports the wheel as a pinch.
        let (scroll, pinch) = plots.ctx.input(|it| (it.smooth_scroll_delta.y, it.zoom_delta()));
        let factor = (-scroll / SCROLL_PER_DOUBLING).exp2() / pinch;
        let is_ours = matches!(self.gesture, Gesture::Band(_)) || self.is_aiming(plots, surface);
        self.has_wheel = is_ours || (self.has_wheel && factor != 1.0);
        if self.has_wheel {
            let (min, max) = Band::WIDTH_OCTAVES.into_inner();
            self.width_octaves = (self.width_octaves * f64::from(factor)).clamp(min, max);
        }
        self.has_wheel
    }

    /// Whether a plain press would now give a band.
    fn is_aiming(&self, plots: &Response, surface: Surface) -> bool {
        let is_over_band = |point| {
            surface.geometry.axis.rect.contains(point) && surface.box_time_at(point).is_none()
        };
        self.is_armed && plots.hover_pos().is_some_and(is_over_band)
    }

    fn band_at(&self, point: Pos2, surface: Surface) -> Band {
        let (centre_hz, width_octaves) = (surface.hz_at(point), self.width_octaves);
        Band { centre_hz, width_octaves, has_harmonics: false }
    }

    fn press(&mut self, point: Pos2, modifiers: Modifiers, surface: Surface) {
        let gesture = if surface.keyboard().is_some_and(|keys| keys.rect.contains(point)) {
            Gesture::Note(surface.note_at(point))
        } else if modifiers.shift || !surface.geometry.axis.rect.contains(point) {
            // It moves the spectrogram, and a box stays.
            return;
        } else if let Some(time_s) = surface.box_time_at(point)
            && (surface.is_frozen || modifiers.command || self.is_armed)
        {
            let hz = surface.hz_at(point);
            let region = Region { start_s: time_s, end_s: time_s, low_hz: hz, high_hz: hz };
            Gesture::Drawing { time_s, hz, region }
        } else if modifiers.command || self.is_armed {
            Gesture::Band(self.band_at(point, surface))
        } else {
            return self.dismiss_box();
        };
        self.stop();
        match gesture {
            Gesture::Band(band) | Gesture::Note(band) => self.control.solo(band),
            _ => self.control.await_clip(),
        }
        self.gesture = gesture;
    }

    fn drag(&mut self, point: Pos2, surface: Surface) {
        let band_here = self.band_at(point, surface);
        match &mut self.gesture {
            Gesture::Band(band) => *band = band_here,
            Gesture::Note(note) => *note = surface.note_at(point),
            Gesture::Drawing { time_s, hz, region } => {
                let to_s = surface.still_times.map_or(*time_s, |times| times.time_at(point));
                let to_hz = surface.hz_at(point);
                (region.start_s, region.end_s) = (time_s.min(to_s), time_s.max(to_s));
                (region.low_hz, region.high_hz) = (hz.min(to_hz), hz.max(to_hz));
            }
            _ => (),
        }
        if let Gesture::Band(band) | Gesture::Note(band) = self.gesture {
            self.control.steer(band);
        }
    }

    /// Returns false after a mere click during Freeze, which may be half of a double-click.
    fn release(&mut self, surface: Surface, feed: &Feed) -> bool {
        let drawn = self.region();
        if let Some(region) = drawn.filter(|&region| surface.is_a_box(region)) {
            self.cut(region, feed);
            return true;
        }
        self.gesture = Gesture::None;
        self.stop();
        drawn.is_none()
    }
}
