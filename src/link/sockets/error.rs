//! Why a track gives no audio.

pub(super) const NO_DESCRIPTORS: &str = "the host is short of file descriptors";

/// Each reads as the end of a sentence that starts with the track's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum LinkError {
    #[error("is not running, or is private")]
    Absent,
    #[error("is this track itself")]
    Itself,
    #[error("runs an older version of Basilar")]
    OlderVersion,
    #[error("runs a later version of Basilar")]
    LaterVersion,
    #[error("sends data that Basilar cannot read")]
    Malformed,
    #[error("runs at a sample rate that Basilar cannot analyse")]
    SampleRate,
    #[error("is watched by too many others")]
    TooManyWatchers,
    #[error("runs in a host that is short of file descriptors")]
    NoDescriptors,
    #[error("does not answer")]
    NoAnswer,
    #[error("cannot be reached: {0}")]
    Unreachable(String),
}
