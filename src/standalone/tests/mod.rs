mod loading;
mod player;
mod playing;

use std::path::{Path, PathBuf};

use crate::audio::{Inlet, Packet};

/// A WAV file of floats.
fn wav(folder: &Path, name: &str, sample_rate: u32, channels: &[&[f32]]) -> PathBuf {
    let (path, sample_format) = (folder.join(name), hound::SampleFormat::Float);
    let count = channels.len() as u16;
    let spec = hound::WavSpec { channels: count, sample_rate, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    for frame in 0..channels[0].len() {
        channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();
    path
}

/// Adds a Broadcast Wave chunk with this time stamp.
fn stamped(path: PathBuf, stamp_frames: u64) -> PathBuf {
    let mut bext = [0; 602];
    bext[338..346].copy_from_slice(&stamp_frames.to_le_bytes());
    let mut bytes = std::fs::read(&path).unwrap();
    bytes.splice(12..12, [&b"bext"[..], &602_u32.to_le_bytes(), &bext].concat());
    let length = bytes.len() as u32 - 8;
    bytes[4..8].copy_from_slice(&length.to_le_bytes());
    std::fs::write(&path, bytes).unwrap();
    path
}

fn packets(inlet: &mut dyn Inlet) -> Vec<Packet> {
    let mut packets = Vec::new();
    inlet.drain(&mut |packet| packets.push(packet.clone()));
    packets
}

fn plane(packets: &[Packet], channel: usize) -> Vec<f32> {
    packets.iter().flat_map(|packet| packet.planes()[channel]).collect()
}

fn tone(frequency_hz: f64, rate_hz: u32, frames: usize) -> Vec<f32> {
    crate::testing::sine(frequency_hz, rate_hz.into(), frames).iter().map(|x| x / 2.0).collect()
}
