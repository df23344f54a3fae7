//! The memory limit, for what grows with the number of files and channels.

use anyhow::{Context, Result, ensure};

use crate::files::memory;
use crate::transform::MAX_KERNEL_BYTES;

/// `what` is as in "64 channels", and `remedy` is a way to have fewer of them.
pub(crate) fn check(bytes: usize, what: &str, remedy: &str) -> Result<()> {
    check_with(bytes, what, &format!("lower --hop or --max-window, or {remedy}"))
}

/// With all of the `advice`.
pub(crate) fn check_with(bytes: usize, what: &str, advice: &str) -> Result<()> {
    ensure!(
        bytes <= MAX_KERNEL_BYTES,
        "the buffers for {what} would take {} MiB, and the limit is {} MiB; {advice}",
        bytes >> 20,
        MAX_KERNEL_BYTES >> 20
    );
    memory::ensure_available(bytes as u64, advice).with_context(|| format!("cannot analyse {what}"))
}
