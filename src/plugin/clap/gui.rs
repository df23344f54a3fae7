//! The framework's window extension, behind checks of what it takes on trust.

use std::ffi::c_char;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::instance::{Extension, Gui, Instance};

impl Gui {
    pub(super) fn new(inner: &clap_plugin) -> Option<Self> {
        let check = |inner| clap_plugin_gui {
            is_api_supported: Some(is_api_supported),
            create: Some(create),
            destroy: Some(destroy),
            set_scale: Some(set_scale),
            adjust_size: Some(adjust_size),
            set_parent: Some(set_parent),
            ..inner
        };
        // SAFETY: the type belongs to the ID.
        let extension = unsafe { Extension::of(inner, CLAP_EXT_GUI, check) }?;
        let (is_created, is_in_use, is_destroy_due) = Default::default();
        Some(Self { extension, is_created, is_in_use, is_destroy_due })
    }
}

impl Instance {
    /// For a call in which the window may make a request, and the host may then destroy it.
    pub(super) fn with_gui_in_use<T>(&self, call: impl FnOnce() -> T) -> T {
        let was_in_use = self.gui.is_in_use.replace(true);
        let result = call();
        self.gui.is_in_use.set(was_in_use);
        if self.gui.is_destroy_due.take() {
            self.destroy_gui();
        }
        result
    }

    pub(super) fn destroy_gui(&self) {
        if self.gui.is_in_use.get() {
            return self.gui.is_destroy_due.set(true);
        }
        if self.gui.is_created.take()
            && let Some(destroy) = self.gui.extension.inner.destroy
        {
            // SAFETY: this is the main thread.
            unsafe { destroy(&self.inner) };
            self.update_timer();
        }
    }
}

/// # Safety
/// As for [`Instance::of`].
unsafe fn inner(plugin: *const clap_plugin) -> Option<clap_plugin_gui> {
    // SAFETY: the caller's promise.
    unsafe { Instance::of(plugin) }.map(|this| this.gui.extension.inner)
}

unsafe extern "C" fn is_api_supported(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let ask = inner(plugin).and_then(|gui| gui.is_api_supported);
        !api.is_null() && ask.is_some_and(|ask| ask(plugin, api, is_floating))
    }
}

unsafe extern "C" fn create(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: the host's own call, and the type belongs to the ID.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return false };
        let is_created = !api.is_null()
            && this.is_initialised.get()
            && !this.gui.is_in_use.get()
            && this.host.extension::<clap_host_gui>(CLAP_EXT_GUI).is_some()
            && this.gui.extension.inner.create.is_some_and(|it| it(plugin, api, is_floating));
        if is_created {
            this.gui.is_created.set(true);
            this.update_timer();
        }
        is_created
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    if let Some(this) = unsafe { Instance::of(plugin) } {
        this.destroy_gui();
    }
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return false };
        this.with_gui_in_use(|| {
            this.gui.extension.inner.set_scale.is_some_and(|set| set(plugin, scale))
        })
    }
}

unsafe extern "C" fn adjust_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let adjust = inner(plugin).and_then(|gui| gui.adjust_size);
        !width.is_null() && !height.is_null() && adjust.is_some_and(|it| it(plugin, width, height))
    }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let set = inner(plugin).and_then(|gui| gui.set_parent);
        window.as_ref().is_some_and(|window| is_api_supported(plugin, window.api, false))
            && set.is_some_and(|set| set(plugin, window))
    }
}
