//! Ties the editor to a host's window, on baseview and egui_glow.
//!
//! [`handle`] runs on the host's main thread. [`frames`] runs there too on Windows and macOS, and
//! on a thread of its own on X11. Both stop every panic, because one that reached the host would
//! abort it. After a fault, a notice that needs no OpenGL takes the editor's place.

mod dead_keys;
pub(super) mod drops;
mod frames;
mod handle;
mod host;
mod inbox;
mod input;
mod main_thread;
mod pointer;
#[allow(unsafe_code, reason = "OpenGL")]
mod renderer;
mod shared;
mod size;
#[allow(unsafe_code, reason = "each system's own calls")]
mod system;

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    HostMainThreadCaller, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};

use handle::{Handle, Window};
pub(crate) use host::{HostLink, HostRequests};
use shared::Shared;
use size::Size;

use crate::editor::Editor;
use crate::live::Live;
use crate::scene::background::{BackgroundAnalysis, ForWindow};
use crate::settings::{AnalysisParams, ViewSettings};

pub(crate) type OpenEditor = SpawnedEditor<Handle>;

pub(crate) struct PluginEditor {
    shared: Arc<Shared>,
    /// The plugin shares it, to start the analysis without a window.
    pub(crate) background: Arc<BackgroundAnalysis>,
}

impl PluginEditor {
    pub(crate) fn new(
        params: Arc<AnalysisParams>,
        view: Arc<Mutex<ViewSettings>>,
        live: Live,
        link: Arc<HostLink>,
    ) -> Self {
        let (feed, waker) = (live.feed(), link.clone());
        feed.set_waker(move || waker.request_frame());
        let listen = feed.listen.clone();
        let size = Size::new(view.clone(), link.clone());
        let editor = Arc::new(Mutex::new(Editor::new(params, view.clone(), feed)));
        let background = Arc::new(BackgroundAnalysis::new(live, editor.clone(), view));
        Self { shared: Arc::new(Shared { editor, size, link, listen }), background }
    }

    #[cfg(feature = "standalone")]
    pub(crate) fn add_player(&self, player: crate::editor::panels::PlayerBar) {
        crate::threads::lock(&self.shared.editor).player = Some(player);
    }

    pub(crate) fn nearest_allowed_size(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        self.shared.size.nearest_allowed(size)
    }

    /// Starts the analysis. The window opens when it is given a parent.
    pub(crate) fn create(
        &self,
        gui_context: GuiContext,
        main_thread: Option<Box<dyn HostMainThreadCaller>>,
    ) -> OpenEditor {
        let background = ForWindow::new(self.background.clone());
        let window = Window::new(self.shared.clone(), background, gui_context, main_thread);
        SpawnedEditor { handle: Handle(self.shared.link.clone()), window }
    }
}

impl nice_plug::editor::Editor for PluginEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        _remembered_scale: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<OpenEditor, Box<dyn Error>> {
        let editor = self.create(gui_context, host.map(|host| host.main_thread_caller));
        if parent.is_some() || !wait_for_parent {
            editor.window.open(parent)?;
        }
        Ok(editor)
    }

    fn size(&self) -> NativeSize<u32> {
        self.shared.size.tell_host()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.shared.size.hint()
    }

    #[allow(unsafe_code, reason = "the framework's trait")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: this function's caller gives the same promise.
        unsafe { baseview::assume_standalone_in_process() }
    }
}
