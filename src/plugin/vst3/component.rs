//! The plugin as a VST3 host sees it: the framework's wrapper, with these answers changed.
//!
//! | question | the framework | here |
//! |---|---|---|
//! | speaker arrangement | guesses one from the count, so hosts refuse 7.1 and most others | repeats the host's, and weights the loudness by it |
//! | tail | none until the first block, so hosts suspend on silence | endless |
//! | a parameter's default | the factory's, which Ardour takes for the first value | the first value |
//! | a parameter set by the host | ignored until the next block, which in bypass never comes | applied |
//! | an offline render | tells the mode before last, and not a block's own | both are read |
//! | a parameter in a block | allocates, locks and writes to a socket on the audio thread | stored |
//! | the track's name and colour | for its own editor alone | for the links |
//! | a block, an index or a stream that it does not expect | crashes, or loses the state | fitted or refused |

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::host::Host;
use super::params::Parameters;
use super::view::{Parts, View};
use super::{arrangement, channel, stream};
use crate::link::SocketTracks;
use crate::live::Live;
use crate::plugin::Basilar;
use crate::plugin::block::{self, BlockAdapter, Channels, Fitted};
use crate::threads::{TryLockCell, lock};
use crate::window::HostLink;

const INFINITE_TAIL: uint32 = uint32::MAX;
const SAMPLE_32: int32 = SymbolicSampleSizes_::kSample32 as _;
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
    blocks: TryLockCell<BlockAdapter>,
    max_frames: AtomicUsize,
    is_set_up_offline: AtomicBool,
    is_block_offline: Arc<AtomicBool>,
    tracks: Arc<SocketTracks>,
    live: Live,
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
        let (tracks, live) = (basilar.links.clone(), basilar.live.clone());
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
            blocks: TryLockCell::new(BlockAdapter::default()),
            max_frames: AtomicUsize::default(),
            is_set_up_offline: AtomicBool::default(),
            is_block_offline,
            tracks,
            live,
            arrangements: Mutex::default(),
        })
    }

    /// Of the input and the output, in the layout that the host has chosen.
    fn channel_counts(&self) -> [usize; 2] {
        // SAFETY: all zeros is a valid description, and the call fills it in.
        [BusDirections_::kInput, BusDirections_::kOutput].map(|direction| unsafe {
            let mut bus: BusInfo = std::mem::zeroed();
            self.inner.getBusInfo(MediaTypes_::kAudio as _, direction as _, 0, &mut bus);
            bus.channelCount as usize
        })
    }
}

/// Of the first bus.
///
/// # Safety
/// The buses are the host's, as many as it says, and have samples of 32 bits.
unsafe fn channels_of<'a>(buses: *mut AudioBusBuffers, count: int32) -> Channels<'a> {
    // SAFETY: the caller's promise.
    unsafe {
        let Some(bus) = (if count > 0 { buses.as_ref() } else { None }) else { return &[] };
        block::channels(bus.__field0.channelBuffers32, bus.numChannels.try_into().unwrap_or(0))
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
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        bus: *mut BusInfo,
    ) -> tresult {
        if index != 0 {
            return kInvalidArgument;
        }
        // SAFETY: the host's own call.
        unsafe { self.inner.getBusInfo(media, direction, index, bus) }
    }

    unsafe fn setActive(&self, state: TBool) -> tresult {
        let mut blocks = self.blocks.lock();
        // SAFETY: the host's own call.
        let result = unsafe { self.inner.setActive(state) };
        if state != 0 && result == kResultOk {
            *blocks = BlockAdapter::new(self.channel_counts(), self.max_frames.load(Relaxed));
        }
        result
    }

    unsafe fn getState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host passes its stream or null, and the framework gets a valid one.
        unsafe {
            let Some(state) = ComRef::from_raw(state) else { return kInvalidArgument };
            stream::save(state, |memory| IComponentTrait::getState(&self.inner, memory))
        }
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host passes its stream or null, and the framework gets a valid one.
        let result = unsafe {
            let Some(state) = ComRef::from_raw(state) else { return kInvalidArgument };
            stream::load(state, |memory| IComponentTrait::setState(&self.inner, memory))
        };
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
        fn getParamNormalized(id: ParamID) -> ParamValue;
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        // SAFETY: the host's own call, with a value that the framework's integers can hold.
        unsafe { self.inner.plainParamToNormalized(id, value.clamp(-1e9, 1e9)) }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let Some(first) = self.parts.params.first_value(index) else { return kInvalidArgument };
        // SAFETY: the host gives a place for the answer, and the framework refuses null.
        unsafe {
            let result = self.inner.getParameterInfo(index, info);
            if result == kResultOk {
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
        // SAFETY: the host passes its setup or null.
        let Some(&given) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        if given.symbolicSampleSize != SAMPLE_32 {
            return kResultFalse;
        }
        self.is_set_up_offline.store(given.processMode == OFFLINE, Relaxed);
        self.max_frames.store(given.maxSamplesPerBlock.try_into().unwrap_or(0), Relaxed);
        // SAFETY: the host's own call.
        unsafe { self.inner.setupProcessing(setup) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block and its changes last for this call.
        unsafe {
            let Some(&block) = data.as_ref() else { return kInvalidArgument };
            let is_offline = block.processMode == OFFLINE || self.is_set_up_offline.load(Relaxed);
            self.is_block_offline.store(is_offline, Relaxed);
            if let Some(changes) = ComRef::from_raw(block.inputParameterChanges) {
                self.parts.params.update(changes);
            }
            let frames = match (usize::try_from(block.numSamples), block.symbolicSampleSize) {
                (Ok(0), _) => return kResultOk,
                (Ok(frames), SAMPLE_32) => frames,
                _ => return kInvalidArgument,
            };
            let inputs = channels_of(block.inputs, block.numInputs);
            let outputs = channels_of(block.outputs, block.numOutputs);
            if !outputs.is_empty() {
                (*block.outputs).silenceFlags = 0;
            }
            // It is gone only if the host activates or processes on another thread just now.
            let Some(mut blocks) = self.blocks.try_lock() else {
                block::pass_through(inputs, outputs, frames);
                return kResultOk;
            };
            let Some(Fitted { channels, inputs }) = blocks.pass(inputs, outputs, frames) else {
                return kResultOk;
            };
            let [mut input, mut output] = [inputs, channels.len()].map(|count| AudioBusBuffers {
                numChannels: count as int32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
            });
            self.inner.process(&mut ProcessData {
                numInputs: 1,
                numOutputs: 1,
                inputs: &mut input,
                outputs: &mut output,
                inputParameterChanges: null_mut(),
                ..block
            })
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
                self.live.set_speakers(&arrangement::speakers(*inputs));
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
                (None, 0, _) => return self.inner.getBusArrangement(direction, index, arrangement),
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
        self.tracks.set_host_label(channel::label_in(list));
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Component {
    pass_on! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> uint32;
    }
}
