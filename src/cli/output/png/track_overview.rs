//! Several whole files in one image, coloured by track, under a key of their names.

use egui::{Color32, ColorImage, Painter, Pos2, Rect, Stroke, StrokeKind, pos2, vec2};

use super::figure::CAPTION_HEIGHT;
use super::{ImageOptions, Overview};
use crate::analysis::Analyzer;
use crate::analysis::masking::{MaskedRange, MaskingDriver, MaskingSummary};
use crate::draw::names::lay_out_name;
use crate::draw::{Image, Owner, RowMap, TrackPalette, grey, theme, track_color};

/// The key takes another row before its entries get narrower than this.
const MIN_ENTRY_WIDTH: f32 = 150.0;
const SWATCH_SIZE: f32 = 11.0;
const TEXT_INDENT: f32 = SWATCH_SIZE + 6.0;
const ENTRY_GAP: f32 = 16.0;
const TEXT_SIZE: f32 = 12.0;

/// Where one track is masked.
pub(crate) struct Marks<'a> {
    pub(crate) driver: &'a MaskingDriver,
    pub(crate) summary: &'a MaskingSummary,
    pub(crate) listed: Vec<MaskedRange>,
    /// The time of the driver's column 0, and from one to the next.
    pub(crate) start_s: f64,
    pub(crate) hop_s: f64,
}

pub(crate) struct TrackOverview<'a> {
    names: &'a [String],
    tracks: Vec<Overview>,
    palette: TrackPalette,
}

impl<'a> TrackOverview<'a> {
    pub(crate) fn new(
        options: &ImageOptions,
        names: &'a [String],
        analyzer: &Analyzer,
        sample_rate_hz: f64,
    ) -> Self {
        let track =
            |_| Overview::new(options, analyzer.bins(), sample_rate_hz, analyzer.hop_samples());
        let colors: Vec<Color32> = (0..names.len()).map(track_color).collect();
        let tracks = names.iter().map(track).collect();
        Self { names, tracks, palette: TrackPalette::new(&colors) }
    }

    /// Takes the next column of each track.
    pub(crate) fn push(&mut self, columns: &[&[f32]]) {
        self.tracks.iter_mut().zip(columns).for_each(|(track, column)| track.push(column));
    }

    /// Takes so many columns in which all tracks are silent.
    pub(crate) fn skip(&mut self, columns: usize) {
        self.tracks.iter_mut().for_each(|track| track.skip(columns));
    }

    /// The most that it takes for so many columns.
    pub(crate) fn bytes(&self, columns: usize) -> usize {
        self.tracks.iter().map(|track| track.bytes(columns)).sum()
    }

    /// `notes` stand under the key, as far as the image has room for them.
    pub(crate) fn finish(mut self, marked: Option<Marks>, notes: &[String]) -> Image {
        let figure = &mut self.tracks[0].figure;
        let per_row = (figure.captions().width() / MIN_ENTRY_WIDTH).max(1.0) as usize;
        let wanted_rows = self.names.len().div_ceil(per_row);
        let key_rows = figure.make_room_for_captions(wanted_rows + notes.len()).min(wanted_rows);
        let (first, figure) = (&self.tracks[0], &self.tracks[0].figure);
        let loudest_db = self.tracks.iter().map(Overview::loudest_db).fold(f32::MIN, f32::max);
        let treble_db = self.tracks.iter().filter_map(Overview::treble_db).reduce(f32::max);
        let levels = figure.levels(loudest_db, treble_db);

        let [width, height] = figure.plot_size_px();
        let rows = first.row_map();
        let marked = marked.map(|marks| {
            let fractions = marks.driver.model.centres_hz().iter().map(|&hz| figure.fraction(hz));
            (marks, RowMap::from_fractions(fractions, height))
        });
        let mut plot = ColorImage::filled([width, height], Color32::BLACK);
        let mut is_masked = vec![vec![false; height]; width];
        for x in 0..width {
            let mut owners = vec![Owner::default(); height];
            for (track, overview) in self.tracks.iter().enumerate() {
                let shades = overview.shades(x, levels);
                let pixels = owners.iter_mut().zip(rows.rows(&shades, 0.0));
                pixels.for_each(|(owner, shade)| owner.add(track, shade));
            }
            let masked: Vec<f32> = marked.as_ref().map_or(vec![0.0; height], |(marks, rows)| {
                let column = ((first.time_s(x) - marks.start_s) / marks.hop_s).round() as u64;
                let marks = Vec::from_iter(
                    marks.driver.marks(column, marks.summary, &marks.listed).map(f32::from),
                );
                rows.rows(&marks, 0.0).collect()
            });
            for ((y, owner), masked) in (0..height).rev().zip(owners).zip(masked) {
                (plot[(x, y)], is_masked[x][y]) = (self.palette.color(owner), masked > 0.5);
            }
        }
        outline(&mut plot, &is_masked);
        figure.draw_with(plot, levels, first.duration_s(), |painter, legend| {
            paint_greys(painter, legend.rect);
            legend.paint(painter);
            self.paint_captions(painter, figure.captions(), key_rows, notes);
        })
    }

    fn paint_captions(&self, painter: &Painter, space: Rect, key_rows: usize, notes: &[String]) {
        let row_start =
            |row: usize| pos2(space.left(), space.top() + (row as f32 + 0.4) * CAPTION_HEIGHT);
        let per_row = self.names.len().div_ceil(key_rows);
        for (row, names) in self.names.chunks(per_row).enumerate() {
            let mut at = row_start(row);
            for (position, name) in names.iter().enumerate() {
                painter.rect_filled(swatch(at), 2.0, self.palette.line(row * per_row + position));
                let width = (space.right() - at.x) / (names.len() - position) as f32 - ENTRY_GAP;
                at.x = write(painter, at, name, width) + ENTRY_GAP;
            }
        }
        let rows = (key_rows..).map(row_start).take_while(|at| at.y < space.bottom());
        for (index, (note, at)) in notes.iter().zip(rows).enumerate() {
            if index == 0 {
                painter.rect_stroke(
                    swatch(at),
                    0.0,
                    Stroke::new(1.0, Color32::WHITE),
                    StrokeKind::Inside,
                );
            }
            write(painter, at, note, space.width());
        }
    }
}

fn swatch(at: Pos2) -> Rect {
    Rect::from_min_size(at - vec2(0.0, SWATCH_SIZE / 2.0), vec2(SWATCH_SIZE, SWATCH_SIZE))
}

/// Writes beside a swatch, and returns where the text ends.
fn write(painter: &Painter, at: Pos2, text: &str, width: f32) -> f32 {
    let galley = lay_out_name(painter, text, TEXT_SIZE, theme::TEXT, width - TEXT_INDENT);
    let size = galley.size();
    painter.galley(at + vec2(TEXT_INDENT, -size.y / 2.0), galley, theme::TEXT);
    at.x + TEXT_INDENT + size.x
}

/// White on the pixels that lie along the edge of a region. `is_inside` goes by column.
fn outline(plot: &mut ColorImage, is_inside: &[Vec<bool>]) {
    let at = |x: usize, y: usize| is_inside.get(x).is_some_and(|it| it.get(y) == Some(&true));
    let [width, height] = plot.size;
    for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
        let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        if at(x, y) && around.into_iter().any(|(x, y)| !at(x, y)) {
            plot[(x, y)] = Color32::WHITE;
        }
    }
}

fn paint_greys(painter: &Painter, rect: Rect) {
    let scale = painter.pixels_per_point();
    let (corner, size) = ((rect.min * scale).round(), (rect.size() * scale).round());
    let mut mesh = egui::Mesh::default();
    for y in (0..size.y as u32).map(|y| y as f32) {
        let row = Rect::from_min_size(corner + vec2(0.0, y), vec2(size.x, 1.0));
        mesh.add_colored_rect(row / scale, grey(1.0 - y / size.y));
    }
    painter.add(mesh);
}
