//! The meeting place: a folder of this user's, with a few files for each instance.
//!
//! | file | there while |
//! |---|---|
//! | `ID.lock` | the instance has that ID. The system lets go of the lock after a crash. |
//! | `ID.card` | it shows itself. It is replaced whole, through `ID.next`. |
//! | `ID.sock` | it shows itself, except on Windows, where a pipe is no file. |
//!
//! Only the holder of a lock touches the files of that ID. So whoever finds a lock free takes it,
//! and clears away what a crash has left.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::card::{Card, MAX_CARD_BYTES};
use super::identity::valid_id;
use super::system::{self, Address};
use crate::link::TrackId;

/// Names a folder in which to meet, in place of the system's.
const FOLDER_VARIABLE: &str = "BASILAR_LINKS";
/// A thousand instances. It bounds the work of one look.
const MAX_FILES: usize = 3000;

#[derive(Clone)]
pub(super) struct Place(Option<PathBuf>);

impl Place {
    /// Unit tests get no folder, so that none can meet the user's instances.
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

    /// `None` if someone else has that ID.
    pub(super) fn claim(&self, id: TrackId) -> io::Result<Option<Claim>> {
        system::make_folder(self.folder()?)?;
        let stem = self.stem(id)?;
        let claim =
            system::try_lock(&stem.with_extension("lock"))?.map(|lock| Claim { stem, lock });
        claim.iter().for_each(Claim::withdraw);
        Ok(claim)
    }

    /// The cards of all who live and show themselves.
    pub(super) fn cards(&self) -> io::Result<Vec<(TrackId, Card)>> {
        let card = |id| Some((id, self.read_card(id).ok()?));
        Ok(self.clear_up()?.into_iter().filter_map(card).collect())
    }

    /// Removes the files of the dead, and returns the living.
    pub(super) fn clear_up(&self) -> io::Result<BTreeSet<TrackId>> {
        let folder = self.folder()?;
        let files = match system::check_folder(folder).and_then(|()| fs::read_dir(folder)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(BTreeSet::new()),
            files => files?,
        };
        let mut ids: BTreeSet<_> =
            files.take(MAX_FILES).filter_map(|file| id_of(&file.ok()?.path())).collect();
        ids.retain(|&id| self.is_alive(id));
        Ok(ids)
    }

    /// The error is `NotFound` unless it lives and shows itself.
    pub(super) fn card(&self, id: TrackId) -> io::Result<Card> {
        system::check_folder(self.folder()?)?;
        // The card first: to try the lock of a track that is away would hinder its return.
        let card = self.read_card(id)?;
        self.is_alive(id).then_some(card).ok_or(ErrorKind::NotFound.into())
    }

    pub(super) fn address(&self, id: TrackId, key: u64) -> io::Result<Address> {
        Ok(Address::new(self.stem(id)?.with_extension("sock"), key))
    }

    fn is_alive(&self, id: TrackId) -> bool {
        matches!(self.claim(id), Ok(None))
    }

    fn read_card(&self, id: TrackId) -> io::Result<Card> {
        let (path, mut bytes) = (self.stem(id)?.with_extension("card"), Vec::new());
        // Opening anything else could block.
        if fs::symlink_metadata(&path)?.is_file() {
            File::open(path)?.take(MAX_CARD_BYTES).read_to_end(&mut bytes)?;
        }
        Ok(Card::parse(&bytes))
    }

    fn stem(&self, id: TrackId) -> io::Result<PathBuf> {
        Ok(self.folder()?.join(format!("{:014x}", id.0)))
    }
}

fn id_of(path: &Path) -> Option<TrackId> {
    let digits = path.file_stem()?.to_str().filter(|digits| digits.len() == 14)?;
    valid_id(u64::from_str_radix(digits, 16).ok()?)
}

/// The sole right to an ID. Dropping it removes all files of that ID.
pub(super) struct Claim {
    stem: PathBuf,
    lock: File,
}

impl Claim {
    /// Systems clear old files out of their temporary folders.
    pub(super) fn is_intact(&self) -> bool {
        system::is_still_at(&self.lock, &self.stem.with_extension("lock"))
    }

    pub(super) fn has_card(&self) -> bool {
        self.stem.with_extension("card").exists()
    }

    pub(super) fn show(&self, card: &str) -> io::Result<()> {
        let next = self.stem.with_extension("next");
        fs::write(&next, card)?;
        fs::rename(next, self.stem.with_extension("card"))
    }

    pub(super) fn withdraw(&self) {
        self.remove(&["card", "next", "sock"]);
    }

    fn remove(&self, extensions: &[&str]) {
        if self.is_intact() {
            // What cannot be removed is tried again by the next to find the lock free.
            extensions.iter().for_each(|end| _ = fs::remove_file(self.stem.with_extension(end)));
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.remove(&["card", "next", "sock", "lock"]);
    }
}
