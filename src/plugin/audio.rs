//! The audio callback.

use std::sync::{Arc, OnceLock};

use nice_plug::prelude::{
    AudioIOLayout, Buffer, BufferConfig, ProcessMode, ProcessStatus, Transport,
};

use crate::audio::{self, Cycle, MusicalTime, Tap};
use crate::listen::Monitor;
use crate::live::Live;

/// Tells the audio thread whether this block is of an offline render. Each entry point sets one,
/// since the framework tells only at activation, and in VST3 then gives the mode before last.
pub(super) type OfflineProbe = Arc<OnceLock<Box<dyn Fn() -> bool + Send + Sync>>>;

pub(super) struct AudioPath {
    pub(super) offline_probe: OfflineProbe,
    tap: Tap,
    monitor: Monitor,
    is_mono_to_stereo: bool,
}

impl AudioPath {
    pub(super) fn new() -> (Self, Live) {
        let (tap, live) = Live::new();
        let monitor = live.take_monitor().expect("a new live path has its monitor");
        (Self { offline_probe: Arc::default(), tap, monitor, is_mono_to_stereo: false }, live)
    }

    pub(super) fn activate(&mut self, layout: &AudioIOLayout, config: &BufferConfig) {
        self.is_mono_to_stereo = layout.main_input_channels != layout.main_output_channels;
        self.tap.set_sample_rate(config.sample_rate.into());
        self.monitor.set_sample_rate(config.sample_rate.into());
        self.set_offline(config.process_mode == ProcessMode::Offline);
    }

    fn set_offline(&mut self, is_offline: bool) {
        self.tap.set_offline(is_offline);
        self.monitor.set_offline(is_offline);
    }

    pub(super) fn process(&mut self, buffer: &mut Buffer, transport: &Transport) -> ProcessStatus {
        if let Some(is_offline) = self.offline_probe.get() {
            self.set_offline(is_offline());
        }
        let transport = live_transport(transport);
        match buffer.as_slice() {
            // The framework would leave the right channel silent.
            [mono, right] if self.is_mono_to_stereo && mono.len() == right.len() => {
                right.copy_from_slice(mono);
                self.tap.push(&[mono], &transport);
            }
            channels => self.tap.push(channels, &transport),
        }

        // After the tap, so that the display goes on showing the input.
        self.monitor.set_position(transport.playing_s());
        self.monitor.process(buffer.as_slice());
        // CLAP hosts put a plugin to sleep on silence, which would freeze the display in mid-sound.
        let is_busy = self.tap.has_readers() || self.monitor.is_sounding();
        if is_busy { ProcessStatus::KeepAlive } else { ProcessStatus::Normal }
    }
}

fn live_transport(host: &Transport) -> audio::Transport {
    let positive =
        |count: Option<i32>| count.filter(|&count| count > 0).map_or(4, i32::unsigned_abs);
    let tempo_bpm = host.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
    let musical_time =
        tempo_bpm.zip(host.pos_beats()).map(|(tempo_bpm, position_quarters)| MusicalTime {
            tempo_bpm,
            position_quarters: position_quarters - host.bar_start_pos_beats.unwrap_or(0.0),
            beats_per_bar: positive(host.time_sig_numerator),
            beat_unit: positive(host.time_sig_denominator),
            bar: None,
        });
    let musical_time = musical_time.map(|time| MusicalTime { bar: bar_number(host, time), ..time });
    let position_s = host.pos_samples().map(|frames| frames as f64 / f64::from(host.sample_rate));
    let position_s = position_s.filter(|position_s| position_s.is_finite());
    let cycle = position_s.and_then(|position_s| cycle(host, position_s, tempo_bpm));
    audio::Transport { is_playing: host.playing, position_s, musical_time, cycle }
}

/// VST3 gives none, so there it is counted as if the time signature had never changed. A bar line
/// that does not fit shows that it has.
fn bar_number(host: &Transport, time: MusicalTime) -> Option<i32> {
    let bars = host.bar_start_pos_beats.unwrap_or(0.0) / time.quarters_per_bar();
    host.bar_number.or(((bars - bars.round()).abs() < 1e-3).then_some(bars.round() as i32))
}

fn cycle(host: &Transport, position_s: f64, tempo_bpm: Option<f64>) -> Option<Cycle> {
    let cycle = if let Some(ends_s) = host.loop_range_seconds.filter(|(start, end)| start < end) {
        Cycle { stated: ends_s.into(), estimate_s: ends_s.into() }
    } else {
        let (stated, now) = (<[f64; 2]>::from(host.loop_range_beats?), host.pos_beats?);
        let quarter_s = 60.0 / tempo_bpm?;
        Cycle {
            stated,
            estimate_s: stated.map(|quarters| position_s + (quarters - now) * quarter_s),
        }
    };
    let [start_s, end_s] = cycle.estimate_s;
    (start_s.is_finite() && end_s.is_finite() && start_s < end_s).then_some(cycle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hosts_position_is_counted_from_its_bar_line() {
        let mut host = Transport::new(48_000.0);
        assert_eq!(live_transport(&host).musical_time, None);
        (host.tempo, host.pos_beats, host.bar_start_pos_beats) = (Some(90.0), Some(9.5), Some(8.0));
        (host.time_sig_numerator, host.time_sig_denominator) = (Some(7), Some(0));
        let musical_time = MusicalTime {
            tempo_bpm: 90.0,
            position_quarters: 1.5,
            beats_per_bar: 7,
            beat_unit: 4,
            bar: None,
        };
        assert_eq!(live_transport(&host).musical_time, Some(musical_time));
        host.time_sig_numerator = Some(4);
        assert_eq!(live_transport(&host).musical_time.unwrap().bar, Some(2));
        host.tempo = Some(f64::NAN);
        assert_eq!(live_transport(&host).musical_time, None);
    }
}
