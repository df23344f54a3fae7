//! Exports the image, the curves, the figures and a box's sound on a thread, never over an existing file.

mod comparison_table;
pub(crate) mod curve_table;
mod figure_table;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use anyhow::{Context as _, Result};
use egui::{Context, Vec2};

use super::plot::{Geometry, Plot};
use super::widgets::notices::{Notice, TimedNotices};
use crate::draw::{Image, theme};
use crate::files::audio::write_wav;
use crate::files::write_new;
use crate::listen::Clip;
use crate::live::TrackStatus;
use crate::scene::Shown;
use crate::threads::{DISK_TIMEOUT, Task};

const NOTICE_S: f64 = 8.0;

pub(crate) enum Export {
    Image,
    Curves,
    Comparison,
    Figures,
    Box(Arc<Clip>),
}

#[derive(Default)]
pub(super) struct Exporter {
    /// In place of the default.
    pub(super) folder: Option<PathBuf>,
    /// It waits until its range is measured.
    waiting: Option<Export>,
    jobs: Vec<Task<PathBuf>>,
    notices: TimedNotices,
}

/// `Basilar` in the user's documents, or else in the home folder. Either may be on a network.
fn default_folder() -> PathBuf {
    let documents = dirs::document_dir().filter(|documents| documents.is_dir());
    let parent = documents.or_else(|| {
        // A Linux without a desktop's list of folders.
        let home = std::env::home_dir()?;
        Some(Some(home.join("Documents")).filter(|folder| folder.is_dir()).unwrap_or(home))
    });
    parent.unwrap_or_else(std::env::temp_dir).join("Basilar")
}

impl Exporter {
    pub(super) fn ask(&mut self, export: Option<Export>) {
        self.waiting = export.or(self.waiting.take());
    }

    pub(super) fn forget_waiting(&mut self) {
        self.waiting = None;
    }

    pub(super) fn needs_loudness(&self) -> bool {
        matches!(self.waiting, Some(Export::Figures))
    }

    /// Call it once a frame. `tracks` have their names, and `size` is that of the plots with their
    /// scales, in points.
    pub(super) fn start<'a>(
        &mut self,
        ctx: &Context,
        shown: Shown,
        tracks: impl Iterator<Item = (&'a str, &'a TrackStatus)>,
        has_failed: bool,
        size: Vec2,
    ) {
        if self.waiting.is_none() {
            return;
        }
        let tracks = Vec::from_iter(tracks.map(|(name, status)| (name.to_owned(), status.clone())));
        let lacks_loudness = |(_, status): &(_, TrackStatus)| {
            status.is_measuring || (status.channels.is_some() && status.loudness.is_none())
        };
        let is_ready = |export: &mut Export| match export {
            _ if has_failed => true,
            Export::Curves => !shown.scene.is_measuring(),
            Export::Comparison => {
                !shown.scene.is_measuring() && !shown.scene.pair.status.is_measuring
            }
            Export::Figures => !tracks.iter().any(lacks_loudness),
            Export::Image | Export::Box(_) => true,
        };
        let Some(export) = self.waiting.take_if(is_ready) else { return };
        let (folder, scene, view) = (self.folder.clone(), shown.scene.clone(), shown.view.clone());
        let pixels_per_point = ctx.pixels_per_point();
        let write = move |folder: &Path| match export {
            Export::Image => {
                let shown = Shown { scene: &scene, view: &view };
                save(folder, "picture", "png", &png(shown, size, pixels_per_point)?)
            }
            Export::Curves => {
                save(folder, "curves", "csv", curve_table::csv(&scene, &view)?.as_bytes())
            }
            Export::Comparison => {
                save(folder, "comparison", "csv", comparison_table::csv(&scene, &view)?.as_bytes())
            }
            Export::Figures => {
                let table = figure_table::csv(scene.measured, &tracks, view.target_lufs)?;
                save(folder, "figures", "csv", table.as_bytes())
            }
            Export::Box(clip) => save(folder, "box", "wav", &wav(&clip)?),
        };
        self.jobs.push(Task::start(move |_| {
            let folder = folder.unwrap_or_else(default_folder);
            write(&folder).with_context(|| format!("in {}", folder.display()))
        }));
    }

    /// What to tell the user just now.
    pub(super) fn notice(&mut self, ctx: &Context) -> Option<Notice> {
        let mut jobs = self.jobs.iter_mut().enumerate();
        if let Some((index, result)) = jobs.find_map(|(index, job)| Some((index, job.poll()?))) {
            self.jobs.remove(index);
            self.report(ctx, result);
        }
        if !self.jobs.is_empty() || self.waiting.is_some() {
            ctx.request_repaint_after_secs(0.05);
            return Some(Notice { text: "Saving…".to_owned(), color: theme::TEXT_DIM });
        }
        self.notices.expire(ctx);
        self.notices.iter().next()
    }

    fn report(&mut self, ctx: &Context, result: Result<PathBuf>) {
        let notice = match result {
            Ok(path) => Notice { text: format!("Saved {}", path.display()), color: theme::TEXT },
            Err(error) => {
                Notice { text: format!("Could not save {error:#}"), color: theme::WARNING }
            }
        };
        self.notices.replace(ctx, notice, NOTICE_S);
    }
}

impl Drop for Exporter {
    fn drop(&mut self) {
        // The host may be about to end.
        self.jobs.last_mut().map(|job| job.wait(DISK_TIMEOUT));
    }
}

fn png(shown: Shown, size: Vec2, pixels_per_point: f32) -> io::Result<Vec<u8>> {
    let size_px = (size * pixels_per_point).round();
    let image =
        Image::draw([size_px.x as usize, size_px.y as usize], pixels_per_point, |painter| {
            let (area, mut plot) = (painter.clip_rect(), Plot::default());
            painter.rect_filled(area.expand(1.0), 0.0, theme::BACKGROUND);
            let geometry = Geometry::new(area, shown.view, pixels_per_point);
            plot.paint(painter, &geometry, shown, None, |_| ());
            plot
        });
    let mut bytes = Vec::new();
    image.write_png(&mut bytes)?;
    Ok(bytes)
}

fn wav(clip: &Clip) -> io::Result<Vec<u8>> {
    let (mut bytes, rate_hz) = (Vec::new(), clip.sample_rate_hz.round() as u32);
    write_wav(&mut bytes, rate_hz, &clip.channels).map_err(io::Error::other)?;
    Ok(bytes)
}

/// Writes the first free one of `stem-001`, `stem-002` and so on.
fn save(folder: &Path, stem: &str, extension: &str, bytes: &[u8]) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let names = (1..1_000_000).map(|number| format!("{stem}-{number:03}.{extension}"));
    write_new(folder, names, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXPECTED: &str = "BASILAR_TEST_DOCUMENTS";

    #[test]
    #[ignore = "needs a moved Documents folder, which the next test and scripts/cross arrange"]
    fn files_go_to_the_documents_folder_that_the_system_names() {
        let documents = PathBuf::from(std::env::var_os(EXPECTED).unwrap());
        assert_eq!(default_folder(), documents.join("Basilar"));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_documents_of_a_linux_in_another_language_are_found() {
        let home = tempfile::tempdir().unwrap();
        let [config, documents] = ["config", "Документы"].map(|name| home.path().join(name));
        for folder in [&config, &documents, &home.path().join("Documents")] {
            fs::create_dir(folder).unwrap();
        }
        fs::write(config.join("user-dirs.dirs"), "XDG_DOCUMENTS_DIR=\"$HOME/Документы\"\n")
            .unwrap();
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["files_go_to_the_documents_folder", "--ignored"])
            .envs([("HOME", home.path()), ("XDG_CONFIG_HOME", &config), (EXPECTED, &documents)])
            .output();
        let report = String::from_utf8(output.unwrap().stdout).unwrap();
        assert!(report.contains("1 passed"), "{report}");
    }
}
