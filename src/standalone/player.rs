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
use crate::cli::warn;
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

fn open_output(clip: Arc<Clip>, sounded_frames: Arc<AtomicU64>) -> Result<cpal::Stream> {
    let device =
        cpal::default_host().default_output_device().context("there is no audio output")?;
    let mut config =
        device.default_output_config().ok().context("there is no audio output")?.config();
    config.sample_rate = clip.sample_rate_hz;
    let fill = move |output: &mut [f32], _: &_| {
        let start = sounded_frames.load(Relaxed);
        for (frame, index) in output.chunks_exact_mut(config.channels.into()).zip(start..) {
            fill_frame(&clip, (index % clip.frames() as u64) as usize, frame);
        }
        sounded_frames.fetch_add((output.len() / usize::from(config.channels)) as u64, Relaxed);
    };
    let stream = device
        .build_output_stream(config, fill, super::report_once("output"), None)
        .with_context(|| format!("the audio output refused {} Hz", config.sample_rate))?;
    stream.play()?;
    Ok(stream)
}

/// Mono goes to left and right. A damaged file must not send the speakers more than full scale.
fn fill_frame(clip: &Clip, index: usize, frame: &mut [f32]) {
    for (output, sample) in frame.iter_mut().enumerate() {
        let source = if clip.channels.len() == 1 && output == 1 { 0 } else { output };
        let value = clip.channels.get(source).map_or(0.0, |channel| channel[index]);
        *sample = if value.is_finite() { value.clamp(-1.0, 1.0) } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::live::Transport;

    #[test]
    fn the_picture_follows_the_card_and_then_the_clock_when_the_card_stops() {
        let start = Instant::now();
        let mut position = Position::new(1000, start);
        let mut at =
            |frames, time_ms| position.frames(frames, start + Duration::from_millis(time_ms));
        assert_eq!([at(256, 100), at(256, 300), at(512, 400)], [256, 256, 512]);
        assert_eq!(at(512, 2900), 2512);
    }

    #[test]
    fn mono_reaches_both_speakers_and_damaged_samples_do_not() {
        let channels = vec![vec![0.5, f32::NAN, -1e30]];
        let clip = Clip { channels, sample_rate_hz: 8000, transport: Transport::default() };
        for (index, expected) in [0.5, 0.0, -1.0].into_iter().enumerate() {
            let mut frame = [9.0; 3];
            fill_frame(&clip, index, &mut frame);
            assert_eq!(frame, [expected, expected, 0.0]);
        }
    }
}
