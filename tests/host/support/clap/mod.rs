//! The CLAP, in clack-host.

mod audio;
mod host;
mod odd;

use std::any::Any;
use std::ffi::CString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::timer::PluginTimer;
use clack_extensions::track_info::PluginTrackInfo;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};

use super::engine::Processor;
use super::plugin::{AT_NEXT_REQUEST, Instance, Requests};
use super::{MAX_BLOCK, Size, Track};
use host::Host;

pub(super) struct Clap(PluginInstance<Host>, Host);

impl Clap {
    pub(super) fn new(path: &Path, requests: Arc<Requests>) -> Self {
        // SAFETY: the library is this project's own.
        let entry = unsafe { PluginEntry::load(path) }.unwrap();
        let info = HostInfo::new("Basilar's tests", "", "", "1").unwrap();
        let host = Host(requests, Arc::default());
        let id = c"basilar.analyzer";
        Self(
            PluginInstance::new(|_| host.clone(), |_| host.clone(), &entry, id, &info).unwrap(),
            host,
        )
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let handle = self.0.plugin_handle();
        (handle.get_extension().unwrap(), handle)
    }

    fn select(&mut self, track: Track) {
        let (ports, handle) = self.extension::<PluginAudioPortsConfig>();
        let layout = (0..ports.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = ports.get(&handle, index, &mut buffer).unwrap();
            assert_eq!((layout.input_port_count, layout.output_port_count), (1, 1), "a sidechain");
            let ports = [layout.main_input, layout.main_output];
            let channels = ports.map(|port| port.unwrap().channel_count as usize);
            (channels == track.channels()).then_some(layout.id)
        });
        ports.select(&handle, layout.expect("no such layout")).unwrap();
    }
}

impl Instance for Clap {
    fn activate(&mut self, sample_rate: f64, track: Track) -> Box<dyn Processor> {
        self.select(track);
        let (min_frames_count, max_frames_count) = (1, MAX_BLOCK as u32);
        let config = PluginAudioConfiguration { sample_rate, min_frames_count, max_frames_count };
        Box::new(self.0.activate(|_, _| (), config).unwrap().start_processing().unwrap())
    }

    fn deactivate(&mut self, processor: Box<dyn Processor>) {
        let processor = (processor as Box<dyn Any>).downcast::<StartedPluginAudioProcessor<Host>>();
        self.0.deactivate(processor.unwrap().stop_processing());
    }

    fn set_offline(&mut self, is_offline: bool) {
        let (render, handle) = self.extension::<PluginRender>();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        render.set(&handle, mode).unwrap();
    }

    fn announce_label(&mut self) {
        let (track_info, handle) = self.extension::<PluginTrackInfo>();
        track_info.changed(&handle);
    }

    fn latency(&mut self) -> u32 {
        let (latency, handle) = self.extension::<PluginLatency>();
        latency.get(&handle)
    }

    fn params(&mut self) -> Vec<(String, u32, f64)> {
        let (params, handle) = self.extension::<PluginParams>();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            (String::from_utf8_lossy(info.name).into_owned(), info.id.get(), info.max_value)
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    fn parse(&mut self, id: u32, text: &str) -> f64 {
        let (params, handle) = self.extension::<PluginParams>();
        params.text_to_value(&handle, ClapId::new(id), &CString::new(text).unwrap()).unwrap()
    }

    fn shown(&mut self, id: u32) -> String {
        let ((params, handle), id) = (self.extension::<PluginParams>(), ClapId::new(id));
        let (value, mut buffer) = (params.get_value(&handle, id).unwrap(), [0; 64]);
        let text = params.value_to_text(&handle, id, value, &mut buffer).unwrap();
        String::from_utf8_lossy(text).into_owned()
    }

    fn save(&mut self) -> Vec<u8> {
        let (state, handle) = self.extension::<PluginState>();
        let mut bytes = Vec::new();
        state.save(&handle, &mut bytes).unwrap();
        bytes
    }

    fn restore(&mut self, mut bytes: &[u8]) -> bool {
        let (state, handle) = self.extension::<PluginState>();
        state.load(&handle, &mut bytes).is_ok()
    }

    fn create_editor(&mut self) {
        let (gui, handle) = self.extension::<PluginGui>();
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        gui.create(&handle, GuiConfiguration { api_type, is_floating: false }).unwrap();
    }

    fn set_scale(&mut self, scale: f64) {
        let (gui, handle) = self.extension::<PluginGui>();
        gui.set_scale(&handle, scale).unwrap();
    }

    fn editor_size(&mut self) -> Size {
        let (gui, handle) = self.extension::<PluginGui>();
        let size = gui.get_size(&handle).unwrap();
        [size.width, size.height]
    }

    fn attach_editor(&mut self, parent: usize) {
        let (gui, handle) = self.extension::<PluginGui>();
        // SAFETY: the editor is closed before its parent.
        unsafe {
            #[cfg(windows)]
            let parent = gui::Window::from_win32_hwnd(parent as _);
            #[cfg(target_os = "linux")]
            let parent = gui::Window::from_x11_handle(parent as _);
            gui.set_parent(&handle, parent).unwrap();
        }
        // Real hosts take their time, and the window library has lost frames asked for by then.
        thread::sleep(std::time::Duration::from_millis(50));
        gui.show(&handle).unwrap();
    }

    fn resize_editor(&mut self, [width, height]: Size) -> Size {
        let (gui, handle) = self.extension::<PluginGui>();
        let size = gui.adjust_size(&handle, GuiSize { width, height }).unwrap();
        gui.set_size(&handle, size).unwrap();
        [size.width, size.height]
    }

    fn close_editor(&mut self) {
        let (gui, handle) = self.extension::<PluginGui>();
        gui.destroy(&handle);
    }

    fn close_editor_at_next_request(&mut self) {
        let plugin = std::ptr::from_ref(self.raw());
        let destroy = self.raw_extension::<clap_plugin_gui>(CLAP_EXT_GUI).destroy.unwrap();
        // SAFETY: only this plugin, which is alive then, makes a request.
        AT_NEXT_REQUEST.set(Some(Box::new(move || unsafe { destroy(plugin) })));
    }

    fn serve(&mut self) {
        let Host(requests, pending) = self.1.clone();
        if pending.has_callback.swap(false, Relaxed) && !requests.never_calls_back.load(Relaxed) {
            self.0.call_on_main_thread_callback();
            assert!(pending.timers.lock().unwrap().is_empty(), "a timer that is not needed");
        }
        let timers = pending.timers.lock().unwrap().clone();
        let (timer, handle) = self.extension::<PluginTimer>();
        timers.into_iter().for_each(|id| timer.on_timer(&handle, id));
    }
}
