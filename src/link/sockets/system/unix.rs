//! Linux and macOS: Unix sockets, in a folder that only its owner can enter.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use rustix::net::{self, SendFlags, sockopt};
use rustix::process::{Resource, geteuid, getrlimit};

use super::buffer::BUFFER_BYTES;

/// A socket's path has at most 103 bytes on macOS, and ours add up to 39 to their parent's.
const MAX_PARENT_BYTES: usize = 64;

/// Whether the process could open `count` more files. It opens none to find out.
pub(super) fn has_free_descriptors(count: usize) -> bool {
    let limit = getrlimit(Resource::Nofile).current.and_then(|limit| i32::try_from(limit).ok());
    // SAFETY: this only asks for a descriptor's flags, and fails for a number that is not in use.
    let is_free = |&number: &i32| unsafe { libc::fcntl(number, libc::F_GETFD) } == -1;
    // The lowest are given out first, so the top tells enough.
    let highest = |limit| (0..limit).rev().take(1024);
    limit.is_none_or(|limit| highest(limit).filter(is_free).take(count).count() == count)
}

pub(crate) fn usual_parent() -> Option<PathBuf> {
    // On macOS the temporary folder is the user's own.
    let own =
        if cfg!(target_os = "macos") { Some(std::env::temp_dir()) } else { dirs::runtime_dir() };
    // After `su`, the environment may name another user's.
    let is_usable = |folder: &PathBuf| {
        folder.as_os_str().len() <= MAX_PARENT_BYTES
            && fs::metadata(folder).is_ok_and(|found| found.uid() == geteuid().as_raw())
    };
    own.filter(is_usable).or(Some("/tmp".into()))
}

pub(crate) fn folder_name() -> String {
    format!("basilar-{}", geteuid().as_raw())
}

/// It is never removed, or another user could put theirs in its place after the check.
pub(crate) fn make_folder(folder: &Path) -> io::Result<()> {
    match check_folder(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            check_folder(folder)
        }
        outcome => outcome,
    }
}

pub(crate) fn check_folder(folder: &Path) -> io::Result<()> {
    let found = fs::symlink_metadata(folder)?;
    let problem = if !found.is_dir() {
        "it is a file or a link"
    } else if found.uid() != geteuid().as_raw() {
        "it belongs to another user"
    } else if found.mode() & 0o077 != 0 {
        "it is open to other users"
    } else {
        return Ok(());
    };
    Err(io::Error::other(problem))
}

/// `None` if someone else holds it, also within this process.
pub(crate) fn try_lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        // Its last holder may have removed it since we opened it.
        Ok(()) => Ok(is_still_at(&file, path).then_some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub(crate) fn is_still_at(file: &File, path: &Path) -> bool {
    let [held, named] = [file.metadata(), fs::metadata(path)]
        .map(|found| found.ok().map(|found| (found.dev(), found.ino())));
    held.is_some() && held == named
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address(PathBuf);

impl Address {
    pub(crate) fn new(path: PathBuf, _secret: u64) -> Self {
        Self(path)
    }

    pub(crate) fn is_there(&self) -> bool {
        self.0.exists()
    }
}

pub(crate) struct Listener(UnixListener);

impl Listener {
    pub(crate) fn bind(address: &Address) -> io::Result<Self> {
        _ = fs::remove_file(&address.0);
        let listener = UnixListener::bind(&address.0).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => io::Error::other("its path is too long for a socket"),
            _ => error,
        })?;
        listener.set_nonblocking(true)?;
        Ok(Self(listener))
    }

    pub(crate) fn accept(&mut self) -> io::Result<Option<Stream>> {
        match self.0.accept() {
            Err(error) if must_wait(&error) => Ok(None),
            accepted => Stream::new(accepted?.0).map(Some),
        }
    }
}

fn must_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

pub(crate) struct Stream(UnixStream);

impl Stream {
    fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        // Writing to a closed socket would kill a host that does not ignore SIGPIPE.
        #[cfg(target_os = "macos")]
        sockopt::set_socket_nosigpipe(&stream, true)?;
        // A smaller buffer works too.
        _ = sockopt::set_socket_send_buffer_size(&stream, BUFFER_BYTES);
        _ = sockopt::set_socket_recv_buffer_size(&stream, BUFFER_BYTES);
        Ok(Self(stream))
    }

    /// A listener whose backlog is full refuses at once.
    #[cfg(target_os = "macos")]
    pub(crate) fn connect(address: &Address) -> io::Result<Self> {
        Self::new(UnixStream::connect(&address.0)?)
    }

    /// A listener whose backlog is full would make a blocking socket wait.
    #[cfg(not(target_os = "macos"))]
    pub(crate) fn connect(address: &Address) -> io::Result<Self> {
        let flags = net::SocketFlags::NONBLOCK | net::SocketFlags::CLOEXEC;
        let socket =
            net::socket_with(net::AddressFamily::UNIX, net::SocketType::STREAM, flags, None)?;
        net::connect(&socket, &net::SocketAddrUnix::new(&address.0)?)?;
        Self::new(socket.into())
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer) {
            Ok(0) => Err(ErrorKind::BrokenPipe.into()),
            Err(error) if must_wait(&error) => Ok(0),
            outcome => outcome,
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(target_os = "macos")]
        let flags = SendFlags::empty();
        #[cfg(not(target_os = "macos"))]
        let flags = SendFlags::NOSIGNAL;
        match net::send(&self.0, bytes, flags).map_err(io::Error::from) {
            Err(error) if must_wait(&error) => Ok(0),
            outcome => outcome,
        }
    }
}
