//! Whole files as images.

mod figure;
mod gain_plot;
mod line_plot;
mod overview;
mod spectrum_plot;
mod tiles;
mod track_overview;

pub(crate) use figure::{IMAGE_HEIGHT_PX, IMAGE_WIDTH_PX, ImageAxis, ImageOptions};
pub(crate) use gain_plot::GainPlot;
pub(crate) use overview::Overview;
pub(crate) use spectrum_plot::SpectrumPlot;
pub(crate) use tiles::{TileRow, draw_tiles};
pub(crate) use track_overview::{Marks, TrackOverview};
