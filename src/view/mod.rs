//! Axes, colour maps and rasters, shared by the editor and by PNG output.

// Each of the two users leaves some of the other's helpers idle.
#![cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code, unused_imports))]

mod axis;
mod colors;
mod curve_options;
mod figure;
pub(crate) mod format;
mod hues;
mod keyboard;
pub(crate) mod lines;
mod marks;
pub(crate) mod names;
mod overview;
mod pan_colors;
mod picture;
mod reference;
mod rows;
pub(crate) mod scales;
mod settings;
mod software;
mod stereo_options;
pub(crate) mod system_fonts;
mod target;
pub(crate) mod theme;
mod ticks;
mod tiles;
mod track_colors;
mod track_overview;

pub(crate) use axis::{Direction, FrequencyAxis, FrequencyRange, LevelRange};
pub(crate) use colors::{ColorMap, Palette};
pub(crate) use curve_options::{AverageTime, Smoothing};
pub(crate) use figure::{PICTURE_HEIGHT_PX, PICTURE_WIDTH_PX, PictureAxis, PictureOptions};
pub(crate) use marks::Marks;
pub(crate) use overview::Overview;
pub(crate) use pan_colors::PanPalette;
pub(crate) use picture::Picture;
pub(crate) use reference::{Densities, ReferenceCurve, ReferenceFile};
pub(crate) use rows::RowMap;
pub(crate) use settings::{Levels, Panes, ViewSettings, limits, tracks};
pub(crate) use software::SoftwareRenderer;
pub(crate) use stereo_options::ColorBy;
pub(crate) use target::Target;
pub(crate) use tiles::{TileRow, draw_tiles};
pub(crate) use track_colors::{Owner, TrackPalette, track_color};
pub(crate) use track_overview::TrackOverview;

pub(crate) use crate::analysis::decibels::fast_db;
