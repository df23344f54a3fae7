//! Which parts of the past are still to be analysed, handed out newest first.

use std::ops::Range;

/// Ranges are in samples of time as heard.
#[derive(Default)]
pub(super) struct Backlog {
    /// From old to new.
    ranges: Vec<Range<u64>>,
    /// From here on, everything is drawn or listed in `ranges`.
    covered_from: u64,
}

impl Backlog {
    pub(super) fn newest_end(&self) -> Option<u64> {
        self.ranges.last().map(|range| range.end)
    }

    /// Marks everything before `end` as out of date.
    pub(super) fn invalidate(&mut self, end: u64) {
        self.ranges.clear();
        self.covered_from = end;
    }

    pub(super) fn add(&mut self, range: Range<u64>) {
        if !range.is_empty() {
            self.ranges.insert(self.ranges.partition_point(|old| old.end <= range.end), range);
        }
    }

    /// Adds what has come into view, and drops what has left it.
    pub(super) fn show_from(&mut self, start: u64) {
        self.add(start..self.covered_from);
        self.covered_from = start;
        self.ranges.retain_mut(|range| {
            range.start = range.start.max(start);
            range.start < range.end
        });
    }

    pub(super) fn take_newest(&mut self, max_samples: u64) -> Option<Range<u64>> {
        let range = self.ranges.pop()?;
        let cut = range.start.max(range.end.saturating_sub(max_samples));
        self.add(range.start..cut);
        Some(cut..range.end)
    }
}
