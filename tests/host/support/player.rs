//! An engine that plays on, on a thread of its own.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Change, Engine, Signal};

impl Engine {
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

    pub fn automate(&self, change: Change) {
        self.orders.send(Box::new(move |engine| engine.changes.push(change))).unwrap();
    }

    /// Runs `job` on the audio thread, between two blocks, and waits for it.
    pub fn ask<T: Send + 'static>(&self, job: impl FnOnce(&mut Engine) -> T + Send + 'static) -> T {
        let (answer, answered) = mpsc::channel();
        self.orders.send(Box::new(move |engine| answer.send(job(engine)).unwrap())).unwrap();
        answered.recv().expect("the audio thread failed")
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
