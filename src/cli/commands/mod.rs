//! One module for each subcommand.

pub(super) mod analyze;
pub(super) mod bins;
pub(super) mod compare;
pub(super) mod demo;
pub(super) mod diff;
pub(super) mod invert;
pub(super) mod loudness;
pub(super) mod notes;
pub(super) mod peaks;
pub(super) mod phase;
pub(super) mod spectrum;
