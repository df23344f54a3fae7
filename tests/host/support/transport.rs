//! The host's timeline, as one instance is told of it.

#[derive(Clone, Copy, Debug)]
pub struct Transport {
    pub is_playing: bool,
    /// Of the next block. Setting it is a seek.
    pub position_frames: i64,
    /// On reaching the second, the position jumps to the first.
    pub loop_frames: Option<[i64; 2]>,
}

impl Transport {
    pub fn playing_from(position_frames: i64) -> Self {
        Self { is_playing: true, position_frames, loop_frames: None }
    }

    /// A host ends a block there.
    pub(super) fn frames_to_jump(&self) -> Option<usize> {
        let [_, end] = self.loop_frames.filter(|_| self.is_playing)?;
        usize::try_from(end - self.position_frames).ok().filter(|&frames| frames > 0)
    }

    pub(super) fn advance(&mut self, frames: usize) {
        match self.loop_frames {
            Some([start, _]) if self.frames_to_jump() == Some(frames) => {
                self.position_frames = start;
            }
            _ if self.is_playing => self.position_frames += frames as i64,
            _ => (),
        }
    }
}
