//! Runs `basilar` and its peers as programs, on looped music.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use hound::{WavReader, WavWriter};
use wait4::Wait4;

/// Set for a child of the benchmark, which then acts as `basilar`.
pub const AS_PROGRAM: &str = "BASILAR_BENCH_AS_PROGRAM";
const RECORDING: &str = "audio/mix_bass_vibe_ace.wav";

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, over all threads.
    pub cpu_s: f64,
    pub peak_bytes: u64,
}

/// A recording from `BASILAR_DATA`, or without that the demo.
pub fn music(folder: &Path) -> PathBuf {
    env::var_os("BASILAR_DATA").map(|data| Path::new(&data).join(RECORDING)).unwrap_or_else(|| {
        basilar("demo -o demo.wav", folder);
        folder.join("demo.wav")
    })
}

/// Loops `source` as 16-bit audio, stereo or mono. It streams, since a child's peak memory starts at ours.
pub fn repeat(source: &Path, seconds: u32, channels: u16, target: &Path) {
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
    let mixed = usize::from(spec.channels / channels);
    let mean = |frame: &[i16]| frame.iter().map(|&it| i32::from(it)).sum::<i32>() / mixed as i32;
    let samples = Vec::from_iter(samples.chunks(mixed).map(|frame| mean(frame) as i16));
    let sample_format = hound::SampleFormat::Int;
    let spec = hound::WavSpec { channels, bits_per_sample: 16, sample_format, ..spec };
    let count = (seconds * spec.sample_rate) as usize * usize::from(spec.channels);
    let written = WavWriter::create(target, spec).and_then(|mut writer| {
        samples.iter().cycle().take(count).try_for_each(|&sample| writer.write_sample(sample))?;
        writer.finalize()
    });
    written.unwrap_or_else(|error| panic!("cannot write {}: {error}", target.display()));
}

pub fn basilar(arguments: &str, folder: &Path) -> Cost {
    let mut program = Command::new(env::current_exe().expect("the benchmark's own path"));
    program.env(AS_PROGRAM, "1");
    run(program, arguments, folder).unwrap_or_else(|error| panic!("basilar {arguments}: {error}"))
}

pub fn run(mut program: Command, arguments: &str, folder: &Path) -> io::Result<Cost> {
    program.args(arguments.split(' ')).current_dir(folder);
    let ended = program.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
    if !ended.status.success() {
        return Err(io::Error::other(ended.status.to_string()));
    }
    let cpu_s = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok(Cost { cpu_s, peak_bytes: ended.rusage.maxrss })
}
