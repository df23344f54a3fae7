//! Gated statistics of any number of blocks, in fixed memory.
//!
//! The `ebur128` crate's own histogram has classes of 0.1 LU, and its range takes one block a
//! second where EBU Tech 3342 asks for ten. Either can cost more than 0.1 LU.

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const INTEGRATED_GATE_LU: f64 = -10.0;
const RANGE_GATE_LU: f64 = -20.0;
const RANGE_SHARES: [f64; 2] = [0.10, 0.95];
const CLASS_LU: f64 = 0.02;
/// Up to +190 LUFS, for floats that are scaled like integers. The last class takes what is louder.
const CLASSES: usize = 13_000;

/// Blocks of about one loudness. Their exact energy is kept, so the classes bias no mean.
#[derive(Clone, Copy, Default)]
struct Class {
    blocks: f64,
    energy: f64,
}

#[derive(Clone)]
pub(super) struct Gate {
    /// Up to the loudest in use, with room for all.
    classes: Vec<Class>,
    all: Class,
}

impl Default for Gate {
    fn default() -> Self {
        Self { classes: Vec::with_capacity(CLASSES), all: Class::default() }
    }
}

impl Gate {
    pub(super) fn merge(&mut self, other: &Self) {
        self.reach(other.classes.len());
        for (class, other) in self.classes.iter_mut().zip(&other.classes) {
            *class = class.plus(other);
        }
        self.all = self.all.plus(&other.all);
    }

    fn reach(&mut self, classes: usize) {
        self.classes.resize(self.classes.len().max(classes), Class::default());
    }

    /// Takes a block whose energy is 1 at 0 LUFS.
    pub(super) fn add(&mut self, energy: f64) {
        if let Some(lufs) = decibels(energy).filter(|&lufs| lufs > ABSOLUTE_GATE_LUFS) {
            let (index, block) = (class_of(lufs), Class { blocks: 1.0, energy });
            self.reach(index + 1);
            self.classes[index] = self.classes[index].plus(&block);
            self.all = self.all.plus(&block);
        }
    }

    pub(super) fn integrated_lufs(&self) -> Option<f64> {
        self.above(INTEGRATED_GATE_LU)?.iter().fold(Class::default(), Class::plus).lufs()
    }

    pub(super) fn range_lu(&self) -> Option<f64> {
        let classes = self.above(RANGE_GATE_LU)?;
        let blocks: f64 = classes.iter().map(|class| class.blocks).sum();
        let [low_lufs, high_lufs] = RANGE_SHARES.map(|share| {
            let mut left = (share * blocks).round().max(1.0);
            let holds_it = |class: &&Class| {
                left -= class.blocks;
                left <= 0.0
            };
            classes.iter().find(holds_it)?.lufs()
        });
        Some(high_lufs? - low_lufs?)
    }

    /// The classes above a gate that lies `gate_lu` from the mean of all.
    fn above(&self, gate_lu: f64) -> Option<&[Class]> {
        let gate_lufs = self.all.lufs()? + gate_lu;
        let index = class_of(gate_lufs);
        let is_under = self.classes.get(index)?.lufs().is_some_and(|lufs| lufs <= gate_lufs);
        self.classes.get(index + usize::from(is_under)..)
    }
}

impl Class {
    fn plus(self, other: &Self) -> Self {
        Self { blocks: self.blocks + other.blocks, energy: self.energy + other.energy }
    }

    fn lufs(self) -> Option<f64> {
        decibels(self.energy / self.blocks.max(1.0))
    }
}

fn class_of(lufs: f64) -> usize {
    (((lufs - ABSOLUTE_GATE_LUFS) / CLASS_LU) as usize).min(CLASSES - 1)
}

/// `None` under −200 dB, where only the filter's dying ring is left.
pub(crate) fn decibels(energy: f64) -> Option<f64> {
    (energy > 1e-20).then(|| 10.0 * energy.log10())
}
