//! The whole command beside the fastest constant-Q transforms on PyPI, which `peers.py` runs.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use crate::program::{basilar, music, repeat};

const PEERS: [&str; 2] = ["fastchroma", "librosa"];
const BINS_PER_OCTAVE: [u32; 3] = [12, 36, 48];
const ROUNDS: usize = 15;
/// Eight octaves from C1, as `peers.py` asks of the others.
const JOB: &str = "analyze mono.wav --fmin C1 --fmax 8350 --max-window none --align center \
                   --values complex --hop 512 -o out.npz --bins-per-octave";

pub fn report() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    repeat(&music(folder.path()), 60, 1, &folder.path().join("mono.wav"));
    if let Err(error) = compare(folder.path()) {
        println!("\nfastchroma and librosa did not run: {error}");
    }
}

fn compare(folder: &Path) -> io::Result<()> {
    let mut python = Python::start(folder)?;
    println!("\n| bins per octave | engine | CPU, ms | / Basilar | error, dB |");
    println!("|--:|---|--:|--:|--:|");
    for bins_per_octave in BINS_PER_OCTAVE {
        // The engines take turns, so that a busy moment hits them all alike.
        let (mut own_s, mut peers_s) = (f64::INFINITY, PEERS.map(|_| f64::INFINITY));
        for _ in 0..ROUNDS {
            // Freeing the last round's file is no part of the job.
            _ = fs::remove_file(folder.join("out.npz"));
            own_s = own_s.min(basilar(&format!("{JOB} {bins_per_octave}"), folder).cpu_s);
            for (peer, least_s) in PEERS.iter().zip(&mut peers_s) {
                *least_s = least_s.min(python.ask("time", peer, bins_per_octave)?);
            }
        }
        for (engine, cpu_s) in
            [("basilar", own_s)].into_iter().chain(PEERS.into_iter().zip(peers_s))
        {
            let error_db = python.ask("error", engine, bins_per_octave)?;
            let (cpu_ms, ratio) = (cpu_s * 1e3, cpu_s / own_s);
            println!("| {bins_per_octave} | {engine} | {cpu_ms:.1} | {ratio:.2} | {error_db:.0} |");
        }
    }
    // The end of its input ends it.
    python.process.wait().map(drop)
}

struct Python {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Python {
    fn start(folder: &Path) -> io::Result<Self> {
        let sources = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut python = Command::new(install(&sources.join("requirements.txt"))?);
        python.arg(sources.join("peers.py")).current_dir(folder);
        // Idle threads of the linear algebra spin, which would count against the peers.
        python.envs(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"].map(|name| (name, "1")));
        let mut process = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(process.stdout.take().expect("it is piped"));
        Ok(Self { process, answers })
    }

    fn ask(&mut self, question: &str, engine: &str, bins_per_octave: u32) -> io::Result<f64> {
        let questions = self.process.stdin.as_mut().expect("it is piped");
        writeln!(questions, "{question} {engine} {bins_per_octave}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        answer.trim().parse().map_err(|_| io::Error::other("peers.py gave no answer"))
    }
}

/// Puts the peers into an environment beside this program, and returns its Python.
fn install(requirements: &Path) -> io::Result<PathBuf> {
    let run = |command: &mut Command| {
        let has_run = command.status().is_ok_and(|status| status.success());
        if has_run { Ok(()) } else { Err(io::Error::other(format!("{command:?} failed"))) }
    };
    let folder = env::current_exe()?.with_file_name("python");
    let (system, own) =
        if cfg!(windows) { ("py", "Scripts/python.exe") } else { ("python3", "bin/python") };
    let python = folder.join(own);
    if !python.exists() {
        run(Command::new(system).args(["-m", "venv"]).arg(&folder))?;
    }
    let pip = ["-m", "pip", "install", "--quiet", "--requirement"];
    run(Command::new(&python).args(pip).arg(requirements))?;
    Ok(python)
}
