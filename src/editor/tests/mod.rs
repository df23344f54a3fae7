//! The real widgets on the real live path, driven by egui_kittest and checked in the pixels.

mod controls;
mod curves;
mod picture;
mod reports;
mod stage;
