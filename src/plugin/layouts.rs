//! The tracks on which the plugin loads. A layout is only a count of channels.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames};

/// The first is the default. CLAP hosts save a layout's index, so add new ones at the end.
/// None has a sidechain: with one, the VST3 wrapper reads a null pointer on mono tracks.
pub(super) const LAYOUTS: &[AudioIOLayout] = &[
    layout(2, "Stereo"),
    layout(1, "Mono"),
    layout(6, "5.1"),
    layout(8, "7.1"),
    AudioIOLayout { main_input_channels: NonZeroU32::new(1), ..layout(2, "Mono to stereo") },
    layout(3, "LCR"),
    layout(4, "Quad, or ambisonics of order 1"),
    layout(5, "5.0"),
    layout(7, "7.0"),
    layout(9, "Ambisonics of order 2"),
    layout(10, "7.1.2"),
    layout(11, "7.0.4"),
    layout(12, "7.1.4"),
    layout(13, "7.0.6"),
    layout(14, "9.1.4"),
    layout(15, "9.0.6"),
    layout(16, "9.1.6, or ambisonics of order 3"),
    layout(24, "22.2"),
    layout(25, "Ambisonics of order 4"),
    layout(36, "Ambisonics of order 5"),
    layout(49, "Ambisonics of order 6"),
    layout(64, "Ambisonics of order 7"),
];

const fn layout(channels: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}
