//! The program on three minutes of stereo music, beside sox's spectrogram.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use hound::{WavReader, WavWriter};
use wait4::Wait4;

/// Set for a child of the benchmark, which then acts as `basilar`.
pub const AS_PROGRAM: &str = "BASILAR_BENCH_AS_PROGRAM";
const RECORDING: &str = "audio/mix_bass_vibe_ace.wav";
const ROUNDS: usize = 7;

const SOX: &str = "short.wav -n remix - spectrogram -x 1600 -y 513 -o sox.png";
const JOBS: [&str; 9] = [
    "analyze short.wav -o out.png",
    "analyze short.wav -o out.npz",
    "analyze short.wav --sharpen -o out.npz",
    "peaks short.wav -o out.csv",
    "analyze short.wav --adaptive --align center --max-window 800ms -o out.npz",
    "analyze short.wav --channel stereo -o out.png",
    "analyze short.wav --values pan -o out.npz",
    "analyze short.wav -o out.csv",
    "notes short.wav --mute A4 -o out.wav",
];
/// Ten times as long, to show that memory does not grow.
const LONG_JOB: &str = "notes long.wav --mute A4 -o out.wav";

#[derive(Clone, Copy)]
struct Cost {
    cpu_s: f64,
    peak_bytes: u64,
}

pub fn report() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    let music = music(folder);
    repeat(&music, 180, &folder.join("short.wav"));
    repeat(&music, 1800, &folder.join("long.wav"));

    // The jobs take turns, so that a busy moment hits them all alike.
    let (mut sox, mut ours) = (Vec::new(), JOBS.map(|_| Vec::new()));
    for _ in 0..ROUNDS {
        sox.extend(run(Command::new("sox"), SOX, folder).ok());
        for (costs, job) in ours.iter_mut().zip(JOBS) {
            costs.push(basilar(job, folder));
        }
    }

    let name = music.file_name().unwrap_or_default().display();
    println!("\n| 3 minutes of {name} | CPU, s | / sox | peak memory, MB |\n|---|--:|--:|--:|");
    let sox = quickest(&sox);
    let row = |job: &str, cost: Cost, lengths: f64| {
        let ratio = sox.map(|sox| format!("{:.1}", cost.cpu_s / sox.cpu_s / lengths));
        let (ratio, megabytes) = (ratio.unwrap_or_default(), cost.peak_bytes / 1_000_000);
        println!("| `{job}` | {:.2} | {ratio} | {megabytes} |", cost.cpu_s);
    };
    match sox {
        Some(cost) => row(&format!("sox {SOX}"), cost, 1.0),
        None => println!("| sox did not run, so there are no ratios | | | |"),
    }
    for (job, costs) in JOBS.iter().zip(&ours) {
        row(job, quickest(costs).expect("it ran in every round"), 1.0);
    }
    row(LONG_JOB, basilar(LONG_JOB, folder), 10.0);
}

fn quickest(costs: &[Cost]) -> Option<Cost> {
    costs.iter().copied().min_by(|a, b| a.cpu_s.total_cmp(&b.cpu_s))
}

/// A recording from `BASILAR_DATA`, or without that the demo.
fn music(folder: &Path) -> PathBuf {
    env::var_os("BASILAR_DATA").map(|data| Path::new(&data).join(RECORDING)).unwrap_or_else(|| {
        basilar("demo -o demo.wav", folder);
        folder.join("demo.wav")
    })
}

/// Loops `source` as 16-bit audio. It streams, since a child's peak memory starts at ours.
fn repeat(source: &Path, seconds: u32, target: &Path) {
    let mut reader = WavReader::open(source)
        .unwrap_or_else(|error| panic!("cannot read {}: {error}", source.display()));
    let spec = reader.spec();
    let samples: Result<Vec<i16>, _> = match spec.sample_format {
        hound::SampleFormat::Int => reader.samples::<i16>().collect(),
        hound::SampleFormat::Float => {
            reader.samples::<f32>().map(|sample| Ok((sample? * 32_767.0) as i16)).collect()
        }
    };
    let samples = samples.expect("16-bit or floating-point samples");
    let spec =
        hound::WavSpec { bits_per_sample: 16, sample_format: hound::SampleFormat::Int, ..spec };
    let count = (seconds * spec.sample_rate) as usize * usize::from(spec.channels);
    let written = WavWriter::create(target, spec).and_then(|mut writer| {
        samples.iter().cycle().take(count).try_for_each(|&sample| writer.write_sample(sample))?;
        writer.finalize()
    });
    written.unwrap_or_else(|error| panic!("cannot write {}: {error}", target.display()));
}

fn basilar(arguments: &str, folder: &Path) -> Cost {
    let mut program = Command::new(env::current_exe().expect("the benchmark's own path"));
    program.env(AS_PROGRAM, "1");
    run(program, arguments, folder).unwrap_or_else(|error| panic!("basilar {arguments}: {error}"))
}

fn run(mut program: Command, arguments: &str, folder: &Path) -> io::Result<Cost> {
    program.args(arguments.split(' ')).current_dir(folder);
    let ended = program.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
    if !ended.status.success() {
        return Err(io::Error::other(ended.status.to_string()));
    }
    let cpu_s = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok(Cost { cpu_s, peak_bytes: ended.rusage.maxrss })
}
