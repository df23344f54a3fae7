//! Undo and redo.
//!
//! A step holds only the settings that the user changed in it. One that the host has changed
//! since, by automation or by loading a project, stays as the host has set it.

use std::collections::BTreeMap;

use serde_json::Value;

use super::snapshot::{Key, Snapshot, is_same};

const MAX_STEPS: usize = 100;

/// A setting's value before and after the user changed it.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub(crate) from: Value,
    pub(crate) to: Value,
}

type Step = BTreeMap<Key, Edit>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    Undo,
    Redo,
}

#[derive(Default)]
pub(crate) struct UndoHistory {
    done: Vec<Step>,
    /// Each is an undoing, so that a redo undoes it.
    undone: Vec<Step>,
    /// Further edits belong to the newest step.
    is_open: bool,
}

impl UndoHistory {
    pub(crate) fn record(&mut self, edits: impl IntoIterator<Item = (Key, Edit)>) {
        for (key, edit) in edits.into_iter().filter(|(_, edit)| edit.from != edit.to) {
            if !std::mem::replace(&mut self.is_open, true) {
                self.undone.clear();
                self.done.drain(..self.done.len().saturating_sub(MAX_STEPS - 1));
                self.done.push(Step::new());
            }
            if let Some(step) = self.done.last_mut() {
                step.entry(key).and_modify(|first| first.to = edit.to.clone()).or_insert(edit);
            }
        }
    }

    pub(crate) fn end_step(&mut self) {
        self.is_open = false;
    }

    pub(crate) fn can_go(&self, way: Way, now: &Snapshot) -> bool {
        let steps = if way == Way::Undo { &self.done } else { &self.undone };
        steps.iter().flatten().any(|(key, edit)| stands(key, edit, now))
    }

    /// Returns the settings to change.
    pub(crate) fn go(&mut self, way: Way, now: &Snapshot) -> Snapshot {
        self.end_step();
        let (source, sink) = match way {
            Way::Undo => (&mut self.done, &mut self.undone),
            Way::Redo => (&mut self.undone, &mut self.done),
        };
        while let Some(mut step) = source.pop() {
            step.retain(|key, edit| stands(key, edit, now));
            if !step.is_empty() {
                step.values_mut().for_each(|edit| std::mem::swap(&mut edit.from, &mut edit.to));
                let values = step.iter().map(|(key, edit)| (key.clone(), edit.to.clone()));
                let settings = Snapshot(values.collect());
                sink.push(step);
                return settings;
            }
        }
        Snapshot::default()
    }
}

/// Whether the edit made a difference that is still there.
fn stands(key: &Key, edit: &Edit, now: &Snapshot) -> bool {
    !is_same(&edit.from, &edit.to) && now.0.get(key).is_some_and(|value| is_same(value, &edit.to))
}

pub(crate) fn edits_between(before: &Snapshot, after: &Snapshot) -> Vec<(Key, Edit)> {
    let edit = |(key, to): (&Key, &serde_json::Value)| {
        let from = before.0.get(key).filter(|from| *from != to)?;
        Some((key.clone(), Edit { from: from.clone(), to: to.clone() }))
    };
    after.0.iter().filter_map(edit).collect()
}
