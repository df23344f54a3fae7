//! Ties the editor to a host's window: its size, its keyboard and its OpenGL context.

use std::error::Error;
use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use egui::{Context, RichText, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self as host, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture,
    NiceEguiApp, RepaintNotifier, create_egui_editor,
};

use super::{Editor, style};
use crate::live::{AnalysisParams, Feed, catch_panic, lock};
use crate::view::{ViewSettings, limits, theme};

pub(crate) fn create(
    params: Arc<AnalysisParams>,
    view: Arc<Mutex<ViewSettings>>,
    feed: Feed,
) -> Option<PluginEditor> {
    let notifier = RepaintNotifier::new();
    let waker = notifier.clone();
    feed.set_waker(move || waker.request_repaint());
    let editor = Arc::new(Mutex::new(Editor::new(params, view.clone(), feed)));
    Some(PluginEditor {
        editor,
        notifier,
        size: Size { view, scale: Arc::new(AtomicCell::new(1.0)) },
    })
}

/// The window's size lives in the view settings, so that it is saved with the project.
#[derive(Clone)]
struct Size {
    view: Arc<Mutex<ViewSettings>>,
    /// Pixels per point, as last seen.
    scale: Arc<AtomicCell<f64>>,
}

impl Size {
    fn logical(&self) -> LogicalSize<f32> {
        let view = lock(&self.view);
        LogicalSize::new(view.width, view.height)
    }

    fn record(&self, size: WindowSize) {
        self.scale.store(size.scale_factor);
        let mut view = lock(&self.view);
        (view.width, view.height) = (size.logical.width as f32, size.logical.height as f32);
        view.sanitise();
    }
}

pub(crate) struct PluginEditor {
    editor: Arc<Mutex<Editor>>,
    notifier: RepaintNotifier,
    size: Size,
}

impl PluginEditor {
    /// Made anew for each window, because the framework takes a size only at the start.
    fn framework_editor(&self) -> Option<EguiEditor<App>> {
        let settings = EguiNiceSettings::new()
            .with_tile("Basilar")
            .with_resize_hint(host::Editor::resize_hint(self));
        let app =
            App { editor: self.editor.clone(), size: self.size.clone(), host: None, fault: None };
        let state = EguiEditorState::from_size(self.size.logical(), 1.0);
        create_egui_editor(state, self.notifier.clone(), settings, app)
    }
}

impl host::Editor for PluginEditor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let editor = self.framework_editor().ok_or("the editor could not be made")?;
        let spawned =
            editor.spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)?;
        self.size.scale.store(spawned.window.size().scale_factor);
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.size.logical().into(), self.size.scale.load())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_max_logical_size(
            Some(LogicalSize::new(*limits::WIDTH.start(), *limits::HEIGHT.start())),
            Some(LogicalSize::new(*limits::WIDTH.end(), *limits::HEIGHT.end())),
        )
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: this function's caller gives the same promise.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}

/// One window's life.
struct App {
    editor: Arc<Mutex<Editor>>,
    size: Size,
    host: Option<GuiContext>,
    /// The message of a panic while drawing.
    fault: Option<String>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        style::install(&context);
        lock(&self.editor).clear();
        // Other keys are taken only while a value is being typed.
        frame.set_key_capture(KeyCapture::IgnoreKeys(vec![Key::Character(" ".into())]));
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut Frame) {
        let Some(host) = &self.host else { return };
        if self.fault.is_none() {
            self.fault = catch_panic(|| lock(&self.editor).ui(ui, &host.param_setter())).err();
        }
        if let Some(fault) = &self.fault {
            let advice = "Your audio is not affected. Close this window and open it again.";
            let text = RichText::new(format!("The display stopped: {fault}.\n{advice}"));
            ui.put(ui.ctx().viewport_rect(), egui::Label::new(text.color(theme::WARNING)));
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.size.record(size);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        lock(&self.editor).clear();
    }
}
