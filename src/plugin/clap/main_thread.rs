//! Work for the host's main thread. Some hosts, such as Qtractor, never call back when asked to,
//! so the host's timer does the same work.

use std::cell::Cell;

use clap_sys::ext::timer_support::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;

const PERIOD_WITH_WINDOW_MS: u32 = 15;
/// All that a closed instance has to do is to mark the project as changed.
const PERIOD_WITHOUT_WINDOW_MS: u32 = 500;

pub(super) static EXTENSION: clap_plugin_timer_support =
    clap_plugin_timer_support { on_timer: Some(on_timer) };

#[derive(Default)]
pub(super) struct Timer {
    /// With its period.
    running: Cell<Option<(clap_id, u32)>>,
    /// Such a host needs no timer.
    has_called_back: Cell<bool>,
}

impl Instance {
    /// To learn whether the host calls back.
    pub(super) fn ask_for_first_callback(&self) {
        if self.timer.running.get().is_some() {
            self.host.request_callback();
        }
    }

    /// Call it whenever the window or the activation has changed.
    pub(super) fn update_timer(&self) {
        let period_ms = if self.timer.has_called_back.get() || !self.is_initialised.get() {
            None
        } else if self.gui.is_created() {
            Some(PERIOD_WITH_WINDOW_MS)
        } else {
            self.is_active.get().then_some(PERIOD_WITHOUT_WINDOW_MS)
        };
        if self.timer.running.get().map(|(_, period_ms)| period_ms) == period_ms {
            return;
        }
        // SAFETY: the type belongs to the ID, and this is the main thread.
        unsafe {
            let timers = self.host.extension::<clap_host_timer_support>(CLAP_EXT_TIMER_SUPPORT);
            let Some((register, unregister)) =
                timers.and_then(|timers| timers.register_timer.zip(timers.unregister_timer))
            else {
                return;
            };
            if let Some((id, _)) = self.timer.running.take() {
                unregister(self.host.0, id);
            }
            let mut id = 0;
            if let Some(period_ms) = period_ms
                && register(self.host.0, period_ms, &mut id)
            {
                self.timer.running.set(Some((id, period_ms)));
            }
        }
    }

    fn do_main_thread_work(&self) {
        // SAFETY: this is the main thread.
        self.with_gui_in_use(|| self.inner.on_main_thread.map(|work| unsafe { work(&self.inner) }));
    }
}

pub(super) unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    let Some(this) = (unsafe { Instance::of(plugin) }) else { return };
    this.timer.has_called_back.set(true);
    this.update_timer();
    this.do_main_thread_work();
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: clap_id) {
    // SAFETY: the host passes our plugin.
    if let Some(this) = unsafe { Instance::of(plugin) } {
        this.do_main_thread_work();
    }
}
