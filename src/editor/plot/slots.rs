//! Which slice of time each row of the scrolling texture holds, and which to colour next.

use std::ops::{Range, RangeInclusive};

#[derive(Clone, Copy)]
struct Held {
    slice: i64,
    /// In turns of [`Slots::take_due`].
    outdated_since: Option<u64>,
}

/// Slice j starts at j times a slice's length.
pub(super) struct Slots {
    held: Vec<Option<Held>>,
    turn: u64,
}

impl Slots {
    pub(super) fn new(count: usize) -> Self {
        Self { held: vec![None; count], turn: 0 }
    }

    /// The row that `slice` goes to.
    pub(super) fn of(&self, slice: i64) -> usize {
        slice.rem_euclid(self.held.len() as i64) as usize
    }

    /// They are due at once.
    pub(super) fn clear(&mut self, slices: RangeInclusive<i64>) {
        self.each_of(slices, |slot| *slot = None);
    }

    /// They may show as they are for a few more frames.
    pub(super) fn outdate(&mut self, slices: RangeInclusive<i64>) {
        let turn = self.turn;
        self.each_of(slices, |slot| {
            if let Some(held) = slot {
                held.outdated_since.get_or_insert(turn);
            }
        });
    }

    /// Changes the slots that hold one of `slices`.
    fn each_of(&mut self, slices: RangeInclusive<i64>, mut change: impl FnMut(&mut Option<Held>)) {
        let (start, length) = (self.of(*slices.start()), slices.end().abs_diff(*slices.start()));
        let (earlier, later) = self.held.split_at_mut(start);
        for slot in later
            .iter_mut()
            .chain(earlier)
            .take(length.saturating_add(1).try_into().unwrap_or(usize::MAX))
        {
            if slot.is_some_and(|held| slices.contains(&held.slice)) {
                change(slot);
            }
        }
    }

    /// All slices that are missing and up to `limit` that are outdated, in order. They then count
    /// as fresh. Also returns whether any are left over.
    pub(super) fn take_due(&mut self, visible: Range<i64>, limit: usize) -> (Vec<i64>, bool) {
        let (mut due, mut outdated) = (Vec::new(), Vec::new());
        for slice in visible {
            match self.held[self.of(slice)].filter(|held| held.slice == slice) {
                Some(held) => outdated.extend(held.outdated_since.map(|turn| (turn, -slice))),
                None => due.push(slice),
            }
        }
        // The newest of those that have waited longest, so changes that keep coming reach them all.
        outdated.sort_unstable();
        due.extend(outdated.iter().take(limit).map(|(_, negated)| -negated));
        due.sort_unstable();
        for &slice in &due {
            let slot = self.of(slice);
            self.held[slot] = Some(Held { slice, outdated_since: None });
        }
        self.turn += 1;
        (due, outdated.len() > limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_slices_come_at_once_and_the_outdated_in_turn_however_often_they_change() {
        let mut slots = Slots::new(8);
        assert_eq!(slots.take_due(0..8, 0), (Vec::from_iter(0..8), false));
        slots.outdate(0..=99);
        assert_eq!(slots.take_due(2..10, 3), (vec![5, 6, 7, 8, 9], true));
        slots.outdate(0..=99);
        slots.clear(9..=99);
        assert_eq!(slots.take_due(2..10, 3), (vec![2, 3, 4, 9], true));
        assert_eq!(slots.take_due(2..10, 3), (vec![6, 7, 8], true));
        assert_eq!(slots.take_due(2..10, 3), (vec![5], false));
        assert_eq!(slots.take_due(2..10, 3), (vec![], false));
    }
}
