//! Lines a track up by when the host handed its blocks over, for want of a moving timeline.
//!
//! A host runs all tracks once in each of its cycles, so the blocks that are nearest in time belong
//! together. One late thread would mislead that, and so only several blocks in a row can move a
//! track.

use std::collections::VecDeque;

use super::received::Received;
use crate::audio::Header;

const VOTES: usize = 8;
/// A move this small is not worth its seam.
const MIN_MOVE_FRAMES: i64 = 32;

#[derive(Clone, Copy)]
struct Block {
    /// The count of its first frame.
    first: i64,
    clock_us: u64,
    /// Since the block before.
    frames: i64,
}

#[derive(Default)]
pub(super) struct Arrival {
    newest: Option<Block>,
    /// A block of our own that waits for the track to get as far.
    pending_block: Option<Block>,
    offsets: VecDeque<i64>,
}

impl Arrival {
    fn block(&self, own_first: i64, own: &Header) -> Block {
        let first = own_first - i64::from(own.timestamp.offset_frames);
        let frames = match self.newest {
            Some(newest) if newest.first == first => newest.frames,
            newest => newest.map_or(0, |newest| first - newest.first),
        };
        Block { first, clock_us: own.timestamp.clock_us, frames }
    }

    /// The track's count less our own, by this packet alone. `None` until the track gets as far.
    pub(super) fn guess(&self, own_first: i64, own: &Header, track: &Received) -> Option<i64> {
        offset(self.block(own_first, own), track)
    }

    /// Call it for each packet of our own. Returns an offset that is clearly better than `present`.
    pub(super) fn vote(
        &mut self,
        own_first: i64,
        own: &Header,
        track: &Received,
        present: Option<i64>,
    ) -> Option<i64> {
        let block = self.block(own_first, own);
        let is_new = self.newest.replace(block).is_none_or(|newest| newest.first != block.first);
        self.pending_block =
            self.pending_block.or(is_new.then_some(block)).filter(|_| present.is_some());
        let Some(present) = present else {
            self.offsets.clear();
            return None;
        };
        self.offsets.push_back(offset(self.pending_block?, track)?);
        self.pending_block = None;
        self.offsets.drain(..self.offsets.len().saturating_sub(VOTES));
        let mut offsets: [i64; VOTES] = self.offsets.make_contiguous().try_into().ok()?;
        offsets.sort_unstable();
        let is_clear = offsets[0] > present + MIN_MOVE_FRAMES
            || offsets[VOTES - 1] < present - MIN_MOVE_FRAMES;
        is_clear.then_some(offsets[VOTES / 2])
    }
}

fn offset(own: Block, track: &Received) -> Option<i64> {
    let packets = &track.packets;
    let after = packets.partition_point(|packet| packet.header.timestamp.clock_us < own.clock_us);
    let neighbours = [packets.get(after)?, &packets[after.saturating_sub(1)]].into_iter();
    let nearest =
        neighbours.min_by_key(|packet| packet.header.timestamp.clock_us.abs_diff(own.clock_us))?;
    let Header { timestamp, format, .. } = nearest.header;
    // Where our own blocks are the shorter, some of them lie between the two.
    let between_s = (own.clock_us as f64 - timestamp.clock_us as f64) / 1e6;
    let blocks = between_s.clamp(-1.0, 1.0) * format.sample_rate_hz / own.frames as f64;
    let between = if own.frames > 0 { blocks.round() as i64 * own.frames } else { 0 };
    Some(nearest.first - i64::from(timestamp.offset_frames) + between - own.first)
}
