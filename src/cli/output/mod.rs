//! Tables, images and messages.

mod decimal;
mod format;
pub(crate) mod jobs;
pub(crate) mod messages;
pub(crate) mod npz;
mod png;
pub(crate) mod progress;
mod stereo_cells;
mod table;

pub(crate) use decimal::push_field;
pub(crate) use format::Format;
pub(crate) use jobs::Jobs;
pub(crate) use png::{
    GainPlot, IMAGE_HEIGHT_PX, IMAGE_WIDTH_PX, ImageAxis, ImageOptions, Marks, Overview,
    SpectrumPlot, TileRow, TrackOverview, draw_tiles,
};
pub(crate) use stereo_cells::Shares;
pub(crate) use table::Table;
