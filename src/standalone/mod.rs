//! The editor as a program of its own, on the demo, a file or an audio input.

mod clip;
mod input;
mod player;
mod sound;
mod window;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use cpal::ErrorKind;

use crate::live::Live;
use clip::Clip;

/// Basilar's analyzer in a window of its own. With no arguments it plays a built-in demo.
#[derive(Parser)]
#[command(name = "basilar-standalone", version, after_help = EXAMPLES)]
struct Args {
    /// An audio file to play in a loop
    file: Option<PathBuf>,

    /// Listen to an audio input: the default one, or the one named DEVICE
    #[arg(long, value_name = "DEVICE", conflicts_with_all = ["file", "mute"])]
    input: Option<Option<String>>,

    /// List the audio inputs and exit
    #[arg(long, exclusive = true)]
    list_inputs: bool,

    /// Show the demo or the file without sounding it
    #[arg(long)]
    mute: bool,
}

const EXAMPLES: &str = "Examples:
  basilar-standalone                  the demo
  basilar-standalone mix.flac         a file
  basilar-standalone --input          the default microphone or line input";

/// Runs the `basilar-standalone` program.
pub fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: Args) -> Result<()> {
    if args.list_inputs {
        return input::list();
    }
    let (tap, live) = Live::new();
    if let Some(device) = args.input {
        let _stream = input::listen(device.as_deref(), tap)?;
        return window::run(live);
    }
    let clip = args.file.as_deref().map_or_else(|| Ok(Clip::demo()), Clip::read)?;
    player::play(clip, tap, args.mute)?;
    window::run(live)
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn warn(message: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {message}");
}

/// Warns of a stream's first error. A failed device can report thousands a second.
fn report_once(stream: &'static str) -> impl FnMut(cpal::Error) + Send {
    let mut has_reported = false;
    move |error| {
        let is_passing = matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied);
        if !is_passing && !std::mem::replace(&mut has_reported, true) {
            warn(format_args!("the audio {stream} reports: {error}"));
        }
    }
}
