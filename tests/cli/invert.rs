use std::fs;

use crate::support::{Folder, sine};

const RATE_HZ: u32 = 16_000;

/// The rate and the channels of a WAV file of 32-bit floats.
pub fn read_wav(folder: &Folder, name: &str) -> (u32, Vec<Vec<f32>>) {
    let mut reader = hound::WavReader::open(folder.path(name)).unwrap();
    let (rate_hz, count) = (reader.spec().sample_rate, usize::from(reader.spec().channels));
    let samples: Vec<f32> = reader.samples().map(Result::unwrap).collect();
    let channel = |index| samples.iter().skip(index).step_by(count).copied().collect();
    (rate_hz, (0..count).map(channel).collect())
}

pub fn snr_db(signal: &[f32], copy: &[f32]) -> f64 {
    assert_eq!(signal.len(), copy.len());
    let energy: f64 = signal.iter().map(|&x| f64::from(x).powi(2)).sum();
    let error: f64 = signal.iter().zip(copy).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    10.0 * (energy / error).log10()
}

fn folder_with_noise() -> (Folder, Vec<f32>) {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..4321).map(|_| random.f32() - 0.5).collect();
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE_HZ, &[&noise]);
    (folder, noise)
}

fn round_trip(folder: &Folder, flags: &str) -> Vec<f32> {
    folder.run(&format!("analyze in.wav --values complex {flags} -o x.npz"));
    assert_eq!(folder.run("invert x.npz -o out.wav").1, "");
    let (rate_hz, mut channels) = read_wav(folder, "out.wav");
    assert_eq!((rate_hz, channels.len()), (RATE_HZ, 1));
    channels.remove(0)
}

#[test]
fn with_complete_noise_comes_back_to_the_last_sample() {
    let (folder, noise) = folder_with_noise();
    for flags in ["--mode cqt", "--mode erb --align center", "--mode hybrid --align left"] {
        let rebuilt = round_trip(&folder, &format!("--complete {flags}"));
        assert!(snr_db(&noise, &rebuilt) > 70.0, "{flags}");
        assert!(snr_db(&noise[4311..], &rebuilt[4311..]) > 70.0, "{flags}");
    }
}

#[test]
fn without_complete_the_covered_band_comes_back() {
    let [low, high] = [500.0, 6000.0].map(|hz| sine(hz, 0.4, RATE_HZ, 16_000));
    let both: Vec<f32> = low.iter().zip(high).map(|(a, b)| a + b).collect();
    let folder = Folder::new();
    folder.write_wav("in.wav", RATE_HZ, &[&both]);
    let rebuilt = round_trip(&folder, "--fmin 100 --fmax 2000");
    assert!(snr_db(&low[3200..12_800], &rebuilt[3200..12_800]) > 60.0);
}

#[test]
fn a_hop_that_is_too_long_is_refused_with_one_that_works() {
    let (folder, noise) = folder_with_noise();
    folder.run("analyze in.wav --values complex --complete --hop 512 -o x.npz");
    let message = folder.refusal("invert x.npz -o out.wav");
    assert!(message.contains("too long for the shortest window"), "{message}");
    let advice = &message[message.find("--hop").unwrap()..];
    assert!(snr_db(&noise, &round_trip(&folder, &format!("--complete {advice}"))) > 70.0);
}

#[test]
fn levels_and_damaged_or_foreign_files_are_refused() {
    let (folder, _) = folder_with_noise();
    folder.run("analyze in.wav -o levels.npz");
    assert!(folder.refusal("invert levels.npz -o out.wav").contains("--values complex"));
    folder.run("analyze in.wav --values complex -o whole.npz");
    let bytes = fs::read(folder.path("whole.npz")).unwrap();
    fs::write(folder.path("cut.npz"), &bytes[..bytes.len() / 2]).unwrap();
    for name in ["cut.npz", "in.wav", "absent.npz"] {
        assert!(folder.refusal(&format!("invert {name} -o out.wav")).contains(name));
    }
}

/// A release wrote it from 50 ms of 440 Hz at −6 dB, in 16 bits. It must never be written again.
#[test]
fn a_released_file_gives_its_sound_back() {
    let folder = Folder::new();
    fs::write(folder.path("old.npz"), include_bytes!("version-1-as-released.npz")).unwrap();
    folder.run("invert old.npz -o out.wav");
    let (rate_hz, channels) = read_wav(&folder, "out.wav");
    let phase = |index: u16| std::f32::consts::TAU * 440.0 * f32::from(index) / 8000.0;
    let tone: Vec<_> = (0..400).map(|index| phase(index).sin() / 2.0).collect();
    assert_eq!((rate_hz, channels.len()), (8000, 1));
    assert!(snr_db(&tone, &channels[0]) > 80.0);
}
