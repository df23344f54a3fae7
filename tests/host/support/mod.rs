//! A small host, a display to look at, and measures of the process.

mod allocations;
mod display;
mod engine;
mod host;
mod process;

use std::time::{Duration, Instant};

pub use allocations::{count_allocations, heap_bytes};
pub use display::{Picture, Window, view};
pub use engine::{Engine, MAX_BLOCK, Player, Signal};
pub use host::{Plugin, frame_state};
pub use process::{Display, alone, cpu_ticks, tasks, threads};

/// Tries until `attempt` gives something. The time-out only ends a test that has hung.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}
