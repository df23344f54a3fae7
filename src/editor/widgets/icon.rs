//! Line drawings that stay sharp at any scale.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Icon {
    Chevron,
    List,
    Listen,
    Freeze,
    Tracks,
    Compare,
    Settings,
    Reset,
    Save,
    Delete,
    Eye,
    Spectrogram,
    Both,
    Spectrum,
    /// A curve's colour.
    Dot(Color32),
}

impl Icon {
    pub(super) fn width(self) -> f32 {
        if matches!(self, Self::Dot(_) | Self::Chevron) { 8.0 } else { 14.0 }
    }

    pub(super) fn paint(self, painter: &Painter, centre: Pos2, color: Color32) {
        let stroke = Stroke::new(1.3, color);
        let path = |points: &[(f32, f32)]| {
            painter.line(points.iter().map(|&(x, y)| centre + vec2(x, y)).collect(), stroke);
        };
        let bar = |left: f32, right: f32, y: f32| path(&[(left, y), (right, y)]);
        match self {
            Self::Chevron => path(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)]),
            Self::List => [-4.5, -0.5, 3.5].into_iter().for_each(|y| bar(-6.0, 6.0, y)),
            Self::Listen => {
                let on_band = |step: u8| Vec2::angled(PI + PI * f32::from(step) / 12.0);
                painter.line((0..=12).map(|step| centre + 5.5 * on_band(step)).collect(), stroke);
                for x in [-4.5, 4.5] {
                    let rect = Rect::from_center_size(centre + vec2(x, 3.0), vec2(3.0, 6.0));
                    painter.rect_filled(rect, 1.0, color);
                }
            }
            Self::Freeze => {
                for x in [-2.5, 2.5] {
                    let rect = Rect::from_center_size(centre + vec2(x, 0.0), vec2(3.0, 10.0));
                    painter.rect_filled(rect, 1.0, color);
                }
            }
            Self::Settings => {
                painter.circle_stroke(centre, 3.6, Stroke::new(2.0, color));
                for way in (0..8_u8).map(|tooth| Vec2::angled(TAU * f32::from(tooth) / 8.0)) {
                    painter.line_segment(
                        [4.0, 6.6].map(|at| centre + at * way),
                        Stroke::new(2.2, color),
                    );
                }
            }
            Self::Tracks => {
                for (left, right, y) in [(-6.5, 3.0, -4.0), (-3.0, 6.5, 0.0), (-6.5, 0.5, 4.0)] {
                    let [min, max] =
                        [(left, y - 1.3), (right, y + 1.3)].map(|(x, y)| centre + vec2(x, y));
                    painter.rect_filled(Rect::from_min_max(min, max), 1.0, color);
                }
            }
            Self::Compare => {
                path(&[(-7.0, 1.0), (-2.5, -5.0), (2.5, 0.0), (7.0, -4.0)]);
                path(&[(-7.0, 5.5), (-2.5, 0.5), (2.5, 5.0), (7.0, 3.0)]);
            }
            Self::Reset => {
                let angle = |step: u8| -0.85 * PI + 0.86 * TAU * f32::from(step) / 20.0;
                painter.line(
                    (0..=20).map(|step| centre + 5.0 * Vec2::angled(angle(step))).collect(),
                    stroke,
                );
                path(&[(-5.2, -6.0), (-5.0, -2.0), (-1.2, -2.0)]);
            }
            Self::Save => {
                path(&[(0.0, -6.0), (0.0, 2.0)]);
                path(&[(-3.2, -1.2), (0.0, 2.0), (3.2, -1.2)]);
                path(&[(-5.5, 2.0), (-5.5, 5.5), (5.5, 5.5), (5.5, 2.0)]);
            }
            Self::Delete => {
                path(&[(-4.0, -4.0), (4.0, 4.0)]);
                path(&[(-4.0, 4.0), (4.0, -4.0)]);
            }
            Self::Eye => {
                let lid = [(-6.0, 0.0), (-3.5, 2.8), (0.0, 3.8), (3.5, 2.8), (6.0, 0.0)];
                [lid, lid.map(|(x, y)| (x, -y))].iter().for_each(|lid| path(lid));
                painter.circle_filled(centre, 1.8, color);
            }
            Self::Spectrogram => {
                let dashes = [(-7.0, -1.0, -4.5), (2.0, 7.0, -4.5), (-4.0, 4.0, -0.5)];
                let low = [(-7.0, -3.0, 3.5), (0.0, 7.0, 3.5)];
                dashes.into_iter().chain(low).for_each(|(left, right, y)| bar(left, right, y));
            }
            Self::Both => {
                let frame = Rect::from_center_size(centre, vec2(14.0, 12.0));
                painter.rect_stroke(frame, 2.0, Stroke::new(1.0, color), StrokeKind::Inside);
                path(&[(2.5, -6.0), (2.5, 6.0)]);
            }
            Self::Spectrum => {
                path(&[(-7.0, 5.0), (-3.5, -5.0), (-0.5, 2.0), (2.5, -1.5), (7.0, 5.0)]);
            }
            Self::Dot(fill) => _ = painter.circle_filled(centre, 3.5, fill),
        }
    }
}
