//! The `basilar` program: arguments, messages and writers.

mod args;
mod commands;
mod input;
pub(crate) mod output;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use commands::{
    analyze, bins, compare, demo, diff, invert, loudness, notes, peaks, phase, spectrum,
};
use output::messages::{report_error, say};

const EXAMPLES: &str = "\
Examples:
  basilar analyze song.flac -o song.png
  basilar analyze speech.wav --mode erb --max-window 20ms -o speech.png
  basilar analyze song.wav --calibration noise --tilt 1.5 -o levels.npz
  basilar analyze *.flac --axis linear -o images/
  basilar peaks trumpet.wav --hop 10ms -o peaks.csv
  basilar spectrum kick.wav --peaks -o kick.png
  basilar loudness *.flac
  basilar compare kick.wav bass.wav --pick bass -o mix.png
  basilar phase drums/*.wav
  basilar diff dry.wav equalised.wav -o curve.png
  basilar bins --fmin A1 --bins-per-octave 12 --sample-rate 48000

`basilar COMMAND --help` explains a command and has more examples.";

/// Constant-Q, ERB and hybrid spectrum analysis of audio files.
#[derive(Parser)]
#[command(name = "basilar", version, after_help = EXAMPLES, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Analyze(analyze::AnalyzeArgs),
    Peaks(peaks::PeaksArgs),
    Spectrum(spectrum::SpectrumArgs),
    Loudness(loudness::LoudnessArgs),
    Compare(compare::CompareArgs),
    Phase(phase::PhaseArgs),
    Diff(diff::DiffArgs),
    Bins(bins::BinsArgs),
    Demo(demo::DemoArgs),
    /// Rebuild audio from complex coefficients
    Invert(invert::InvertArgs),
    /// Mute, solo or rebalance notes in a file, or draw their tiles
    Notes(notes::NotesArgs),
    /// Print a shell's completion script
    #[command(after_help = "Examples:
  basilar completions bash > ~/.local/share/bash-completion/completions/basilar
  basilar completions fish > ~/.config/fish/completions/basilar.fish")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    // Windows leaves it to the program to expand `*.wav`.
    let command = match Cli::try_parse_from(wild::args_os()) {
        Ok(cli) => cli.command,
        Err(error) => return report_usage(&error),
    };
    match run(command) {
        Err(error) if !is_closed_pipe(&error) => {
            report_error(&error);
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Analyze(args) => analyze::run(&args),
        Command::Peaks(args) => peaks::run(&args),
        Command::Spectrum(args) => spectrum::run(&args),
        Command::Loudness(args) => loudness::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Phase(args) => phase::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Bins(args) => bins::run(&args),
        Command::Demo(args) => demo::run(&args),
        Command::Invert(args) => invert::run(&args),
        Command::Notes(args) => notes::run(&args),
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "basilar", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// Prints help as it is, and a mistake on one line.
fn report_usage(error: &clap::Error) -> ExitCode {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let _ = error.print();
    } else {
        let text = error.to_string();
        let is_footer = |line: &&str| line.starts_with("Usage:") || line.starts_with("For more");
        let lines = text.lines().take_while(|line| !is_footer(line)).map(str::trim);
        let message = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        say("error", message.trim_start_matches("error: ").replace(" tip:", ";"));
    }
    ExitCode::from(error.exit_code() as u8)
}

/// A reader such as `head` that has seen enough is no failure.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
