//! The two ends by which a track's audio is read, wherever it comes from.

use super::Packet;

/// One reader's share of a track's audio. The track copies audio only while it has a reader.
pub(crate) trait Inlet: Send {
    /// Hands over what has arrived so far, from old to new. It never waits for more.
    fn drain(&mut self, take: &mut dyn FnMut(&Packet));

    /// Why no audio comes, if that is known, as the end of a sentence that starts with the
    /// track's name.
    fn fault(&self) -> Option<String> {
        None
    }
}

pub(crate) trait AudioSource: Send + Sync {
    fn open(&self) -> Box<dyn Inlet>;
}
