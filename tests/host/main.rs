//! The built CLAP plugin in a real host, with its editor on a virtual X display.
//!
//! It tests the library that `cargo test` builds, or the bundle that `BASILAR_CLAP` names.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod audio;
mod faults;
mod picture;
mod state;
mod stress;
mod support;
mod windows;
