//! The plugin as a CLAP host sees it: the framework's wrapper, behind checks of its arguments.
//!
//! A panic in the framework's functions cannot be caught, so none may get a call that it does not
//! survive.

use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::params::*;
use clap_sys::ext::state::*;
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::Arc;

use super::host::Host;
use super::instance::{Extension, Gui, Instance, Timer};
use super::{main_thread, process, track_info};
use crate::link::SocketTracks;
use crate::plugin::block::BlockAdapter;
use crate::threads::TryLockCell;

/// The plugin's `destroy` frees the result.
pub(super) fn wrap(
    inner: clap_plugin,
    host: Host,
    tracks: Arc<SocketTracks>,
) -> Option<*const clap_plugin> {
    let plugin = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        process: Some(process::process),
        get_extension: Some(extension),
        on_main_thread: Some(main_thread::on_main_thread),
        ..inner
    };
    let check_params = |inner| clap_plugin_params {
        get_info: Some(param_info),
        flush: Some(process::flush),
        ..inner
    };
    let check_state = |_| clap_plugin_state { save: Some(save), load: Some(load) };
    let instance = Instance {
        plugin,
        inner,
        // SAFETY: the type belongs to the ID.
        params: unsafe { Extension::of(&inner, CLAP_EXT_PARAMS, check_params) }?,
        // SAFETY: as above.
        state: unsafe { Extension::of(&inner, CLAP_EXT_STATE, check_state) }?,
        host,
        tracks,
        blocks: TryLockCell::new(BlockAdapter::default()),
        gui: Gui::new(&inner)?,
        timer: Timer::default(),
        is_initialised: Cell::default(),
        is_active: Cell::default(),
    };
    Some(Box::into_raw(Box::new(instance)).cast())
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes what `wrap` gave it.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return false };
        this.is_initialised.set(this.inner.init.is_some_and(|init| init(plugin)));
        track_info::read(plugin);
        this.is_initialised.get()
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `wrap` gave it, for the last time.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return };
        // A host should have done both.
        this.destroy_gui();
        if this.is_active.get() {
            deactivate(plugin);
        }
        this.inner.destroy.into_iter().for_each(|destroy| destroy(plugin));
        drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
    }
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    min_frames: u32,
    max_frames: u32,
) -> bool {
    // SAFETY: the host passes what `wrap` gave it.
    let Some(this) = (unsafe { Instance::of(plugin) }) else { return false };
    let Some((activate, counts)) = this.inner.activate.zip(this.channel_counts()) else {
        return false;
    };
    let mut blocks = this.blocks.lock();
    // SAFETY: the host's own call.
    if !unsafe { activate(plugin, rate_hz, min_frames, max_frames) } {
        return false;
    }
    *blocks = BlockAdapter::new(counts, max_frames as usize);
    drop(blocks);
    this.is_active.set(true);
    this.update_timer();
    this.ask_for_first_callback();
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `wrap` gave it.
    unsafe {
        let Some(this) = Instance::of(plugin) else { return };
        this.inner.deactivate.into_iter().for_each(|deactivate| deactivate(plugin));
        this.is_active.set(false);
        this.update_timer();
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes what `wrap` gave it, and a C string.
    unsafe {
        let Some(this) = Instance::of(plugin).filter(|_| !id.is_null()) else { return null() };
        match CStr::from_ptr(id) {
            id if id == CLAP_EXT_GUI => (&raw const this.gui.extension.ours).cast(),
            id if id == CLAP_EXT_PARAMS => (&raw const this.params.ours).cast(),
            id if id == CLAP_EXT_STATE => (&raw const this.state.ours).cast(),
            id if id == CLAP_EXT_TIMER_SUPPORT => (&raw const main_thread::EXTENSION).cast(),
            id if track_info::IDS.contains(&id) => (&raw const track_info::EXTENSION).cast(),
            _ => this.inner.get_extension.map_or(null(), |get| get(plugin, id)),
        }
    }
}

unsafe extern "C" fn param_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let Some(params) = Instance::of(plugin).map(|this| this.params.inner) else { return false };
        params.count.is_some_and(|count| index < count(plugin))
            && params.get_info.is_some_and(|get| get(plugin, index, info))
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let save = Instance::of(plugin).and_then(|this| this.state.inner.save);
        stream.as_ref().is_some_and(|stream| stream.write.is_some())
            && save.is_some_and(|save| save(plugin, stream))
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host's own call.
    unsafe {
        let load = Instance::of(plugin).and_then(|this| this.state.inner.load);
        stream.as_ref().is_some_and(|stream| stream.read.is_some())
            && load.is_some_and(|load| load(plugin, stream))
    }
}
