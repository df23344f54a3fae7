//! The window's size and scale. The size is kept in points in the view settings, so that a project
//! saves it and it means the same on every screen.
//!
//! The scale is the host's if it gives one, and else the system's. In a host on Windows or X11
//! baseview is told pixels only, because its own scale comes too late for the first opening.

use std::sync::{Arc, Mutex};

use baseview::WindowSize;
use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{ParentWindowHandle, ResizeHint};

use super::{HostLink, HostRequests, system};
use crate::settings::ViewSettings;
use crate::settings::limits::{HEIGHT, WIDTH};
use crate::threads::lock;

pub(super) const SMALLEST: LogicalSize<f32> = LogicalSize::new(*WIDTH.start(), *HEIGHT.start());
pub(super) const LARGEST: LogicalSize<f32> = LogicalSize::new(*WIDTH.end(), *HEIGHT.end());
const HINT: ResizeHint =
    ResizeHint::resizable().with_min_max_logical_size(Some(SMALLEST), Some(LARGEST));

pub(super) struct Size {
    view: Arc<Mutex<ViewSettings>>,
    link: Arc<HostLink>,
    system_scale: AtomicCell<Option<f64>>,
    /// The size for which the host has made room.
    known_to_host: AtomicCell<Option<NativeSize<u32>>>,
    is_open: AtomicCell<bool>,
    is_asking: AtomicCell<bool>,
    /// See [`Size::ask_as_fixed`].
    claims_to_be_fixed: AtomicCell<bool>,
}

impl Size {
    pub(super) fn new(view: Arc<Mutex<ViewSettings>>, link: Arc<HostLink>) -> Self {
        let (system_scale, known_to_host, is_open, is_asking, claims_to_be_fixed) =
            Default::default();
        Self { view, link, system_scale, known_to_host, is_open, is_asking, claims_to_be_fixed }
    }

    /// Pixels per point.
    pub(super) fn scale(&self) -> f64 {
        let known = self.link.scale().or(self.system_scale.load());
        known.unwrap_or_else(|| self.read_system_scale(None))
    }

    pub(super) fn read_system_scale(&self, parent: Option<ParentWindowHandle>) -> f64 {
        let scale = system::scale(parent);
        self.system_scale.store(Some(scale));
        scale
    }

    /// For a window that has moved to another screen. It then asks for its size in the new pixels.
    pub(super) fn update_system_scale(&self, scale: Option<f64>) {
        if scale.is_some() && self.link.requests.is_some() && self.system_scale.swap(scale) != scale
        {
            self.link.request_frame();
        }
    }

    pub(super) fn logical(&self) -> LogicalSize<f32> {
        let view = lock(&self.view);
        LogicalSize::new(view.width, view.height)
    }

    pub(super) fn to_native(&self, size: LogicalSize<f32>) -> NativeSize<u32> {
        NativeSize::from_size(size.into(), self.scale())
    }

    pub(super) fn native(&self) -> NativeSize<u32> {
        self.to_native(self.logical())
    }

    /// Within a request it is the old size until the host sets the new one, as VST3 demands. A
    /// host that finds the two equal does nothing.
    pub(super) fn tell_host(&self) -> NativeSize<u32> {
        if !self.is_open.load() {
            self.known_to_host.store(Some(self.native()));
        }
        self.known_to_host.load().filter(|_| self.is_asking.load()).unwrap_or(self.native())
    }

    /// While the window is open, the host's room changes only when the host sets the size.
    pub(super) fn set_open(&self, is_open: bool) {
        if is_open && self.known_to_host.load().is_none() {
            self.known_to_host.store(Some(self.native()));
        }
        self.is_open.store(is_open);
    }

    /// Returns whether the host agreed.
    pub(super) fn ask(&self, host: &dyn HostRequests, size: NativeSize<u32>) -> bool {
        let was_asking = self.is_asking.swap(true);
        let agrees = host.resize(size);
        self.is_asking.store(was_asking);
        agrees
    }

    /// So it is when the scale has changed since the host asked.
    pub(super) fn is_news_to_host(&self) -> bool {
        self.known_to_host.load().is_some_and(|known| known != self.native())
    }

    pub(super) fn hint(&self) -> ResizeHint {
        if self.claims_to_be_fixed.load() { ResizeHint::NON_RESIZABLE } else { HINT }
    }

    pub(super) fn nearest_allowed(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        HINT.adjust_size(size, self.native(), self.scale())
    }

    /// Notes a size that the host has chosen.
    pub(super) fn record_from_host(&self, size: NativeSize<u32>) {
        self.known_to_host.store(Some(size));
        self.record(size.cast::<f32>().to_logical(self.scale()));
    }

    /// Notes the size that the window now has.
    pub(super) fn record_from_window(&self, size: WindowSize) {
        if cfg!(target_os = "macos") || self.link.requests.is_none() {
            self.system_scale.store(Some(size.scale_factor));
        }
        self.record(size.physical.to_logical(self.scale()));
    }

    fn record(&self, size: LogicalSize<f32>) {
        // Rounding to pixels must not change what a project saves.
        if self.to_native(size) != self.native() {
            let mut view = lock(&self.view);
            (view.width, view.height) = (size.width, size.height);
            view.sanitise();
        }
    }

    /// Ardour lets no window shrink below the size at which it opened. Only a request from a
    /// window of fixed size moves that limit.
    pub(super) fn ask_as_fixed(&self, host: &dyn HostRequests, size: NativeSize<u32>) {
        self.claims_to_be_fixed.store(true);
        self.ask(host, size);
        self.claims_to_be_fixed.store(false);
    }
}

pub(super) fn for_baseview(size: NativeSize<u32>) -> baseview::dpi::NativeSize<u32> {
    baseview::dpi::NativeSize::new(size.width, size.height)
}
