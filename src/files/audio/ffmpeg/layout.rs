//! From FFmpeg's name for a channel layout to the speakers.

use std::process::{Command, Stdio};

use crate::analysis::speakers::Speaker;

/// `layout` is as in "5.1(side)", "3 channels (FL+FR+LFE)" or "ambisonic 1". Empty if it is none.
pub(super) fn speakers(layout: &str, channels: usize) -> Vec<Speaker> {
    if layout.starts_with("ambisonic") {
        return Speaker::ambisonics(Speaker::W, channels);
    }
    let names = match (layout, layout.split_once(" channels")) {
        ("mono", _) => "FC".to_owned(),
        ("stereo", _) => "FL+FR".to_owned(),
        (_, Some((_, names))) => names.trim_matches([' ', '(', ')']).to_owned(),
        (name, None) => ask_for(name).unwrap_or_default(),
    };
    Speaker::list(&names.replace('+', " "))
}

/// Each version has more layouts, and some have changed their channels.
fn ask_for(name: &str) -> Option<String> {
    let mut command = Command::new("ffmpeg");
    let table = command.args(["-hide_banner", "-layouts"]).stdin(Stdio::null()).output().ok()?;
    let table = String::from_utf8_lossy(&table.stdout);
    let mut rows = table.lines().filter_map(|line| line.split_once(' '));
    rows.find(|(known, _)| *known == name).map(|(_, names)| names.trim().to_owned())
}
