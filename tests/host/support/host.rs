//! The host's main thread: one plugin instance, its parameters and its state.

use std::ffi::CString;
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use serde_json::{Value, json};

use super::{Engine, MAX_BLOCK};

pub struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder.register::<HostGui>().register::<HostThreadCheck>();
    }
}

pub struct Shared {
    main_thread: ThreadId,
    pub(super) asked_size: Mutex<Option<GuiSize>>,
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        thread::current().id() == self.main_thread
    }

    fn is_audio_thread(&self) -> bool {
        !self.is_main_thread()
    }
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.asked_size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub struct Plugin(pub(super) PluginInstance<Host>);

impl Plugin {
    pub fn new() -> Self {
        Self::load(std::env::var_os("BASILAR_CLAP").map_or_else(debug_library, PathBuf::from))
    }

    /// Only a debug build can be told to panic.
    pub fn from_debug_build() -> Self {
        Self::load(debug_library())
    }

    fn load(path: PathBuf) -> Self {
        // SAFETY: the library is this project's own.
        let entry = unsafe { PluginEntry::load(path) }.unwrap();
        let info = HostInfo::new("Basilar's tests", "", "", "1").unwrap();
        let shared = Shared { main_thread: thread::current().id(), asked_size: Mutex::default() };
        Self(PluginInstance::new(|_| shared, |_| (), &entry, c"basilar.analyzer", &info).unwrap())
    }

    /// A new instance that has loaded these view settings.
    pub fn with_view(view: &Value) -> Self {
        let mut plugin = Self::new();
        plugin.set_view(view);
        plugin
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let handle = self.0.plugin_handle();
        (handle.get_extension().unwrap(), handle)
    }

    pub fn activate(&mut self, sample_rate: f64, channels: usize) -> Engine {
        let (ports, handle) = self.extension::<PluginAudioPortsConfig>();
        let layout = (0..ports.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = ports.get(&handle, index, &mut buffer).unwrap();
            assert_eq!((layout.input_port_count, layout.output_port_count), (1, 1), "a sidechain");
            (layout.main_input.unwrap().channel_count as usize == channels).then_some(layout.id)
        });
        ports.select(&handle, layout.expect("no such layout")).unwrap();
        let (min_frames_count, max_frames_count) = (1, MAX_BLOCK as u32);
        let config = PluginAudioConfiguration { sample_rate, min_frames_count, max_frames_count };
        let processor = self.0.activate(|_, _| (), config).unwrap();
        Engine::new(processor.start_processing().unwrap(), sample_rate, channels)
    }

    pub fn deactivate(&mut self, engine: Engine) {
        self.0.deactivate(engine.processor.stop_processing());
    }

    /// Each parameter's name, ID and largest value.
    pub fn params(&mut self) -> Vec<(String, ClapId, f64)> {
        let (params, handle) = self.extension::<PluginParams>();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            (String::from_utf8_lossy(info.name).into_owned(), info.id, info.max_value)
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    /// The change that typing `text` into the named parameter asks for.
    pub fn typed(&mut self, name: &str, text: &str) -> (ClapId, f64) {
        let id = self.params().into_iter().find(|param| param.0 == name).unwrap().1;
        let (params, handle) = self.extension::<PluginParams>();
        (id, params.text_to_value(&handle, id, &CString::new(text).unwrap()).unwrap())
    }

    /// All parameters as the host would show them.
    pub fn shown(&mut self) -> String {
        let all = self.params();
        let (params, handle) = self.extension::<PluginParams>();
        let show = |(_, id, _)| {
            let (value, mut buffer) = (params.get_value(&handle, id).unwrap(), [0; 64]);
            let text = params.value_to_text(&handle, id, value, &mut buffer).unwrap();
            String::from_utf8_lossy(text).into_owned()
        };
        all.into_iter().map(show).collect::<Vec<_>>().join(", ")
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (state, handle) = self.extension::<PluginState>();
        let mut bytes = Vec::new();
        state.save(&handle, &mut bytes).unwrap();
        bytes
    }

    /// Returns whether the plugin took the state.
    pub fn restore(&mut self, mut bytes: &[u8]) -> bool {
        let (state, handle) = self.extension::<PluginState>();
        state.load(&handle, &mut bytes).is_ok()
    }

    pub fn state(&mut self) -> Value {
        serde_json::from_slice(&self.save()[size_of::<u64>()..]).unwrap()
    }

    pub fn view(&mut self) -> Value {
        serde_json::from_str(self.state()["fields"]["view"].as_str().unwrap()).unwrap()
    }

    pub fn set_view(&mut self, view: &Value) {
        let mut state = self.state();
        state["fields"]["view"] = json!(view.to_string());
        assert!(self.restore(&frame_state(&state.to_string())));
    }
}

/// In CLAP, the JSON follows its length.
pub fn frame_state(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn debug_library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("libbasilar.so")
}
