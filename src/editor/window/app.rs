//! One window's frames.

use std::sync::{Arc, Mutex};

use egui::{Context, Event, Key, RichText, Ui, Vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};

use super::parent::Parent;
use super::size::Size;
use crate::editor::{Editor, style};
use crate::live::{catch_panic, lock};
use crate::view::theme;

/// How often a window that is on show checks that it still is.
const VISIBILITY_CHECK_S: f64 = 0.5;
/// A size is asked for once more after this, because Ardour lowers its minimum only some time later.
const RESIZE_ECHO_S: f64 = 0.25;

pub(super) struct App {
    editor: Arc<Mutex<Editor>>,
    size: Arc<Size>,
    parent: Arc<Parent>,
    host: Option<GuiContext>,
    /// The message of a panic while drawing.
    fault: Option<String>,
    last_seen_s: f64,
    /// The size last asked of the host, and when.
    asked: Option<(Vec2, f64)>,
}

impl App {
    pub(super) fn new(editor: Arc<Mutex<Editor>>, size: Arc<Size>, parent: Arc<Parent>) -> Self {
        Self { editor, size, parent, host: None, fault: None, last_seen_s: 0.0, asked: None }
    }

    /// A hidden editor stops reading columns, and so the worker stops making them.
    fn is_hidden(&mut self, now_s: f64) -> bool {
        if now_s - self.last_seen_s > VISIBILITY_CHECK_S {
            if self.parent.is_hidden() {
                return true;
            }
            self.last_seen_s = now_s;
        }
        false
    }

    /// Keys are the host's, except while a value is being typed.
    fn share_keyboard(&self, ui: &Ui, frame: &mut Frame) {
        if ui.ctx().text_edit_focused() {
            return frame.set_key_capture(KeyCapture::CaptureAll);
        }
        frame.set_key_capture(KeyCapture::IgnoreAll);
        for event in ui.input(|input| input.events.clone()) {
            if let Event::Key { key: Key::Space, pressed, repeat: false, modifiers, .. } = event {
                self.parent.send_space(pressed, modifiers);
            }
        }
    }

    fn resize(&mut self, ui: &Ui, wanted: Option<Vec2>, now_s: f64) {
        let echo = self.asked.take_if(|(_, asked_s)| now_s - *asked_s > RESIZE_ECHO_S);
        if let Some(size) = wanted.or(echo.map(|(size, _)| size)) {
            self.size.ask(LogicalSize::new(size.x, size.y));
        }
        self.asked = wanted.map(|size| (size, now_s)).or(self.asked);
        if self.asked.is_some() {
            ui.ctx().request_repaint_after_secs(RESIZE_ECHO_S as f32);
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.parent.start_frames(frame.baseview_window());
        style::install(&context);
        lock(&self.editor).clear();
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let now_s = ui.input(|input| input.time);
        if self.is_hidden(now_s) {
            return ui.ctx().request_repaint_after_secs(VISIBILITY_CHECK_S as f32);
        }
        self.share_keyboard(ui, frame);
        if let (Some(host), None) = (&self.host, &self.fault) {
            match catch_panic(|| lock(&self.editor).ui(ui, &host.param_setter())) {
                Ok(wanted_size) => self.resize(ui, wanted_size, now_s),
                Err(fault) => self.fault = Some(fault),
            }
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
