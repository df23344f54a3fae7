//! The `basilar` program, run as a user runs it.

mod analyze;
mod bins;
mod compare;
mod defaults;
mod files;
mod folders;
mod invert;
mod limits;
mod loudness;
mod notes;
mod peaks;
mod spectrum;
mod stereo;
mod stretches;
mod support;
mod usage;
