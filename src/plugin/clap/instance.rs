//! The plugin as a CLAP host sees it: the framework's wrapper, and the track's name and colour.
//!
//! The framework gives those to the editor alone, and knows only the extension's final ID.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::Arc;

use clap_sys::ext::track_info::*;
use clap_sys::plugin::clap_plugin;

use super::Host;
use crate::link::{Label, SocketTracks};

const TRACK_INFO_IDS: [&CStr; 2] = [CLAP_EXT_TRACK_INFO, CLAP_EXT_TRACK_INFO_COMPAT];
static TRACK_INFO: clap_plugin_track_info = clap_plugin_track_info { changed: Some(read_track) };

#[repr(C)]
pub(super) struct Instance {
    /// First, so that its address is ours. The framework's functions use only its `plugin_data`.
    plugin: clap_plugin,
    inner: clap_plugin,
    host: Host,
    tracks: Arc<SocketTracks>,
}

impl Instance {
    /// The plugin's `destroy` frees the result.
    pub(super) fn wrap(
        inner: clap_plugin,
        host: Host,
        tracks: Arc<SocketTracks>,
    ) -> *const clap_plugin {
        let plugin = clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            get_extension: Some(extension),
            ..inner
        };
        Box::into_raw(Box::new(Self { plugin, inner, host, tracks })).cast()
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes what `wrap` gave it.
    unsafe {
        let init = plugin.cast::<Instance>().as_ref().and_then(|instance| instance.inner.init);
        let is_ready = init.is_some_and(|init| init(plugin));
        read_track(plugin);
        is_ready
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `wrap` gave it, for the last time.
    unsafe {
        let Some(instance) = plugin.cast::<Instance>().as_ref() else { return };
        instance.inner.destroy.into_iter().for_each(|destroy| destroy(plugin));
        drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes what `wrap` gave it, and a C string.
    unsafe {
        if !id.is_null() && TRACK_INFO_IDS.contains(&CStr::from_ptr(id)) {
            return (&raw const TRACK_INFO).cast();
        }
        let get = plugin.cast::<Instance>().as_ref().and_then(|ours| ours.inner.get_extension);
        get.map_or(null(), |get| get(plugin, id))
    }
}

unsafe extern "C" fn read_track(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `wrap` gave it, on its main thread. The type belongs to both
    // IDs, and all zeros is a valid answer.
    unsafe {
        let Some(Instance { host, tracks, .. }) = plugin.cast::<Instance>().as_ref() else {
            return;
        };
        let get =
            TRACK_INFO_IDS.iter().find_map(|id| host.extension::<clap_host_track_info>(id)?.get);
        let mut info = std::mem::zeroed();
        if get.is_some_and(|get| get(host.0, &mut info)) {
            tracks.follow_host(label_in(&info));
        }
    }
}

fn label_in(info: &clap_track_info) -> Label {
    let has = |flag| info.flags & flag != 0;
    let name: Vec<_> =
        info.name.iter().map(|&byte| byte as u8).take_while(|&byte| byte != 0).collect();
    let color = [info.color.red, info.color.green, info.color.blue];
    Label {
        name: has(CLAP_TRACK_INFO_HAS_TRACK_NAME).then(|| String::from_utf8_lossy(&name).into()),
        color: has(CLAP_TRACK_INFO_HAS_TRACK_COLOR).then_some(color),
    }
}
