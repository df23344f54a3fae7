//! The editor's copy of the preset file, and what the user is told about it.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Color32, Context};

use crate::draw::theme;
use crate::editor::widgets::notices::{Notice, TimedNotices};
use crate::settings::{Change, Key, Library, Store, StoreError};
use crate::threads::{DISK_TIMEOUT, Task};

/// How long a change waits for other writers.
const TIMEOUT: Duration = Duration::from_secs(2);
const MAX_NAMES: usize = 8;
const NEWS_S: f64 = 3.0;
const WARNING_S: f64 = 20.0;
/// A read that takes longer gets a notice.
const SLOW_READ: Duration = Duration::from_secs(2);

type Read = Result<Library, StoreError>;

/// Reads and writes in the background, because the settings folder may be on a network.
pub(super) struct PresetCache {
    store: Store,
    pub(super) library: Library,
    /// And since when.
    reading: Option<(Task<Read>, Instant)>,
    is_first_read: bool,
    /// The newest change, and the file after it. It waits for the one before it.
    job: Option<Task<(Notice, Read)>>,
    notices: TimedNotices,
}

impl PresetCache {
    pub(super) fn new(store: Store) -> Self {
        let (library, reading, job, notices) = Default::default();
        Self { store, library, reading, is_first_read: true, job, notices }
    }

    pub(super) fn open(&mut self, ctx: &Context) {
        (self.notices, self.is_first_read) = (TimedNotices::default(), true);
        self.read(ctx);
    }

    #[cfg(test)]
    pub(super) fn is_reading(&self) -> bool {
        self.reading.is_some()
    }

    pub(super) fn warn_of_unused<'a>(
        &mut self,
        ctx: &Context,
        whose: &str,
        keys: impl Iterator<Item = &'a Key>,
    ) {
        let names = keys.map(Key::name).take(MAX_NAMES).collect::<Vec<_>>().join(", ");
        if !names.is_empty() {
            self.warn(ctx, format!("This release cannot use {whose} value for {names}"));
        }
    }

    pub(super) fn read(&mut self, ctx: &Context) {
        let store = self.store.clone();
        self.reading
            .get_or_insert_with(|| (Task::start(move |_| Ok(store.read())), Instant::now()));
        ctx.request_repaint();
    }

    fn take(&mut self, ctx: &Context, read: Read) {
        self.library = read.unwrap_or_else(|error| {
            let advice = match error {
                StoreError::Damaged { .. } => " It is kept: mend it, or save to start a new one.",
                _ => "",
            };
            self.warn(ctx, format!("Could not read your presets. {error}.{advice}"));
            Library::default()
        });
        if std::mem::take(&mut self.is_first_read)
            && let Some(default) = self.library.default.clone()
        {
            // A later release's settings would be named in every window.
            let valid = default.completed();
            let invalid = default.not_in(&valid).filter(|key| valid.0.contains_key(key));
            self.warn_of_unused(ctx, "your default's", invalid);
        }
    }

    pub(super) fn write(&mut self, ctx: &Context, change: Change) {
        let (store, earlier) = (self.store.clone(), self.job.take());
        let deadline = Instant::now() + TIMEOUT;
        self.job = Some(Task::start(move |_| {
            let earlier = earlier.map(|job| job.join().map_or_else(failure, |(notice, _)| notice));
            let mut own = describe(&change, store.write(&change, deadline));
            if let Some(earlier) = earlier.filter(|notice| notice.color == theme::WARNING) {
                own = Notice { text: format!("{}\n{}", earlier.text, own.text), ..earlier };
            }
            Ok((own, store.read()))
        }));
        ctx.request_repaint();
    }

    /// Once a frame.
    pub(super) fn poll(&mut self, ctx: &Context) {
        if let Some(result) = self.reading.as_mut().and_then(|(task, _)| task.poll()) {
            self.reading = None;
            match result {
                Ok(read) => self.take(ctx, read),
                Err(error) => self.warn(ctx, format!("Could not read your presets: {error}")),
            }
        }
        if let Some(result) = self.job.as_mut().and_then(Task::poll) {
            // A read that is still under way may have begun before the change.
            (self.job, self.reading) = (None, None);
            let notice = result.map_or_else(failure, |(notice, read)| {
                self.take(ctx, read);
                notice
            });
            self.say(ctx, notice);
        }
        self.notices.expire(ctx);
        if self.job.is_some() || self.reading.is_some() {
            ctx.request_repaint_after_secs(0.05);
        }
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        if self.job.is_some() {
            Some(notice("Saving…", theme::TEXT_DIM))
        } else if self.reading.as_ref().is_some_and(|(_, since)| since.elapsed() > SLOW_READ) {
            let text = "The settings folder does not answer, so your presets may be missing";
            Some(notice(text, theme::WARNING))
        } else {
            self.notices.iter().next()
        }
    }

    fn warn(&mut self, ctx: &Context, text: String) {
        self.say(ctx, notice(text, theme::WARNING));
    }

    fn say(&mut self, ctx: &Context, notice: Notice) {
        let duration_s = if notice.color == theme::WARNING { WARNING_S } else { NEWS_S };
        self.notices.replace(ctx, notice, duration_s);
    }
}

impl Drop for PresetCache {
    fn drop(&mut self) {
        // The host may be about to end.
        self.job.as_mut().map(|job| job.wait(DISK_TIMEOUT));
    }
}

fn notice(text: impl Into<String>, color: Color32) -> Notice {
    Notice { text: text.into(), color }
}

fn failure(cause: impl Display) -> Notice {
    notice(format!("Your presets were not changed: {cause}"), theme::WARNING)
}

fn describe(change: &Change, result: Result<Option<PathBuf>, StoreError>) -> Notice {
    let done = match change {
        Change::Add(_) => "Preset saved",
        Change::Replace(_) => "Preset replaced",
        Change::Delete(_) => "Preset deleted",
        Change::SaveDefault(_) => "New instances will start with these settings",
        Change::ForgetDefault => "New instances will start with the factory settings",
    };
    match result {
        Ok(None) => notice(done, theme::TEXT),
        Ok(Some(kept)) => {
            let text = format!("{done}. The damaged file is kept as {}", kept.display());
            notice(text, theme::WARNING)
        }
        Err(error) => failure(error),
    }
}
