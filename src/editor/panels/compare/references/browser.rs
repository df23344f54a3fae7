//! Picks files inside the window.
//!
//! The system's dialog would stall the host's main thread or outlive the window, and on Linux it
//! may not exist. Folders are read in the background, because a disk may take its time.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use egui::{Key, Margin, ScrollArea, TextEdit, Ui, vec2};

use super::loader::name_of;
use super::row::Row;
use crate::draw::theme;
use crate::editor::widgets::{Button, HEIGHT, menu, menu_row, share};
use crate::threads::{Progress, Task};

/// Only for the list. A file that is typed or dropped may have any name.
const EXTENSIONS: [&str; 21] = [
    "aac", "aif", "aifc", "aiff", "bwf", "caf", "flac", "m4a", "mka", "mkv", "mov", "mp2", "mp3",
    "mp4", "oga", "ogg", "opus", "rf64", "w64", "wav", "webm",
];

struct Entry {
    is_file: bool,
    name: String,
    path: PathBuf,
}

#[derive(Default)]
struct Listing {
    folder: PathBuf,
    /// Folders first.
    entries: Vec<Entry>,
    places: Vec<(String, PathBuf)>,
    /// The file that was asked for in place of a folder.
    picked: Option<PathBuf>,
}

/// What the files are picked for.
pub(crate) struct Purpose<'a> {
    pub(crate) hint: &'a str,
    pub(crate) file_tip: &'a str,
    /// The name and the tip of the button that ends the picking.
    pub(crate) exit: (&'a str, &'a str),
    pub(crate) is_chosen: &'a dyn Fn(&Path) -> bool,
}

pub(crate) enum Picked {
    Clicked(PathBuf),
    /// The first of the two clicks has been reported already.
    DoubleClicked(PathBuf),
    Typed(PathBuf),
    Exit,
}

#[derive(Default)]
pub(crate) struct Browser {
    listing: Listing,
    reading: Option<Task<Listing>>,
    typed: String,
    error: Option<String>,
    /// The last row that a single click hit.
    clicked: PathBuf,
}

impl Browser {
    /// Without a folder, it starts in the user's music.
    pub(crate) fn open(folder: Option<PathBuf>) -> Self {
        let reading = Task::start(move |progress| {
            let mut starts = folder.into_iter().chain(places().into_iter().map(|place| place.1));
            list(&starts.find(|folder| folder.is_dir()).unwrap_or_default(), progress)
        });
        Self { reading: Some(reading), ..Self::default() }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.listing.folder
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, purpose: &Purpose) -> Option<Picked> {
        let (mut wanted, mut picked) = (None, self.poll(ui).map(Picked::Typed));
        ui.horizontal(|ui| {
            let width = share(ui, 3);
            if Button::new("Up", "Goes to the folder above.").width(width).push(ui).clicked() {
                wanted = self.listing.folder.parent().map(Path::to_owned);
            }
            let places = Button::new("Places", "Goes to one of your folders or drives.");
            menu(&places.width(width).push(ui), |ui| {
                for (name, path) in &self.listing.places {
                    if menu_row(ui, name, "Lists its folders and audio files.", false) {
                        wanted = Some(path.clone());
                    }
                }
            });
            if Button::new(purpose.exit.0, purpose.exit.1).width(width).push(ui).clicked() {
                picked = Some(Picked::Exit);
            }
        });
        wanted = self.path_field(ui).or(wanted);
        match (&self.error, &self.reading) {
            (Some(error), _) => ui.colored_label(theme::WARNING, error),
            (_, Some(_)) => ui.colored_label(theme::TEXT_DIM, "Reading the folder…"),
            _ if self.listing.entries.is_empty() => {
                ui.colored_label(theme::TEXT_DIM, "No audio here.")
            }
            _ => ui.colored_label(theme::TEXT_DIM, purpose.hint),
        };
        wanted = self.rows(ui, purpose, &mut picked).or(wanted);
        if let Some(path) = wanted {
            self.reading = Some(Task::start(move |progress| list(&path, progress)));
            self.error = None;
            ui.ctx().request_repaint();
        }
        picked
    }

    /// Returns a file whose path was typed.
    fn poll(&mut self, ui: &Ui) -> Option<PathBuf> {
        let reading = self.reading.as_mut()?;
        ui.ctx().request_repaint_after_secs(0.02);
        let result = reading.poll()?;
        self.reading = None;
        match result {
            Ok(listing) => {
                self.typed = listing.folder.display().to_string();
                self.listing = listing;
            }
            Err(error) => self.error = Some(format!("{error:#}")),
        }
        self.listing.picked.take()
    }

    fn path_field(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let field = TextEdit::singleline(&mut self.typed)
            .font(theme::name_font(12.0))
            .background_color(theme::WELL)
            .margin(Margin::symmetric(8, 4));
        let response = ui.add_sized(vec2(ui.available_width(), HEIGHT), field);
        let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        response.accessible_name("Path").on_hover_text("Type or paste a folder or a file.");
        // Windows copies a path with quotes around it.
        let typed = Path::new(self.typed.trim().trim_matches('"'));
        is_entered.then(|| match typed.strip_prefix("~").ok().zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.listing.folder.join(typed),
        })
    }

    /// Returns a folder that was clicked.
    fn rows(
        &mut self,
        ui: &mut Ui,
        purpose: &Purpose,
        picked: &mut Option<Picked>,
    ) -> Option<PathBuf> {
        let (entries, mut wanted) = (&self.listing.entries, None);
        ui.spacing_mut().item_spacing.y = 1.0;
        let area = ScrollArea::vertical().id_salt(&self.listing.folder).auto_shrink(false);
        area.show_rows(ui, HEIGHT, entries.len(), |ui, shown| {
            for Entry { is_file, name, path } in &entries[shown] {
                let is_chosen = *is_file && (purpose.is_chosen)(path);
                let tip = if *is_file { purpose.file_tip } else { "Opens this folder." };
                let row = Row { name, tip, is_chosen, is_folder: !is_file };
                let response = row.show(ui, ui.available_width());
                // The second click of a habitual two would land on a row of the new folder.
                if response.double_clicked() {
                    if *is_file && self.clicked == *path {
                        *picked = Some(Picked::DoubleClicked(path.clone()));
                    }
                } else if response.clicked() {
                    self.clicked.clone_from(path);
                    match is_file {
                        true => *picked = Some(Picked::Clicked(path.clone())),
                        false => wanted = Some(path.clone()),
                    }
                }
            }
        });
        wanted
    }
}

/// The folder at `path`, or the one that holds it.
fn list(path: &Path, progress: &Progress) -> Result<Listing> {
    let picked = path.is_file().then(|| path.to_owned());
    let folder = path.parent().filter(|_| picked.is_some()).unwrap_or(path).to_owned();
    let mut entries = Vec::new();
    let found = folder.read_dir().with_context(|| format!("Cannot open {}", name_of(&folder)))?;
    for path in found.flatten().map(|entry| entry.path()) {
        progress.report(0.0)?;
        let (name, is_file) = (name_of(&path), !path.is_dir());
        let extension = path.extension().unwrap_or_default();
        let is_audio = EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        if !name.starts_with('.') && (is_audio || !is_file) {
            entries.push(Entry { is_file, name, path });
        }
    }
    entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
    Ok(Listing { folder, entries, places: places(), picked })
}

fn places() -> Vec<(String, PathBuf)> {
    let own = [
        ("Music", dirs::audio_dir()),
        ("Home", std::env::home_dir()),
        ("Desktop", dirs::desktop_dir()),
        ("Documents", dirs::document_dir()),
        ("Downloads", dirs::download_dir()),
        ("Drives", cfg!(target_os = "macos").then(|| "/Volumes".into())),
        ("Computer", cfg!(unix).then(|| "/".into())),
    ];
    let own = own.into_iter().filter_map(|(name, path)| Some((name.to_owned(), path?)));
    own.filter(|(_, path)| path.is_dir()).chain(drives()).collect()
}

/// The system's list, because trying a letter can wait long for a network drive that is gone.
#[cfg(windows)]
#[allow(unsafe_code, reason = "a call to the system")]
fn drives() -> Vec<(String, PathBuf)> {
    // SAFETY: it takes nothing and returns a number.
    let present = unsafe { windows_sys::Win32::Storage::FileSystem::GetLogicalDrives() };
    let letters = ('A'..='Z').enumerate().filter(|(bit, _)| (present >> bit) & 1 == 1);
    letters.map(|(_, letter)| (format!("{letter}:"), format!("{letter}:\\").into())).collect()
}

#[cfg(not(windows))]
fn drives() -> Vec<(String, PathBuf)> {
    Vec::new()
}
