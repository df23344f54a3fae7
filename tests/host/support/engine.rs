//! The host's audio thread. Every block is checked: bit-exact, and without allocation.

use std::any::Any;
use std::f64::consts::TAU;
use std::{env, thread};

use super::{Change, MAX_BLOCK, Track, Transport, count_allocations};

const IS_MINGW: bool = cfg!(all(windows, target_env = "gnu"));

#[derive(Clone, Copy)]
pub enum Signal {
    /// At −6 dBFS, in hertz.
    Tone(f64),
    /// The same, inverted in the second channel.
    OutOfPhase(f64),
    /// So loud that it turns the whole spectrogram white.
    Roar,
    /// Any bits at all: NaN, infinities and denormals too.
    Garbage,
    /// The sample at a time in seconds: on the timeline while it plays, or else since the start.
    Own(fn(f64) -> f32),
}

pub struct Outcome {
    /// How often the plugin allocated or freed.
    pub allocations: u64,
    pub stays_awake: bool,
}

/// A plugin format's side of the audio thread.
pub trait Processor: Any + Send {
    fn process(
        &mut self,
        input: &mut [Vec<f32>],
        output: &mut [Vec<f32>],
        changes: &[Change],
        transport: Option<Transport>,
        sample_rate_hz: f64,
    ) -> Outcome;
    fn reset(&mut self);
}

pub struct Engine {
    pub(super) processor: Box<dyn Processor>,
    pub signal: Signal,
    /// Sent with the next block.
    pub changes: Vec<Change>,
    pub random: fastrand::Rng,
    /// `None` for a host that has no timeline.
    pub transport: Option<Transport>,
    /// Whether the last block asked the host not to suspend the plugin on silence.
    pub stays_awake: bool,
    pub(super) sample_rate_hz: f64,
    track: Track,
    position: u64,
}

impl Engine {
    pub(super) fn new(processor: Box<dyn Processor>, sample_rate_hz: f64, track: Track) -> Self {
        let (signal, random) = (Signal::Tone(1000.0), fastrand::Rng::with_seed(1));
        let (changes, transport, stays_awake) = Default::default();
        Self {
            processor,
            signal,
            changes,
            random,
            transport,
            stays_awake,
            sample_rate_hz,
            track,
            position: 0,
        }
    }

    /// Runs `job` on an audio thread and waits for it.
    pub fn run(&mut self, job: impl FnOnce(&mut Self) + Send) {
        thread::scope(|scope| drop(scope.spawn(|| job(self.enter_thread()))));
    }

    /// The first use of a library's thread-local storage allocates it. The framework's allocation
    /// check in debug builds uses some, and so does this host's thread check.
    pub fn enter_thread(&mut self) -> &mut Self {
        let _ = thread::current();
        self.processor.reset();
        // With MinGW each variable is allocated apart, and a reset does not use them all.
        if IS_MINGW {
            self.play(0);
        }
        self
    }

    /// From 0 to `MAX_BLOCK`, with very short blocks often.
    pub fn random_length(&mut self) -> usize {
        let most = self.random.choice([2, 100, 1000, MAX_BLOCK]).unwrap();
        self.random.usize(0..=most)
    }

    pub fn reset(&mut self) {
        assert_eq!(count_allocations(|| self.processor.reset()).0, 0, "reset allocated");
    }

    /// Plays `frames` of the signal. Returns their length in seconds.
    pub fn play(&mut self, frames: usize) -> f64 {
        let jump = self.transport.and_then(|transport| transport.frames_to_jump());
        if let Some(before) = jump.filter(|&before| before < frames) {
            return self.play(before) + self.play(frames - before);
        }
        let channel: Vec<_> = (0..frames).map(|offset| self.next_sample(offset)).collect();
        let mut input = vec![channel; self.track.channels()[0]];
        if matches!(self.signal, Signal::Garbage) {
            // Channels must differ, or a swap would go unseen.
            input
                .iter_mut()
                .enumerate()
                .for_each(|(index, channel)| channel.rotate_left(index.min(frames)));
        }
        if matches!(self.signal, Signal::OutOfPhase(_)) {
            input[1].iter_mut().for_each(|sample| *sample = -*sample);
        }
        let output = self.pass(&input);
        // Mono goes to both sides of a stereo output.
        for (sent, received) in input.iter().cycle().zip(&output) {
            let is_exact = sent.iter().zip(received).all(|(a, b)| a.to_bits() == b.to_bits());
            assert!(is_exact, "the audio was changed on {:?}", self.track);
        }
        frames as f64 / self.sample_rate_hz
    }

    /// Plays one block of the caller's channels and returns the output, which may differ.
    pub fn pass(&mut self, input: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let frames = input[0].len();
        let mut output = vec![vec![0.25; frames]; self.track.channels()[1]];
        let changes = std::mem::take(&mut self.changes);
        let Outcome { allocations, stays_awake } = self.processor.process(
            &mut input.to_vec(),
            &mut output,
            &changes,
            self.transport,
            self.sample_rate_hz,
        );
        self.stays_awake = stays_awake;
        self.transport.iter_mut().for_each(|transport| transport.advance(frames));
        // While any thread panics, the framework's uncontended mutex reads one more thread-local
        // variable, and MinGW allocates it.
        let is_excused =
            IS_MINGW && allocations == 1 && env::var_os("BASILAR_TEST_PANIC").is_some();
        // A debug build of the framework logs each empty block.
        assert!(
            allocations == 0 || frames == 0 || is_excused,
            "process allocated {allocations} times"
        );
        output
    }

    fn next_sample(&mut self, offset: usize) -> f32 {
        self.position += 1;
        match self.signal {
            Signal::Tone(hz) | Signal::OutOfPhase(hz) => {
                (TAU * hz * self.position as f64 / self.sample_rate_hz).sin() as f32 / 2.0
            }
            Signal::Roar => (self.random.f32() - 0.5) * 1e6,
            Signal::Garbage => f32::from_bits(self.random.u32(..)),
            Signal::Own(sample_at) => {
                let frame = match self.transport.filter(|transport| transport.is_playing) {
                    Some(transport) => transport.position_frames + offset as i64,
                    None => self.position as i64 - 1,
                };
                sample_at(frame as f64 / self.sample_rate_hz)
            }
        }
    }
}
