//! Asks the system for memory ahead of work that would abort without it.

use anyhow::{Result, ensure};

/// The error ends with `advice`. Nothing is kept, and a system that promises more than it has may
/// still swap.
pub(crate) fn ensure_available(bytes: u64, advice: &str) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let is_given = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that is never used may be optimised away.
    std::hint::black_box(&probe);
    let mebibytes = bytes >> 20;
    ensure!(
        is_given,
        "that takes {mebibytes} MiB of memory, which the system does not give; {advice}"
    );
    Ok(())
}
