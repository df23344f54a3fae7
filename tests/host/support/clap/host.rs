//! What the CLAP calls on the host's side.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_extensions::track_info::{HostTrackInfo, HostTrackInfoImpl, TrackInfo, TrackInfoWriter};
use clack_host::prelude::*;
use clack_host::utils::Color;

use crate::support::plugin::Requests;

#[derive(Clone)]
pub(super) struct Host(pub(super) Arc<Requests>, pub(super) Arc<Pending>);

/// What the host owes the plugin.
#[derive(Default)]
pub(super) struct Pending {
    pub(super) has_callback: AtomicBool,
    pub(super) timers: Mutex<Vec<TimerId>>,
    last_timer: AtomicU32,
}

impl HostTimerImpl for Host {
    fn register_timer(&self, _period_ms: u32) -> Result<TimerId, HostError> {
        assert_eq!(thread::current().id(), self.0.main_thread);
        Ok(*self
            .1
            .timers
            .lock()
            .unwrap()
            .push_mut(TimerId(self.1.last_timer.fetch_add(1, Relaxed))))
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        let mut timers = self.1.timers.lock().unwrap();
        let index = timers.iter().position(|known| *known == id).expect("no such timer");
        timers.remove(index);
        Ok(())
    }
}

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>().register::<HostState>().register::<HostThreadCheck>();
        builder.register::<HostTrackInfo>().register::<HostTimer>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {
        self.1.has_callback.store(true, Relaxed);
    }
}

impl MainThreadHandler<'_> for Host {}

impl HostStateImpl for Host {
    fn mark_dirty(&self) {
        self.0.mark_changed();
    }
}

impl HostThreadCheckImpl for Host {
    fn is_main_thread(&self) -> bool {
        thread::current().id() == self.0.main_thread
    }

    fn is_audio_thread(&self) -> bool {
        !self.is_main_thread()
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.0.resize([size.width, size.height]).then_some(()).ok_or(HostError::Message("refused"))
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostTrackInfoImpl for Host {
    fn get<'a>(&'a self, writer: &mut TrackInfoWriter<'_, 'a>) {
        let label = self.0.label.lock().unwrap();
        let color = label.color.map(|[red, green, blue]| Color { alpha: 255, red, green, blue });
        let name = label.name.map(str::as_bytes);
        writer.set(&TrackInfo::new().with_name(name).with_color(color));
    }
}
