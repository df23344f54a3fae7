//! The plugin as a VST3 host sees it: the framework's wrapper, with these answers changed.
//!
//! | question | the framework | here |
//! |---|---|---|
//! | speaker arrangement | guesses one from the count, so hosts refuse 7.1 and most others | repeats the host's |
//! | tail | none until the first block, so hosts suspend on silence | endless |
//! | a parameter's default | the factory's, which Ardour takes for the first value | the first value |
//! | a parameter set by the host | ignored until the next block, which in bypass never comes | applied |
//! | an offline render | tells the mode before last, and not a block's own | both are read |
//! | a parameter in a block | allocates, locks and writes to a socket on the audio thread | stored |
//! | the track's name and colour | for its own editor alone | for the links |

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::channel;
use super::host::Host;
use super::params::Parameters;
use super::view::{Parts, View};
use crate::editor::HostLink;
use crate::link::SocketTracks;
use crate::live::lock;
use crate::plugin::Basilar;

const INFINITE_TAIL: uint32 = uint32::MAX;
const OFFLINE: int32 = ProcessModes_::kOffline as _;

/// Writes methods that pass their call on to the framework.
macro_rules! pass_on {
    ($interface:ident: $(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: the host gives us the promises that the framework needs.
            unsafe { $interface::$name(&self.inner, $($argument),*) }
        }
    )*};
}

pub(super) struct Component {
    inner: Wrapper<Basilar>,
    parts: Parts,
    is_set_up_offline: AtomicBool,
    is_block_offline: Arc<AtomicBool>,
    tracks: Arc<SocketTracks>,
    /// Of the input and the output, once the host has chosen them.
    arrangements: Mutex<Option<[SpeakerArrangement; 2]>>,
}

// The framework's other interfaces are for notes and groups of parameters.
impl Class for Component {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IInfoListener);
}

impl Component {
    pub(super) fn new() -> Option<Self> {
        let host = Arc::<Host>::default();
        let link = Arc::new(HostLink::new(host.clone()));
        // On Linux the framework has no way to the host's main thread.
        let project = (!cfg!(target_os = "linux")).then(|| Box::new(host.clone()) as _);
        let mut basilar = Basilar::new(link.clone(), project);
        let tracks = basilar.links.clone();
        let (saved, editor) = (basilar.saved.clone(), Arc::new(basilar.editor.take()?));
        let is_block_offline = Arc::<AtomicBool>::default();
        let is_offline = is_block_offline.clone();
        _ = basilar.audio.offline_probe.set(Box::new(move || is_offline.load(Relaxed)));
        let inner = basilar.hand_over(Wrapper::new);
        let params = Arc::new(Parameters::new(saved, &inner, link.clone(), host.clone()));
        let parts = Parts { editor, params, link, host };
        Some(Self {
            inner,
            parts,
            is_set_up_offline: AtomicBool::default(),
            is_block_offline,
            tracks,
            arrangements: Mutex::default(),
        })
    }
}

impl IPluginBaseTrait for Component {
    pass_on! { IPluginBaseTrait:
        fn initialize(context: *mut FUnknown) -> tresult;
    }

    unsafe fn terminate(&self) -> tresult {
        lock(&self.parts.host.handler).take();
        // SAFETY: the host's own call.
        unsafe { self.inner.terminate() }
    }
}

impl IComponentTrait for Component {
    pass_on! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, bus: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host's own call.
        let result = unsafe { IComponentTrait::setState(&self.inner, state) };
        self.parts.link.request_frame();
        result
    }
}

impl IEditControllerTrait for Component {
    pass_on! { IEditControllerTrait:
        fn setComponentState(state: *mut IBStream) -> tresult;
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn getParamNormalized(id: ParamID) -> ParamValue;
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host gives a place for the answer, and the framework refuses null.
        unsafe {
            let result = self.inner.getParameterInfo(index, info);
            if let Some(first) =
                self.parts.params.first_value(index).filter(|_| result == kResultOk)
            {
                (*info).defaultNormalizedValue = first;
            }
            result
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        if self.parts.params.set(id, value) { kResultOk } else { kInvalidArgument }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes its handler or null.
        let handler = unsafe { ComRef::from_raw(handler) };
        *lock(&self.parts.host.handler) = handler.map(|handler| handler.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        View::create(self.parts.clone())
    }
}

impl IAudioProcessorTrait for Component {
    pass_on! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: int32) -> tresult;
        fn getLatencySamples() -> uint32;
        fn setProcessing(state: TBool) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes its setup or null, which the framework refuses.
        unsafe {
            let is_offline = setup.as_ref().is_some_and(|setup| setup.processMode == OFFLINE);
            self.is_set_up_offline.store(is_offline, Relaxed);
            self.inner.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block and its changes last for this call.
        unsafe {
            let Some(&block) = data.as_ref() else { return kInvalidArgument };
            let is_offline = block.processMode == OFFLINE || self.is_set_up_offline.load(Relaxed);
            self.is_block_offline.store(is_offline, Relaxed);
            if let Some(changes) = ComRef::from_raw(block.inputParameterChanges) {
                self.parts.params.follow(changes);
            }
            self.inner.process(&mut ProcessData { inputParameterChanges: null_mut(), ..block })
        }
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the framework accepts only one input and one output, neither of them null.
        unsafe {
            let result = self.inner.setBusArrangements(inputs, input_count, outputs, output_count);
            if result == kResultOk {
                *lock(&self.arrangements) = Some([*inputs, *outputs]);
            }
            result
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        arrangement: *mut SpeakerArrangement,
    ) -> tresult {
        let chosen =
            lock(&self.arrangements).and_then(|both| both.get(direction as usize).copied());
        // SAFETY: the host gives a place for the answer.
        unsafe {
            match (chosen, index, arrangement.as_mut()) {
                (Some(chosen), 0, Some(answer)) => *answer = chosen,
                (None, ..) => return self.inner.getBusArrangement(direction, index, arrangement),
                _ => return kInvalidArgument,
            }
        }
        kResultOk
    }

    /// Hosts ask once, so it cannot depend on whether the editor is open.
    unsafe fn getTailSamples(&self) -> uint32 {
        INFINITE_TAIL
    }
}

impl IInfoListenerTrait for Component {
    unsafe fn setChannelContextInfos(&self, list: *mut IAttributeList) -> tresult {
        // SAFETY: the host passes its list or null.
        let Some(list) = (unsafe { ComRef::from_raw(list) }) else { return kInvalidArgument };
        self.tracks.follow_host(channel::label_in(list));
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Component {
    pass_on! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> uint32;
    }
}
