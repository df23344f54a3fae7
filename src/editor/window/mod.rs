//! Ties the editor to a host's window: its size, its keyboard and its OpenGL context.

mod app;
mod handle;
mod parent;
mod size;
mod thread;

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{self as host, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor};

use app::App;
use handle::{Handle, Window};
use parent::Parent;
use size::Size;
use thread::WindowThread;

use super::Editor;
use crate::live::{AnalysisParams, Feed};
use crate::view::ViewSettings;

pub(crate) fn create(
    params: Arc<AnalysisParams>,
    view: Arc<Mutex<ViewSettings>>,
    feed: Feed,
) -> Option<PluginEditor> {
    let notifier = RepaintNotifier::new();
    let waker = notifier.clone();
    feed.set_waker(move || waker.request_repaint());
    let size = Arc::new(Size::new(view.clone()));
    Some(PluginEditor {
        editor: Arc::new(Mutex::new(Editor::new(params, view, feed))),
        notifier,
        size,
    })
}

pub(crate) struct PluginEditor {
    editor: Arc<Mutex<Editor>>,
    notifier: RepaintNotifier,
    size: Arc<Size>,
}

impl host::Editor for PluginEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent_handle: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let parent = Arc::new(Parent::default());
        parent_handle.into_iter().for_each(|handle| parent.set(handle));
        let (host, resizer) = self.size.share_host(host, gui_context.plugin_api());

        // Made anew for each window, because the framework takes a size only at the start.
        let state = EguiEditorState::from_size(self.size.logical(), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Basilar").with_resize_hint(size::HINT);
        let app = App::new(self.editor.clone(), self.size.clone(), parent.clone());
        let editor = create_egui_editor(state, self.notifier.clone(), settings, app)
            .ok_or("the editor could not be made")?;
        // Last, so that only the window's thread owns what is watched.
        let (host, _thread) = WindowThread::watch(host);
        let SpawnedEditor { handle, window } = editor.spawn(
            parent_handle,
            wait_for_parent,
            fallback_scale_factor,
            gui_context,
            host,
        )?;
        self.size.set_scale(window.size().scale_factor);
        Ok(SpawnedEditor {
            handle: Handle { inner: handle, parent },
            window: Window { inner: window, resizer, _thread },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        self.size.native()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.size.hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: this function's caller gives the same promise.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}
