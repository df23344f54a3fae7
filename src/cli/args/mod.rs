//! The flags that several commands share.

mod analysis;
mod channel;
pub(crate) mod image;
mod names;
pub(crate) mod parse;
pub(crate) mod sound;

pub(crate) use analysis::AnalysisArgs;
pub(crate) use names::Named;
pub(crate) use sound::SoundArgs;
