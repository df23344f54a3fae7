//! The files of the settings folder.
//!
//! - Each is replaced whole, so a reader needs no lock and never sees half of it.
//! - A writer locks a file beside it, and only then reads it, so no one's change is lost.
//! - Reading creates and changes nothing. A damaged file gets another name before a write.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, thread};

use super::document::Document;
use super::presets::{Change, Contents, Library};

/// Names a folder to use in place of the system's.
const FOLDER_VARIABLE: &str = "BASILAR_SETTINGS";
/// Thousands of presets. It bounds the time for which a host waits for a new instance.
const MAX_BYTES: u64 = 4 << 20;
const READ_TIMEOUT: Duration = Duration::from_millis(50);
const TEMP_SUFFIX: &str = ".tmp";
const STALE_AGE: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(2);

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error("{} belongs to a later release of Basilar", .0.display())]
    LaterFormat(PathBuf),
    #[error("another program is holding {}", .0.display())]
    Busy(PathBuf),
    #[error("a preset of that name has just been saved elsewhere")]
    NameTaken,
    #[error("there is no settings folder, and {FOLDER_VARIABLE} names none")]
    NoFolder,
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

#[derive(Clone, Debug)]
pub(crate) struct Store {
    /// `None` for the user's. Looking that up can wait for a network, so it is put off until use.
    folder: Option<PathBuf>,
}

impl Store {
    pub(crate) fn of_user() -> Self {
        Self { folder: None }
    }

    /// Unit tests do not get the user's.
    fn folder(&self) -> Option<PathBuf> {
        let named = env::var_os(FOLDER_VARIABLE).filter(|name| !name.is_empty());
        let users =
            || named.map(PathBuf::from).or_else(|| Some(dirs::config_dir()?.join("Basilar")));
        self.folder.clone().or_else(|| users().filter(|_| !cfg!(test)))
    }

    #[cfg(test)]
    pub(crate) fn in_folder(folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()) }
    }

    pub(crate) fn read(&self) -> Result<Library, StoreError> {
        Ok(self.read_document::<Contents>()?.library())
    }

    pub(crate) fn write(
        &self,
        change: &Change,
        deadline: Instant,
    ) -> Result<Option<PathBuf>, StoreError> {
        self.edit_document(deadline, |contents: &mut Contents| {
            contents.change(change).then_some(()).ok_or(StoreError::NameTaken)
        })
    }

    /// Empty if there is no file. It waits for no writer.
    pub(crate) fn read_document<D: Document>(&self) -> Result<D, StoreError> {
        let Some(folder) = self.folder() else { return Ok(D::empty()) };
        read(&folder.join(D::NAME).with_extension("json"))
    }

    /// Waits for other writers until `deadline`. Returns where a damaged file is now kept.
    pub(crate) fn edit_document<D: Document>(
        &self,
        deadline: Instant,
        edit: impl FnOnce(&mut D) -> Result<(), StoreError>,
    ) -> Result<Option<PathBuf>, StoreError> {
        let folder = &self.folder().ok_or(StoreError::NoFolder)?;
        fs::create_dir_all(folder).map_err(at(folder))?;
        let path = folder.join(D::NAME).with_extension("json");
        let _lock = lock(&path.with_extension("lock"), deadline)?;
        let (mut document, is_damaged) = match read(&path) {
            Err(StoreError::Damaged { .. }) => (D::empty(), true),
            document => (document?, false),
        };
        if document.is_from_later_format() {
            return Err(StoreError::LaterFormat(path));
        }
        edit(&mut document)?;
        replace(&path, &document, is_damaged, deadline).map_err(at(&path))
    }
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> StoreError {
    move |cause| StoreError::Io { path: path.to_owned(), cause }
}

fn read<D: Document>(path: &Path) -> Result<D, StoreError> {
    let attempt = || match fs::metadata(path)? {
        // Opening a pipe would wait for ever.
        about if !about.is_file() => Err(io::Error::other("it is not a file")),
        about if about.len() > MAX_BYTES => Err(ErrorKind::FileTooLarge.into()),
        _ => fs::read(path),
    };
    match retry(Instant::now() + READ_TIMEOUT, is_in_use, attempt) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(D::empty()),
        bytes => D::parse(&bytes.map_err(at(path))?)
            .map_err(|cause| StoreError::Damaged { path: path.to_owned(), cause }),
    }
}

/// The system lets go of it when the file is closed, and so after a crash too.
fn lock(path: &Path, deadline: Instant) -> Result<File, StoreError> {
    let file = File::options().write(true).create(true).truncate(false).open(path);
    let file = file.map_err(at(path))?;
    match retry(deadline, |error| matches!(error, TryLockError::WouldBlock), || file.try_lock()) {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::Busy(path.to_owned())),
        Err(TryLockError::Error(error)) => Err(at(path)(error)),
    }
}

/// Returns where the old file went, if it `keeps_old`.
fn replace<D: Document>(
    path: &Path,
    document: &D,
    keeps_old: bool,
    deadline: Instant,
) -> io::Result<Option<PathBuf>> {
    let text = document.to_text();
    if text.len() as u64 > MAX_BYTES {
        return Err(ErrorKind::FileTooLarge.into());
    }
    // A link, as to a folder that is synchronised, stays a link.
    let path = if path.is_symlink() { fs::canonicalize(path)? } else { path.to_owned() };
    let (folder, prefix) = (path.parent().ok_or(ErrorKind::NotFound)?, format!(".{}-", D::NAME));
    remove_temp_files::<D>(folder, &prefix);
    let mut new =
        tempfile::Builder::new().prefix(&prefix).suffix(TEMP_SUFFIX).tempfile_in(folder)?;
    if let Ok(old) = fs::metadata(&path) {
        if old.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        // Some file systems have no permissions to set.
        _ = new.as_file().set_permissions(old.permissions());
    }
    new.write_all(text.as_bytes())?;
    new.as_file().sync_all()?;

    let mut names =
        (1..).map(|n: u32| path.with_file_name(format!("{}-damaged-{n}.json", D::NAME)));
    let kept = keeps_old.then(|| names.find(|name| name.symlink_metadata().is_err())).flatten();
    if let Some(kept) = &kept {
        retry(deadline, is_in_use, || fs::rename(&path, kept))?;
    }
    let (_, new) = new.keep()?;
    retry(deadline, is_in_use, || fs::rename(&new, &path)).inspect_err(|_| {
        _ = fs::remove_file(&new);
        _ = kept.as_ref().map(|kept| fs::rename(kept, &path));
    })?;
    Ok(kept)
}

/// Clears what a writer left when it was killed. The caller has the lock, so none is at work.
fn remove_temp_files<D: Document>(folder: &Path, prefix: &str) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random_part = |prefix: &str, suffix: &str| {
            let part = name.to_str()?.strip_prefix(prefix)?.strip_suffix(suffix)?;
            (part.len() == 6 && part.bytes().all(|byte| byte.is_ascii_alphanumeric())).then_some(())
        };
        // Earlier releases named these files as any program may, whichever lock they had.
        let is_stale_and_ours = || {
            let age = entry.metadata().and_then(|about| about.modified()).map(|at| at.elapsed());
            matches!(age, Ok(Ok(age)) if age > STALE_AGE) && read::<D>(&entry.path()).is_ok()
        };
        if random_part(prefix, TEMP_SUFFIX).is_some()
            || random_part(".tmp", "").is_some() && is_stale_and_ours()
        {
            _ = fs::remove_file(entry.path());
        }
    }
}

/// Windows refuses for a moment while a file is being replaced, or a virus scanner has it open.
fn is_in_use(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

fn retry<T, E>(
    deadline: Instant,
    may_pass: impl Fn(&E) -> bool,
    mut attempt: impl FnMut() -> Result<T, E>,
) -> Result<T, E> {
    loop {
        match attempt() {
            Err(error) if may_pass(&error) && Instant::now() < deadline => thread::sleep(PAUSE),
            result => return result,
        }
    }
}
