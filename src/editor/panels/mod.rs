//! The bars and the side panel around the plots.

pub(super) mod bottom_bar;
mod channel_controls;
mod compare;
mod curve_switches;
pub(super) mod loudness_strip;
pub(crate) mod player_bar;
mod presets;
mod range_controls;
pub(super) mod range_menu;
mod settings;
mod side_panel;
pub(super) mod status_line;
pub(super) mod top_bar;
mod tracks;

pub(crate) use player_bar::PlayerBar;
pub(crate) use presets::Presets;
pub(crate) use side_panel::{SidePanel, Tab};
