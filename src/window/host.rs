//! What a plugin format's entry point and the window know of each other.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::nice_error;

const PLAUSIBLE_SCALES: RangeInclusive<f64> = 0.25..=8.0;

/// What the window asks of a host. Only the host's main thread makes requests.
pub(crate) trait HostRequests: Send + Sync {
    /// Returns whether the host agreed.
    fn resize(&self, size: NativeSize<u32>) -> bool;
    /// Says that the project has something to save, though no parameter has moved.
    fn mark_changed(&self);
    /// Called on the window's thread with nothing locked, so the host may close the window in it.
    fn after_frame(&self) {}
}

pub(crate) struct HostLink {
    /// The standalone has no host.
    pub(super) requests: Option<Box<dyn HostRequests>>,
    /// Told why the window could not open, or had to close.
    pub(super) on_failure: fn(&str),
    /// Pixels per point, once the host has said.
    scale: AtomicCell<Option<f64>>,
    needs_frame: AtomicBool,
}

impl HostLink {
    pub(crate) fn new(requests: impl HostRequests + 'static) -> Self {
        let log = |reason: &str| nice_error!("the window failed: {reason}");
        Self { requests: Some(Box::new(requests)), ..Self::without_host(log) }
    }

    pub(crate) fn without_host(on_failure: fn(&str)) -> Self {
        Self { requests: None, on_failure, scale: None.into(), needs_frame: false.into() }
    }

    /// Returns whether the scale is used. On macOS sizes are in points, and the system scales.
    pub(crate) fn set_scale(&self, scale: f64) -> bool {
        let is_used = !cfg!(target_os = "macos") && PLAUSIBLE_SCALES.contains(&scale);
        if is_used {
            self.scale.store(Some(scale));
            self.request_frame();
        }
        is_used
    }

    pub(super) fn scale(&self) -> Option<f64> {
        self.scale.load()
    }

    /// From any thread.
    pub(crate) fn request_frame(&self) {
        self.needs_frame.store(true, Relaxed);
    }

    pub(super) fn take_frame_request(&self) -> bool {
        self.needs_frame.swap(false, Relaxed)
    }
}
