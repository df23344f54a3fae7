//! Decoding by the `ffmpeg` program, which sends floats through a pipe.

mod findings;
mod input;
mod layout;
mod listing;
mod process;

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};

use self::input::Input;
use self::listing::Listing;
use self::process::{Process, RUN_UP_S};
use super::compressed::speakers_of_mp4;
use super::section::Section;
use super::track::note_of_delay;
use super::{CUT_SHORT, Decoder, Spec, TrackChoice, Unsupported, usual_lead_in_frames};
use crate::analysis::speakers::Speaker;

const BLOCK_SAMPLES: usize = 1 << 14;
const WITHOUT_STATED_LEAD_IN: [&str; 5] = ["ac3", "avi", "flv", "mpeg", "mpegts"];
/// A header's length is rounded, and may count the encoder's padding.
const LENGTH_SLACK_S: f64 = 0.25;

pub(super) struct FfmpegDecoder {
    /// Comes first, so that the program has ended when a copy of its input is removed.
    process: Process,
    input: Input,
    file: Section,
    listing: Listing,
    spec: Spec,
    /// From the start of the file's clock to the first decoded frame.
    delay_s: f64,
    lead_in_frames: u32,
    position: u64,
    bytes: Vec<u8>,
    is_short: bool,
}

impl FfmpegDecoder {
    pub(super) fn new(
        file: &Section,
        path: Option<&Path>,
        kind: Unsupported,
        track: Option<usize>,
    ) -> Result<Self> {
        let input = Input::new(file, path, kind)?;
        // A layout that FFmpeg has guessed would pass for the file's own.
        let mut list = input.command(&["-guess_layout_max", "0"]);
        let messages = list.output().map_err(|error| input.cannot_start(error))?.stderr;
        let listing = Listing::parse(&String::from_utf8_lossy(&messages));
        let listing = listing.ok_or_else(|| input.cannot_decode())?;
        let are_default: Vec<_> = listing.sounds.iter().map(|stream| stream.is_default).collect();
        let track = TrackChoice::new(&are_default, track)?;
        let stream = &listing.sounds[track.index];

        let mut probe = input.command(&["-v", "quiet", "-copyts"]);
        probe.args(["-map", &format!("0:{}", stream.index)]);
        probe.args(["-frames:a", "1", "-f", "framecrc", "pipe:1"]);
        let first_frame_s =
            listing::first_frame_s(&String::from_utf8_lossy(&probe.output()?.stdout));
        let delay_s = first_frame_s.ok_or_else(|| input.cannot_decode())? - listing.start_s;

        let is_stated = !WITHOUT_STATED_LEAD_IN.contains(&input.kind.demuxer);
        let lead_in_frames = if is_stated { 0 } else { usual_lead_in_frames(&stream.codec) };
        let process = Process::start(&input, stream, &listing.videos, None)?;
        let (sample_rate_hz, channels) = process.format.ok_or_else(|| input.cannot_decode())?;
        let expected_frames =
            listing.duration_s.map(|seconds| (seconds * f64::from(sample_rate_hz)) as u64);
        let spec = Spec { sample_rate_hz, channels, expected_frames, track };
        let mut decoder = Self {
            process,
            input,
            file: file.clone(),
            listing,
            spec,
            delay_s,
            lead_in_frames,
            position: 0,
            bytes: Vec::new(),
            is_short: false,
        };
        decoder.read_frames(lead_in_frames as usize)?;
        Ok(decoder)
    }

    fn read_frames(&mut self, frames: usize) -> io::Result<()> {
        let frame_bytes = size_of::<f32>() * self.spec.channels;
        self.bytes.clear();
        (&mut self.process.output)
            .take((frames * frame_bytes) as u64)
            .read_to_end(&mut self.bytes)?;
        self.bytes.truncate(self.bytes.len() / frame_bytes * frame_bytes);
        Ok(())
    }

    fn check_ending(&mut self) -> Result<()> {
        let status = self.process.wait()?;
        ensure!(status.code().is_some(), "ffmpeg was stopped before it had decoded all of it");
        let seconds = self.position as f64 / f64::from(self.spec.sample_rate_hz);
        // Other streams may go on for longer than this one.
        let is_alone = self.listing.videos.is_empty() && self.spec.track.count == 1;
        let is_short =
            self.listing.duration_s.is_some_and(|whole| seconds + LENGTH_SLACK_S < whole);
        self.is_short = !status.success() || is_alone && is_short;
        Ok(())
    }
}

impl Decoder for FfmpegDecoder {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn speakers(&self) -> Vec<Speaker> {
        let Spec { channels, track, .. } = self.spec;
        let stream = &self.listing.sounds[track.index];
        if self.input.kind.demuxer == "mov" {
            let is_plain = stream.codec.starts_with("pcm");
            let stated = speakers_of_mp4(&self.file, track.index, channels, is_plain);
            if !stated.is_empty() {
                return stated;
            }
        }
        layout::speakers(&stream.layout, channels)
    }

    /// A whole second falls on a frame, so nothing is rounded.
    fn skip_towards(&mut self, frame: u64) -> Result<u64> {
        let rate_hz = u64::from(self.spec.sample_rate_hz);
        let seconds = frame / rate_hz;
        if seconds > RUN_UP_S && self.input.has_steady_clock() {
            let stream = &self.listing.sounds[self.spec.track.index];
            let run_up_start_s = (seconds - RUN_UP_S) as f64 + self.delay_s;
            let process =
                Process::start(&self.input, stream, &self.listing.videos, Some(run_up_start_s))?;
            // If the seek failed, or the format has changed by then, the long way still works.
            if process.format == self.process.format {
                (self.process, self.position) = (process, seconds * rate_hz);
                self.read_frames(self.lead_in_frames as usize)?;
            }
        }
        Ok(self.position)
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> Result<bool> {
        self.read_frames(BLOCK_SAMPLES.div_ceil(self.spec.channels))?;
        block.clear();
        block.extend(self.bytes.as_chunks().0.iter().map(|&bytes| f32::from_be_bytes(bytes)));
        self.position += (block.len() / self.spec.channels) as u64;
        if block.is_empty() {
            self.check_ending()?;
        }
        Ok(!block.is_empty())
    }

    fn damage(&self) -> Option<String> {
        let (findings, rate_hz) = (self.process.findings(), self.spec.sample_rate_hz);
        if findings.highest_rate_hz > rate_hz {
            let highest_hz = findings.highest_rate_hz;
            return Some(format!(
                "rises to a rate of {highest_hz} Hz midway, and what lies above {} Hz there is \
                 lost",
                rate_hz / 2
            ));
        }
        if findings.max_channels > self.spec.channels {
            let (max, first) = (findings.max_channels, self.spec.channels);
            return Some(format!(
                "rises to {max} channels midway, which are mixed down to {first} there, so their \
                 level may be wrong"
            ));
        }
        match (self.is_short, findings.has_damage) {
            (true, true) => {
                Some("is damaged or cut short, and times after any damage may be early")
            }
            (false, true) => Some("is damaged, and times after the damage may be early"),
            (is_short, false) => is_short.then_some(CUT_SHORT),
        }
        .map(str::to_owned)
    }

    fn notes(&self) -> Vec<String> {
        let lead_in_s = f64::from(self.lead_in_frames) / f64::from(self.spec.sample_rate_hz);
        let delay =
            note_of_delay(self.delay_s + lead_in_s).filter(|_| !self.listing.videos.is_empty());
        let change = self.process.findings().has_changed.then(|| self.spec.note_of_change());
        let decoder = format!("is {}, so ffmpeg decodes it", self.input.kind.what);
        [Some(decoder), delay, change].into_iter().flatten().collect()
    }
}
