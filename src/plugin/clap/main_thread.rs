//! Work for the host's main thread. Some hosts, such as Qtractor, never call back when asked to,
//! so the host's timer does the same work.

use clap_sys::ext::timer_support::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;

pub(super) static EXTENSION: clap_plugin_timer_support =
    clap_plugin_timer_support { on_timer: Some(on_timer) };

impl Instance {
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
