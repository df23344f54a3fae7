//! Axes, colour maps and rasters, shared by the editor and by PNG output.

mod axis;
#[cfg(feature = "plugin")]
mod brush;
mod colors;
pub(crate) mod format;
#[cfg(feature = "plugin")]
mod gain_colors;
mod hues;
mod image;
mod keyboard;
pub(crate) mod lines;
pub(crate) mod names;
#[cfg(feature = "plugin")]
mod pan_colors;
mod rows;
pub(crate) mod scales;
mod software;
pub(crate) mod system_fonts;
pub(crate) mod theme;
mod ticks;
mod track_colors;

pub(crate) use axis::{Direction, FrequencyAxis};
pub(crate) use colors::Palette;
pub(crate) use image::Image;
pub(crate) use rows::RowMap;
pub(crate) use software::SoftwareRenderer;
#[cfg(feature = "plugin")]
pub(crate) use ticks::{is_black_key, notes_in};
pub(crate) use track_colors::{Owner, TrackPalette, grey, track_color};
#[cfg(feature = "plugin")]
pub(crate) use {brush::Brush, brush::Look, gain_colors::GainPalette, pan_colors::PanPalette};
