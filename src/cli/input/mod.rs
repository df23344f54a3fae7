//! From files to analysed frames.

pub(crate) mod layout;
pub(crate) mod limit;
pub(crate) mod runner;
pub(crate) mod signal;

pub(crate) use signal::Signal;
