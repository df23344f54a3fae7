//! Starting FFmpeg on one local file, and on nothing else.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow};
use tempfile::{NamedTempFile, TempPath};

use crate::files::audio::{Unsupported, section::Section};

pub(super) struct Input {
    pub(super) kind: Unsupported,
    /// With its protocol spelled out, a name is never taken for an option or an address.
    url: OsString,
    _copy: Option<TempPath>,
}

impl Input {
    /// A file without a `path` is copied to one, because FFmpeg may have to seek.
    pub(super) fn new(file: &Section, path: Option<&Path>, kind: Unsupported) -> Result<Self> {
        let copy = || -> io::Result<_> {
            let mut copy = NamedTempFile::with_prefix("basilar-")?;
            io::copy(&mut file.clone(), &mut copy)?;
            Ok(copy.into_temp_path())
        };
        let copy =
            path.is_none().then(copy).transpose().context("cannot make a copy for ffmpeg")?;
        let mut url = OsString::from("file:");
        url.extend(path.or(copy.as_deref()).map(Path::as_os_str));
        Ok(Self { kind, url, _copy: copy })
    }

    /// A broadcast's clock may jump, so it is no guide to a seek or to the length of a gap.
    pub(super) fn has_steady_clock(&self) -> bool {
        !matches!(self.kind.demuxer, "mpegts" | "mpeg")
    }

    /// `options` apply to the input. The fixed demuxer keeps a playlist from being followed.
    pub(super) fn command(&self, options: &[&str]) -> Command {
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-hide_banner"]).args(options);
        command.args(["-protocol_whitelist", "file", "-f", self.kind.demuxer, "-i"]).arg(&self.url);
        command.env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null());
        command
    }

    pub(super) fn cannot_start(&self, error: io::Error) -> anyhow::Error {
        let kind = &self.kind;
        match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "{kind}, which takes ffmpeg to read; \
                 install ffmpeg on the PATH, or convert the file to WAV or FLAC"
            ),
            _ => anyhow!("{kind}, which takes ffmpeg to read, and that does not start: {error}"),
        }
    }

    pub(super) fn cannot_decode(&self) -> anyhow::Error {
        anyhow!("{}, and ffmpeg cannot decode it; it may be damaged or protected", self.kind)
    }
}
