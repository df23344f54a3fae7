//! The audio callback.

use std::sync::{Arc, OnceLock};

use nice_plug::prelude::{
    AudioIOLayout, Buffer, BufferConfig, ProcessMode, ProcessStatus, Transport,
};

use crate::audio::{self, MusicalTime, Tap};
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
        self.monitor.set_offline(config.process_mode == ProcessMode::Offline);
    }

    pub(super) fn process(&mut self, buffer: &mut Buffer, transport: &Transport) -> ProcessStatus {
        let transport = live_transport(transport);
        match buffer.as_slice() {
            // The framework would leave the right channel silent.
            [mono, right] if self.is_mono_to_stereo && mono.len() == right.len() => {
                right.copy_from_slice(mono);
                self.tap.push(&[mono], &transport);
            }
            channels => self.tap.push(channels, &transport),
        }
        if let Some(is_offline) = self.offline_probe.get() {
            self.monitor.set_offline(is_offline());
        }
        // After the tap, so that the display goes on showing the input.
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
        });
    let position_s = host.pos_samples().map(|frames| frames as f64 / f64::from(host.sample_rate));
    let position_s = position_s.filter(|position_s| position_s.is_finite());
    audio::Transport { is_playing: host.playing, position_s, musical_time }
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
        let musical_time =
            MusicalTime { tempo_bpm: 90.0, position_quarters: 1.5, beats_per_bar: 7, beat_unit: 4 };
        assert_eq!(live_transport(&host).musical_time, Some(musical_time));
        host.tempo = Some(f64::NAN);
        assert_eq!(live_transport(&host).musical_time, None);
    }
}
