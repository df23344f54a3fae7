//! The `basilar` program, run as a user runs it.

mod analyze;
mod bins;
mod files;
mod invert;
mod notes;
mod support;
mod usage;
