//! Plays a clip into the analysis, and through the default output if there is one.
//!
//! One thread feeds the tap. It follows the sound card while that plays and the clock otherwise,
//! so the picture goes on without a card, and when one is unplugged.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};

use super::clip::Clip;
use super::sound::Sound;
use super::warn;
use crate::live::Tap;

const TICK: Duration = Duration::from_millis(4);
/// A card that has asked for no audio for this long is taken to be gone.
const PATIENCE: Duration = Duration::from_millis(500);

/// Plays until the program ends.
pub(super) fn play(clip: Clip, mut tap: Tap, mute: bool) -> Result<()> {
    let clip = Arc::new(clip);
    tap.set_sample_rate(clip.sample_rate_hz.into());
    let player = move || {
        let sounded_frames = Arc::<AtomicU64>::default();
        let _stream = (!mute).then(|| {
            open_output(clip.clone(), sounded_frames.clone())
                .inspect_err(|error| warn(format_args!("showing without sound: {error:#}")))
        });
        let mut position = Position::new(clip.sample_rate_hz, Instant::now());
        let mut fed_frames = 0;
        loop {
            let due_frames = position.frames(sounded_frames.load(Relaxed), Instant::now());
            // After a suspend, the picture goes on from the present.
            fed_frames = fed_frames.max(due_frames.saturating_sub(clip.sample_rate_hz.into()));
            while fed_frames < due_frames {
                fed_frames += feed(&clip, fed_frames, due_frames, &mut tap);
            }
            thread::sleep(TICK);
        }
    };
    thread::Builder::new().name("basilar-play".into()).spawn(player)?;
    Ok(())
}

/// Feeds frames of the endless loop, up to `end` or the clip's end. Returns how many.
fn feed(clip: &Clip, start: u64, end: u64, tap: &mut Tap) -> u64 {
    let offset = (start % clip.frames() as u64) as usize;
    let count = ((end - start) as usize).min(clip.frames() - offset);
    let block: Vec<_> = clip.channels.iter().map(|channel| &channel[offset..][..count]).collect();
    tap.push(&block, &clip.transport.after(offset as f64 / f64::from(clip.sample_rate_hz)));
    count as u64
}

/// How far playing has got.
struct Position {
    sample_rate_hz: f64,
    sounded_frames: u64,
    sounded_at: Instant,
}

impl Position {
    fn new(sample_rate_hz: u32, now: Instant) -> Self {
        Self { sample_rate_hz: sample_rate_hz.into(), sounded_frames: 0, sounded_at: now }
    }

    fn frames(&mut self, sounded_frames: u64, now: Instant) -> u64 {
        if sounded_frames != self.sounded_frames {
            (self.sounded_frames, self.sounded_at) = (sounded_frames, now);
        }
        let unsounded = (now - self.sounded_at).saturating_sub(PATIENCE);
        self.sounded_frames + (unsounded.as_secs_f64() * self.sample_rate_hz) as u64
    }
}

/// `sounded_frames` counts at the clip's rate.
fn open_output(clip: Arc<Clip>, sounded_frames: Arc<AtomicU64>) -> Result<cpal::Stream> {
    let device =
        cpal::default_host().default_output_device().context("there is no audio output")?;
    let config = device.default_output_config().ok().context("there is no audio output")?.config();
    let (clip_hz, channels) = (u64::from(clip.sample_rate_hz), usize::from(config.channels));
    let mut sound = Sound::new(clip, config.sample_rate, channels)?;
    let mut card_frames = 0;
    let fill = move |output: &mut [f32], _: &_| {
        sound.fill(output);
        card_frames += (output.len() / channels) as u64;
        sounded_frames.store(card_frames * clip_hz / u64::from(config.sample_rate), Relaxed);
    };
    let stream = device
        .build_output_stream(config, fill, super::report_once("output"), None)
        .context("the audio output could not be opened")?;
    stream.play()?;
    Ok(stream)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_follows_the_card_and_then_the_clock_when_the_card_stops() {
        let start = Instant::now();
        let mut position = Position::new(1000, start);
        let mut at =
            |frames, time_ms| position.frames(frames, start + Duration::from_millis(time_ms));
        assert_eq!([at(256, 100), at(256, 300), at(512, 400)], [256, 256, 512]);
        assert_eq!(at(512, 2900), 2512);
    }
}
