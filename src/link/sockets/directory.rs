//! The link directory, where hubs discover each other: a folder of this user's, with a few files
//! for each hub.
//!
//! | file | is |
//! |---|---|
//! | `NAME.lock` | held while the hub runs. The system lets go of the lock after a crash. |
//! | `NAME.list`, `NAME.card` | its instances and their summary, replaced whole through `NAME.next`. |
//! | `NAME.sock` | where watchers call, except on Windows, where a pipe is no file. |
//!
//! Only the holder of a lock touches the files of that name. So whoever finds a lock free takes
//! it, and clears away what a crash has left. Version 1 had such files for each instance.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::announcement::{self, List, MAX_LIST_BYTES, MAX_SUMMARY_BYTES};
use super::identity::valid_id;
use super::peer::{Peer, Route};
use super::system::{self, Address};
use crate::link::TrackId;

/// Names a folder for discovery, in place of the system's.
const FOLDER_VARIABLE: &str = "BASILAR_LINKS";
/// Hundreds of hubs. It bounds the work of one look.
const MAX_FILES: usize = 3000;

#[derive(Clone)]
pub(super) struct LinkDirectory(Option<PathBuf>);

impl LinkDirectory {
    /// Unit tests get no folder, so that none can find the user's instances.
    pub(super) fn of_user() -> Self {
        let named = std::env::var_os(FOLDER_VARIABLE).filter(|name| !name.is_empty());
        // A host may change its working folder.
        let named = named.map(|name| std::path::absolute(&name).unwrap_or(name.into()));
        let parent = named.or_else(system::usual_parent).filter(|_| !cfg!(test));
        parent.map_or(Self(None), |parent| Self::within(&parent))
    }

    pub(super) fn within(parent: &Path) -> Self {
        Self(Some(parent.join(system::folder_name())))
    }

    pub(super) fn folder(&self) -> io::Result<&Path> {
        let none = || io::Error::other(format!("there is none, and {FOLDER_VARIABLE} names none"));
        self.0.as_deref().ok_or_else(none)
    }

    /// Why linking does not work, after this error.
    pub(super) fn explain(&self, error: &io::Error) -> String {
        let folder = self.0.iter().map(|folder| format!(" {}", folder.display()));
        format!("the folder for links{} cannot be used: {error}", String::from_iter(folder))
    }

    /// `None` if someone else has that name.
    pub(super) fn claim(&self, name: u64) -> io::Result<Option<Claim>> {
        system::make_folder(self.folder()?)?;
        let stem = self.stem(name)?;
        let lock = system::try_lock(&stem.with_extension("lock"))?;
        Ok(lock.map(|lock| Claim { name, stem, lock }))
    }

    /// The instances of all living hubs but `own`. It removes the files of the dead.
    pub(super) fn peers(&self, own: Option<u64>) -> io::Result<Vec<Peer>> {
        let folder = self.folder()?;
        let files = match system::check_folder(folder).and_then(|()| fs::read_dir(folder)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            files => files?,
        };
        let mut names: BTreeSet<_> =
            files.take(MAX_FILES).filter_map(|file| name_of(&file.ok()?.path())).collect();
        names.retain(|&name| Some(name) != own && matches!(self.claim(name), Ok(None)));
        Ok(names.into_iter().filter_map(|name| self.peers_of(name)).flatten().collect())
    }

    fn peers_of(&self, name: u64) -> Option<Vec<Peer>> {
        if let Some(list) = self.read(name, "list", MAX_LIST_BYTES).and_then(|it| List::parse(&it))
        {
            let route = Route::Socket(self.address(name, list.secret).ok()?);
            return Some(list.peers(&route));
        }
        let summary = self.read(name, "card", MAX_SUMMARY_BYTES)?;
        Some(vec![announcement::refused_peer(TrackId(name), &summary)?])
    }

    pub(super) fn address(&self, name: u64, secret: u64) -> io::Result<Address> {
        Ok(Address::new(self.stem(name)?.with_extension("sock"), secret))
    }

    fn read(&self, name: u64, extension: &str, max_bytes: u64) -> Option<Vec<u8>> {
        let (path, mut bytes) = (self.stem(name).ok()?.with_extension(extension), Vec::new());
        // Opening anything else could block.
        if fs::symlink_metadata(&path).ok()?.is_file() {
            File::open(path).ok()?.take(max_bytes).read_to_end(&mut bytes).ok()?;
        }
        Some(bytes)
    }

    fn stem(&self, name: u64) -> io::Result<PathBuf> {
        Ok(self.folder()?.join(format!("{name:014x}")))
    }
}

fn name_of(path: &Path) -> Option<u64> {
    let digits = path.file_stem()?.to_str().filter(|digits| digits.len() == 14)?;
    Some(valid_id(u64::from_str_radix(digits, 16).ok()?)?.0)
}

/// The sole right to a name. Dropping it removes all files of that name.
pub(super) struct Claim {
    pub(super) name: u64,
    stem: PathBuf,
    lock: File,
}

impl Claim {
    pub(super) fn is_intact(&self) -> bool {
        system::is_still_at(&self.lock, &self.stem.with_extension("lock"))
    }

    pub(super) fn has_list(&self) -> bool {
        self.stem.with_extension("list").exists()
    }

    pub(super) fn show(&self, list: &str, summary: Option<&str>) -> io::Result<()> {
        self.write("list", list)?;
        match summary {
            Some(summary) => self.write("card", summary)?,
            None => self.remove("card"),
        }
        Ok(())
    }

    pub(super) fn write(&self, extension: &str, text: &str) -> io::Result<()> {
        let next = self.stem.with_extension("next");
        fs::write(&next, text)?;
        fs::rename(next, self.stem.with_extension(extension))
    }

    /// What cannot be removed is tried again by the next to find the lock free.
    fn remove(&self, extension: &str) {
        _ = fs::remove_file(self.stem.with_extension(extension));
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_intact() {
            ["card", "list", "next", "sock", "lock"].into_iter().for_each(|end| self.remove(end));
        }
    }
}
