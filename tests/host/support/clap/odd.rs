//! The CLAP's side of [`OddCalls`], past clack-host's own checks.
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every call is unsafe, and all pointers here are null or to live values"
)]

use std::ffi::{CStr, c_void};
use std::mem::zeroed;
use std::ptr::{null, null_mut};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::gui::*;
use clap_sys::ext::params::*;
use clap_sys::ext::render::*;
use clap_sys::ext::state::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};
use clap_sys::stream::{clap_istream, clap_ostream};
use fastrand::Rng;

use super::Clap;
use crate::support::odd::*;
use crate::support::plugin::Instance;
use crate::support::{Track, count_allocations};

type Events = Vec<*const clap_event_header>;

unsafe extern "C" fn count_events(list: *const clap_input_events) -> u32 {
    unsafe { &*(*list).ctx.cast::<Events>() }.len() as u32
}

unsafe extern "C" fn event_at(
    list: *const clap_input_events,
    index: u32,
) -> *const clap_event_header {
    (unsafe { &*(*list).ctx.cast::<Events>() })[index as usize]
}

struct Parts {
    bytes: Vec<u8>,
    part_bytes: usize,
    room_bytes: usize,
}

unsafe extern "C" fn write(stream: *const clap_ostream, from: *const c_void, length: u64) -> i64 {
    let parts = unsafe { &mut *(*stream).ctx.cast::<Parts>() };
    let count = parts.part_bytes.min(length as usize).min(parts.room_bytes - parts.bytes.len());
    parts.bytes.extend(unsafe { std::slice::from_raw_parts(from.cast::<u8>(), count) });
    if count == 0 { -1 } else { count as i64 }
}

unsafe extern "C" fn read(stream: *const clap_istream, to: *mut c_void, length: u64) -> i64 {
    let parts = unsafe { &mut *(*stream).ctx.cast::<Parts>() };
    let count = parts.part_bytes.min(length as usize).min(parts.bytes.len());
    unsafe { to.cast::<u8>().copy_from(parts.bytes.as_ptr(), count) };
    parts.bytes.drain(..count);
    count as i64
}

impl Clap {
    pub(super) fn raw(&self) -> &clap_plugin {
        self.0.raw_instance()
    }

    pub(super) fn raw_extension<T: Copy>(&self, id: &CStr) -> T {
        unsafe { *self.raw().get_extension.unwrap()(self.raw(), id.as_ptr()).cast::<T>() }
    }

    fn odd_id(&mut self, random: &mut Rng) -> u32 {
        let ids: Vec<_> = self.params().iter().map(|param| param.1).chain([0, u32::MAX]).collect();
        *random.choice(&ids).unwrap()
    }
}

fn header<T>(type_: clap_event_type, random: &mut Rng) -> clap_event_header {
    let (size, time) = (size_of::<T>() as u32, odd_index(random, 40).cast_unsigned());
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_, flags: 0 }
}

fn odd_transport(random: &mut Rng) -> clap_event_transport {
    clap_event_transport {
        header: header::<clap_event_transport>(CLAP_EVENT_TRANSPORT, random),
        flags: random.u32(..),
        song_pos_beats: random.i64(..),
        song_pos_seconds: random.i64(..),
        tempo: odd_value(random),
        tsig_num: random.u16(..5),
        tsig_denom: random.u16(..5),
        ..unsafe { zeroed() }
    }
}

impl OddCalls for Clap {
    fn try_activate(&mut self, rate_hz: f64, max_frames: u32, track: Track) -> bool {
        self.select(track);
        unsafe { self.raw().activate.unwrap()(self.raw(), rate_hz, 1, max_frames) }
    }

    fn force_deactivate(&mut self) {
        unsafe { self.raw().deactivate.unwrap()(self.raw()) };
    }

    fn process_odd(&mut self, block: &mut OddBlock, random: &mut Rng) -> Option<u64> {
        let counts = [&block.input, &block.output].map(|bus| u32::from(bus.is_some()));
        let [mut input, mut output] = [&mut block.input, &mut block.output].map(|bus| {
            let (data32, count) = pointers_of(bus);
            let (channel_count, constant_mask) = (count as u32, u64::MAX);
            clap_audio_buffer {
                data32,
                data64: null_mut(),
                channel_count,
                latency: 0,
                constant_mask,
            }
        });
        let change = clap_event_param_value {
            header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, random),
            param_id: self.odd_id(random),
            value: odd_value(random),
            ..unsafe { zeroed() }
        };
        let offset = clap_event_param_mod {
            header: header::<clap_event_param_mod>(CLAP_EVENT_PARAM_MOD, random),
            param_id: self.odd_id(random),
            amount: odd_value(random),
            ..unsafe { zeroed() }
        };
        let cut_short = header::<clap_event_header>(random.u16(..13), random);
        let mut transports = [(); 3].map(|()| odd_transport(random));
        let mut events: Events =
            vec![null(), &cut_short, (&raw const change).cast(), (&raw const offset).cast()];
        events.extend(transports[1..].iter().map(|it| std::ptr::from_ref(it).cast()));
        random.shuffle(&mut events);
        let ctx = (&raw mut events).cast();
        let mut list = clap_input_events { ctx, size: Some(count_events), get: Some(event_at) };
        let process = clap_process {
            frames_count: block.frames as u32,
            transport: maybe(random, &mut transports[0]),
            audio_inputs: if counts[0] == 1 { &mut input } else { maybe(random, &mut input) },
            audio_outputs: if counts[1] == 1 { &mut output } else { maybe(random, &mut output) },
            audio_inputs_count: counts[0],
            audio_outputs_count: counts[1],
            in_events: maybe(random, &mut list),
            ..unsafe { zeroed() }
        };
        let (allocations, status) =
            count_allocations(|| unsafe { self.raw().process.unwrap()(self.raw(), &process) });
        assert!(allocations == 0 || cfg!(windows), "process allocated");
        (status != CLAP_PROCESS_ERROR).then_some(output.constant_mask)
    }

    fn ask_oddly(&mut self, random: &mut Rng) {
        let (id, value) = (self.odd_id(random), odd_value(random));
        let plugin = self.raw();
        unsafe {
            let params: clap_plugin_params = self.raw_extension(CLAP_EXT_PARAMS);
            let count = params.count.unwrap()(plugin);
            let (index, info) = (odd_index(random, count as i32).cast_unsigned(), &mut zeroed());
            let info = maybe(random, info);
            assert_eq!(
                params.get_info.unwrap()(plugin, index, info),
                index < count && !info.is_null()
            );

            let (mut text, mut number) = ([0; 64], 0.0);
            let room = random.u32(..8);
            params.value_to_text.unwrap()(
                plugin,
                id,
                value,
                maybe(random, text.as_mut_ptr()),
                room,
            );
            text[random.usize(..4)] = random.u8(..) as _;
            let (text, number) = (maybe(random, text.as_mut_ptr()), maybe(random, &mut number));
            params.text_to_value.unwrap()(plugin, id, text, number);
            params.get_value.unwrap()(plugin, id, number);
            let mut lists: (clap_input_events, clap_output_events) = zeroed();
            params.flush.unwrap()(plugin, maybe(random, &mut lists.0), maybe(random, &mut lists.1));

            let ports: clap_plugin_audio_ports = self.raw_extension(CLAP_EXT_AUDIO_PORTS);
            let layouts: clap_plugin_audio_ports_config =
                self.raw_extension(CLAP_EXT_AUDIO_PORTS_CONFIG);
            let (mut port, mut layout) = zeroed();
            let index = odd_index(random, layouts.count.unwrap()(plugin) as i32).cast_unsigned();
            ports.get.unwrap()(plugin, index, random.bool(), maybe(random, &mut port));
            layouts.get.unwrap()(plugin, index, maybe(random, &mut layout));
            layouts.select.unwrap()(plugin, index);
            let render: clap_plugin_render = self.raw_extension(CLAP_EXT_RENDER);
            render.set.unwrap()(plugin, odd_index(random, 2));

            let state: clap_plugin_state = self.raw_extension(CLAP_EXT_STATE);
            let mut streams: (clap_ostream, clap_istream) = zeroed();
            assert!(!state.save.unwrap()(plugin, maybe(random, &mut streams.0)));
            assert!(!state.load.unwrap()(plugin, maybe(random, &mut streams.1)));
            assert_eq!(plugin.process.unwrap()(plugin, null()), CLAP_PROCESS_ERROR);
            assert!(plugin.get_extension.unwrap()(plugin, null()).is_null());

            let gui: clap_plugin_gui = self.raw_extension(CLAP_EXT_GUI);
            assert!(!gui.is_api_supported.unwrap()(plugin, null(), false));
            assert!(!gui.create.unwrap()(plugin, null(), false));
            if random.u8(..8) == 0 {
                let api = if cfg!(windows) { CLAP_WINDOW_API_WIN32 } else { CLAP_WINDOW_API_X11 };
                assert!(gui.create.unwrap()(plugin, api.as_ptr(), false));
            }
            let (mut sides, mut window) =
                ([(); 2].map(|()| odd_index(random, 700).cast_unsigned()), zeroed());
            gui.set_size.unwrap()(plugin, sides[0], sides[1]);
            let [width, height] = sides.each_mut().map(|side| maybe(random, side));
            gui.adjust_size.unwrap()(plugin, width, height);
            gui.get_size.unwrap()(plugin, width, height);
            gui.set_scale.unwrap()(plugin, value);
            assert!(!gui.set_parent.unwrap()(plugin, maybe(random, &mut window)));
            gui.destroy.unwrap()(plugin);
        }
    }

    fn save_in_parts(&mut self, part_bytes: usize, room_bytes: usize) -> Option<Vec<u8>> {
        let mut parts = Parts { bytes: Vec::new(), part_bytes, room_bytes };
        let stream = clap_ostream { ctx: (&raw mut parts).cast(), write: Some(write) };
        let state: clap_plugin_state = self.raw_extension(CLAP_EXT_STATE);
        unsafe { state.save.unwrap()(self.raw(), &stream) }.then_some(parts.bytes)
    }

    fn restore_in_parts(&mut self, bytes: &[u8], part_bytes: usize) -> bool {
        let mut parts = Parts { bytes: bytes.to_vec(), part_bytes, room_bytes: 0 };
        let stream = clap_istream { ctx: (&raw mut parts).cast(), read: Some(read) };
        let state: clap_plugin_state = self.raw_extension(CLAP_EXT_STATE);
        unsafe { state.load.unwrap()(self.raw(), &stream) }
    }
}
