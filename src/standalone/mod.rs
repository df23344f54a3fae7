//! The editor as a program of its own: a player for the demo, files or an audio input.
//!
//! ```text
//! bar ──Remote──▶ player's thread ──▶ Loader, devices
//!         └──Controls──▶ Engine, run by the output's callback or by the clock
//! ```

mod audio;
mod channel_map;
mod devices;
mod load;
mod loader;
mod playback;
mod player;
mod remote;
mod settings;
#[cfg(test)]
mod tests;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use clap::Parser;

use crate::editor::panels::player_bar::player::DeviceChoice;
use crate::files::terminal::printable;
use crate::link::LocalTracks;
use crate::live::Live;
use crate::settings::Store;
use crate::threads::{self, Progress};
use devices::Direction;
use load::Files;
use player::{FirstOutput, FirstSource, Wiring};
use settings::SettingsWriter;

/// How long the program's end waits for exports and presets that are still being written.
const SAVING_TIMEOUT: Duration = Duration::from_secs(5);

/// Basilar's analyzer in a window of its own. With no arguments it plays a built-in demo.
#[derive(Parser)]
#[command(name = "basilar-standalone", version, after_help = EXAMPLES)]
struct Args {
    /// An audio file to play, or up to 16 to play together as linked tracks
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Listen to an audio input: the default one, or the one named DEVICE
    #[arg(long, value_name = "DEVICE", conflicts_with_all = ["files", "mute"])]
    input: Option<Option<String>>,

    /// Play through the output named DEVICE, for this run
    #[arg(long, value_name = "DEVICE", conflicts_with = "mute")]
    output: Option<String>,

    /// List the audio inputs and exit
    #[arg(long, exclusive = true)]
    list_inputs: bool,

    /// List the audio outputs and exit
    #[arg(long, exclusive = true)]
    list_outputs: bool,

    /// Show the demo or the files without sounding them
    #[arg(long)]
    mute: bool,

    /// Place the files by their BWF time stamps
    #[arg(long)]
    timecode: bool,
}

const EXAMPLES: &str = "Examples:
  basilar-standalone                      the demo
  basilar-standalone mix.flac             a file
  basilar-standalone kick.wav bass.wav    stems, each in its own colour
  basilar-standalone --input              the default microphone or line input";

/// Runs the `basilar-standalone` program.
pub fn main() -> ExitCode {
    // Windows leaves `*.wav` to the program.
    match run(Args::parse_from(wild::args_os())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", printable(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}

fn run(args: Args) -> Result<()> {
    if args.list_inputs {
        return Direction::Input.print_list();
    }
    if args.list_outputs {
        return Direction::Output.print_list();
    }
    let output = match &args.output {
        Some(name) => FirstOutput::Named(Direction::Output.find(name)?),
        None if args.mute => FirstOutput::Muted,
        None => FirstOutput::Remembered,
    };
    let source = match (&args.input, &args.files[..]) {
        (Some(Some(name)), _) => FirstSource::Input(Direction::Input.find(name)?),
        (Some(None), _) => FirstSource::Input(DeviceChoice::Default),
        (None, []) => FirstSource::Clip(load::demo().into()),
        (None, paths) => {
            let files = Files { paths: paths.to_vec(), uses_timecode: args.timecode };
            FirstSource::Clip(load::files(&files, load::MAX_SAMPLES, &Progress::default())?.into())
        }
    };

    let writer = SettingsWriter::recall(Store::of_user(), &args.files);
    let ((tap, live), tracks) = (Live::new(), Arc::new(LocalTracks::parts_of_a_mix()));
    live.link(tracks.clone());
    let wiring = Wiring { shared: writer.shared.clone(), tap, live: live.clone(), tracks };
    let player = player::start(wiring, source, output)?;
    let outcome = window::run(writer, live, player);
    threads::wait_for_detached(SAVING_TIMEOUT);
    outcome
}
