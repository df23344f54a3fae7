//! Files that are dragged onto the window.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use baseview::{DropData, MouseEvent};
use egui::{DroppedFile, HoveredFile, RawInput};

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[derive(Default)]
pub(crate) struct Drops {
    is_hovering: bool,
    dropped: Vec<PathBuf>,
}

impl Drops {
    /// Returns whether the event offers files. Windows and macOS drop only what each step accepted.
    pub(crate) fn add(&mut self, event: &MouseEvent) -> bool {
        self.is_hovering = matches!(event,
            MouseEvent::DragEntered { data: DropData::Files(paths), .. }
            | MouseEvent::DragMoved { data: DropData::Files(paths), .. } if !paths.is_empty());
        if let MouseEvent::DragDropped { data: DropData::Files(paths), .. } = event {
            self.dropped.extend_from_slice(paths);
            return true;
        }
        self.is_hovering
    }

    pub(crate) fn hand_to(&mut self, input: &mut RawInput) {
        input.hovered_files = self.is_hovering.then(HoveredFile::default).into_iter().collect();
        input.dropped_files.extend(self.dropped.drain(..).map(|path| Arc::new(Dropped(path)) as _));
    }
}
