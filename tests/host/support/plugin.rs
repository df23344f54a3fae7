//! The host's main thread: one plugin instance of either format, its parameters and its state.

use std::any::Any;
use std::cell::Cell;
use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use libloading::Library;
use serde_json::{Value, json};

use super::engine::Processor;
use super::odd::OddCalls;
use super::{Engine, Track, clap, vst3, watch_allocations};

/// A parameter's ID and its new value.
pub type Change = (u32, f64);
/// In pixels.
pub type Size = [u32; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    pub const ALL: [Self; 2] = [Self::Clap, Self::Vst3];

    /// The library in the bundle that the environment names, or else the one that Cargo has built.
    pub fn library(self) -> PathBuf {
        let named = |variable| std::env::var_os(variable).map(PathBuf::from);
        let inside = if cfg!(windows) { "win/Basilar.vst3" } else { "linux/Basilar.so" };
        let bundled = match self {
            Self::Clap => named("BASILAR_CLAP"),
            Self::Vst3 => {
                named("BASILAR_VST3").map(|at| at.join(format!("Contents/{ARCH}-{inside}")))
            }
        };
        bundled.unwrap_or_else(debug_library)
    }

    /// A state as this format stores it. In CLAP, the JSON follows its length.
    pub fn frame_state(self, json: &str) -> Vec<u8> {
        [&(json.len() as u64).to_le_bytes()[..self.length_bytes()], json.as_bytes()].concat()
    }

    fn length_bytes(self) -> usize {
        if self == Self::Clap { size_of::<u64>() } else { 0 }
    }
}

/// What the formats do in their own ways.
pub trait Instance: Any + OddCalls {
    fn activate(&mut self, sample_rate_hz: f64, track: Track) -> Box<dyn Processor>;
    fn deactivate(&mut self, processor: Box<dyn Processor>);
    /// For a bounce. It holds at once, and for later activations.
    fn set_offline(&mut self, is_offline: bool);
    fn announce_label(&mut self);
    fn latency(&mut self) -> u32;
    /// Each parameter's name, ID and largest value.
    fn params(&mut self) -> Vec<(String, u32, f64)>;
    fn parse(&mut self, id: u32, text: &str) -> f64;
    fn shown(&mut self, id: u32) -> String;
    fn save(&mut self) -> Vec<u8>;
    /// Returns whether the plugin took the state.
    fn restore(&mut self, bytes: &[u8]) -> bool;
    fn create_editor(&mut self);
    fn set_scale(&mut self, scale: f64);
    fn editor_size(&mut self) -> Size;
    fn attach_editor(&mut self, parent: usize);
    /// Returns the nearest size that the plugin allows.
    fn resize_editor(&mut self, size: Size) -> Size;
    fn close_editor(&mut self);
    /// From within the plugin's next edit or request for a size.
    fn close_editor_at_next_request(&mut self);
    /// Lets the plugin do its work on the main thread.
    fn serve(&mut self);
}

#[derive(Clone, Copy, Default)]
pub struct TrackLabel {
    pub(super) name: Option<&'static str>,
    pub(super) color: Option<[u8; 3]>,
}

/// What the plugin has asked of the host, or may ask for.
pub struct Requests {
    pub(super) main_thread: ThreadId,
    pub(super) size: Mutex<Option<Size>>,
    pub(super) label: Mutex<TrackLabel>,
    refuses_sizes: AtomicBool,
    pub(super) never_calls_back: AtomicBool,
    changes: AtomicUsize,
}

// What the host does within the next request.
thread_local!(pub(super) static AT_NEXT_REQUEST: Cell<Option<Box<dyn FnOnce()>>> = Cell::default());

impl Requests {
    pub(super) fn note_request(&self) {
        assert_eq!(thread::current().id(), self.main_thread);
        AT_NEXT_REQUEST.take().into_iter().for_each(|reaction| reaction());
    }

    pub(super) fn resize(&self, size: Size) -> bool {
        self.note_request();
        let agrees = !self.refuses_sizes.load(Relaxed);
        *self.size.lock().unwrap() = Some(size).filter(|_| agrees);
        agrees
    }

    pub(super) fn mark_changed(&self) {
        assert_eq!(thread::current().id(), self.main_thread);
        self.changes.fetch_add(1, Relaxed);
    }

    pub fn refuse_sizes(&self) {
        self.refuses_sizes.store(true, Relaxed);
    }

    /// Like Qtractor, a CLAP host then offers only its timer.
    pub fn never_call_back(&self) {
        self.never_calls_back.store(true, Relaxed);
    }

    /// How often the project was marked as changed.
    pub fn changes(&self) -> usize {
        self.changes.load(Relaxed)
    }
}

pub struct Plugin {
    pub instance: Box<dyn Instance>,
    pub requests: Arc<Requests>,
    pub format: Format,
    /// Last, so that it is unloaded last.
    _library: Library,
}

impl Plugin {
    pub fn new(format: Format) -> Self {
        Self::load(format, format.library())
    }

    /// Only a debug build can be told to panic.
    pub fn from_debug_build(format: Format) -> Self {
        Self::load(format, debug_library())
    }

    /// From a copy of the library in `folder`, which the system loads apart from the original.
    pub fn from_a_copy(format: Format, folder: &Path) -> Self {
        let copy = folder.join(format!("copy{DLL_SUFFIX}"));
        if !copy.exists() {
            std::fs::copy(format.library(), &copy).unwrap();
        }
        Self::load(format, copy)
    }

    fn load(format: Format, path: PathBuf) -> Self {
        // SAFETY: the library is this project's own.
        let library = unsafe { Library::new(&path) }.unwrap();
        watch_allocations(&library);
        let requests = Arc::new(Requests {
            main_thread: thread::current().id(),
            size: Mutex::default(),
            label: Mutex::default(),
            refuses_sizes: AtomicBool::default(),
            never_calls_back: AtomicBool::default(),
            changes: AtomicUsize::default(),
        });
        let instance: Box<dyn Instance> = match format {
            Format::Clap => Box::new(clap::Clap::new(&path, requests.clone())),
            Format::Vst3 => Box::new(vst3::Vst3::new(&library, requests.clone())),
        };
        Self { instance, requests, format, _library: library }
    }

    /// A new instance that has loaded these view settings.
    pub fn with_view(format: Format, view: &Value) -> Self {
        let mut plugin = Self::new(format);
        plugin.set_view(view);
        plugin
    }

    /// For what only that format has.
    pub fn vst3(&mut self) -> Option<&mut vst3::Vst3> {
        (&mut *self.instance as &mut dyn Any).downcast_mut()
    }

    pub fn activate(&mut self, sample_rate_hz: f64, track: Track) -> Engine {
        Engine::new(self.instance.activate(sample_rate_hz, track), sample_rate_hz, track)
    }

    pub fn deactivate(&mut self, engine: Engine) {
        self.instance.deactivate(engine.processor);
    }

    /// Names and colours the host's track.
    pub fn set_label(&mut self, name: &'static str, color: Option<[u8; 3]>) {
        *self.requests.label.lock().unwrap() = TrackLabel { name: Some(name), color };
        self.instance.announce_label();
    }

    /// The change that typing `text` into the named parameter asks for.
    pub fn typed(&mut self, name: &str, text: &str) -> Change {
        let id = self.instance.params().into_iter().find(|param| param.0 == name).unwrap().1;
        (id, self.instance.parse(id, text))
    }

    /// All parameters as the host would show them.
    pub fn shown(&mut self) -> String {
        let params = self.instance.params().into_iter();
        params.map(|(_, id, _)| self.instance.shown(id)).collect::<Vec<_>>().join(", ")
    }

    pub fn save(&mut self) -> Vec<u8> {
        self.instance.save()
    }

    pub fn restore(&mut self, bytes: &[u8]) -> bool {
        self.instance.restore(bytes)
    }

    pub fn state(&mut self) -> Value {
        serde_json::from_slice(&self.save()[self.format.length_bytes()..]).unwrap()
    }

    pub fn view(&mut self) -> Value {
        serde_json::from_str(self.state()["fields"]["view"].as_str().unwrap()).unwrap()
    }

    pub fn set_view(&mut self, view: &Value) {
        self.set_field("view", view);
    }

    pub(super) fn set_field(&mut self, name: &str, value: &Value) {
        let mut state = self.state();
        state["fields"][name] = json!(value.to_string());
        assert!(self.restore(&self.format.frame_state(&state.to_string())));
    }
}

fn debug_library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}basilar{DLL_SUFFIX}"))
}
