mod bands;
mod boxes;
mod endings;
mod holds;

use super::*;
use crate::testing::{noise, sine};

const RATE_HZ: f64 = 48_000.0;
/// The editor's, at 60 a second.
const FRAME: usize = 800;

fn started(sample_rate_hz: f64) -> (Monitor, Control) {
    let (mut monitor, control) = pair();
    monitor.set_sample_rate(sample_rate_hz);
    (monitor, control)
}

fn play(control: &Control, clip: Arc<Clip>) {
    control.await_clip();
    control.play(clip);
}

fn third(centre_hz: f64) -> Band {
    Band { centre_hz, width_octaves: 1.0 / 3.0, has_harmonics: false }
}

fn through(monitor: &mut Monitor, input: &[f32]) -> Vec<f32> {
    let mut output = input.to_vec();
    output.chunks_mut(FRAME).for_each(|block| monitor.process(&mut [block]));
    output
}

fn peak(samples: &[f32]) -> f64 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples.iter().fold(0.0, |peak, &sample| f64::from(sample).abs().max(peak))
}

fn level_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    10.0 * (energy / samples.len() as f64).log10()
}

fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

/// The highest peak of the fourth difference, which leaves little of a low tone and all of a click.
fn click_db(samples: &[f32]) -> f64 {
    let difference = |run: &[f32]| (run[0] - 4.0 * (run[1] + run[3]) + 6.0 * run[2] + run[4]) / 3.0;
    20.0 * peak(&samples.windows(5).map(difference).collect::<Vec<_>>()).log10()
}

fn read_from(audio: &[f32], frame: u64, samples: &mut [f32]) {
    let source = audio.iter().skip(frame as usize).chain(std::iter::repeat(&0.0));
    samples.iter_mut().zip(source).for_each(|(sample, source)| *sample = *source);
}

/// Also returns the number of steps.
fn cut(region: Region, sample_rate_hz: f64, audio: &[&[f32]]) -> Option<(Clip, usize)> {
    let parts = [Part { channels: audio.len(), gain: 1.0 }];
    let mut cutter =
        Cutter::new(region, sample_rate_hz, &parts, audio.len(), 0..audio[0].len() as u64)?;
    let read =
        |_, channel: usize, frame, samples: &mut [f32]| read_from(audio[channel], frame, samples);
    (1..).find_map(|steps| Some((cutter.step(read)?, steps)))
}

/// A quarter of a second of a tone at 200 Hz.
fn short_clip() -> Arc<Clip> {
    let region = Region { start_s: 0.4, end_s: 0.6513, low_hz: 100.0, high_hz: 1000.0 };
    Arc::new(cut(region, RATE_HZ, &[&sine(200.0, RATE_HZ, 48_000)]).unwrap().0)
}

impl Control {
    pub(crate) fn pass_time(&self, seconds: f64) {
        *self.switch.clock.lock().unwrap() += std::time::Duration::from_secs_f64(seconds);
    }
}
