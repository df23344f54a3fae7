//! The sums of short stretches of one timeline, and the average of any run of them.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::analysis::spectrum::{Average, ColumnSum};

/// A group is added up once, so that a long range costs little more than a short one.
const GROUP_FRAMES: u64 = 1 << 19;

pub(super) struct Block {
    pub(super) frames: Range<u64>,
    pub(super) sum: ColumnSum,
}

impl Block {
    /// How much of it lies in `frames`.
    fn share(&self, frames: &Range<u64>) -> f64 {
        let inside =
            self.frames.end.min(frames.end).saturating_sub(self.frames.start.max(frames.start));
        inside as f64 / (self.frames.end - self.frames.start) as f64
    }
}

#[derive(Default)]
pub(super) struct Blocks {
    /// By their ends. None overlaps another.
    blocks: BTreeMap<u64, Block>,
    /// Of the blocks that end in each group.
    groups: BTreeMap<u64, Average>,
}

impl Blocks {
    pub(super) fn overlapping(&self, frames: &Range<u64>) -> impl Iterator<Item = &Block> {
        let blocks = self.blocks.range(frames.start + 1..).map(|(_, block)| block);
        blocks.take_while(|block| block.frames.start < frames.end)
    }

    /// The last end that is no later than `position`.
    pub(super) fn end_by(&self, position: u64) -> Option<u64> {
        self.blocks.range(..=position).next_back().map(|(end, _)| *end)
    }

    pub(super) fn remove(
        &mut self,
        frames: &Range<u64>,
        applies: impl Fn(&Block) -> bool,
    ) -> Vec<Block> {
        let ends = Vec::from_iter(
            self.overlapping(frames).filter(|it| applies(it)).map(|it| it.frames.end),
        );
        ends.iter().for_each(|end| _ = self.groups.remove(&(end / GROUP_FRAMES)));
        ends.iter().filter_map(|end| self.blocks.remove(end)).collect()
    }

    /// It replaces all that it touches.
    pub(super) fn insert(&mut self, block: Block) {
        self.remove(&block.frames, |_| true);
        self.groups.remove(&(block.frames.end / GROUP_FRAMES));
        self.blocks.insert(block.frames.end, block);
    }

    /// A block that lies partly outside counts by its share if `takes_shares`, and else not at all.
    pub(super) fn add_to(
        &mut self,
        average: &mut Average,
        frames: &Range<u64>,
        takes_shares: bool,
    ) {
        let mut from = frames.start + 1;
        while let Some((&end, first)) = self.blocks.range(from..).next()
            && first.frames.start < frames.end
        {
            let group = end / GROUP_FRAMES;
            let ends = group * GROUP_FRAMES..(group + 1) * GROUP_FRAMES;
            let blocks = || self.blocks.range(ends.clone()).map(|(_, block)| block);
            from = ends.end;
            let span = blocks().next().map_or(0, |it| it.frames.start)..ends.end;
            if frames.start <= span.start && span.end <= frames.end {
                let sum = || {
                    blocks().fold(Average::default(), |mut sum, block| {
                        sum.add(&block.sum, 1.0);
                        sum
                    })
                };
                average.merge(self.groups.entry(group).or_insert_with(sum));
                continue;
            }
            for block in blocks() {
                let share = block.share(frames);
                if share == 1.0 || (takes_shares && share > 0.0) {
                    average.add(&block.sum, share);
                }
            }
        }
    }
}
