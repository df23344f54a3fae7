//! Draws a scene: the spectrogram, the spectrum, their scales and what lies over them.

pub(super) mod comparison;
mod cursor;
pub(super) mod gain_strip;
mod geometry;
mod marks;
mod navigation;
mod pane;
mod peaks;
mod resolution;
mod ruler;
mod slots;
pub(super) mod song_strip;
mod spectrogram;
mod spectrum;
pub(super) mod stereo;
mod tag;
mod threshold;
mod time_navigation;
mod trace;
pub(super) mod tracks;

pub(crate) use trace::{CurveKind, Trace};

use egui::{Painter, Pos2, Rect};

use cursor::Cursor;
use geometry::ruler_rect;
pub(super) use geometry::{Geometry, TimeAxis};
pub(super) use navigation::{Free, sense, steer};
use spectrogram::Spectrogram;
use spectrum::Spectrum;
pub(super) use time_navigation::TimeNavigation;

use crate::draw::scales::FrequencyScale;
use crate::scene::Shown;
use crate::settings::{Smoothing, ViewSettings};
use pane::Pane;

/// The plots' textures. They belong to one egui context.
#[derive(Default)]
pub(super) struct Plot {
    pub(super) spectrogram: Spectrogram,
    spectrum: Spectrum,
}

impl Plot {
    /// Returns the readouts that were drawn, with their places, for assistive technology.
    /// `overlay` paints over the plots, and under the pointer's readout.
    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        geometry: &Geometry,
        shown @ Shown { scene, view }: Shown,
        pointer: Option<Pos2>,
        overlay: impl FnOnce(&Painter),
    ) -> Vec<(Rect, String)> {
        let painter = &painter.with_clip_rect(geometry.area);
        let (scale, pixels_per_point) = (FrequencyScale::of(view), painter.pixels_per_point());
        let times = geometry
            .spectrogram
            .map(|pane| TimeAxis::new(pane.rect, scene.in_view(view), pixels_per_point));
        let mut cursor =
            pointer.map(|point| Cursor::new(point, geometry, times, shown, pixels_per_point));
        let mut readouts = Vec::new();

        if let Some((pane, times)) = geometry.spectrogram.zip(times) {
            self.spectrogram.paint(painter, pane.rect, times, shown);
            scale.paint_grid(painter, pane, true);
            let marks = marks::in_view(scene, times);
            marks::paint(painter, times, &marks, shown);
            marks::paint_selection(painter, times, scene);
            if let Some(palette) =
                self.spectrogram.pan_palette().filter(|_| scene.pair.pair.is_none())
            {
                stereo::paint_key(painter, pane.rect, palette);
            }
            readouts.push((ruler_rect(pane.rect), ruler::paint(painter, times, &marks, scene)));
        }
        let clipped = geometry.spectrum.map(|axis| (painter.with_clip_rect(axis.rect), axis));
        let pane =
            clipped.as_ref().map(|(painter, axis)| Pane { painter, axis: *axis, scene, view });
        if let Some(pane) = pane.filter(|_| view.shows_comparison()) {
            comparison::paint(pane);
        } else if let Some(pane) = pane {
            // Over a still spectrogram, the pointer picks the moment that the live curve shows.
            let is_still = scene.is_paused || scene.viewport.is_some();
            let picking = cursor.as_mut().filter(|cursor| is_still && cursor.span_s.is_some());
            let moment_s = picking.as_ref().and_then(|cursor| cursor.span_s.clone());
            let moment = picking.and_then(|cursor| cursor.trace.take());
            // Labels keep off the live curve, but would cover those of stereo or of tracks.
            let is_busy = view.shows_tracks()
                || (view.has_stereo_curve() && scene.layout().is_some_and(|it| it.has_positions));
            let shows_labels =
                view.show_peak_labels && view.show_live && moment.is_none() && !is_busy;
            self.spectrum.paint(pane, moment);
            tracks::paint_curves(pane, moment_s.as_ref());
            threshold::paint(pane);
            stereo::paint_curves(pane);
            if shows_labels {
                // A label marks its tone's true level, which smoothing takes from the curve.
                let exact = ViewSettings { smoothing: Smoothing::Off, ..view.clone() };
                readouts.extend(peaks::paint(Pane { view: &exact, ..pane }));
            }
        }
        let first_pane = geometry.spectrogram.unwrap_or(geometry.axis);
        if scene.pair.pair.is_some() && geometry.spectrogram.is_some() {
            readouts.extend(comparison::paint_key(painter, first_pane.rect, scene, view));
        } else if geometry.spectrogram.is_some() || !view.shows_comparison() {
            readouts.extend(tracks::paint_key(painter, first_pane.rect, scene));
        }
        match view.shows_comparison() {
            true => geometry.legend.paint(painter),
            false => geometry.legend.paint_legend(painter, view.color_map),
        }
        scale.paint(painter, geometry.axis, cursor.as_ref().map(|cursor| cursor.hz));
        if let Some(layout) = scene.layout() {
            resolution::paint(painter, geometry.axis, scale.depth(geometry.axis.direction), layout);
        }
        overlay(painter);
        readouts.extend(cursor.map(|cursor| cursor.paint(painter, geometry.axis, view)));
        readouts
    }
}
