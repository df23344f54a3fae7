//! A small host for both formats, a window to look at, and measures of the process.
//!
//! `linux` and `windows` give the same items, and all else is the same on both systems.

mod clap;
mod engine;
mod isolation;
mod keys;
mod links;
#[cfg(target_os = "linux")]
mod linux;
mod odd;
mod peer;
mod player;
mod plugin;
mod screenshot;
mod track;
mod transport;
mod vst3;
mod window;
#[cfg(windows)]
mod windows;

use std::cell::Cell;
use std::time::{Duration, Instant};

pub use engine::{Engine, Signal};
pub use isolation::{Display, alone, alone_with, meeting_place};
pub use keys::Key;
pub use links::{Hue, link_files, listed_instances, view_of};
#[cfg(target_os = "linux")]
pub use linux::*;
pub use odd::{Bus, OddBlock};
pub use peer::{Peer, alone_with_peer};
pub use player::Player;
pub use plugin::{Change, Format, Plugin, Size};
pub use screenshot::{Screenshot, view};
pub use track::Track;
pub use transport::Transport;
pub use window::{Control, Window, with_tone};
#[cfg(windows)]
pub use windows::*;

pub const MAX_BLOCK: usize = 8192;

/// Tries until `attempt` gives something. The time-out only ends a test that has hung.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        idle(Duration::from_millis(50));
    }
}

/// How many threads the analysis has. That of the links lasts as long as any instance.
pub fn analysis_threads() -> usize {
    threads().iter().filter(|name| name.starts_with("basilar") && *name != "basilar-link").count()
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

fn note_allocation() {
    ALLOCATIONS.set(ALLOCATIONS.get() + 1);
}

/// How often the plugin allocated or freed on this thread during `job`.
pub fn count_allocations<T>(job: impl FnOnce() -> T) -> (u64, T) {
    let before = ALLOCATIONS.get();
    let result = job();
    (ALLOCATIONS.get() - before, result)
}
