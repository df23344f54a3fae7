//! The host, for the requests that the framework does not make.

use std::ffi::CStr;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use nice_plug::editor::dpi::NativeSize;

use crate::window::HostRequests;

pub(super) struct Host(pub(super) *const clap_host);

// SAFETY: the address holds for the plugin's life, and only the main thread makes requests.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

impl Host {
    pub(super) fn request_callback(&self) {
        // SAFETY: the host is alive.
        unsafe { (*self.0).request_callback.into_iter().for_each(|request| request(self.0)) };
    }

    /// # Safety
    /// `T` is the type that CLAP defines for `id`.
    pub(super) unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host is alive, and so are its extensions.
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }
}

impl HostRequests for Host {
    fn resize(&self, size: NativeSize<u32>) -> bool {
        // SAFETY: the type belongs to the ID, and the function is given its own host.
        unsafe {
            let gui = self.extension::<clap_host_gui>(CLAP_EXT_GUI);
            let request = gui.and_then(|gui| gui.request_resize);
            request.is_some_and(|request| request(self.0, size.width, size.height))
        }
    }

    fn mark_changed(&self) {
        // SAFETY: the type belongs to the ID, and this is the main thread.
        unsafe {
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if let Some(mark_dirty) = state.and_then(|state| state.mark_dirty) {
                mark_dirty(self.0);
            }
        }
    }
}
