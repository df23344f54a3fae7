//! From files to a clip.

use std::path::PathBuf;

use anyhow::Result;
use tempfile::tempdir;

use super::{stamped, tone, wav};
use crate::analysis::speakers::Speaker;
use crate::standalone::load::{self, Files, Loaded};
use crate::threads::Progress;

fn load(paths: &[PathBuf], max_samples: usize) -> Result<Loaded> {
    load::files(
        &Files { paths: paths.to_vec(), uses_timecode: false },
        max_samples,
        &Progress::default(),
    )
}

#[test]
fn a_file_at_a_lower_rate_is_raised_and_stays_time_aligned() {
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
fn time_stamps_place_the_parts_when_asked_and_are_mentioned_otherwise() {
    let folder = tempdir().unwrap();
    let paths = vec![
        stamped(wav(folder.path(), "late.wav", 8000, &[&[0.9; 800]]), 8000 * 3604),
        stamped(wav(folder.path(), "early.wav", 16_000, &[&[0.9; 1600]]), 16_000 * 3600),
    ];
    let together = load(&paths, 1 << 20).unwrap();
    assert!(together.clip.frames == 1600 && together.warnings[0].contains("4.000 s apart"));

    let files = Files { paths, uses_timecode: true };
    let Loaded { clip, warnings, .. } = load::files(&files, 1 << 20, &Progress::default()).unwrap();
    assert_eq!((clip.parts[0].start, clip.parts[1].start, clip.frames), (64_000, 0, 65_600));
    assert!(warnings.iter().all(|warning| !warning.contains("stamp")));
}

#[test]
fn surround_parts_meet_at_their_speakers() {
    let folder = tempdir().unwrap();
    let with_mask = |name, mask: u32| {
        let path = wav(folder.path(), name, 8000, &[&[0.1; 9], &[0.2; 9], &[0.3; 9]]);
        let mut bytes = std::fs::read(&path).unwrap();
        bytes[40..44].copy_from_slice(&mask.to_le_bytes());
        std::fs::write(&path, bytes).unwrap();
        path
    };
    let paths = [with_mask("2.1.wav", 0b1011), with_mask("3.0.wav", 0b111)];
    let Loaded { clip, speakers, .. } = load(&paths, 1 << 20).unwrap();
    assert_eq!(speakers, Speaker::list("L R C LFE"));
    let firsts =
        |part: usize| Vec::from_iter(clip.parts[part].channels.iter().map(|it| it.first()));
    assert_eq!(firsts(0), [Some(&0.1), Some(&0.2), None, Some(&0.3)]);
    assert_eq!(firsts(1), [Some(&0.1), Some(&0.2), Some(&0.3), None]);
}

#[test]
fn the_demo_has_parts_that_neither_clip_nor_need_a_fade_to_loop() {
    let clip = load::demo().clip;
    assert!(clip.parts.len() > 2 && clip.gain == 1.0 && clip.is_seamless);
}
