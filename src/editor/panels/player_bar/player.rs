//! What the bar knows of the player, which lives in `standalone/`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Neither call waits for a file or a device.
pub(crate) trait Player: Send {
    fn state(&self) -> PlayerState;
    fn obey(&self, command: Command);
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    SetPlaying(bool),
    SetLooping(bool),
    /// Reads the files again, and places them by their time stamps or all at the start.
    SetTimecode(bool),
    Seek {
        position_s: f64,
    },
    /// Plays these files together, once they are read. It replaces a load that is not done.
    Open(Vec<PathBuf>),
    Demo,
    /// Shows this input, or with `None` the one that was last chosen.
    Input(Option<DeviceChoice>),
    /// `None` is no sound at all.
    Output(Option<DeviceChoice>),
    ListDevices,
    RememberFolder(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a device with an id and a name")]
pub(crate) struct Device {
    #[serde(rename = "id")]
    pub(crate) id: String,
    #[serde(rename = "name")]
    pub(crate) name: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum DeviceChoice {
    /// Whichever the system prefers.
    #[default]
    Default,
    Named(Device),
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(not(feature = "standalone"), allow(dead_code, reason = "a plugin has no player"))]
pub(crate) enum Source {
    #[default]
    Demo,
    Files,
    Input(DeviceChoice),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlayerState {
    pub(crate) source: Source,
    /// Counts the changes of the source.
    pub(crate) source_number: u64,
    pub(crate) name: String,
    pub(crate) is_playing: bool,
    pub(crate) is_looping: bool,
    /// `None` unless the files have time stamps that differ.
    pub(crate) uses_timecode: Option<bool>,
    pub(crate) position_s: f64,
    pub(crate) duration_s: f64,
    /// The one that sounds, which after a failure is not the one that was chosen.
    pub(crate) output: Option<DeviceChoice>,
    pub(crate) inputs: Vec<Device>,
    pub(crate) outputs: Vec<Device>,
    /// Where the picker starts.
    pub(crate) folder: Option<PathBuf>,
    /// What is being read, and the percentage that is done.
    pub(crate) loading: Option<(String, u8)>,
    /// Recent ones, as sentences.
    pub(crate) complaints: Vec<String>,
}
