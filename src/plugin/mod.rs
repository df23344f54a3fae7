//! The plugin: its identity, its audio callback, and the VST3 and CLAP entry points.
//!
//! The entry points are our own, around the framework's wrappers, because those keep the host to
//! themselves and get some of its questions wrong.

mod clap;
mod layouts;
mod start;
mod state;
mod vst3;

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::editor::{HostLink, PluginEditor};
use crate::live::{self, Live, Meter, Tap};
pub(crate) use state::Saved;

pub(crate) struct Basilar {
    saved: Arc<Saved>,
    /// Until whoever shows it takes it.
    editor: Option<PluginEditor>,
    tap: Tap,
    is_mono_to_stereo: bool,
}

// The wrappers build their plugin with `Default`, so it cannot be passed as an argument.
thread_local!(static HANDED_OVER: Cell<Option<Box<Basilar>>> = const { Cell::new(None) });

impl Basilar {
    fn new(link: Arc<HostLink>) -> Self {
        let (saved, (tap, live)) = (Arc::new(Saved::for_new_instance()), Live::new());
        Self { editor: Some(saved.editor(live, link)), saved, tap, is_mono_to_stereo: false }
    }

    /// The wrapper that `wrap` builds gets this plugin.
    fn hand_over<T>(self, wrap: impl FnOnce() -> T) -> T {
        HANDED_OVER.set(Some(Box::new(self)));
        wrap()
    }
}

impl Default for Basilar {
    fn default() -> Self {
        let without_host = || Self::new(Arc::new(HostLink::without_host(|_| ())));
        HANDED_OVER.take().map_or_else(without_host, |plugin| *plugin)
    }
}

impl Plugin for Basilar {
    const NAME: &'static str = "Basilar";
    const VENDOR: &'static str = "Basilar";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = layouts::LAYOUTS;

    type Editor = PluginEditor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.saved.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.editor.take()
    }

    fn filter_state(state: &mut PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.is_mono_to_stereo = layout.main_input_channels != layout.main_output_channels;
        self.tap.set_sample_rate(config.sample_rate.into());
        // The user's default may ask for it. A host that only scans never gets here.
        self.saved.follow_listening();
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let transport = live_transport(context.transport());
        match buffer.as_slice() {
            // The framework would leave the right channel silent.
            [mono, right] if self.is_mono_to_stereo && mono.len() == right.len() => {
                right.copy_from_slice(mono);
                self.tap.push(&[mono], &transport);
            }
            channels => self.tap.push(channels, &transport),
        }
        // CLAP hosts put a plugin to sleep on silence, which would stop the picture with a sound in it.
        if self.tap.is_heard() { ProcessStatus::KeepAlive } else { ProcessStatus::Normal }
    }
}

fn live_transport(host: &Transport) -> live::Transport {
    let positive =
        |count: Option<i32>| count.filter(|&count| count > 0).map_or(4, i32::unsigned_abs);
    let tempo_bpm = host.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
    let meter = tempo_bpm.zip(host.pos_beats()).map(|(tempo_bpm, position_quarters)| Meter {
        tempo_bpm,
        position_quarters: position_quarters - host.bar_start_pos_beats.unwrap_or(0.0),
        beats_per_bar: positive(host.time_sig_numerator),
        beat_unit: positive(host.time_sig_denominator),
    });
    live::Transport { is_playing: host.playing, meter }
}

// Projects find the plugin by these two IDs, so they never change.
impl ClapPlugin for Basilar {
    const CLAP_ID: &'static str = "basilar.analyzer";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("A constant-Q, ERB and hybrid spectrum analyzer");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Analyzer,
        ClapFeature::Mono,
        ClapFeature::Stereo,
        ClapFeature::Surround,
        ClapFeature::Ambisonic,
    ];
}

impl Vst3Plugin for Basilar {
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarAnalyzer1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hosts_position_is_counted_from_its_bar_line() {
        let mut host = Transport::new(48_000.0);
        assert_eq!(live_transport(&host).meter, None);
        (host.tempo, host.pos_beats, host.bar_start_pos_beats) = (Some(90.0), Some(9.5), Some(8.0));
        (host.time_sig_numerator, host.time_sig_denominator) = (Some(7), Some(0));
        let meter =
            Meter { tempo_bpm: 90.0, position_quarters: 1.5, beats_per_bar: 7, beat_unit: 4 };
        assert_eq!(live_transport(&host).meter, Some(meter));
        host.tempo = Some(f64::NAN);
        assert_eq!(live_transport(&host).meter, None);
    }
}
