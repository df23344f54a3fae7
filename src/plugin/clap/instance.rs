//! The plugin as a CLAP host sees it: the framework's wrapper, behind checks of its arguments.
//!
//! A panic in the framework's functions cannot be caught, so none may get a call that it does not
//! survive.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::Arc;

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::params::*;
use clap_sys::ext::state::*;
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::gui::Gui;
use super::main_thread::{self, Timer};
use super::{Host, process, track_info};
use crate::link::SocketTracks;
use crate::plugin::block::BlockAdapter;
use crate::threads::TryLockCell;

#[repr(C)]
pub(super) struct Instance {
    /// First, so that its address is ours. The framework's functions use only its `plugin_data`.
    pub(super) plugin: clap_plugin,
    pub(super) inner: clap_plugin,
    pub(super) params: Extension<clap_plugin_params>,
    state: Extension<clap_plugin_state>,
    pub(super) host: Host,
    pub(super) tracks: Arc<SocketTracks>,
    pub(super) blocks: TryLockCell<BlockAdapter>,
    // The rest is for the main thread alone.
    pub(super) gui: Gui,
    pub(super) timer: Timer,
    pub(super) is_initialised: Cell<bool>,
    pub(super) is_active: Cell<bool>,
}

/// One of the framework's, and the copy that the host gets.
pub(super) struct Extension<T> {
    pub(super) inner: T,
    pub(super) ours: T,
}

impl<T: Copy> Extension<T> {
    /// # Safety
    /// `T` is the type that CLAP defines for `id`.
    pub(super) unsafe fn of(
        plugin: &clap_plugin,
        id: &CStr,
        amend: impl FnOnce(T) -> T,
    ) -> Option<Self> {
        // SAFETY: the caller's promise.
        let inner = *unsafe { plugin.get_extension?(plugin, id.as_ptr()).cast::<T>().as_ref() }?;
        Some(Self { inner, ours: amend(inner) })
    }
}

impl Instance {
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
        let instance = Self {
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

    /// # Safety
    /// `plugin` is null, or what [`Self::wrap`] gave the host.
    pub(super) unsafe fn of<'a>(plugin: *const clap_plugin) -> Option<&'a Self> {
        // SAFETY: the caller's promise.
        unsafe { plugin.cast::<Self>().as_ref() }
    }

    /// Of the input and the output, in the layout that the host has chosen.
    fn channel_counts(&self) -> Option<[usize; 2]> {
        // SAFETY: the type belongs to the ID, and all zeros is a valid description.
        unsafe {
            let ports =
                Extension::<clap_plugin_audio_ports>::of(&self.inner, CLAP_EXT_AUDIO_PORTS, |it| {
                    it
                });
            let get = ports?.inner.get?;
            Some([true, false].map(|is_input| {
                let mut info: clap_audio_port_info = std::mem::zeroed();
                get(&self.inner, 0, is_input, &mut info);
                info.channel_count as usize
            }))
        }
    }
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
