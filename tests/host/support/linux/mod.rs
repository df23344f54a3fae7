//! Linux, on a virtual X display.

mod allocations;
mod process;
mod window;

pub use std::thread::sleep as idle;

pub use allocations::{heap_bytes, watch_allocations};
pub use process::{cpu_ticks, resident_bytes, run_on, tasks, threads};
pub use window::{HostWindow, set_system_scale};
