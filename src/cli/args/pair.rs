//! The flags that `phase` and `diff` share.

use clap::Args;

use super::SoundArgs;
use crate::analysis::ChannelMix;

#[derive(Args)]
pub(crate) struct PairArgs {
    /// stereo (each channel against its like), mid, side, left, right, or a number counted from 1
    /// [default: stereo]
    #[arg(long, value_name = "CHANNEL")]
    pub(crate) channel: Option<ChannelMix>,
    /// Place the files by their BWF time stamps [default: they start together]
    #[arg(long)]
    pub(crate) timecode: bool,
    #[command(flatten)]
    pub(crate) sound: SoundArgs,
}
