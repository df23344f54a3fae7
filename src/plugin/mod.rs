//! The plugin: its identity, and the VST3 and CLAP entry points.
//!
//! The entry points are our own, around the framework's wrappers, because those keep the host to
//! themselves and get some of its questions wrong.

mod audio;
#[allow(unsafe_code, reason = "the host's buffers")]
mod block;
#[allow(unsafe_code, reason = "the host's C interface")]
mod clap;
mod layouts;
mod start;
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
mod state;
#[allow(unsafe_code, reason = "the host's COM interface")]
mod vst3;

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::link::{Links, SocketTracks};
use crate::live::Live;
use crate::threads::catch_panic;
use crate::window::{HostLink, HostRequests, PluginEditor};
use audio::AudioPath;
pub(crate) use state::Saved;

/// Far beyond any real rate. Validators try over a megahertz.
const RATES_HZ: RangeInclusive<f32> = 100.0..=4e6;

pub(crate) struct Basilar {
    saved: Arc<Saved>,
    /// Until whoever shows it takes it.
    editor: Option<PluginEditor>,
    audio: AudioPath,
    live: Live,
    links: Links,
    /// To be marked as changed when the links have something to store. The framework takes it.
    project: Option<Box<dyn HostRequests>>,
    main_thread: Option<AsyncExecutor<Self>>,
}

/// The one task for the host's main thread.
pub(crate) struct MarkChanged;

// The wrappers build their plugin with `Default`, so it cannot be passed as an argument.
thread_local!(static HANDED_OVER: Cell<Option<Box<Basilar>>> = const { Cell::new(None) });

impl Basilar {
    fn new(link: Arc<HostLink>, project: Option<Box<dyn HostRequests>>) -> Self {
        let (saved, (audio, live)) = (Arc::new(Saved::for_new_instance()), AudioPath::new());
        let links = Links::new(live.audio(), saved.link_list());
        live.link(Arc::<SocketTracks>::clone(&links));
        saved.include(links.clone());
        let editor = Some(saved.editor(live.clone(), link));
        Self { saved, editor, audio, live, links, project, main_thread: None }
    }

    /// The wrapper that `wrap` builds gets this plugin.
    fn hand_over<T>(self, wrap: impl FnOnce() -> T) -> T {
        HANDED_OVER.set(Some(Box::new(self)));
        wrap()
    }
}

impl Default for Basilar {
    fn default() -> Self {
        let without_host = || Self::new(Arc::new(HostLink::without_host(|_| ())), None);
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
    type BackgroundTask = MarkChanged;

    fn params(&self) -> Arc<dyn Params> {
        self.saved.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let project = self.project.take();
        Box::new(move |MarkChanged| project.iter().for_each(|project| project.mark_changed()))
    }

    fn editor(&mut self, main_thread: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.main_thread = Some(main_thread);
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
        if !RATES_HZ.contains(&config.sample_rate) {
            return false;
        }
        self.audio.activate(layout, config);
        // The user's default may ask for it. A host that only scans never gets here.
        self.saved.update_background();
        let main_thread = self.main_thread.clone();
        self.links.activate(move || main_thread.iter().for_each(|it| it.execute_gui(MarkChanged)));
        true
    }

    fn deactivate(&mut self) {
        self.links.deactivate();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        // The entry points have passed the audio through already.
        catch_panic(|| self.audio.process(buffer, context.transport()))
            .unwrap_or(ProcessStatus::Normal)
    }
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
