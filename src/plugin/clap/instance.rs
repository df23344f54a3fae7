//! One plugin's state, which all of its callbacks share.

use std::cell::Cell;
use std::ffi::CStr;
use std::sync::Arc;

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::gui::clap_plugin_gui;
use clap_sys::ext::params::*;
use clap_sys::ext::state::*;
use clap_sys::ext::timer_support::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::host::Host;
use crate::link::SocketTracks;
use crate::plugin::block::BlockAdapter;
use crate::threads::TryLockCell;

const PERIOD_WITH_WINDOW_MS: u32 = 15;
/// All that a closed instance has to do is to mark the project as changed.
const PERIOD_WITHOUT_WINDOW_MS: u32 = 500;

#[repr(C)]
pub(super) struct Instance {
    /// First, so that its address is ours. The framework's functions use only its `plugin_data`.
    pub(super) plugin: clap_plugin,
    pub(super) inner: clap_plugin,
    pub(super) params: Extension<clap_plugin_params>,
    pub(super) state: Extension<clap_plugin_state>,
    pub(super) host: Host,
    pub(super) tracks: Arc<SocketTracks>,
    pub(super) blocks: TryLockCell<BlockAdapter>,
    // The rest is for the main thread alone.
    pub(super) gui: Gui,
    pub(super) timer: Timer,
    pub(super) is_initialised: Cell<bool>,
    pub(super) is_active: Cell<bool>,
}

pub(super) struct Gui {
    pub(super) extension: Extension<clap_plugin_gui>,
    pub(super) is_created: Cell<bool>,
    /// The framework aborts if the window is destroyed from within one of its requests.
    pub(super) is_in_use: Cell<bool>,
    pub(super) is_destroy_due: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Timer {
    /// With its period.
    pub(super) running: Cell<Option<(clap_id, u32)>>,
    /// Such a host needs no timer.
    pub(super) has_called_back: Cell<bool>,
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
    /// # Safety
    /// `plugin` is null, or what `wrap` gave the host.
    pub(super) unsafe fn of<'a>(plugin: *const clap_plugin) -> Option<&'a Self> {
        // SAFETY: the caller's promise.
        unsafe { plugin.cast::<Self>().as_ref() }
    }

    /// Of the input and the output, in the layout that the host has chosen.
    pub(super) fn channel_counts(&self) -> Option<[usize; 2]> {
        // SAFETY: the type belongs to the ID, and all zeros is a valid description.
        unsafe {
            let ports = self.inner.get_extension?(&self.inner, CLAP_EXT_AUDIO_PORTS.as_ptr());
            let get = ports.cast::<clap_plugin_audio_ports>().as_ref()?.get?;
            Some([true, false].map(|is_input| {
                let mut info: clap_audio_port_info = std::mem::zeroed();
                get(&self.inner, 0, is_input, &mut info);
                info.channel_count as usize
            }))
        }
    }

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
        } else if self.gui.is_created.get() {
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
}
