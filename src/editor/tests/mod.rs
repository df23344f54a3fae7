//! The real widgets on the real live path, driven by egui_kittest and checked in the pixels.

mod adaptive;
mod averages;
mod comparing;
mod controls;
mod curves;
mod files;
mod habits;
mod harness;
mod labels;
mod listen;
mod loudness;
mod picture;
mod pitch_range;
mod range;
mod references;
mod reports;
mod stereo;
mod tracks;
