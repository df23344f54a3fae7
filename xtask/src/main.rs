//! Project tasks, run as `cargo xtask <task>`.

mod archive;
mod dist;
mod files;
mod install;
mod licences;
mod mac;
mod system;

use std::env;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

use system::System;

const USAGE: &str = "\
Usage: cargo xtask TASK

  bundle basilar [--release]  Build the VST3 and CLAP bundles into target/bundled
  install                     Build the bundles and copy them to your plugin folders
  dist [--target TRIPLE]      Pack the bundles, the programs and the licences into target/dist
  bench [ARGS]                Time the engine beside its peers

`bundle` takes the options of `cargo build`. On macOS, `bundle-universal` builds for both processors,
and so does `dist --target universal-apple-darwin`.";

/// The bundles' names, and their formats.
const BUNDLES: [(&str, &str); 2] = [("Basilar.vst3", "VST3"), ("Basilar.clap", "CLAP")];

fn main() -> ExitCode {
    match run_task(&env::args().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run_task(arguments: &[String]) -> Result<()> {
    nice_plug_xtask::chdir_workspace_root()?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bundle" | "bundle-universal", ..] => bundle(arguments.to_vec()),
        ["install"] => install::run(),
        ["dist"] => dist::run(&System::new(None)?),
        ["dist", "--target", triple] => dist::run(&System::new(Some(triple))?),
        ["bench", ..] => run(cargo()
            .args(["run", "--release", "--package", "basilar-bench", "--example", "bench", "--"])
            .args(&arguments[1..])),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task {:?}\n\n{USAGE}", arguments.join(" ")),
    }
}

fn bundle(arguments: impl IntoIterator<Item = String>) -> Result<()> {
    nice_plug_xtask::main_with_args("cargo xtask", arguments)?;
    mac::finish_bundles()
}

fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
}

fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}
