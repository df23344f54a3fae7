//! FFmpeg at work on one stream.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use anyhow::Result;

use super::findings::{Findings, SHOW_FORMAT};
use super::input::Input;
use super::listing::Stream;
use crate::files::audio::section::ByteOrder::Big;
use crate::threads::lock;

/// A seek may land a little late, and a decoder needs time to catch up.
pub(super) const RUN_UP_S: u64 = 3;

/// A running FFmpeg, which ends when this is dropped.
pub(super) struct Process {
    child: Child,
    pub(super) output: ChildStdout,
    /// The rate and the channels, unless it failed to start its output.
    pub(super) format: Option<(u32, usize)>,
    /// Reads the messages as they come, because a full pipe would stall the program.
    listener: Option<JoinHandle<()>>,
    findings: Arc<Mutex<Findings>>,
}

impl Process {
    pub(super) fn start(
        input: &Input,
        stream: &Stream,
        videos: &[Stream],
        run_up_start_s: Option<f64>,
    ) -> Result<Self> {
        // Timestamps tell of gaps to fill with silence, unless they jump of their own accord.
        let mut filters = vec![SHOW_FORMAT.to_owned()];
        filters.extend(input.has_steady_clock().then(|| "aresample=async=1".to_owned()));
        filters.extend(run_up_start_s.map(|_| format!("atrim=start={RUN_UP_S}")));
        let mut options = vec!["-v", "level+info"];
        // Of FFmpeg's decoders, only these apply a stream's playback compression or other gains
        // unless they are asked to.
        if matches!(&*stream.codec, "ac3" | "eac3") {
            options.extend(["-drc_scale", "0"]);
        }
        let start = run_up_start_s.map(|seconds| format!("{seconds:.6}"));
        options.extend(start.iter().flat_map(|start| ["-ss", start]));
        let mut command = input.command(&options);
        command.args(["-map", &format!("0:{}", stream.index)]);
        command.args(["-map_metadata", "-1", "-af", &filters.join(",")]);
        command.args(["-nostats", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"]);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|error| input.cannot_start(error))?;
        let mut output = child.stdout.take().expect("it was asked for");
        let messages = child.stderr.take().expect("it was asked for");

        let findings = Arc::<Mutex<Findings>>::default();
        let (shared, videos) = (findings.clone(), videos.to_vec());
        let listener = Some(thread::spawn(move || {
            for line in BufReader::new(messages).split(b'\n').map_while(Result::ok) {
                lock(&shared).add(&String::from_utf8_lossy(&line), &videos);
            }
        }));
        Ok(Self { format: read_au_header(&mut output), child, output, listener, findings })
    }

    pub(super) fn findings(&self) -> Findings {
        lock(&self.findings).clone()
    }

    pub(super) fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.child.wait();
        let _ = self.listener.take().map(JoinHandle::join);
        status
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Sun's AU has the simplest header that gives the rate and the channels.
fn read_au_header(output: &mut impl Read) -> Option<(u32, usize)> {
    let mut header = [0; 24];
    output.read_exact(&mut header).ok()?;
    let [length, rate_hz, channels] = [4, 16, 20].map(|at| Big.number(&header[at..at + 4]));
    io::copy(&mut output.take(length.checked_sub(24)?), &mut io::sink()).ok()?;
    let is_sane = header.starts_with(b".snd") && rate_hz > 0 && (1..=1024).contains(&channels);
    is_sane.then_some((rate_hz as u32, channels as usize))
}
