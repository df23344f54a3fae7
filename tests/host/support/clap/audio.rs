//! The CLAP's side of the audio thread.

use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::{BeatTime, SecondsTime};

use super::host::Host;
use crate::support::engine::{Outcome, Processor};
use crate::support::{Change, Transport, count_allocations};

impl Processor for StartedPluginAudioProcessor<Host> {
    fn process(
        &mut self,
        input: &mut [Vec<f32>],
        output: &mut [Vec<f32>],
        changes: &[Change],
        transport: Option<Transport>,
        sample_rate_hz: f64,
    ) -> Outcome {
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
        let transport = transport.map(|transport| transport_event(transport, sample_rate_hz));

        let (allocations, status) = count_allocations(|| {
            Self::process(
                self,
                &inputs,
                &mut outputs,
                &events,
                &mut OutputEvents::void(),
                None,
                transport.as_ref(),
            )
        });
        Outcome { allocations, stays_awake: status.unwrap() == ProcessStatus::Continue }
    }

    fn reset(&mut self) {
        Self::reset(self);
    }
}

fn transport_event(transport: Transport, sample_rate_hz: f64) -> TransportEvent {
    let mut flags = TransportFlags::HAS_SECONDS_TIMELINE;
    flags.set(TransportFlags::IS_PLAYING, transport.is_playing);
    flags.set(TransportFlags::IS_LOOP_ACTIVE, transport.loop_frames.is_some());
    let seconds = |frames: i64| SecondsTime::from_float(frames as f64 / sample_rate_hz);
    let [loop_start_seconds, loop_end_seconds] =
        transport.loop_frames.unwrap_or_default().map(seconds);
    let no_beats = BeatTime::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags,
        song_pos_seconds: seconds(transport.position_frames),
        loop_start_seconds,
        loop_end_seconds,
        song_pos_beats: no_beats,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        bar_start: no_beats,
        tempo: 0.0,
        tempo_inc: 0.0,
        bar_number: 0,
        time_signature_numerator: 0,
        time_signature_denominator: 0,
    }
}
