//! Tables, images and messages.

mod decimal;
mod format;
pub(crate) mod jobs;
pub(crate) mod npz;
mod png;
pub(crate) mod progress;
mod stereo_cells;
mod table;

pub(crate) use decimal::push_field;
pub(crate) use format::Format;
pub(crate) use jobs::Jobs;
pub(crate) use png::{
    Marks, Overview, PICTURE_HEIGHT_PX, PICTURE_WIDTH_PX, PictureAxis, PictureOptions, TileRow,
    TrackOverview, draw_tiles,
};
pub(crate) use stereo_cells::{Correlation, Pan, Places};
pub(crate) use table::Table;
