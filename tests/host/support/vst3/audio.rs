//! The VST3's side of the audio thread.

use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::succeed;
use crate::support::engine::{Outcome, Processor};
use crate::support::{Change, Transport, count_allocations};

const PLAYING: uint32 = ProcessContext_::StatesAndFlags_::kPlaying as _;

/// VST3 tells a loop only in quarter notes.
const CYCLING: uint32 = {
    use ProcessContext_::StatesAndFlags_::*;
    (kCycleActive | kCycleValid | kTempoValid | kProjectTimeMusicValid) as _
};

pub(super) struct Audio {
    pub(super) processor: ComPtr<IAudioProcessor>,
    pub(super) edits: Arc<Mutex<Vec<Change>>>,
    pub(super) processMode: Arc<AtomicI32>,
}

impl Processor for Audio {
    fn process(
        &mut self,
        input: &mut [Vec<f32>],
        output: &mut [Vec<f32>],
        changes: &[Change],
        transport: Option<Transport>,
        sampleRate: f64,
    ) -> Outcome {
        let numSamples = input[0].len() as i32;
        let mut pointers = [input, output].map(|channels| {
            channels.iter_mut().map(|channel| channel.as_mut_ptr()).collect::<Vec<_>>()
        });
        let [mut input, mut output] = pointers.each_mut().map(|channels| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let edits = std::mem::take(&mut *self.edits.lock().unwrap());
        let queues = edits.iter().chain(changes).map(|&change| ComWrapper::new(Queue(change)));
        let changes = ComWrapper::new(Changes(queues.collect()));
        // At 60 beats a minute, a quarter note is a second.
        let quarters = |frames: i64| frames as f64 / sampleRate;
        let mut context = transport.map(|transport| ProcessContext {
            state: if transport.is_playing { PLAYING } else { 0 }
                | transport.loop_frames.map_or(0, |_| CYCLING),
            tempo: 60.0,
            projectTimeMusic: quarters(transport.position_frames),
            cycleStartMusic: quarters(transport.loop_frames.unwrap_or_default()[0]),
            cycleEndMusic: quarters(transport.loop_frames.unwrap_or_default()[1]),
            sampleRate,
            projectTimeSamples: transport.position_frames,
            ..unsafe { zeroed() }
        });
        let mut data = ProcessData {
            processMode: self.processMode.load(Relaxed),
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
            numSamples,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut input,
            outputs: &mut output,
            inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
            ..unsafe { zeroed() }
        };
        let (allocations, result) =
            count_allocations(|| unsafe { self.processor.process(&mut data) });
        succeed(result);
        Outcome { allocations, stays_awake: unsafe { self.processor.getTailSamples() } == u32::MAX }
    }

    fn reset(&mut self) {
        [0, 1]
            .into_iter()
            .for_each(|state| succeed(unsafe { self.processor.setProcessing(state) }));
    }
}

pub(super) struct Changes(pub(super) Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

/// One change, at the start of the block.
pub(super) struct Queue(pub(super) Change);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        1
    }

    unsafe fn getPoint(&self, _: int32, offset: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*offset, *value) = (0, self.0.1) };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}
