//! Times several streams in turns, so that a busy moment hits them all alike.

use std::time::{Duration, Instant};

const ROUNDS: usize = 200;
/// Long enough to warm the caches, short enough that some turns go undisturbed.
const TURN: Duration = Duration::from_millis(1);
/// A turn spans at least this many hops, so work done only now and then is counted.
const MIN_HOPS: usize = 16;

type PushHop = Box<dyn FnMut(&[f32])>;

/// Something that is fed one hop at a time.
pub struct Stream {
    pub hop_samples: usize,
    pub push: PushHop,
}

pub fn noise(length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..length).map(|_| 2.0 * random.f32() - 1.0).collect()
}

/// Each stream's microseconds per hop in its quickest turn.
pub fn hop_us(streams: &mut [Stream]) -> Vec<f64> {
    let signal = noise(1 << 16);
    let mut least_us = vec![f64::INFINITY; streams.len()];
    let mut hops = vec![MIN_HOPS; streams.len()];
    for stream in &mut *streams {
        // Fills the delay of those that have one, so that every timed hop gives a frame.
        signal.chunks(stream.hop_samples).cycle().take(256).for_each(&mut stream.push);
    }
    for round in 0..ROUNDS {
        for ((stream, least_us), hops) in streams.iter_mut().zip(&mut least_us).zip(&mut hops) {
            // A slow stream, whose turns run long, sits out as many rounds.
            let turns_taken = (*least_us * *hops as f64 / TURN.as_micros() as f64) as usize;
            if round % turns_taken.clamp(1, ROUNDS / 8) != 0 {
                continue;
            }
            let start = Instant::now();
            signal.chunks_exact(stream.hop_samples).cycle().take(*hops).for_each(&mut stream.push);
            *least_us = least_us.min(start.elapsed().as_secs_f64() * 1e6 / *hops as f64);
            *hops = ((TURN.as_micros() as f64 / *least_us) as usize).max(MIN_HOPS);
        }
    }
    least_us
}

/// The quickest of a few builds, in milliseconds, and what was built.
pub fn build_ms<T>(build: impl Fn() -> T) -> (f64, T) {
    let timed = |_| {
        let start = Instant::now();
        let built = build();
        (start.elapsed().as_secs_f64() * 1e3, built)
    };
    (0..5).map(timed).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are five builds")
}
