//! One open window: takes its events, and draws a frame when one is due.
//!
//! On Windows and macOS any call out of here can call back in, so nothing stays borrowed across a
//! resize or a change of focus, and a frame inside a frame is skipped.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use baseview::{
    DamageArea, DropEffect, Event, EventStatus, HandlerError, MouseEvent, TimerHandle,
    WindowContext, WindowEvent, WindowHandler, WindowSize,
};
use egui::{Context, CursorIcon, FullOutput, OutputCommand, Vec2, ViewportCommand, ViewportId};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;

use super::inbox::Inbox;
use super::input::Input;
use super::main_thread::MainThreadQueue;
use super::pointer::mouse_cursor;
use super::renderer::Renderer;
use super::shared::Shared;
use super::system::SystemWindow;
use crate::editor::{UsedKeys, widgets::style, zoom_for};
use crate::live::panic_for_tests;
use crate::threads::{catch_panic, lock};

const TICK: Duration = Duration::from_millis(15);
/// How often a window checks that it is still on show. Ardour only hides a closed one.
const VISIBILITY_CHECK: Duration = Duration::from_millis(500);
/// A size is asked for once more after this, because Ardour lowers its minimum only some time later.
const RESIZE_ECHO: Duration = Duration::from_millis(250);
/// X11 reports a loss of the focus just before it gives the focus to the window under the pointer.
const FOCUS_FLICKER: Duration = Duration::from_millis(50);

pub(super) struct Frames {
    window: WindowContext,
    system: SystemWindow,
    shared: Arc<Shared>,
    pending: Arc<MainThreadQueue>,
    inbox: Arc<Inbox>,
    gui_context: GuiContext,
    egui: Context,
    input: RefCell<Input>,
    renderer: RefCell<Renderer>,
    cursor: Cell<CursorIcon>,
    next_frame: Cell<Option<Instant>>,
    next_visibility_check: Cell<Instant>,
    is_hidden: Cell<bool>,
    /// The system has thrown away some of what was drawn.
    is_damaged: Cell<bool>,
    focus_lost_at: Cell<Option<Instant>>,
    resize_echo: Cell<Option<(LogicalSize<f32>, Instant)>>,
    /// The host hears of a drag once, at its end.
    has_unreported_change: Cell<bool>,
    has_failed: Cell<bool>,
    _ticks: TimerHandle,
}

impl Frames {
    pub(super) fn new(
        window: WindowContext,
        shared: Arc<Shared>,
        pending: Arc<MainThreadQueue>,
        inbox: Arc<Inbox>,
        gui_context: GuiContext,
    ) -> Result<Self, String> {
        let renderer = Renderer::new(&window)?;
        let is_hosted = shared.link.requests.is_some();
        let system = SystemWindow::new(&window, is_hosted);
        if is_hosted && cfg!(windows) {
            system.resize(&window, shared.size.native())?;
        }
        let egui = Context::default();
        style::install(&egui);
        shared.size.record_from_window(window.size());
        lock(&shared.editor).clear();
        Ok(Self {
            system,
            _ticks: window.create_timer(TICK).map_err(|error| error.to_string())?,
            window,
            shared,
            pending,
            inbox,
            gui_context,
            egui,
            input: RefCell::new(Input::new(renderer.max_texture_side())),
            renderer: RefCell::new(renderer),
            cursor: Cell::default(),
            next_frame: Cell::new(Some(Instant::now())),
            next_visibility_check: Cell::new(Instant::now() + VISIBILITY_CHECK),
            is_hidden: Cell::default(),
            is_damaged: Cell::default(),
            focus_lost_at: Cell::default(),
            resize_echo: Cell::default(),
            has_unreported_change: Cell::default(),
            has_failed: Cell::default(),
        })
    }

    /// Runs `job` unless the window has failed. An error or a panic in it ends the window.
    fn guarded<T>(&self, job: impl FnOnce() -> Result<T, String>) -> Option<T> {
        if self.has_failed.get() {
            return None;
        }
        let outcome = catch_panic(job).map_err(|message| format!("An internal fault: {message}"));
        let outcome = outcome.flatten().map_err(|reason| {
            self.has_failed.set(true);
            self.shared.listen.end();
            match self.shared.link.requests {
                Some(_) => self.pending.add(|pending| pending.fault = Some(reason)),
                None => (self.shared.link.on_failure)(&reason),
            }
        });
        outcome.ok()
    }

    fn tick(&self) -> Result<(), String> {
        let now = Instant::now();
        if now >= self.next_visibility_check.get() {
            self.next_visibility_check.set(now + VISIBILITY_CHECK);
            self.is_hidden.set(self.system.is_hidden()?);
            self.shared.size.update_system_scale(self.system.scale());
        }
        if let Some(hover) = self.system.unreported_hover()
            && self.input.borrow_mut().place_pointer(hover)
        {
            self.shared.link.request_frame();
        }
        self.watch_for_absence(now);
        if let Some((size, _)) = self.resize_echo.get().filter(|(_, due)| now >= *due) {
            self.resize_echo.set(None);
            self.pending.add(|pending| pending.size = Some(size));
        }
        // A hidden editor stops reading columns, and so the worker stops making them.
        let is_due = self.next_frame.get().is_some_and(|due| now >= due);
        if !self.is_hidden.get() && (self.shared.link.take_frame_request() || is_due) {
            self.window.request_redraw();
        }
        Ok(())
    }

    /// A button that is let go while the user is elsewhere may never be reported.
    fn watch_for_absence(&self, now: Instant) {
        let has_lost_focus = self.focus_lost_at.get().is_some_and(|at| now >= at + FOCUS_FLICKER);
        if has_lost_focus {
            self.focus_lost_at.set(None);
        }
        let is_away = has_lost_focus || self.is_hidden.get() || self.system.has_lost_pointer();
        let has_let_go = is_away && self.input.borrow_mut().let_go();
        if has_let_go || self.is_hidden.get() {
            self.shared.listen.end();
        }
        if has_let_go {
            self.shared.link.request_frame();
        }
    }

    fn frame(&self) -> Result<(), String> {
        let (Ok(mut renderer), false) = (self.renderer.try_borrow_mut(), self.is_hidden.get())
        else {
            return Ok(());
        };
        let size_px: [u32; 2] = self.window.size().physical.into();
        let scale = self.shared.size.scale() as f32;
        let zoom = zoom_for(Vec2::from(size_px.map(|side| side as f32)) / scale);
        // `set_zoom_factor` would keep the old size for a frame.
        self.egui.options_mut(|options| options.zoom_factor = zoom);
        let input = self.input.borrow_mut().take(size_px, scale, zoom);
        let mut output = self.egui.run_ui(input, |ui| {
            let mut editor = lock(&self.shared.editor);
            panic_for_tests("frame", Some(editor.params.sharpen.value()));
            let is_changed = editor.ui(ui, &self.gui_context.param_setter());
            self.has_unreported_change.update(|was_changed| was_changed || is_changed);
        });
        if self.is_damaged.take() {
            renderer.forget_shown();
        }
        let is_drawn = renderer.draw(&self.egui, &mut output, size_px)?;
        drop(renderer);

        let delay = output.viewport_output[&ViewportId::ROOT].repaint_delay;
        let is_done = is_drawn && !self.input.borrow().has_events();
        let delay = if is_done { delay } else { Duration::ZERO };
        self.next_frame.set(Instant::now().checked_add(delay));
        if delay.is_zero() {
            self.window.request_redraw();
        }
        self.update(output);
        Ok(())
    }

    /// Does what a frame has asked for, apart from drawing.
    fn update(&self, mut output: FullOutput) {
        if !self.egui.input(|input| input.pointer.any_down()) {
            self.report_change();
        }
        let keys = UsedKeys::of(&self.egui);
        if self.inbox.used_keys.swap(keys) != keys {
            self.system.use_keys(&self.window, keys);
        }
        let cursor = output.platform_output.cursor_icon;
        if self.cursor.replace(cursor) != cursor {
            // Without its icon, the pointer still works.
            _ = self.window.set_mouse_cursor(mouse_cursor(cursor));
        }
        for command in output.platform_output.commands.drain(..) {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        for command in &output.viewport_output[&ViewportId::ROOT].commands {
            if let ViewportCommand::InnerSize(size) = command {
                let size = *size * self.egui.zoom_factor();
                self.resize(LogicalSize::new(size.x, size.y));
            }
        }
    }

    fn report_change(&self) {
        if self.has_unreported_change.take() {
            self.pending.add(|pending| pending.is_changed = true);
        }
    }

    fn resize(&self, size: LogicalSize<f32>) {
        if self.shared.link.requests.is_none() {
            // A window manager may refuse. The window then keeps its size.
            _ = self.window.resize(size);
            return;
        }
        self.pending.add(|pending| pending.size = Some(size));
        if cfg!(target_os = "linux") {
            self.resize_echo.set(Some((size, Instant::now() + RESIZE_ECHO)));
        }
    }

    fn read_inbox(&self) -> Result<(), String> {
        while let Some(key) = self.inbox.keys.pop() {
            self.input.borrow_mut().add_key(&key, true);
            self.window.request_redraw();
        }
        self.inbox.size.take().map_or(Ok(()), |size| self.system.resize(&self.window, size))
    }

    fn take_event(&self, event: Event) -> EventStatus {
        let keys = self.inbox.used_keys.load();
        let is_used = match event {
            Event::Mouse(event) => {
                // The host may have taken the keyboard back meanwhile.
                if keys != UsedKeys::None && matches!(event, MouseEvent::ButtonPressed { .. }) {
                    self.system.use_keys(&self.window, keys);
                }
                self.window.request_redraw();
                let mut input = self.input.borrow_mut();
                // baseview gives no position with these.
                if let MouseEvent::ButtonPressed { .. } | MouseEvent::WheelScrolled { .. } = event
                    && let Some(position) = self.system.pointer()
                {
                    input.place_pointer(Some(position));
                }
                if input.drops.add(&event) {
                    return EventStatus::AcceptDrop(DropEffect::Copy);
                }
                input.add_mouse(&event, self.shared.size.scale() as f32)
            }
            Event::Keyboard(event) => {
                let is_used = keys.includes_key(&event.key);
                self.system.pass_keys_on(keys);
                let is_typed = keys == UsedKeys::All && event.state.is_down();
                match is_typed.then(|| self.system.dead_key(&event)).flatten() {
                    Some(accent) => self.input.borrow_mut().add_dead_key(accent),
                    None => self.input.borrow_mut().add_key(&event, is_used),
                }
                self.window.request_redraw();
                is_used
            }
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                // Without keys to use, the editor has given the focus back itself.
                let is_lost = matches!(event, WindowEvent::Unfocused) && keys != UsedKeys::None;
                self.focus_lost_at.set(is_lost.then(Instant::now));
                false
            }
            _ => false,
        };
        if is_used { EventStatus::Captured } else { EventStatus::Ignored }
    }
}

impl WindowHandler for Frames {
    fn draw(&self) -> Result<(), HandlerError> {
        self.guarded(|| self.frame());
        Ok(())
    }

    fn poll(&self) {
        if self.inbox.is_closing.load() {
            self.window.request_close();
        } else {
            self.guarded(|| self.read_inbox());
        }
    }

    fn damage(&self, _: DamageArea) {
        self.is_hidden.set(false);
        self.is_damaged.set(true);
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        self.guarded(|| {
            self.shared.size.record_from_window(size);
            self.is_damaged.set(true);
            self.shared.link.request_frame();
            Ok(())
        });
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        self.guarded(|| Ok(self.take_event(event))).unwrap_or(EventStatus::Ignored)
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.guarded(|| self.tick());
        // Last, and after a fault too: the main thread may close this window.
        let (link, pending) = (self.shared.link.clone(), self.pending.clone());
        // A driver may run the message loop within a frame.
        if self.renderer.try_borrow().is_ok() {
            _ = catch_panic(|| {
                link.requests.iter().for_each(|host| host.after_frame());
                pending.call_main_thread();
            });
        }
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        self.inbox.used_keys.store(UsedKeys::None);
        self.report_change();
        _ = catch_panic(|| lock(&self.shared.editor).clear());
    }
}
