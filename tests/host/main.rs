//! The built plugin in hosts of both formats, on Linux and on Windows, with its editor on screen.
//!
//! It tests the library that `cargo test` builds, or the bundles that `BASILAR_CLAP` and
//! `BASILAR_VST3` name.
#![cfg(any(all(target_os = "linux", target_env = "gnu"), windows))]

mod audio;
mod controls;
mod faults;
mod habits;
mod keys;
mod links;
mod listen;
mod meters;
mod odd_calls;
mod picture;
mod references;
mod sizes;
mod state;
#[cfg(target_os = "linux")]
mod stress;
mod support;
mod windows;
