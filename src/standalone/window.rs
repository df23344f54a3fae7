//! The window. nice-plug's standalone wrapper hosts the editor and its parameters; audio goes
//! round it, because its backends cannot listen without also playing, nor run at a file's rate.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use nice_plug::prelude::*;

use crate::live::Live;
use crate::plugin::{Basilar, Saved, guarded_editor};

/// The wrapper builds its plugin with `Default`, so it cannot be handed over as an argument.
static LIVE: OnceLock<Live> = OnceLock::new();

const EXIT_INTERRUPTED: i32 = 130;

/// Returns when the window is closed.
pub(super) fn run(live: Live) -> Result<()> {
    LIVE.get_or_init(|| live);
    // The wrapper's own handler would swallow Ctrl-C, and only the first one set counts.
    ctrlc::set_handler(|| std::process::exit(EXIT_INTERRUPTED))?;
    let args = ["basilar-standalone", "--backend", "dummy"].map(String::from);
    ensure!(nice_export_standalone_with_args::<Shell, _>(args), "the window failed");
    Ok(())
}

#[derive(Default)]
struct Shell(Arc<Saved>);

impl Plugin for Shell {
    const NAME: &'static str = Basilar::NAME;
    const VENDOR: &'static str = Basilar::VENDOR;
    const URL: &'static str = Basilar::URL;
    const EMAIL: &'static str = Basilar::EMAIL;
    const VERSION: &'static str = Basilar::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Basilar::AUDIO_IO_LAYOUTS;

    type Editor = <Basilar as Plugin>::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    /// The wrapper's log would only report the handler that it could not set.
    fn setup_logger() -> Option<bool> {
        Some(false)
    }

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let mut editor = guarded_editor(&self.0, LIVE.get()?)?;
        // The wrapper would run on for ever with no window.
        editor.on_failure = |reason| {
            eprintln!("error: no window could open; it needs a display with OpenGL: {reason}");
            std::process::exit(1);
        };
        Some(editor)
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Normal
    }
}
