//! Catching a panic, so that it cannot reach a host.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `job`, and turns a panic into its message.
pub(crate) fn catch_panic<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(job)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause").to_owned()
    })
}
