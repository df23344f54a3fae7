//! The plugin: its identity, its audio callback, and the VST3 and CLAP entry points.

mod guard;
mod notice;
mod state;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::editor::{self, PluginEditor};
use crate::live::{self, Live, Meter, Tap};
pub(crate) use guard::GuardedEditor;
pub(crate) use state::Saved;

const fn layout(channels: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

pub(crate) struct Basilar {
    saved: Arc<Saved>,
    tap: Tap,
    live: Live,
}

impl Default for Basilar {
    fn default() -> Self {
        let (tap, live) = Live::new();
        Self { saved: Arc::default(), tap, live }
    }
}

/// The editor for `saved`, showing what reaches `live`.
pub(crate) fn guarded_editor(saved: &Saved, live: &Live) -> Option<GuardedEditor<PluginEditor>> {
    let editor = editor::create(saved.analysis.clone(), saved.view.clone(), live.feed())?;
    Some(GuardedEditor::new(editor, live.clone()))
}

impl Plugin for Basilar {
    const NAME: &'static str = "Basilar";
    const VENDOR: &'static str = "Basilar";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // The first is the default. CLAP hosts save a layout's index, so add new ones at the end.
    // None has a sidechain: with one, the VST3 wrapper reads a null pointer on mono tracks.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout(2, "Stereo"), layout(1, "Mono"), layout(6, "5.1"), layout(8, "7.1")];

    type Editor = GuardedEditor<PluginEditor>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.saved.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        guarded_editor(&self.saved, &self.live)
    }

    fn filter_state(state: &mut PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.tap.set_sample_rate(config.sample_rate.into());
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.tap.push(buffer.as_slice_immutable(), &live_transport(context.transport()));
        // Hosts put a plugin to sleep on silence, which would stop the picture with a sound in it.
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
    ];
}

impl Vst3Plugin for Basilar {
    const VST3_CLASS_ID: [u8; 16] = *b"BasilarAnalyzer1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}

nice_export_clap!(Basilar);
nice_export_vst3!(Basilar);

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
