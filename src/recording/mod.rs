//! What a track has played, kept on two timelines: as it was heard, and by its place in the song.
//!
//! A *take* is unbroken audio. Both timelines point into the same chunks, and a chunk is freed when
//! neither does. So a replayed stretch replaces the old one, and a loop does not grow.

mod budget;
mod chunk;
mod file;
mod reading;
#[cfg(test)]
mod tests;
mod time_base;
mod timeline;
mod track;

pub(crate) use budget::{DEFAULT_BYTES, MemoryBudget};
pub(crate) use file::AudioFile;
pub(crate) use reading::Interleaver;
pub(crate) use time_base::{PerBase, TimeBase};
pub(crate) use timeline::{Joint, Timeline};
pub(crate) use track::{KEPT_S, Part, Recording, Step};
