//! The VST3 entry point. The framework's wrapper still carries the audio and the state.
//! [`component`] stands between it and the host, and [`view`] replaces its view.
#![allow(non_snake_case, reason = "VST3 names the methods")]

mod arrangement;
mod channel;
mod component;
mod factory;
mod host;
#[cfg(target_os = "linux")]
mod idle_pipe;
mod keys;
mod main_thread;
mod params;
mod stream;
mod view;
