//! The window. nice-plug's standalone wrapper hosts the editor and its parameters; audio goes
//! round it, because its backends cannot listen without also playing, nor run at a file's rate.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use anyhow::{Result, ensure};
use nice_plug::prelude::*;

use super::remote::Remote;
use super::settings::SettingsWriter;
use crate::editor::panels::PlayerBar;
use crate::live::Live;
use crate::plugin::{Basilar, Saved};
use crate::threads::lock;
use crate::window::{HostLink, PluginEditor};

/// The wrapper builds its plugin with `Default`, so these cannot be handed over as arguments.
static WRITER: OnceLock<SettingsWriter> = OnceLock::new();
static EDITOR: Mutex<Option<PluginEditor>> = Mutex::new(None);

const EXIT_INTERRUPTED: i32 = 130;

/// Returns when the window is closed.
pub(super) fn run(writer: SettingsWriter, live: Live, player: Remote) -> Result<()> {
    let writer = WRITER.get_or_init(|| writer);
    let editor = writer.saved.editor(live, Arc::new(HostLink::without_host(fail)));
    editor.add_player(PlayerBar::new(player));
    *lock(&EDITOR) = Some(editor);

    thread::Builder::new().name("basilar-save".into()).spawn(|| writer.keep_saving())?;
    // The wrapper's own handler would swallow Ctrl-C, and only the first one set counts.
    ctrlc::set_handler(|| {
        writer.save_at_exit();
        std::process::exit(EXIT_INTERRUPTED);
    })?;
    let args = ["basilar-standalone", "--backend", "dummy"].map(String::from);
    let has_run = nice_export_standalone_with_args::<Shell, _>(args);
    writer.save_at_exit();
    ensure!(has_run, "the window failed");
    Ok(())
}

/// The wrapper would run on for ever with no window.
#[allow(unsafe_code, reason = "a call to the system")]
fn fail(reason: &str) {
    let text = format!("Basilar could not show its window. {reason}.");
    eprintln!("error: {text}");
    // After a double-click, the console closes with the program.
    #[cfg(windows)]
    {
        use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};
        let text: Vec<_> = text.encode_utf16().chain([0]).collect();
        let title = windows_sys::core::w!("Basilar");
        // SAFETY: both strings end in zeros.
        unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), title, MB_ICONERROR) };
    }
    std::process::exit(1);
}

struct Shell(Arc<Saved>);

impl Default for Shell {
    fn default() -> Self {
        Self(WRITER.get().map(|writer| writer.saved.clone()).unwrap_or_default())
    }
}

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
        lock(&EDITOR).take()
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
