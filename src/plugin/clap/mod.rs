//! The CLAP entry point. It keeps the host's address, so that the window can make its own requests.

mod callbacks;
mod gui;
mod host;
mod instance;
mod main_thread;
mod process;
mod track_info;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ProcessMode;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use nice_plug::wrapper::setup_logger;

use super::Basilar;
use crate::window::HostLink;
use host::Host;

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Basilar>);

extern "C" fn init(_path: *const c_char) -> bool {
    setup_logger::<Basilar>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    let is_ours = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
    if is_ours { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string.
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return null();
    }
    let basilar = Basilar::new(Arc::new(HostLink::new(Host(host))), Some(Box::new(Host(host))));
    let tracks = basilar.links.clone();
    let offline_probe = basilar.audio.offline_probe.clone();
    // SAFETY: a CLAP host outlives its plugins.
    let wrapper = basilar.hand_over(|| unsafe { Wrapper::<Basilar>::new(host) });
    // A host may begin a render without the restart that the framework then asks for.
    let weak = Arc::downgrade(&wrapper);
    _ = offline_probe.set(Box::new(move || {
        weak.upgrade().is_some_and(|it| it.current_process_mode.load() == ProcessMode::Offline)
    }));
    let plugin = *wrapper.clap_plugin.borrow();
    // The plugin's `destroy` takes this reference back.
    _ = Arc::into_raw(wrapper);
    callbacks::wrap(plugin, Host(host), tracks).unwrap_or(null())
}
