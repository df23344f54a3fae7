//! From files to a clip.

use std::path::PathBuf;

use anyhow::Result;
use tempfile::tempdir;

use super::{tone, wav};
use crate::standalone::load::{self, Files, Loaded};
use crate::threads::Progress;

fn load(paths: &[PathBuf], most_samples: usize) -> Result<Loaded> {
    load::files(
        &Files { paths: paths.to_vec(), uses_timecode: false },
        most_samples,
        &Progress::default(),
    )
}

#[test]
fn a_file_at_a_lower_rate_is_raised_and_stays_lined_up() {
    let folder = tempdir().unwrap();
    let slow = wav(folder.path(), "slow.wav", 44_100, &[&tone(5000.0, 44_100, 22_050)]);
    let fast = wav(folder.path(), "fast.wav", 48_000, &[&[0.0; 100], &[f32::NAN; 100]]);
    let Loaded { clip, name, warnings, .. } = load(&[slow, fast], 1 << 20).unwrap();
    assert_eq!((clip.sample_rate_hz, clip.channels, clip.frames), (48_000, 2, 24_000));
    assert_eq!((&*name, &*clip.parts[1].name, warnings.len()), ("slow + fast", "fast", 1));
    assert_eq!(clip.parts[1].channels[1], [0.0; 100]);
    let (raised, truth) = (&clip.parts[0].channels[0], tone(5000.0, 48_000, 24_000));
    assert!((3000..21_000).all(|frame| (raised[frame] - truth[frame]).abs() < 1e-4));
}

#[test]
fn what_cannot_be_played_is_refused_by_name() {
    let folder = tempdir().unwrap();
    let good = wav(folder.path(), "good.wav", 48_000, &[&[0.1; 1000]]);
    let text = folder.path().join("notes.wav");
    std::fs::write(&text, "no sound").unwrap();
    for (other, cause) in [
        (text, "cannot read"),
        (folder.path().join("missing.wav"), "cannot read"),
        (wav(folder.path(), "empty.wav", 48_000, &[&[]]), "holds no audio"),
        (wav(folder.path(), "tide.wav", 2, &[&[0.1; 9]]), "is at 2 Hz"),
        (wav(folder.path(), "long.wav", 48_000, &[&[0.1; 1100]]), "leave room for"),
        (wav(folder.path(), "grows.wav", 8000, &[&[0.1; 200]]), "leave room for"),
    ] {
        let error = format!("{:#}", load(&[good.clone(), other.clone()], 2000).err().unwrap());
        assert!(error.contains(cause) && error.contains(other.to_str().unwrap()), "{error}");
    }
    assert_eq!(load(&vec![good.clone(); 16], 1 << 20).unwrap().clip.parts.len(), 16);
    assert!(load(&vec![good; 17], 1 << 20).err().unwrap().to_string().contains("at most 16"));
}

#[test]
fn the_demo_has_parts_that_neither_clip_nor_need_a_fade_to_loop() {
    let clip = load::demo().clip;
    assert!(clip.parts.len() > 2 && clip.gain == 1.0 && clip.is_seamless);
}
