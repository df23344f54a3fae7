//! The track's name and colour. The framework gives them to the editor alone, and knows only the
//! extension's final ID.

use std::ffi::CStr;

use clap_sys::ext::track_info::*;
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;
use crate::link::Label;

pub(super) const IDS: [&CStr; 2] = [CLAP_EXT_TRACK_INFO, CLAP_EXT_TRACK_INFO_COMPAT];
pub(super) static EXTENSION: clap_plugin_track_info =
    clap_plugin_track_info { changed: Some(read) };

pub(super) unsafe extern "C" fn read(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin, on its main thread. The type belongs to both IDs, and
    // all zeros is a valid answer.
    unsafe {
        let Some(Instance { host, tracks, .. }) = Instance::of(plugin) else { return };
        let get = IDS.iter().find_map(|id| host.extension::<clap_host_track_info>(id)?.get);
        let mut info = std::mem::zeroed();
        if get.is_some_and(|get| get(host.0, &mut info)) {
            tracks.set_host_label(label_in(&info));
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
