//! The audio thread's calls. The framework gets only blocks and events that fit what it expects.

use std::ptr::{null, null_mut};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;

use super::instance::Instance;
use crate::plugin::block::{self, Channels, Fitted};

/// The framework splits a block at each. Any further ones wait for the next block's transport.
const MAX_TRANSPORT_EVENTS: usize = 16;

pub(super) unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    process: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes our plugin, and a block whose buffers and events last for this call.
    unsafe {
        let (Some(this), Some(&block)) = (Instance::of(plugin), process.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let inputs = channels_of(block.audio_inputs, block.audio_inputs_count);
        let outputs = channels_of(block.audio_outputs, block.audio_outputs_count);
        let frames = block.frames_count as usize;
        if let Some(port) = block.audio_outputs.as_mut().filter(|_| block.audio_outputs_count > 0) {
            port.constant_mask = 0;
        }
        // It is gone only if the host activates or processes on another thread just now.
        let Some(mut blocks) = this.blocks.try_lock() else {
            block::pass_through(inputs, outputs, frames);
            return CLAP_PROCESS_CONTINUE;
        };
        flush(plugin, block.in_events, block.out_events);
        let (Some(Fitted { channels, inputs }), Some(process)) =
            (blocks.pass(inputs, outputs, frames), this.inner.process)
        else {
            return CLAP_PROCESS_CONTINUE;
        };

        let mut output = clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            data64: null_mut(),
            channel_count: channels.len() as u32,
            latency: 0,
            constant_mask: 0,
        };
        let input = clap_audio_buffer { channel_count: inputs as u32, ..output };
        let mut buffer = [null(); MAX_TRANSPORT_EVENTS];
        let jumps = transport_events(&block, &mut buffer);
        let fitted = clap_process {
            audio_inputs: &input,
            audio_outputs: &mut output,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: &list_of(&jumps),
            out_events: null(),
            ..block
        };
        process(plugin, &fitted)
    }
}

/// Takes the host's parameter changes, and gives it the editor's.
pub(super) unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the host passes our plugin and its lists. Each event is read as the type that it
    // names, once its size has been checked.
    unsafe {
        let Some(flush) = Instance::of(plugin).and_then(|this| this.params.inner.flush) else {
            return;
        };
        let apply =
            |event: *const clap_event_header| flush(plugin, &list_of(&&[event][..]), null());
        for event in events(input) {
            // A parameter holds for a whole block, so the time is of no use.
            if let Some(&(mut value)) =
                cast::<clap_event_param_value>(event, CLAP_EVENT_PARAM_VALUE)
            {
                value.header.time = 0;
                apply((&raw const value).cast());
            } else if let Some(&(mut offset)) =
                cast::<clap_event_param_mod>(event, CLAP_EVENT_PARAM_MOD)
            {
                offset.header.time = 0;
                apply((&raw const offset).cast());
            }
        }
        if output.as_ref().is_some_and(|output| output.try_push.is_some()) {
            flush(plugin, null(), output);
        }
    }
}

/// Of the first port.
unsafe fn channels_of<'a>(ports: *const clap_audio_buffer, count: u32) -> Channels<'a> {
    // SAFETY: the host's ports, as many as it says.
    unsafe {
        let port = if count > 0 { ports.as_ref() } else { None };
        port.map_or(&[], |port| block::channels(port.data32, port.channel_count as usize))
    }
}

type Event = *const clap_event_header;

unsafe fn events(list: *const clap_input_events) -> impl Iterator<Item = Event> {
    // SAFETY: the host's list is asked only for entries that it has.
    unsafe {
        let functions = list.as_ref().and_then(|list| list.size.zip(list.get));
        let count = functions.map_or(0, |(size, _)| size(list));
        (0..count).filter_map(move |index| functions.map(|(_, get)| get(list, index)))
    }
}

/// `T` is what CLAP defines for `kind`.
unsafe fn cast<'a, T>(event: Event, kind: clap_event_type) -> Option<&'a T> {
    // SAFETY: the event is null or the host's, and is as large as it says.
    unsafe {
        let header = event.as_ref()?;
        let is_it = (header.space_id, header.type_) == (CLAP_CORE_EVENT_SPACE_ID, kind);
        (is_it && header.size as usize >= size_of::<T>()).then(|| &*event.cast())
    }
}

/// Those that lie within the block, in the order of their times.
unsafe fn transport_events<'a>(block: &clap_process, buffer: &'a mut [Event]) -> &'a [Event] {
    let (mut count, mut earliest) = (0, 0);
    // SAFETY: the list is the host's, and the type belongs to the kind.
    unsafe {
        for event in events(block.in_events) {
            if let Some(transport) = cast::<clap_event_transport>(event, CLAP_EVENT_TRANSPORT)
                && (earliest..block.frames_count).contains(&transport.header.time)
                && count < buffer.len()
            {
                (buffer[count], earliest) = (event, transport.header.time);
                count += 1;
            }
        }
    }
    &buffer[..count]
}

/// It is valid for as long as `events` is.
fn list_of(events: &&[Event]) -> clap_input_events {
    unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
        // SAFETY: the context is what is set below.
        unsafe { *(*list).ctx.cast::<&[Event]>() }.len() as u32
    }
    unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> Event {
        // SAFETY: as above.
        unsafe { *(*list).ctx.cast::<&[Event]>() }.get(index as usize).copied().unwrap_or(null())
    }
    clap_input_events {
        ctx: std::ptr::from_ref(events).cast_mut().cast(),
        size: Some(size),
        get: Some(get),
    }
}
