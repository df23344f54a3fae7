//! Running the program in a folder of its own.

use std::f64::consts::TAU;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A temporary folder that the program runs in, so that arguments can be plain file names.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The names of its files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Writes a WAV file of 32-bit floats.
    pub fn write_wav(&self, name: &str, sample_rate_hz: u32, channels: &[&[f32]]) {
        let (count, frames) = (channels.len() as u32, channels[0].len());
        let length = 4 * count * frames as u32;
        let format = [16, 3 | count << 16, sample_rate_hz, sample_rate_hz * 4 * count];
        let mut bytes = [*b"RIFF", (length + 36).to_le_bytes(), *b"WAVE", *b"fmt "].concat();
        bytes.extend(format.into_iter().chain([(4 * count) | 32 << 16]).flat_map(u32::to_le_bytes));
        bytes.extend([*b"data", length.to_le_bytes()].concat());
        for frame in 0..frames {
            bytes.extend(channels.iter().flat_map(|channel| channel[frame].to_le_bytes()));
        }
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The width of a PNG file in grey, and its pixels from the top left.
    pub fn picture(&self, name: &str) -> (usize, Vec<u8>) {
        let (width, pixels) = self.colors(name);
        (width, pixels.into_iter().map(|[red, ..]| red).collect())
    }

    /// As [`Self::image`], in red, green and blue.
    pub fn colors(&self, name: &str) -> (usize, Vec<[u8; 3]>) {
        let file = std::io::BufReader::new(fs::File::open(self.path(name)).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut pixels).unwrap().width as usize;
        (width, pixels.as_chunks().0.to_vec())
    }

    /// The program with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_basilar"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Runs a command that must succeed, and returns its standard output and standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "basilar {arguments}: {messages}");
        (String::from_utf8(output.stdout).unwrap(), messages)
    }

    /// Runs a command that must fail with one line and leave no file, and returns that line.
    #[track_caller]
    pub fn refusal(&self, arguments: &str) -> String {
        let before = self.names();
        let output = self.command(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "basilar {arguments}: {message}");
        assert!(message.starts_with("error: ") && message.lines().count() == 1, "{message}");
        assert_eq!((self.names(), output.stdout), (before, vec![]));
        message
    }
}

pub fn sine(frequency_hz: f64, amplitude: f64, sample_rate_hz: u32, length: usize) -> Vec<f32> {
    let step = TAU * frequency_hz / f64::from(sample_rate_hz);
    (0..length).map(|n| (amplitude * (step * n as f64).sin()) as f32).collect()
}

/// CSV with a header.
pub struct Table {
    pub names: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned).collect());
        let table = Self { names: lines.next().unwrap(), rows: lines.collect() };
        assert!(table.rows.iter().all(|row| row.len() == table.names.len()));
        table
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let column = self.names.iter().position(|other| other == name).unwrap();
        self.rows.iter().map(|row| row[column].parse().unwrap()).collect()
    }
}
