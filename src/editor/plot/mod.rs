//! Draws a scene: the spectrogram, the spectrum, their scales and their key.
//!
//! Nothing that lasts is written over the data. Words go to the key, or to the status line.

pub(super) mod comparison;
mod cursor;
pub(super) mod curves;
pub(super) mod gain_strip;
mod geometry;
mod key;
mod labels;
mod lanes;
pub(super) mod marks;
mod masking;
mod navigation;
mod pane;
mod readout;
mod resolution;
mod ruler;
mod slots;
mod snap;
pub(super) mod song_strip;
mod spectrogram;
mod spectrum;
pub(super) mod stereo;
mod tag;
mod time_navigation;
mod trace;
mod tracer;

pub(crate) use trace::{CurveKind, Trace};
pub(crate) use tracer::Tracer;

use egui::{Painter, Rect};

use cursor::Cursor;
pub(super) use cursor::Pointer;
use geometry::ruler_rect;
pub(super) use geometry::{Geometry, TimeAxis};
pub(super) use navigation::{Free, sense, steer};
pub(super) use readout::Reading;
use spectrogram::Spectrogram;
use spectrum::Spectrum;
pub(super) use time_navigation::TimeNavigation;

use crate::draw::scales::FrequencyScale;
use crate::live::Pointed;
use crate::scene::{Pin, Shown};
use crate::settings::ViewSettings;
use pane::Pane;

/// The plots' tables and textures. These belong to one egui context.
#[derive(Default)]
pub(super) struct Plot {
    pub(super) spectrogram: Spectrogram,
    spectrum: Spectrum,
    tracer: Tracer,
}

/// What painting has found.
#[derive(Default)]
pub(super) struct Painted {
    /// All text with its place, for assistive technology.
    pub(super) texts: Vec<(Rect, String)>,
    /// Of what is under the pointer, the most important first.
    pub(super) readout: Vec<Reading>,
    pub(super) pointed: Option<Pointed>,
    /// The peak that a click would pin or let go.
    pub(super) pin: Option<Pin>,
}

impl Plot {
    /// `overlay` paints over the plots, and under the crosshair.
    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        geometry: &Geometry,
        Shown { scene, view }: Shown,
        pointer: Option<Pointer>,
        overlay: impl FnOnce(&Painter),
    ) -> Painted {
        let view = &ViewSettings { smoothing: view.level_smoothing(), ..view.clone() };
        let (shown, painter) = (Shown { scene, view }, &painter.with_clip_rect(geometry.area));
        let (scale, pixels_per_point) = (FrequencyScale::of(view), painter.pixels_per_point());
        let times = geometry
            .spectrogram
            .map(|pane| TimeAxis::new(pane.rect, scene.in_view(view), pixels_per_point));
        let span_s = pointer.zip(times).and_then(|(pointer, times)| {
            times.rect.contains(pointer.at).then(|| times.pixel_at(pointer.at))
        });
        // Over a still spectrogram, the pointer picks the moment that the live curve shows.
        let moment_s = span_s.as_ref().filter(|_| scene.is_paused || scene.viewport.is_some());
        let curves = geometry
            .spectrum
            .map_or(Vec::new(), |_| curves::on_show(shown, moment_s, &mut self.tracer));
        let cursor = pointer
            .map(|it| Cursor::new(it, geometry, span_s.clone(), &curves, shown, pixels_per_point));
        let mut painted = Painted::default();

        if let Some((pane, times)) = geometry.spectrogram.zip(times) {
            self.spectrogram.paint(painter, pane.rect, times, shown);
            lanes::paint(painter, pane, view);
            scale.paint_grid(painter, pane, true);
            let marks = marks::in_view(scene, times);
            marks::paint(painter, times, &marks, shown);
            marks::paint_selection(painter, times, scene);
            masking::paint_outline(painter, pane, times, scene);
            painted
                .texts
                .push((ruler_rect(pane.rect), ruler::paint(painter, times, &marks, scene)));
        }
        if let Some(axis) = geometry.spectrum {
            let pane = Pane { painter: &painter.with_clip_rect(axis.rect), axis, scene, view };
            if view.shows_comparison() {
                comparison::paint(pane);
            } else {
                self.spectrum.paint(pane, &curves);
                masking::paint_threshold(pane, &curves);
                for label in labels::paint(pane, &curves, moment_s.is_some()) {
                    if pointer.is_some_and(|pointer| label.rect.contains(pointer.at)) {
                        painted.pin = label.pin;
                    }
                    painted.texts.push((label.rect, label.text));
                }
            }
        }
        labels::paint_pin_lines(painter, geometry, shown);
        painted.texts.extend(key::paint(painter, geometry, shown, self.spectrogram.pan_palette()));
        if view.shows_comparison() {
            geometry.legend.paint(painter);
        } else {
            geometry.legend.paint_legend(painter, view.color_map);
        }
        scale.paint(painter, geometry.axis, cursor.as_ref().map(|cursor| cursor.hz));
        if let Some(layout) = scene.layout() {
            resolution::paint(painter, geometry.axis, scale.depth(geometry.axis.direction), layout);
        }
        overlay(painter);
        if let Some(cursor) = cursor {
            cursor.paint(painter, geometry, view);
            painted.pin = painted.pin.or(cursor.pin);
            painted.pointed = cursor.pointed;
            painted.readout = readout::of(&cursor, times, shown);
        }
        painted
    }
}
