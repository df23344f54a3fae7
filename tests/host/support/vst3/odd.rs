//! The VST3's side of [`OddCalls`].

use std::mem::zeroed;
use std::ptr::{null, null_mut};

use fastrand::Rng;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::Vst3;
use super::audio::{Changes, Queue};
use super::stream::Stream;
use crate::support::odd::*;
use crate::support::{Track, count_allocations};

impl Vst3 {
    fn odd_id(&self, random: &mut Rng) -> ParamID {
        let ids: Vec<_> = self.infos().map(|info| info.id).chain([0, u32::MAX]).collect();
        *random.choice(&ids).unwrap()
    }

    unsafe fn ask_a_closed_view(&self, random: &mut Rng) {
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(null())).unwrap();
            let [left, top, right, bottom] = [(); 4].map(|()| odd_index(random, 700));
            let mut rect = ViewRect { left, top, right, bottom };
            view.checkSizeConstraint(maybe(random, &mut rect));
            view.onSize(maybe(random, &mut rect));
            view.getSize(maybe(random, &mut rect));
            view.onKeyDown(random.u16(..), random.i16(..), random.i16(..));
            assert_ne!(view.attached(null_mut(), null()), kResultOk);
            assert_ne!(view.removed(), kResultOk);
        }
    }
}

impl OddCalls for Vst3 {
    fn try_activate(&mut self, sampleRate: f64, max_frames: u32, track: Track) -> bool {
        let [mut input, mut output] = track.0;
        unsafe {
            let mut setup =
                ProcessSetup { sampleRate, maxSamplesPerBlock: max_frames as i32, ..zeroed() };
            self.processor.setBusArrangements(&mut input, 1, &mut output, 1);
            self.processor.setupProcessing(&mut setup);
            self.component.setActive(1) == kResultOk
        }
    }

    fn force_deactivate(&mut self) {
        unsafe { self.component.setActive(0) };
    }

    fn process_odd(&mut self, block: &mut OddBlock, random: &mut Rng) -> Option<u64> {
        let counts = [&block.input, &block.output].map(|bus| i32::from(bus.is_some()));
        let [mut input, mut output] = [&mut block.input, &mut block.output].map(|bus| {
            let (channelBuffers32, count) = pointers_of(bus);
            let __field0 = AudioBusBuffers__type0 { channelBuffers32 };
            AudioBusBuffers { numChannels: count as i32, silenceFlags: u64::MAX, __field0 }
        });
        let change = ComWrapper::new(Queue((self.odd_id(random), odd_value(random))));
        let changes = ComWrapper::new(Changes(vec![change]));
        let mut context = ProcessContext {
            state: random.u32(..),
            projectTimeSamples: random.i64(..),
            projectTimeMusic: odd_value(random),
            barPositionMusic: odd_value(random),
            tempo: odd_value(random),
            timeSigNumerator: odd_index(random, 4),
            timeSigDenominator: odd_index(random, 4),
            ..unsafe { zeroed() }
        };
        let mut data = ProcessData {
            numSamples: block.frames as i32,
            numInputs: counts[0],
            numOutputs: counts[1],
            inputs: if counts[0] == 1 { &mut input } else { maybe(random, &mut input) },
            outputs: if counts[1] == 1 { &mut output } else { maybe(random, &mut output) },
            inputParameterChanges: maybe(random, changes.as_com_ref().unwrap().as_ptr()),
            processContext: maybe(random, &mut context),
            ..unsafe { zeroed() }
        };
        let (allocations, result) =
            count_allocations(|| unsafe { self.processor.process(&mut data) });
        assert!(allocations == 0 || cfg!(windows), "process allocated");
        (result == kResultOk).then_some(output.silenceFlags)
    }

    fn ask_oddly(&mut self, random: &mut Rng) {
        let Self { component, controller, processor, .. } = &*self;
        let (id, value) = (self.odd_id(random), odd_value(random));
        let [media, direction, bus] = [(); 3].map(|()| odd_index(random, 1));
        unsafe {
            let count = controller.getParameterCount();
            let (index, info) = (odd_index(random, count), &mut zeroed::<ParameterInfo>());
            let info = maybe(random, info);
            let is_valid = (0..count).contains(&index) && !info.is_null();
            assert_eq!(controller.getParameterInfo(index, info) == kResultOk, is_valid);

            let (mut text, mut number): (String128, f64) = zeroed();
            controller.getParamStringByValue(id, value, maybe(random, &mut text));
            text[random.usize(..4)] = random.u16(..);
            controller.getParamValueByString(
                id,
                maybe(random, text.as_mut_ptr()),
                maybe(random, &mut number),
            );
            controller.normalizedParamToPlain(id, value);
            controller.plainParamToNormalized(id, value);
            controller.setParamNormalized(id, value);
            controller.getParamNormalized(id);

            let (mut about, mut routing, mut speakers): (BusInfo, [RoutingInfo; 2], [u64; 2]) =
                zeroed();
            component.getBusCount(media, direction);
            component.getBusInfo(media, direction, bus, maybe(random, &mut about));
            component.activateBus(media, direction, bus, random.u8(..2));
            component
                .getRoutingInfo(maybe(random, &mut routing[0]), maybe(random, &mut routing[1]));
            processor.getBusArrangement(direction, bus, maybe(random, &mut speakers[0]));
            speakers = [random.u64(..8), random.u64(..8)];
            let [input, output] = speakers.each_mut().map(|place| maybe(random, place));
            processor.setBusArrangements(input, random.i32(-1..2), output, random.i32(-1..2));
            processor.setProcessing(random.u8(..2));

            let mut double = ProcessSetup { symbolicSampleSize: 1, ..zeroed() };
            assert_ne!(processor.setupProcessing(maybe(random, &mut double)), kResultOk);
            let (numSamples, symbolicSampleSize) = *random.choice(&[(-1, 0), (64, 1)]).unwrap();
            let mut data = ProcessData { numSamples, symbolicSampleSize, ..zeroed() };
            assert_ne!(processor.process(maybe(random, &mut data)), kResultOk);
            assert_ne!(component.getState(null_mut()), kResultOk);
            assert_ne!(component.setState(null_mut()), kResultOk);
            self.ask_a_closed_view(random);
        }
    }

    fn save_in_parts(&mut self, part_bytes: usize, room_bytes: usize) -> Option<Vec<u8>> {
        let stream = ComWrapper::new(Stream::in_parts(&[], part_bytes, room_bytes));
        let result = unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) };
        (result == kResultOk).then(|| stream.bytes())
    }

    fn restore_in_parts(&mut self, bytes: &[u8], part_bytes: usize) -> bool {
        let stream = ComWrapper::new(Stream::in_parts(bytes, part_bytes, 0));
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }
}
