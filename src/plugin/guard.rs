//! Stands between the host and the editor's window.
//!
//! It runs the analysis threads for as long as the window exists, shows a notice when the window
//! cannot open, and stops panics. The window library raises a panic of its own thread again in
//! whichever thread closes the window, and there it would abort the host.

use std::cell::RefCell;
use std::error::Error;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::*;

use super::notice::Notice;
use crate::live::{Live, Running, catch_panic};

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WindowError(String);

pub(crate) struct GuardedEditor<E> {
    editor: E,
    live: Live,
    /// Told why the window could not open.
    pub(crate) on_failure: fn(&str),
}

impl<E> GuardedEditor<E> {
    pub(super) fn new(editor: E, live: Live) -> Self {
        Self { editor, live, on_failure: |reason| nice_error!("no window could open: {reason}") }
    }
}

impl<E: Editor> Editor for GuardedEditor<E> {
    type Handle = Handle<E::Handle>;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        // First, so that the window never sees what is left from the last one.
        let running = self.live.start();
        let spawned = guarded(|| {
            self.editor.spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)
        });
        Ok(match spawned {
            Ok(SpawnedEditor { handle, window }) => SpawnedEditor {
                handle: Handle { open: Some((handle, running)) },
                window: Window { open: Some(window), notice: None },
            },
            Err(WindowError(reason)) => {
                (self.on_failure)(&reason);
                let mut notice = Notice::new(&reason, self.size());
                parent.map(|parent| notice.show_in(parent)).transpose()?;
                SpawnedEditor {
                    handle: Handle { open: None },
                    window: Window { open: None, notice: Some(RefCell::new(notice)) },
                }
            }
        })
    }

    fn size(&self) -> NativeSize<u32> {
        self.editor.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.editor.resize_hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller gives the same promise.
        unsafe { self.editor.assume_standalone_in_process() }
    }
}

/// The editor's own window, or the notice in its place.
pub(crate) struct Window<W> {
    open: Option<W>,
    notice: Option<RefCell<Notice>>,
}

impl<W> Drop for Window<W> {
    fn drop(&mut self) {
        if let Err(message) = catch_panic(|| drop(self.open.take())) {
            nice_error!("the window had failed: {message}");
        }
    }
}

pub(crate) struct Handle<H> {
    open: Option<(H, Running)>,
}

impl<H: EditorHandle> Handle<H> {
    /// Calls the editor's handle. A notice accepts everything and does nothing.
    fn forward<T: Default>(
        &self,
        window: &Window<H::Window>,
        call: impl FnOnce(&H, &H::Window) -> Result<T, H::Error>,
    ) -> Result<T, WindowError> {
        match (&self.open, &window.open) {
            (Some((handle, _)), Some(window)) => guarded(|| call(handle, window)),
            _ => Ok(T::default()),
        }
    }

    fn inner(&self) -> Option<&H> {
        self.open.as_ref().map(|(handle, _)| handle)
    }
}

impl<H: EditorHandle> EditorHandle for Handle<H> {
    type Window = Window<H::Window>;
    type Error = WindowError;

    fn run_until_closed(mut window: Self::Window) -> Result<(), WindowError> {
        window.open.take().map_or(Ok(()), |window| guarded(|| H::run_until_closed(window)))
    }

    fn set_parent(
        &self,
        parent: ParentWindowHandle,
        window: &Self::Window,
    ) -> Result<(), WindowError> {
        match &window.notice {
            Some(notice) => guarded(|| notice.borrow_mut().show_in(parent)),
            None => self.forward(window, |handle, window| handle.set_parent(parent, window)),
        }
    }

    fn show(&self, window: &Self::Window) -> Result<(), WindowError> {
        self.forward(window, H::show)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), WindowError> {
        self.forward(window, H::hide)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), WindowError> {
        self.forward(window, |handle, window| handle.set_size(size, window))
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        let outcome = self.forward(window, |handle, window| {
            handle.host_main_thread_callback(window);
            Ok(())
        });
        outcome.unwrap_or_else(|error| nice_error!("the window failed: {error}"));
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.forward(window, |handle, window| Ok(handle.adjust_size(size, window))).ok()?
    }

    fn set_fallback_scale_factor(
        &self,
        scale: f64,
        window: &Self::Window,
    ) -> Result<(), WindowError> {
        self.forward(window, |handle, window| handle.set_fallback_scale_factor(scale, window))
    }

    fn on_virtual_key_from_host(
        &self,
        key: VirtualKeyCode,
        is_down: bool,
        modifiers: Modifiers,
    ) -> bool {
        self.inner().is_some_and(|handle| handle.on_virtual_key_from_host(key, is_down, modifiers))
    }

    fn state_changed(&self) {
        self.inner().inspect(|handle| handle.state_changed());
    }

    fn param_value_changed(&self, id: &str, normalized_value: f32) {
        self.inner().inspect(|handle| handle.param_value_changed(id, normalized_value));
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner().inspect(|handle| handle.param_modulation_changed(id, offset));
    }
}

fn guarded<T, E: ToString>(call: impl FnOnce() -> Result<T, E>) -> Result<T, WindowError> {
    catch_panic(|| call().map_err(|error| error.to_string())).flatten().map_err(WindowError)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_closing_the_window_does_not_reach_the_host() {
        struct Failed<'a>(&'a mut bool);
        impl Drop for Failed<'_> {
            fn drop(&mut self) {
                *self.0 = true;
                panic!("the window's thread had panicked");
            }
        }
        let mut was_closed = false;
        drop(Window { open: Some(Failed(&mut was_closed)), notice: None });
        assert!(was_closed);
    }
}
