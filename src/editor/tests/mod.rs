//! The real widgets on the real live path, driven by egui_kittest and checked in the pixels.

mod adaptive;
mod averages;
mod before;
mod calm;
mod comparing;
mod controls;
mod curves;
mod files;
mod frequency_range;
mod harness;
mod hearing;
mod labels;
mod listen;
mod loudness;
mod pairs;
mod pointing;
mod presets;
mod range;
mod references;
mod reports;
mod song;
mod spectrogram;
mod stereo;
mod tracks;
