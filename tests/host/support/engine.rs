//! The host's audio thread. Every block is checked: bit-exact, and without allocation.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

use super::count_allocations;
use super::host::Host;

pub const MAX_BLOCK: usize = 8192;

#[derive(Clone, Copy)]
pub enum Signal {
    /// At −6 dBFS, in hertz.
    Tone(f64),
    /// So loud that it turns the whole spectrogram white.
    Roar,
    /// Any bits at all: NaN, infinities and denormals too.
    Garbage,
}

pub struct Engine {
    pub(super) processor: StartedPluginAudioProcessor<Host>,
    pub signal: Signal,
    /// Sent with the next block.
    pub changes: Vec<(ClapId, f64)>,
    pub random: fastrand::Rng,
    sample_rate_hz: f64,
    channels: usize,
    position: u64,
}

impl Engine {
    pub(super) fn new(
        processor: StartedPluginAudioProcessor<Host>,
        sample_rate_hz: f64,
        channels: usize,
    ) -> Self {
        let (signal, random) = (Signal::Tone(1000.0), fastrand::Rng::with_seed(1));
        Self {
            processor,
            signal,
            changes: Vec::new(),
            random,
            sample_rate_hz,
            channels,
            position: 0,
        }
    }

    /// Runs `job` on an audio thread and waits for it.
    pub fn run(&mut self, job: impl FnOnce(&mut Self) + Send) {
        thread::scope(|scope| drop(scope.spawn(|| job(self.enter_thread()))));
    }

    /// The first use of a library's thread-local storage allocates it. The framework's allocation
    /// check in debug builds uses some, and so does this host's thread check.
    fn enter_thread(&mut self) -> &mut Self {
        let _ = thread::current();
        self.processor.reset();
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
        let channel: Vec<_> = (0..frames).map(|_| self.next_sample()).collect();
        let mut input = vec![channel; self.channels];
        if matches!(self.signal, Signal::Garbage) {
            // Channels must differ, or a swap would go unseen.
            input
                .iter_mut()
                .enumerate()
                .for_each(|(index, channel)| channel.rotate_left(index.min(frames)));
        }
        let output = self.process(input.clone());
        let bits = |audio: Vec<Vec<f32>>| audio.into_iter().flatten().map(f32::to_bits);
        assert!(bits(output).eq(bits(input)), "the audio was changed");
        frames as f64 / self.sample_rate_hz
    }

    fn next_sample(&mut self) -> f32 {
        self.position += 1;
        match self.signal {
            Signal::Tone(hz) => {
                (TAU * hz * self.position as f64 / self.sample_rate_hz).sin() as f32 / 2.0
            }
            Signal::Roar => (self.random.f32() - 0.5) * 1e6,
            Signal::Garbage => f32::from_bits(self.random.u32(..)),
        }
    }

    fn process(&mut self, mut input: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        let is_empty = input[0].is_empty();
        let mut output = vec![vec![0.25; input[0].len()]; self.channels];
        let [mut inputs, mut outputs] =
            [(); 2].map(|()| AudioPorts::with_capacity(self.channels, 1));
        let channels =
            AudioPortBufferType::f32_input_only(input.iter_mut().map(InputChannel::variable));
        let inputs = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(output.iter_mut().map(Vec::as_mut_slice));
        let mut outputs = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let event = |(id, value)| ParamValueEvent::new(0, id, Pckn::match_all(), value);
        let events: Vec<_> = self.changes.drain(..).map(event).collect();
        let events = InputEvents::from_buffer(&events);

        let (allocations, status) = count_allocations(|| {
            self.processor.process(
                &inputs,
                &mut outputs,
                &events,
                &mut OutputEvents::void(),
                None,
                None,
            )
        });
        status.unwrap();
        // A debug build of the framework logs each empty block.
        assert!(allocations == 0 || is_empty, "process allocated {allocations} times");
        output
    }

    /// Plays on in blocks of 10 ms, a little slower than real time.
    pub fn start(self) -> Player {
        self.start_with(|engine| {
            thread::sleep(Duration::from_millis(10));
            engine.play(engine.sample_rate_hz as usize / 100)
        })
    }

    /// Calls `block`, which returns the seconds it played, again and again on an audio thread.
    pub fn start_with(
        mut self,
        mut block: impl FnMut(&mut Self) -> f64 + Send + 'static,
    ) -> Player {
        let (orders, waiting) = mpsc::channel::<Order>();
        let progress = Arc::<Progress>::default();
        let shared = progress.clone();
        let thread = thread::spawn(move || {
            self.enter_thread();
            while !shared.stop.load(Relaxed) {
                waiting.try_iter().for_each(|order| order(&mut self));
                shared.played_us.fetch_add((block(&mut self) * 1e6) as u64, Relaxed);
            }
            self
        });
        Player { orders, progress, thread }
    }
}

type Order = Box<dyn FnOnce(&mut Engine) + Send>;

#[derive(Default)]
struct Progress {
    stop: AtomicBool,
    played_us: AtomicU64,
}

pub struct Player {
    orders: mpsc::Sender<Order>,
    progress: Arc<Progress>,
    thread: JoinHandle<Engine>,
}

impl Player {
    pub fn play(&self, signal: Signal) {
        self.orders.send(Box::new(move |engine| engine.signal = signal)).unwrap();
    }

    pub fn automate(&self, change: (ClapId, f64)) {
        self.orders.send(Box::new(move |engine| engine.changes.push(change))).unwrap();
    }

    pub fn played_s(&self) -> f64 {
        assert!(!self.thread.is_finished(), "the audio thread failed");
        self.progress.played_us.load(Relaxed) as f64 / 1e6
    }

    pub fn stop(self) -> Engine {
        self.progress.stop.store(true, Relaxed);
        self.thread.join().unwrap()
    }
}
