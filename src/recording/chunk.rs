//! A third of a second of audio, in half of the memory that floats take.
//!
//! Each packet of each channel has 16 bits a sample and a scale of its own, so the error stays 98 dB
//! under the packet's peak at any level. Silence and a repeated channel take no samples.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};

use crate::audio::{PACKET_FRAMES, Plane, peak};
use crate::threads::lock;

const PACKETS: usize = 128;
/// Leaves room for the dither.
const FULL_SCALE: f32 = 32_766.0;
const DITHER_ROWS: usize = 31;

type Row = [i16; PACKET_FRAMES];

/// It is added before rounding and taken off after, so it adds no noise. Without it, a steady
/// tone's errors would be tones too.
static DITHER: LazyLock<[Plane; DITHER_ROWS]> = LazyLock::new(|| {
    let mut state = 1_i32;
    let mut next = |_| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        state as f32 / u32::MAX as f32
    };
    std::array::from_fn(|_| std::array::from_fn(&mut next))
});

pub(super) struct Chunk {
    planes: usize,
    /// `None` once it has been evicted.
    store: Mutex<Option<Store>>,
}

struct Store {
    /// By packet, then by plane.
    blocks: Vec<Block>,
    rows: Vec<Row>,
    /// The budget's, and this chunk's part of it.
    used_bytes: Arc<AtomicUsize>,
    bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct Block {
    /// The size of one step. It is 0 in silence.
    step: f32,
    row: u32,
}

impl Chunk {
    pub(super) fn new(planes: usize, used_bytes: Arc<AtomicUsize>) -> Option<Self> {
        let mut store = Store { blocks: Vec::new(), rows: Vec::new(), used_bytes, bytes: 0 };
        store.blocks.try_reserve_exact(PACKETS * planes).ok()?;
        store.rows.try_reserve_exact(PACKETS * planes).ok()?;
        store.count_bytes();
        Some(Self { planes, store: Mutex::new(Some(store)) })
    }

    /// Takes a packet of finite samples, and returns the frame at which it lies. `None` if the
    /// chunk is full or evicted.
    pub(super) fn append(&self, planes: &[Plane]) -> Option<usize> {
        let mut store = lock(&self.store);
        let store = store.as_mut()?;
        let packet = store.blocks.len() / self.planes;
        if packet == PACKETS {
            return None;
        }
        for (index, plane) in planes.iter().enumerate() {
            let is_repeated = index > 0 && planes[index - 1] == *plane;
            let repeated = store.blocks.last().copied().filter(|_| is_repeated);
            let block = repeated.unwrap_or_else(|| store.encode(plane));
            store.blocks.push(block);
        }
        if packet + 1 == PACKETS {
            store.rows.shrink_to_fit();
            store.count_bytes();
        }
        Some(packet * PACKET_FRAMES)
    }

    /// Fills `samples` from `frame` on, all of which must have been appended.
    pub(super) fn read(&self, plane: usize, mut frame: usize, mut samples: &mut [f32]) {
        let Some(store) = &*lock(&self.store) else { return samples.fill(0.0) };
        while !samples.is_empty() {
            let (packet, first) = (frame / PACKET_FRAMES, frame % PACKET_FRAMES);
            let now;
            (now, samples) = samples.split_at_mut(samples.len().min(PACKET_FRAMES - first));
            frame += now.len();
            let Block { step, row } = store.blocks[packet * self.planes + plane];
            if step == 0.0 {
                now.fill(0.0);
                continue;
            }
            let (codes, dither) = (&store.rows[row as usize], &DITHER[row as usize % DITHER_ROWS]);
            for ((sample, &code), dither) in
                now.iter_mut().zip(&codes[first..]).zip(&dither[first..])
            {
                *sample = (f32::from(code) - dither) * step;
            }
        }
    }

    pub(super) fn evict(&self) {
        lock(&self.store).take();
    }

    pub(super) fn is_evicted(&self) -> bool {
        lock(&self.store).is_none()
    }
}

impl Store {
    fn encode(&mut self, plane: &Plane) -> Block {
        // Adding this leaves the nearest whole number in the lowest bits, and vectorises.
        const ROUNDER: f32 = 12_582_912.0;
        let peak = peak(plane);
        if peak == 0.0 {
            return Block::default();
        }
        let (row, step) = (self.rows.len(), peak / FULL_SCALE);
        let (dither, scale) = (&DITHER[row % DITHER_ROWS], step.recip());
        self.rows.push(std::array::from_fn(|at| {
            (plane[at] * scale + dither[at] + ROUNDER).to_bits() as i16
        }));
        Block { step, row: row as u32 }
    }

    fn count_bytes(&mut self) {
        let bytes =
            self.blocks.capacity() * size_of::<Block>() + self.rows.capacity() * size_of::<Row>();
        self.used_bytes.fetch_add(bytes, Relaxed);
        self.used_bytes.fetch_sub(std::mem::replace(&mut self.bytes, bytes), Relaxed);
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        self.used_bytes.fetch_sub(self.bytes, Relaxed);
    }
}
