//! Output that is written whole or not at all, and never over an input.
//!
//! Bytes go to a nameless file, so a failed or interrupted run leaves nothing behind.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::Handle;
use tempfile::TempPath;

use super::input::is_dash;

enum Destination {
    Stdout,
    /// A named pipe or a device, which must be fed and not replaced.
    Stream(PathBuf),
    File(PathBuf),
}

/// An output in the making. It appears at its path on [`Output::commit`].
pub(crate) struct Output {
    draft: BufWriter<File>,
    destination: Destination,
    name: String,
}

impl Output {
    /// Call this before the work, so that a path that cannot be written is refused at once.
    pub(crate) fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let name =
            if is_dash(path) { "standard output".into() } else { path.display().to_string() };
        let start = || -> Result<_> {
            let destination = Destination::of(path, inputs)?;
            let draft = match &destination {
                Destination::File(path) => tempfile::tempfile_in(folder_of(path))?,
                Destination::Stdout | Destination::Stream(_) => tempfile::tempfile()?,
            };
            Ok((destination, BufWriter::with_capacity(1 << 16, draft)))
        };
        let (destination, draft) = start().with_context(|| format!("cannot write {name}"))?;
        Ok(Self { draft, destination, name })
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Self { draft, destination, name } = self;
        let deliver = || -> io::Result<()> {
            let mut draft = draft.into_inner()?;
            draft.rewind()?;
            match destination {
                Destination::Stdout => feed(draft, io::stdout().lock()),
                Destination::Stream(path) => feed(draft, File::options().write(true).open(path)?),
                Destination::File(path) => Ok(named_beside(&draft, &path)?.persist(&path)?),
            }
        };
        deliver().with_context(|| format!("cannot write {name}"))
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush().map_err(|error| self.named(error))
    }
}

impl Seek for Output {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.draft.seek(position).map_err(|error| self.named(error))
    }
}

impl Destination {
    fn of(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stdout);
        }
        let existing = match fs::metadata(path) {
            Ok(existing) => existing,
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            Err(_) if folder_of(path).is_dir() => return Ok(Self::File(path.to_owned())),
            Err(_) => bail!("the folder {} does not exist", folder_of(path).display()),
        };
        if existing.is_dir() {
            bail!("it is a folder");
        }
        if !existing.is_file() {
            return Ok(Self::Stream(path.to_owned()));
        }
        if inputs.iter().any(|input| is_same_file(input, path)) {
            bail!("it is also an input; give -o another name");
        }
        if existing.permissions().readonly() {
            bail!("it is read-only");
        }
        // A symbolic link stays a link, and its target gets the new contents.
        Ok(Self::File(fs::canonicalize(path)?))
    }
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    let input = match input {
        input if is_dash(input) => Handle::stdin(),
        input if input.is_file() => Handle::from_path(input),
        _ => return false,
    };
    matches!((input, Handle::from_path(output)), (Ok(input), Ok(output)) if input == output)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn feed(mut draft: File, mut stream: impl Write) -> io::Result<()> {
    io::copy(&mut draft, &mut stream)?;
    stream.flush()
}

/// Writes `bytes` whole under the first of `names` that is free in `folder`, and returns its path.
#[cfg(feature = "plugin")]
pub(crate) fn write_new(
    folder: &Path,
    names: impl Iterator<Item = String>,
    bytes: &[u8],
) -> io::Result<PathBuf> {
    let mut draft = tempfile::tempfile_in(folder)?;
    draft.write_all(bytes)?;
    for path in names.map(|name| folder.join(name)) {
        // Taking the name first keeps another writer from it, on any file system.
        match File::create_new(&path).map(drop) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
            taken => taken?,
        }
        let mut deliver = || {
            draft.rewind()?;
            Ok(named_beside(&draft, &path)?.persist(&path)?)
        };
        return deliver().inspect_err(|_| _ = fs::remove_file(&path)).map(|()| path);
    }
    Err(io::Error::other("the folder is full"))
}

/// Gives the draft a name beside `path`, from which it can be renamed over `path` in one step.
fn named_beside(mut draft: &File, path: &Path) -> io::Result<TempPath> {
    let named = tempfile::Builder::new().prefix(".basilar-").make_in(folder_of(path), |name| {
        // Creating the name also shows which permissions a new file gets here.
        let usual = File::create_new(name)?.metadata()?.permissions();
        Ok(fs::metadata(path).map_or(usual, |old| old.permissions()))
    })?;
    let (permissions, name): (Permissions, _) = named.into_parts();
    if link(draft, &name).is_err() {
        io::copy(&mut draft, &mut File::create(&name)?)?;
    }
    // Some file systems, such as FAT, have no permissions to set.
    let _ = fs::set_permissions(&name, permissions);
    Ok(name)
}

/// Linux can name a nameless file, which saves copying it.
#[cfg(target_os = "linux")]
fn link(draft: &File, name: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    fs::remove_file(name)?;
    let source = format!("/proc/self/fd/{}", draft.as_raw_fd());
    Ok(linkat(CWD, source, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft(path: &Path) -> Output {
        let mut output = Output::create(path, &[]).unwrap();
        output.write_all(b"new").and_then(|()| output.flush()).unwrap();
        output
    }

    #[test]
    fn the_old_file_stays_until_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        fs::write(&path, "old").unwrap();

        drop(draft(&path));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        draft(&path).commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_recognised_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let (input, twin) = (folder.path().join("in.wav"), folder.path().join("twin.wav"));
        fs::write(&input, "sound").and_then(|()| fs::hard_link(&input, &twin)).unwrap();
        for path in [folder.path().join("./in.wav"), twin] {
            let error = Output::create(&path, &[&input]).err().unwrap();
            assert!(format!("{error:#}").contains("also an input"));
        }
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_as_after_an_ordinary_write() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let [plain, new, link] = ["plain", "new", "link"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&plain, "old").unwrap();
        draft(&new).commit().unwrap();
        assert_eq!(mode(&new), mode(&plain));

        fs::set_permissions(&plain, Permissions::from_mode(0o640)).unwrap();
        symlink(&plain, &link).unwrap();
        draft(&link).commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read(&plain).unwrap(), mode(&plain)), (b"new".to_vec(), 0o640));
    }
}
