//! The host's main thread: it opens and closes the window, and serves the requests of its frames.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use baseview::WindowSettings;
use baseview::gl::GlConfig;
use keyboard_types::KeyboardEvent;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMainThreadCaller, ParentWindowHandle};
use nice_plug::prelude::{PluginApi, nice_error};

use super::frames::Frames;
use super::inbox::Inbox;
use super::main_thread::MainThreadQueue;
use super::shared::Shared;
use super::system::{Notice, WindowThread};
use super::{HostLink, size};
use crate::link::has_descriptors_to_spare;
use crate::scene::background::ForWindow;
use crate::threads::catch_panic;

const NO_OPENGL: &str = "It needs OpenGL 2 or later. Check the graphics driver";
const NO_DESCRIPTORS: &str = "The host is short of file descriptors. Close other plugins' windows, \
    or raise the limit of open files";

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WindowError(String);

#[derive(Default)]
enum Contents {
    /// A CLAP host names the parent later.
    #[default]
    Nothing,
    Editor {
        window: baseview::Window,
        inbox: Arc<Inbox>,
        /// Dropped after `window`, which tells the thread to end.
        thread: WindowThread,
    },
    Notice {
        _window: Notice,
    },
}

pub(crate) struct Window {
    shared: Arc<Shared>,
    pending: Arc<MainThreadQueue>,
    gui_context: GuiContext,
    contents: RefCell<Contents>,
    parent: Cell<Option<ParentWindowHandle>>,
    /// The size that Ardour takes for the minimum.
    min_size: Cell<NativeSize<u32>>,
    was_resized_by_host: Cell<bool>,
    /// The analysis runs for as long as the window exists.
    _background: ForWindow,
}

impl Window {
    pub(super) fn new(
        shared: Arc<Shared>,
        background: ForWindow,
        gui_context: GuiContext,
        main_thread: Option<Box<dyn HostMainThreadCaller>>,
    ) -> Self {
        Self {
            shared,
            pending: Arc::new(MainThreadQueue::new(main_thread)),
            gui_context,
            contents: RefCell::default(),
            parent: Cell::default(),
            min_size: Cell::new(NativeSize::new(0, 0)),
            was_resized_by_host: Cell::default(),
            _background: background,
        }
    }

    /// Fails only if not even a notice can be shown.
    pub(super) fn open(&self, parent: Option<ParentWindowHandle>) -> Result<(), WindowError> {
        self.close();
        self.parent.set(parent);
        guarded(|| self.open_editor(parent)).or_else(|WindowError(reason)| {
            // Windows loses the error of a window that fails while it is made.
            let reason = self.pending.take().fault.unwrap_or(reason);
            let reason = if has_descriptors_to_spare() { &reason } else { NO_DESCRIPTORS };
            self.show_notice("Basilar could not open its display.", reason)
        })
    }

    fn open_editor(&self, parent: Option<ParentWindowHandle>) -> Result<(), String> {
        #[cfg(target_os = "macos")]
        super::system::check_version()?;
        let size = &self.shared.size;
        size.read_system_scale(parent);
        size.set_open(true);
        self.min_size.set(size.native());
        if size.is_news_to_host() {
            self.pending.add(|pending| pending.size = Some(size.logical()));
        }
        let settings =
            WindowSettings::new().with_title("Basilar").with_gl_config(GlConfig::default());
        let settings = match &parent {
            Some(parent) => {
                settings.with_parent(parent).with_size(size::for_baseview(size.native()))
            }
            None => settings
                .with_size(size.logical())
                .with_min_size::<LogicalSize<f32>>(size::SMALLEST)
                .with_max_size::<LogicalSize<f32>>(size::LARGEST),
        };

        let (thread, report_thread) = WindowThread::watch();
        let (shared, pending) = (self.shared.clone(), self.pending.clone());
        let (gui_context, inbox) = (self.gui_context.clone(), Arc::<Inbox>::default());
        let windows_inbox = inbox.clone();
        let window = baseview::Window::create(settings, move |window| {
            report_thread();
            let frames = catch_panic(|| {
                Frames::new(window, shared, pending.clone(), windows_inbox, gui_context)
            });
            frames.flatten().map_err(|reason| {
                pending.add(|pending| pending.fault = Some(format!("{NO_OPENGL} ({reason})")));
                WindowError(reason).into()
            })
        });
        let window = window.map_err(|error| match cfg!(windows) {
            // What is left there is the code of some later call, such as "Success".
            true => NO_OPENGL.to_owned(),
            false => format!("{NO_OPENGL} ({error})"),
        })?;
        self.contents.replace(Contents::Editor { window, inbox, thread });
        Ok(())
    }

    fn show_notice(&self, headline: &str, reason: &str) -> Result<(), WindowError> {
        self.close();
        (self.shared.link.on_failure)(reason);
        let text = format!(
            "{headline} Your audio passes through unchanged.\n\n{reason}.\n\n\
             Close this window and open it again to retry."
        );
        let parent = self.parent.get().ok_or_else(|| WindowError(reason.to_owned()))?;
        let size = &self.shared.size;
        let notice = guarded(|| Notice::show(parent, size.native(), size.scale(), &text))?;
        self.contents.replace(Contents::Notice { _window: notice });
        Ok(())
    }

    /// On X11, baseview raises a panic of its own thread again in the thread that closes it.
    fn close(&self) {
        self.shared.listen.end();
        self.shared.size.set_open(false);
        let close = || {
            // A thread that baseview has to stop there is logged as an error.
            if let Contents::Editor { window, inbox, thread } = &self.contents.take()
                && cfg!(target_os = "linux")
            {
                inbox.is_closing.store(true);
                _ = window.request_poll();
                thread.wait();
            }
        };
        if let Err(message) = catch_panic(close) {
            nice_error!("the window had failed: {message}");
        }
    }

    /// Does nothing unless the editor is open.
    fn with_editor(
        &self,
        call: impl FnOnce(&baseview::Window) -> Result<(), baseview::Error>,
    ) -> Result<(), WindowError> {
        guarded(|| match &*self.contents.borrow() {
            Contents::Editor { window, .. } => call(window),
            _ => Ok(()),
        })
    }

    /// Does nothing unless the editor is open.
    fn post(&self, leave: impl FnOnce(&Inbox) -> bool) -> bool {
        let contents = self.contents.borrow();
        let Contents::Editor { window, inbox, .. } = &*contents else { return false };
        leave(inbox) && guarded(|| window.request_poll()).is_ok()
    }

    /// Returns whether the editor takes this key, which the host would otherwise use itself.
    pub(crate) fn offer_key(&self, event: KeyboardEvent) -> bool {
        self.post(|inbox| {
            let is_used = inbox.used_keys.load().includes_key(&event.key);
            if is_used {
                inbox.keys.push(event);
            }
            is_used
        })
    }

    fn serve_requests(&self) -> Result<(), WindowError> {
        let pending = self.pending.take();
        if pending.is_changed {
            self.mark_changed();
        }
        if let Some(reason) = pending.fault {
            return self.show_notice("Basilar's display has stopped.", &reason);
        }
        if let Some(size) = pending.size {
            self.ask_for_size(size);
        }
        Ok(())
    }

    fn mark_changed(&self) {
        self.shared.link.requests.iter().for_each(|host| host.mark_changed());
    }

    /// The host goes first, because a GTK parent swallows its child's own attempts to resize.
    fn ask_for_size(&self, size: LogicalSize<f32>) {
        let Some(host) = self.shared.link.requests.as_deref() else { return };
        let (wanted, min) = (self.shared.size.to_native(size), self.min_size.get());
        let may_be_ardour =
            cfg!(target_os = "linux") && self.gui_context.plugin_api() == PluginApi::Vst3;
        if may_be_ardour && (wanted.width < min.width || wanted.height < min.height) {
            self.min_size.set(wanted);
            self.shared.size.ask_as_fixed(host, wanted);
        }
        self.was_resized_by_host.set(false);
        // A host that agrees need not say so by setting the size.
        if self.shared.size.ask(host, wanted) && !self.was_resized_by_host.get() {
            self.resize(wanted);
        }
    }

    fn resize(&self, size: NativeSize<u32>) {
        self.shared.size.record_from_host(size);
        self.shared.link.request_frame();
        self.post(|inbox| {
            inbox.size.store(Some(size));
            true
        });
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.close();
        if self.pending.take().is_changed {
            self.mark_changed();
        }
    }
}

pub(crate) struct Handle(pub(super) Arc<HostLink>);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = WindowError;

    fn run_until_closed(window: Window) -> Result<(), WindowError> {
        match window.contents.take() {
            Contents::Editor { window, thread: _thread, .. } => {
                guarded(|| window.run_until_closed())
            }
            _ => Ok(()),
        }
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), WindowError> {
        window.open(Some(parent))?;
        // Some hosts never call `show`, and others have called it already.
        self.show(window)
    }

    fn show(&self, window: &Window) -> Result<(), WindowError> {
        self.0.request_frame();
        window.with_editor(baseview::Window::show)
    }

    fn hide(&self, window: &Window) -> Result<(), WindowError> {
        window.shared.listen.end();
        window.with_editor(baseview::Window::hide)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), WindowError> {
        window.was_resized_by_host.set(true);
        // A host on Windows may resize for another screen before the window has seen the move.
        if cfg!(windows) && window.parent.get().is_some() {
            window.shared.size.read_system_scale(window.parent.get());
        }
        window.resize(size);
        Ok(())
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        catch_panic(|| window.shared.size.nearest_allowed(size)).ok()
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), WindowError> {
        if !self.0.set_scale(scale) {
            return Err(WindowError(format!("a scale of {scale} is not used")));
        }
        let size = &window.shared.size;
        if window.parent.get().is_some() && size.is_news_to_host() {
            window.ask_for_size(size.logical());
        }
        Ok(())
    }

    fn host_main_thread_callback(&self, window: &Window) {
        if let Err(error) = guarded(|| window.serve_requests()) {
            nice_error!("the window failed: {error}");
        }
    }

    fn state_changed(&self) {
        self.0.request_frame();
    }

    fn param_value_changed(&self, _id: &str, _normalized_value: f32) {
        self.0.request_frame();
    }

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {
        self.0.request_frame();
    }
}

fn guarded<T, E: ToString>(call: impl FnOnce() -> Result<T, E>) -> Result<T, WindowError> {
    catch_panic(|| call().map_err(|error| error.to_string())).flatten().map_err(WindowError)
}
