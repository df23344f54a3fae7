//! The flags that several commands share.

mod analysis;
mod channel;
pub(crate) mod image;
mod names;
mod pair;
pub(crate) mod parse;
pub(crate) mod sound;

pub(crate) use analysis::AnalysisArgs;
pub(crate) use names::Named;
pub(crate) use pair::PairArgs;
pub(crate) use sound::SoundArgs;
