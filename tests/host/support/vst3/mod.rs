//! The VST3, in a host of our own.
#![allow(non_snake_case, reason = "VST3 names the methods")]
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every VST3 call is unsafe, and all here are on live objects, in the order that it sets"
)]

mod attributes;
mod audio;
mod host;
mod odd;
mod stream;

use std::ffi::c_void;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use libloading::Library;
use vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::engine::Processor;
use super::plugin::{AT_NEXT_REQUEST, Instance, Requests};
use super::{Change, MAX_BLOCK, Size, Track};
use attributes::Attributes;
use host::Host;
use stream::Stream;

const INPUT: BusDirection = 0;
const OUTPUT: BusDirection = 1;

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    host: ComWrapper<Host>,
    processMode: Arc<AtomicI32>,
}

#[track_caller]
fn succeed(result: tresult) {
    assert_eq!(result, kResultOk);
}

fn text(units: &String128) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap())
}

impl Vst3 {
    pub(super) fn new(library: &Library, requests: Arc<Requests>) -> Self {
        let host = ComWrapper::new(Host::new(requests));
        unsafe {
            let entry: &[u8] = if cfg!(windows) { b"InitDll" } else { b"ModuleEntry" };
            assert!(library.get::<extern "system" fn(*mut c_void) -> bool>(entry).unwrap()(
                null_mut()
            ));
            let factory =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
            // Projects store this ID, so it is not taken from the factory.
            let [a, b, c, d] =
                [b"Basi", b"larA", b"naly", b"zer1"].map(|part| u32::from_be_bytes(*part));
            let (class, mut object) = (vst3::uid(a, b, c, d), null_mut());
            succeed(factory.createInstance(
                class.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            ));
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            succeed(component.initialize(null_mut()));
            let controller = component.cast::<IEditController>().unwrap();
            succeed(controller.setComponentHandler(host.as_com_ref().unwrap().as_ptr()));
            let processor = component.cast().unwrap();
            Self { view: None, processor, component, controller, host, processMode: Arc::default() }
        }
    }

    pub fn tail_samples(&self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    /// As the host's own controls and its undo do, with or without audio.
    pub fn set(&self, (id, value): Change) {
        succeed(unsafe { self.controller.setParamNormalized(id, value) });
    }

    /// What the editor has told the host, and no audio has carried back yet.
    pub fn edits(&self) -> Vec<Change> {
        self.host.edits.lock().unwrap().clone()
    }

    /// As REAPER does on macOS, before it uses a key itself. Returns whether the editor took it.
    pub fn offer_key(&self, code: VirtualKeyCodes) -> bool {
        let is_taken = unsafe { self.view().onKeyDown(0, code as i16, 0) } == kResultTrue;
        unsafe { self.view().onKeyUp(0, code as i16, 0) };
        is_taken
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().unwrap()
    }

    fn infos(&self) -> impl Iterator<Item = ParameterInfo> {
        (0..unsafe { self.controller.getParameterCount() }).map(|index| unsafe {
            let mut info = zeroed();
            succeed(self.controller.getParameterInfo(index, &mut info));
            info
        })
    }
}

impl Instance for Vst3 {
    fn activate(&mut self, sampleRate: f64, track: Track) -> Box<dyn Processor> {
        let [mut input, mut output] = track.0;
        let processMode = self.processMode.load(Relaxed);
        unsafe {
            succeed(self.processor.setBusArrangements(&mut input, 1, &mut output, 1));
            // Hosts read the answer back, and refuse a plugin that names other speakers.
            for (direction, speakers) in [(INPUT, input), (OUTPUT, output)] {
                let (mut answer, mut bus) = (0, zeroed::<BusInfo>());
                succeed(self.processor.getBusArrangement(direction, 0, &mut answer));
                succeed(self.component.getBusInfo(0, direction, 0, &mut bus));
                assert_eq!((answer, bus.channelCount as u32), (speakers, speakers.count_ones()));
                assert_eq!(self.component.getBusCount(0, direction), 1, "a sidechain");
            }
            let maxSamplesPerBlock = MAX_BLOCK as i32;
            let mut setup =
                ProcessSetup { processMode, sampleRate, maxSamplesPerBlock, ..zeroed() };
            succeed(self.processor.setupProcessing(&mut setup));
            succeed(self.component.setActive(1));
            succeed(self.processor.setProcessing(1));
        }
        let (processor, edits) = (self.processor.clone(), self.host.edits.clone());
        Box::new(audio::Audio { processor, edits, processMode: self.processMode.clone() })
    }

    fn deactivate(&mut self, _: Box<dyn Processor>) {
        succeed(unsafe { self.processor.setProcessing(0) });
        succeed(unsafe { self.component.setActive(0) });
    }

    fn set_offline(&mut self, is_offline: bool) {
        let mode = if is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        self.processMode.store(mode as _, Relaxed);
    }

    fn announce_label(&mut self) {
        let listener = self.controller.cast::<IInfoListener>().unwrap();
        let list = ComWrapper::new(Attributes(*self.host.requests.label.lock().unwrap()));
        succeed(unsafe { listener.setChannelContextInfos(list.as_com_ref().unwrap().as_ptr()) });
    }

    fn latency(&mut self) -> u32 {
        unsafe { self.processor.getLatencySamples() }
    }

    fn params(&mut self) -> Vec<(String, u32, f64)> {
        self.infos().map(|info| (text(&info.title), info.id, 1.0)).collect()
    }

    fn parse(&mut self, id: u32, text: &str) -> f64 {
        let (mut units, mut value) = (text.encode_utf16().chain([0]).collect::<Vec<_>>(), 0.0);
        succeed(unsafe {
            self.controller.getParamValueByString(id, units.as_mut_ptr(), &mut value)
        });
        value
    }

    fn shown(&mut self, id: u32) -> String {
        let mut shown = [0; 128];
        let value = unsafe { self.controller.getParamNormalized(id) };
        succeed(unsafe { self.controller.getParamStringByValue(id, value, &mut shown) });
        text(&shown) + &text(&self.infos().find(|info| info.id == id).unwrap().units)
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::new(&[]));
        succeed(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) });
        stream.bytes()
    }

    fn restore(&mut self, bytes: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream::new(bytes));
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    fn create_editor(&mut self) {
        let view = unsafe { self.controller.createView(c"editor".as_ptr()) };
        self.host.show(view);
        self.view = unsafe { ComPtr::from_raw(view) };
        succeed(unsafe { self.view().setFrame(self.host.as_com_ref().unwrap().as_ptr()) });
    }

    fn set_scale(&mut self, scale: f64) {
        let support = self.view().cast::<IPlugViewContentScaleSupport>().unwrap();
        succeed(unsafe { support.setContentScaleFactor(scale as f32) });
    }

    fn editor_size(&mut self) -> Size {
        let mut rect = unsafe { zeroed() };
        succeed(unsafe { self.view().getSize(&mut rect) });
        host::size_of(&rect)
    }

    fn attach_editor(&mut self, parent: usize) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        succeed(unsafe { self.view().isPlatformTypeSupported(kind) });
        succeed(unsafe { self.view().attached(parent as _, kind) });
    }

    fn resize_editor(&mut self, [width, height]: Size) -> Size {
        let mut rect = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        succeed(unsafe { self.view().checkSizeConstraint(&mut rect) });
        succeed(unsafe { self.view().onSize(&mut rect) });
        host::size_of(&rect)
    }

    fn close_editor(&mut self) {
        if !self.host.has_removed_view.take() {
            succeed(unsafe { self.view().removed() });
        }
        succeed(unsafe { self.view().setFrame(null_mut()) });
        self.view = None;
        self.host.show(null_mut());
    }

    fn close_editor_at_next_request(&mut self) {
        let (view, host) = (self.view().clone(), self.host.clone());
        AT_NEXT_REQUEST.set(Some(Box::new(move || {
            succeed(unsafe { view.removed() });
            host.has_removed_view.set(true);
        })));
    }

    fn serve(&mut self) {
        self.host.call_timers();
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        unsafe { self.component.terminate() };
    }
}
