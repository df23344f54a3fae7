//! The window's size: kept in the view settings, so that a project saves it, and asked of the host.
//!
//! On X11 the framework resizes its own window, and tells the host once that has happened. In a
//! GTK host such as Ardour it never happens, because the parent window swallows the request. So
//! the host is also asked directly, and the framework's reports of outdated sizes are held back.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::{self, LogicalSize, NativeSize};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods, ResizeHint};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::WindowSize;

use crate::live::lock;
use crate::view::ViewSettings;
use crate::view::limits::{HEIGHT, WIDTH};

pub(super) const HINT: ResizeHint = ResizeHint::resizable().with_min_max_logical_size(
    Some(LogicalSize::new(*WIDTH.start(), *HEIGHT.start())),
    Some(LogicalSize::new(*WIDTH.end(), *HEIGHT.end())),
);

pub(super) struct Size {
    view: Arc<Mutex<ViewSettings>>,
    /// Pixels per point, as last seen.
    scale: AtomicCell<f64>,
    /// Waits for the main thread.
    request: Mutex<Option<LogicalSize<f32>>>,
    /// The newest request, until the framework has reported it too.
    unreported: Mutex<Option<LogicalSize<f32>>>,
    main_thread: Mutex<Option<Box<dyn HostMainThreadCaller>>>,
    /// See [`Resizer::pass_on`].
    claims_to_be_fixed: AtomicCell<bool>,
}

impl Size {
    pub(super) fn new(view: Arc<Mutex<ViewSettings>>) -> Self {
        Self {
            view,
            scale: AtomicCell::new(1.0),
            request: Mutex::default(),
            unreported: Mutex::default(),
            main_thread: Mutex::default(),
            claims_to_be_fixed: AtomicCell::new(false),
        }
    }

    pub(super) fn logical(&self) -> LogicalSize<f32> {
        let view = lock(&self.view);
        LogicalSize::new(view.width, view.height)
    }

    pub(super) fn native(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical().into(), self.scale.load())
    }

    pub(super) fn hint(&self) -> ResizeHint {
        if self.claims_to_be_fixed.load() { ResizeHint::NON_RESIZABLE } else { HINT }
    }

    pub(super) fn set_scale(&self, scale: f64) {
        self.scale.store(scale);
    }

    /// Notes the size that the window now has.
    pub(super) fn record(&self, size: WindowSize) {
        self.set_scale(size.scale_factor);
        let mut view = lock(&self.view);
        (view.width, view.height) = (size.logical.width as f32, size.logical.height as f32);
        view.sanitise();
    }

    /// Asks the host for a size, from any thread.
    pub(super) fn ask(&self, size: LogicalSize<f32>) {
        *lock(&self.request) = Some(size);
        *lock(&self.unreported) = Some(size);
        self.call_main_thread();
    }

    fn call_main_thread(&self) {
        lock(&self.main_thread).iter_mut().for_each(|caller| caller.call_main_thread());
    }

    /// Keeps a share of the host's methods, and returns the framework's.
    pub(super) fn share_host(
        self: &Arc<Self>,
        host: Option<HostMethods>,
        api: PluginApi,
    ) -> (Option<HostMethods>, Option<Resizer>) {
        let host = match host {
            Some(host) if cfg!(target_os = "linux") => host,
            other => return (other, None),
        };
        *lock(&self.main_thread) = Some(host.main_thread_caller);
        let callbacks = Rc::new(RefCell::new(host.callbacks));
        let reports =
            Reports { size: self.clone(), callbacks: callbacks.clone(), scale: self.scale.load() };
        let shared = HostMethods {
            callbacks: Box::new(reports),
            main_thread_caller: Box::new(SharedCaller(self.clone())),
        };
        let least = (api == PluginApi::Vst3).then(|| Cell::new(self.logical()));
        (Some(shared), Some(Resizer { size: self.clone(), callbacks, least }))
    }
}

/// The main thread's side of [`Size::ask`], for the life of one window.
pub(super) struct Resizer {
    size: Arc<Size>,
    callbacks: SharedCallbacks,
    /// The size that Ardour takes for the minimum, in VST3.
    least: Option<Cell<LogicalSize<f32>>>,
}

impl Resizer {
    /// Ardour lets no window shrink below the size at which it opened. Only a request from a
    /// window of fixed size moves that limit, so a smaller size is first asked for as such.
    pub(super) fn pass_on(&self) {
        self.size.claims_to_be_fixed.store(false);
        let Some(wanted) = lock(&self.size.request).take() else { return };
        let lowered = self
            .least
            .as_ref()
            .filter(|least| wanted.width < least.get().width || wanted.height < least.get().height);
        self.size.claims_to_be_fixed.store(lowered.is_some());
        if let Ok(mut host) = self.callbacks.try_borrow_mut() {
            // A host may refuse. The window then keeps its size.
            _ = host.request_resize(wanted.into(), self.size.scale.load());
        }
        if let Some(least) = lowered {
            least.set(wanted);
            self.size.ask(wanted);
        }
    }
}

impl Drop for Resizer {
    fn drop(&mut self) {
        lock(&self.size.main_thread).take();
        lock(&self.size.request).take();
        lock(&self.size.unreported).take();
        self.size.claims_to_be_fixed.store(false);
    }
}

type SharedCallbacks = Rc<RefCell<Box<dyn HostCallbacks>>>;

/// The framework's way to the host. While the host catches up, the window falls back to older
/// sizes, and the framework would ask for each of them and so undo the newest request.
struct Reports {
    size: Arc<Size>,
    callbacks: SharedCallbacks,
    scale: f64,
}

impl HostCallbacks for Reports {
    fn request_resize(&mut self, size: dpi::Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let reported = size.to_logical::<f32>(scale);
        let is_reported = |asked: &mut LogicalSize<f32>| {
            (asked.width - reported.width).abs().max((asked.height - reported.height).abs()) < 1.0
        };
        // This one goes through, so that the framework learns if the host refuses it.
        let is_newest = lock(&self.size.unreported).take_if(is_reported).is_some();
        let is_rescaled = std::mem::replace(&mut self.scale, scale) != scale;
        if is_newest || is_rescaled {
            self.callbacks.try_borrow_mut()?.request_resize(size, scale)?;
        }
        Ok(())
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.callbacks.try_borrow_mut() {
            host.destroyed();
        }
    }
}

struct SharedCaller(Arc<Size>);

impl HostMainThreadCaller for SharedCaller {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Each width asked for, and whether the window then called itself resizable.
    type Log = Rc<RefCell<Vec<(f32, bool)>>>;

    struct Recorder(Arc<Size>, Log);

    impl HostCallbacks for Recorder {
        fn request_resize(&mut self, size: dpi::Size, scale: f64) -> Result<(), Box<dyn Error>> {
            self.1.borrow_mut().push((size.to_logical(scale).width, self.0.hint().can_resize));
            Ok(())
        }

        fn destroyed(&mut self) {}
    }

    struct Idle;

    impl HostMainThreadCaller for Idle {
        fn call_main_thread(&mut self) {}
    }

    fn hosted(api: PluginApi) -> (Arc<Size>, HostMethods, Resizer, Log) {
        let (size, log) = (Arc::new(Size::new(Arc::default())), Log::default());
        let callbacks = Box::new(Recorder(size.clone(), log.clone()));
        let host = HostMethods { callbacks, main_thread_caller: Box::new(Idle) };
        let (framework, resizer) = size.share_host(Some(host), api);
        (size, framework.unwrap(), resizer.unwrap(), log)
    }

    fn requests(api: PluginApi) -> Vec<(f32, bool)> {
        let (size, _, resizer, log) = hosted(api);
        for width in [1500.0, 700.0] {
            size.ask(LogicalSize::new(width, 700.0));
            (0..3).for_each(|_| resizer.pass_on());
            assert!(size.hint().can_resize);
        }
        log.take()
    }

    #[test]
    fn only_shrinking_in_vst3_is_first_asked_for_as_a_fixed_size() {
        assert_eq!(requests(PluginApi::Vst3), [(1500.0, true), (700.0, false), (700.0, true)]);
        assert_eq!(requests(PluginApi::Clap), [(1500.0, true), (700.0, true)]);
    }

    #[test]
    fn the_framework_reaches_the_host_only_with_the_newest_size_or_a_new_scale() {
        let (size, mut framework, _resizer, log) = hosted(PluginApi::Vst3);
        size.ask(LogicalSize::new(800.0, 700.0));
        size.ask(LogicalSize::new(700.0, 700.0));
        for (width, scale) in [(800.0, 1.0), (700.0, 1.0), (800.0, 1.0), (900.0, 2.0), (950.0, 2.0)]
        {
            let reported = LogicalSize::new(width, 700.0).into();
            framework.callbacks.request_resize(reported, scale).unwrap();
        }
        assert_eq!(log.take(), [(700.0, true), (900.0, true)]);
    }
}
