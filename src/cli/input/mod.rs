//! From files to analysed frames.

pub(crate) mod frames;
pub(crate) mod layout;
pub(crate) mod limit;
pub(crate) mod runner;
pub(crate) mod signal;
pub(crate) mod stem_names;
pub(crate) mod stems;

pub(crate) use signal::Signal;
