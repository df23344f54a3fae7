//! The host's calls to an open window. Most go straight to the framework.

use std::sync::Arc;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{self, Error};

use super::parent::Parent;
use super::size::Resizer;
use super::thread::WindowThread;

/// It stays on the host's main thread.
pub(crate) struct Window {
    pub(super) inner: baseview::Window,
    pub(super) resizer: Option<Resizer>,
    /// Dropped after `inner`, which tells the thread to end.
    pub(super) _thread: WindowThread,
}

pub(crate) struct Handle {
    pub(super) inner: EguiEditorHandle,
    pub(super) parent: Arc<Parent>,
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = Error;

    fn run_until_closed(window: Window) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Error> {
        self.parent.set(parent);
        self.inner.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &Window) -> Result<(), Error> {
        self.inner.show(&window.inner)
    }

    fn hide(&self, window: &Window) -> Result<(), Error> {
        self.inner.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Error> {
        self.inner.set_size(size, &window.inner)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(&window.inner);
        window.resizer.iter().for_each(Resizer::pass_on);
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Error> {
        self.inner.set_fallback_scale_factor(scale, &window.inner)
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized_value: f32) {
        self.inner.param_value_changed(id, normalized_value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
