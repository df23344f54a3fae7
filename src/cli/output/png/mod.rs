//! Whole files as images.

mod figure;
mod marks;
mod overview;
mod tiles;
mod track_overview;

pub(crate) use figure::{PICTURE_HEIGHT_PX, PICTURE_WIDTH_PX, PictureAxis, PictureOptions};
pub(crate) use marks::Marks;
pub(crate) use overview::Overview;
pub(crate) use tiles::{TileRow, draw_tiles};
pub(crate) use track_overview::TrackOverview;
