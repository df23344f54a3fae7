//! Turns files into references, one at a time and in the background.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use egui::Context;

use super::measure::{Measured, measure};
use crate::draw::theme;
use crate::editor::widgets::notices::Notice;
use crate::settings::{ReferenceFile, Target, ViewSettings, limits};
use crate::threads::Task;

const NOTICE_S: f64 = 12.0;
const MAX_NOTICES: usize = 4;

/// Dropping it cancels what is not done.
#[derive(Default)]
pub(crate) struct Loader {
    waiting: VecDeque<PathBuf>,
    running: Option<(String, Task<Measured>)>,
    /// Each with the time until which it shows.
    complaints: Vec<(String, f64)>,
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
    pub(crate) fn poll(&mut self, context: &Context, view: &mut ViewSettings) {
        let now_s = context.input(|input| input.time);
        let mut complaint = None;
        if let Some(result) = self.running.as_mut().and_then(|(_, task)| task.poll()) {
            self.running = None;
            complaint = match result {
                Ok(Measured { file, damage }) => keep(file, view).err().or(damage),
                Err(error) => Some(format!("{error:#}").replacen("cannot", "Cannot", 1)),
            };
        }
        self.complaints.extend(complaint.map(|text| (text, now_s + NOTICE_S)));
        self.complaints.retain(|(_, until_s)| *until_s > now_s);
        if self.running.is_none()
            && let Some(path) = self.waiting.pop_front()
        {
            let name = name_of(&path);
            let task = Task::start(move |progress| measure(&path, &name_of(&path), progress));
            self.running = Some((name, task));
        }
        if self.is_busy() {
            context.request_repaint_after_secs(0.05);
        } else if let Some((_, until_s)) = self.complaints.first() {
            context.request_repaint_after_secs((until_s - now_s) as f32);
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
        let mut lines: Vec<_> =
            self.complaints.iter().take(MAX_NOTICES).map(|(text, _)| text.clone()).collect();
        let unnamed = self.complaints.len() - lines.len();
        lines.extend((unnamed > 0).then(|| format!("And {unnamed} more")));
        let complaints = lines.into_iter().map(|text| Notice { text, color: theme::WARNING });
        progress.into_iter().chain(complaints).collect()
    }
}

pub(super) fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A file that is there already is only chosen again.
fn keep(mut file: ReferenceFile, view: &mut ViewSettings) -> Result<(), String> {
    let files = &mut view.reference_files;
    let twin = files.iter().find(|old| **old == ReferenceFile { id: old.id, ..file.clone() });
    let id = match twin {
        Some(twin) => twin.id,
        None if files.len() >= limits::REFERENCE_FILES => {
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
