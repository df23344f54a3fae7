//! The editor's copy of the preset file, and what the user is told about it.

use std::path::PathBuf;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use egui::{Color32, Context};

use crate::editor::notices::Notice;
use crate::presets::{Change, Key, Library, Store, StoreError};
use crate::view::theme;

/// How long a change waits for other writers, and so at most a host that removes the plugin.
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_NAMES: usize = 8;
const NEWS_S: f64 = 3.0;
const WARNING_S: f64 = 20.0;

/// Writes on a thread of its own. Dropping it waits for that, so no thread outlives the plugin.
pub(super) struct Shelf {
    store: Store,
    pub(super) library: Library,
    /// The newest change. It waits for the one before it.
    job: Option<JoinHandle<Notice>>,
    /// And the time until which it shows.
    notice: Option<(Notice, f64)>,
}

impl Shelf {
    pub(super) fn new(store: Store) -> Self {
        Self { store, library: Library::default(), job: None, notice: None }
    }

    /// A new window starts its clock again.
    pub(super) fn open(&mut self, context: &Context) {
        self.notice = None;
        self.read(context);
        if let Some(default) = self.library.default.clone() {
            // A later release's settings would be named in every window.
            let valid = default.completed();
            let invalid = default.not_in(&valid).filter(|key| valid.0.contains_key(key));
            self.warn_of_unused(context, "your default's", invalid);
        }
    }

    pub(super) fn warn_of_unused<'a>(
        &mut self,
        context: &Context,
        whose: &str,
        keys: impl Iterator<Item = &'a Key>,
    ) {
        let names = keys.map(Key::name).take(MOST_NAMES).collect::<Vec<_>>().join(", ");
        if !names.is_empty() {
            self.warn(context, format!("This release cannot use {whose} value for {names}"));
        }
    }

    pub(super) fn read(&mut self, context: &Context) {
        self.library = self.store.read().unwrap_or_else(|error| {
            let advice = match error {
                StoreError::Damaged { .. } => " It is kept: mend it, or save to start a new one.",
                _ => "",
            };
            self.warn(context, format!("Could not read your presets. {error}.{advice}"));
            Library::default()
        });
    }

    pub(super) fn write(&mut self, context: &Context, change: Change) {
        let (store, earlier) = (self.store.clone(), self.job.take());
        let deadline = Instant::now() + PATIENCE;
        let job = thread::Builder::new().name("basilar-presets".to_owned()).spawn(move || {
            let earlier = earlier.map(finish).filter(|notice| notice.color == theme::WARNING);
            let own = describe(&change, store.write(&change, deadline));
            match earlier {
                Some(earlier) => {
                    Notice { text: format!("{}\n{}", earlier.text, own.text), ..earlier }
                }
                None => own,
            }
        });
        match job {
            Ok(job) => self.job = Some(job),
            Err(error) => self.warn(context, format!("Your presets were not changed: {error}")),
        }
        context.request_repaint();
    }

    /// Once a frame.
    pub(super) fn poll(&mut self, context: &Context) {
        if let Some(job) = self.job.take_if(|job| job.is_finished()) {
            self.read(context);
            self.say(context, finish(job));
        }
        let now_s = context.input(|input| input.time);
        self.notice.take_if(|(_, until_s)| now_s >= *until_s);
        if self.job.is_some() {
            context.request_repaint_after_secs(0.05);
        } else if let Some((_, until_s)) = self.notice {
            context.request_repaint_after_secs((until_s - now_s) as f32);
        }
    }

    pub(super) fn notice(&self) -> Option<Notice> {
        match self.job {
            Some(_) => Some(notice("Saving…", theme::TEXT_DIM)),
            None => self.notice.as_ref().map(|(notice, _)| notice.clone()),
        }
    }

    fn warn(&mut self, context: &Context, text: String) {
        self.say(context, notice(text, theme::WARNING));
    }

    fn say(&mut self, context: &Context, notice: Notice) {
        let duration_s = if notice.color == theme::WARNING { WARNING_S } else { NEWS_S };
        self.notice = Some((notice, context.input(|input| input.time) + duration_s));
    }
}

impl Drop for Shelf {
    fn drop(&mut self) {
        self.job.take().map(finish);
    }
}

fn notice(text: impl Into<String>, color: Color32) -> Notice {
    Notice { text: text.into(), color }
}

fn finish(job: JoinHandle<Notice>) -> Notice {
    job.join().unwrap_or_else(|_| notice("An internal fault stopped the saving", theme::WARNING))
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
        Err(error) => notice(format!("Your presets were not changed: {error}"), theme::WARNING),
    }
}
