//! Windows, or Wine.
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every system call is unsafe, and all here are on this process's own live handles"
)]

mod allocations;
mod messages;
mod pixels;
mod process;
mod window;

pub use allocations::watch_allocations;
pub use messages::idle;
pub use process::{is_loaded, run_on, threads, window_count};
pub use window::{HostWindow, leave_scaling_to_windows, system_scale};
