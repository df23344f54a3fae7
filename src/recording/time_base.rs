//! The two ways to tell the time.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TimeBase {
    /// One thing after the other, as it was played. It stands still during a pause.
    #[default]
    Heard,
    /// The host's timeline, with the newest take at each position.
    Song,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PerBase<T> {
    pub(crate) heard: T,
    pub(crate) song: T,
}

impl<T> PerBase<T> {
    pub(crate) fn new(mut of: impl FnMut(TimeBase) -> T) -> Self {
        Self { heard: of(TimeBase::Heard), song: of(TimeBase::Song) }
    }
}

impl<T> Index<TimeBase> for PerBase<T> {
    type Output = T;

    fn index(&self, base: TimeBase) -> &T {
        match base {
            TimeBase::Heard => &self.heard,
            TimeBase::Song => &self.song,
        }
    }
}

impl<T> IndexMut<TimeBase> for PerBase<T> {
    fn index_mut(&mut self, base: TimeBase) -> &mut T {
        match base {
            TimeBase::Heard => &mut self.heard,
            TimeBase::Song => &mut self.song,
        }
    }
}
