//! Turns files into references, one at a time and in the background.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use egui::Context;

use super::measure::{Measured, measure};
use crate::draw::theme;
use crate::editor::widgets::notices::{Notice, TimedNotices};
use crate::settings::{ReferenceFile, Target, ViewSettings, limits};
use crate::threads::Task;

const NOTICE_S: f64 = 12.0;
const MAX_NOTICES: usize = 4;

/// Dropping it cancels what is not done.
#[derive(Default)]
pub(crate) struct Loader {
    waiting: VecDeque<PathBuf>,
    running: Option<(String, Task<Measured>)>,
    complaints: TimedNotices,
}

impl Loader {
    pub(crate) fn add(&mut self, path: PathBuf) {
        self.waiting.push_back(path);
    }

    pub(super) fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty()
    }

    pub(super) fn cancel(&mut self) {
        (self.waiting, self.running) = Default::default();
    }

    /// Puts a finished reference to use, and starts on the next file. Call it once a frame.
    pub(crate) fn poll(&mut self, ctx: &Context, view: &mut ViewSettings) {
        if let Some(result) = self.running.as_mut().and_then(|(_, task)| task.poll()) {
            self.running = None;
            let complaint = match result {
                Ok(Measured { file, damage }) => keep(file, view).err().or(damage),
                Err(error) => Some(format!("{error:#}").replacen("cannot", "Cannot", 1)),
            };
            if let Some(text) = complaint {
                self.complaints.add(ctx, Notice { text, color: theme::WARNING }, NOTICE_S);
            }
        }
        self.complaints.expire(ctx);
        if self.running.is_none()
            && let Some(path) = self.waiting.pop_front()
        {
            let name = name_of(&path);
            let task = Task::start(move |progress| measure(&path, &name_of(&path), progress));
            self.running = Some((name, task));
        }
        if self.is_busy() {
            ctx.request_repaint_after_secs(0.05);
        }
    }

    pub(crate) fn notices(&self) -> Vec<Notice> {
        let progress = self.running.as_ref().map(|(name, task)| {
            let more = match self.waiting.len() {
                0 => String::new(),
                count => format!(", then {count} more"),
            };
            Notice {
                text: format!("Analysing {name}: {} %{more}", task.percent()),
                color: theme::TEXT,
            }
        });
        let unnamed = self.complaints.iter().len().saturating_sub(MAX_NOTICES);
        let more = (unnamed > 0)
            .then(|| Notice { text: format!("And {unnamed} more"), color: theme::WARNING });
        progress.into_iter().chain(self.complaints.iter().take(MAX_NOTICES)).chain(more).collect()
    }
}

pub(super) fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A file that is there already is only chosen again, and known by its new place.
fn keep(mut file: ReferenceFile, view: &mut ViewSettings) -> Result<(), String> {
    let files = &mut view.reference_files;
    let is_full = files.len() >= limits::REFERENCE_FILES;
    let twin = files
        .iter_mut()
        .find(|old| **old == ReferenceFile { id: old.id, path: old.path.clone(), ..file.clone() });
    let id = match twin {
        Some(twin) => {
            twin.path = file.path;
            twin.id
        }
        None if is_full => {
            let (name, max) = (file.name, limits::REFERENCE_FILES);
            return Err(format!("Cannot keep {name}: there are {max} files already; remove one"));
        }
        None => {
            while files.iter().any(|old| old.id == file.id) {
                file.id += 1;
            }
            files.push_mut(file).id
        }
    };
    view.compare_with(Target::File(id));
    Ok(())
}
