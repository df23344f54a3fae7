//! The built plugin in hosts of both formats, on Linux and on Windows, with its editor on screen.
//!
//! It tests the library that `cargo test` builds, or the bundles that `BASILAR_CLAP` and
//! `BASILAR_VST3` name.
#![cfg(any(all(target_os = "linux", target_env = "gnu"), windows))]

mod audio;
mod controls;
mod faults;
#[cfg(target_os = "linux")]
mod idle;
mod keys;
mod links;
mod listen;
#[cfg(target_os = "linux")]
mod memory;
mod meters;
mod odd_calls;
mod references;
mod sizes;
#[cfg(target_os = "linux")]
mod song;
mod spectrogram;
mod state;
#[cfg(target_os = "linux")]
mod stress;
mod support;
mod user_default;
mod windows;
