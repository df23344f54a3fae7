//! The CLAP, in clack-host.

use std::any::Any;
use std::ffi::CString;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{
    self, GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui,
};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

use super::engine::Processor;
use super::plugin::{Instance, Requests};
use super::{Change, MAX_BLOCK, Size, Track, count_allocations};

struct Host(Arc<Requests>);

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>().register::<HostState>().register::<HostThreadCheck>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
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

pub(super) struct Clap(PluginInstance<Host>);

impl Clap {
    pub(super) fn new(path: &Path, requests: Arc<Requests>) -> Self {
        // SAFETY: the library is this project's own.
        let entry = unsafe { PluginEntry::load(path) }.unwrap();
        let info = HostInfo::new("Basilar's tests", "", "", "1").unwrap();
        let (shared, main_thread) = (Host(requests.clone()), Host(requests));
        let id = c"basilar.analyzer";
        Self(PluginInstance::new(|_| shared, |_| main_thread, &entry, id, &info).unwrap())
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let handle = self.0.plugin_handle();
        (handle.get_extension().unwrap(), handle)
    }
}

impl Instance for Clap {
    fn activate(&mut self, sample_rate: f64, track: Track) -> Box<dyn Processor> {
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
        let (min_frames_count, max_frames_count) = (1, MAX_BLOCK as u32);
        let config = PluginAudioConfiguration { sample_rate, min_frames_count, max_frames_count };
        Box::new(self.0.activate(|_, _| (), config).unwrap().start_processing().unwrap())
    }

    fn deactivate(&mut self, processor: Box<dyn Processor>) {
        let processor = (processor as Box<dyn Any>).downcast::<StartedPluginAudioProcessor<Host>>();
        self.0.deactivate(processor.unwrap().stop_processing());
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

    fn serve(&mut self) {
        self.0.call_on_main_thread_callback();
    }
}

impl Processor for StartedPluginAudioProcessor<Host> {
    fn process(
        &mut self,
        input: &mut [Vec<f32>],
        output: &mut [Vec<f32>],
        changes: &[Change],
    ) -> u64 {
        let [mut inputs, mut outputs] =
            [input.len(), output.len()].map(|channels| AudioPorts::with_capacity(channels, 1));
        let channels =
            AudioPortBufferType::f32_input_only(input.iter_mut().map(InputChannel::variable));
        let inputs = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(output.iter_mut().map(Vec::as_mut_slice));
        let mut outputs = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let event =
            |&(id, value)| ParamValueEvent::new(0, ClapId::new(id), Pckn::match_all(), value);
        let events: Vec<_> = changes.iter().map(event).collect();
        let events = InputEvents::from_buffer(&events);

        let (allocations, status) = count_allocations(|| {
            Self::process(
                self,
                &inputs,
                &mut outputs,
                &events,
                &mut OutputEvents::void(),
                None,
                None,
            )
        });
        status.unwrap();
        allocations
    }

    fn reset(&mut self) {
        Self::reset(self);
    }
}
