//! Windows and Wine: named pipes that admit only this user, on this machine.

mod security;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_NO_DATA, ERROR_PIPE_BUSY, ERROR_PIPE_CONNECTED,
    ERROR_PIPE_LISTENING, ERROR_PIPE_NOT_CONNECTED, ERROR_SHARING_VIOLATION, WIN32_ERROR,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_DELETE_ON_CLOSE, FILE_FLAG_FIRST_PIPE_INSTANCE, PIPE_ACCESS_DUPLEX, ReadFile,
    SECURITY_IDENTIFICATION,
};
use windows_sys::Win32::System::Pipes::{
    ConnectNamedPipe, CreateNamedPipeW, PIPE_NOWAIT, PIPE_REJECT_REMOTE_CLIENTS,
    PIPE_UNLIMITED_INSTANCES, SetNamedPipeHandleState,
};

use super::buffer::BUFFER_BYTES;
use security::{OnlyThisUser, owned, wide};

/// A process has room for millions of handles.
pub(super) fn has_free_descriptors(_count: usize) -> bool {
    true
}

/// The system keeps other users out of it.
pub(crate) fn usual_parent() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("Basilar"))
}

pub(crate) fn folder_name() -> String {
    "links".to_owned()
}

pub(crate) fn make_folder(folder: &Path) -> io::Result<()> {
    if folder.is_dir() { Ok(()) } else { fs::create_dir_all(folder) }
}

/// The pipes guard themselves.
pub(crate) fn check_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

/// `None` if someone else holds it. The system removes the file with its handle.
pub(crate) fn try_lock(path: &Path) -> io::Result<Option<File>> {
    let mut options = File::options();
    options.write(true).create(true).truncate(false);
    match options.share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE).open(path) {
        // The second is the answer while the file is being removed.
        Err(error) if is(&error, ERROR_SHARING_VIOLATION) || is(&error, ERROR_ACCESS_DENIED) => {
            Ok(None)
        }
        opened => opened.map(Some),
    }
}

/// Nobody can remove a file that is not shared.
pub(crate) fn is_still_at(_: &File, _: &Path) -> bool {
    true
}

fn is(error: &io::Error, code: WIN32_ERROR) -> bool {
    error.raw_os_error() == Some(code.cast_signed())
}

/// All users share the names of pipes. A random number keeps others from taking ours first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address(u64);

impl Address {
    pub(crate) fn new(_path: PathBuf, secret: u64) -> Self {
        Self(secret)
    }

    pub(crate) fn is_there(&self) -> bool {
        true
    }

    fn pipe(&self) -> String {
        format!(r"\\.\pipe\basilar-{:x}", self.0)
    }
}

pub(crate) struct Listener {
    name: Vec<u16>,
    security: OnlyThisUser,
    /// The pipe that the next caller gets.
    pipe: OwnedHandle,
}

fn new_pipe(name: &[u16], security: &OnlyThisUser, flags: u32) -> io::Result<OwnedHandle> {
    let (access, mode) = (PIPE_ACCESS_DUPLEX | flags, PIPE_NOWAIT | PIPE_REJECT_REMOTE_CLIENTS);
    let (name, max, buffer_bytes) = (name.as_ptr(), PIPE_UNLIMITED_INSTANCES, BUFFER_BYTES as u32);
    // SAFETY: the name ends in a zero, and the attributes outlast the call.
    unsafe {
        owned(CreateNamedPipeW(
            name,
            access,
            mode,
            max,
            buffer_bytes,
            4096,
            0,
            &security.attributes(),
        ))
    }
}

impl Listener {
    pub(crate) fn bind(address: &Address) -> io::Result<Self> {
        let (name, security) = (wide(&address.pipe()), OnlyThisUser::new()?);
        let pipe = new_pipe(&name, &security, FILE_FLAG_FIRST_PIPE_INSTANCE)?;
        Ok(Self { name, security, pipe })
    }

    pub(crate) fn accept(&mut self) -> io::Result<Option<Stream>> {
        // SAFETY: the handle is ours, and is not for overlapped use.
        if unsafe { ConnectNamedPipe(self.pipe.as_raw_handle(), null_mut()) } != 0 {
            // In this mode, that only says that the pipe now listens.
            return Ok(None);
        }
        let answer = io::Error::last_os_error();
        if is(&answer, ERROR_PIPE_LISTENING) {
            return Ok(None);
        }
        // Also after a caller that has left again, or the pipe would never be free.
        let pipe = std::mem::replace(&mut self.pipe, new_pipe(&self.name, &self.security, 0)?);
        if is(&answer, ERROR_PIPE_CONNECTED) { Ok(Some(Stream(pipe.into()))) } else { Err(answer) }
    }
}

pub(crate) struct Stream(File);

impl Stream {
    pub(crate) fn connect(address: &Address) -> io::Result<Self> {
        let mut options = File::options();
        // The other end may learn who we are, but not act as us.
        options.read(true).write(true).security_qos_flags(SECURITY_IDENTIFICATION);
        let opened = options.open(address.pipe());
        let pipe = opened.map_err(|error| match is(&error, ERROR_PIPE_BUSY) {
            true => ErrorKind::WouldBlock.into(),
            false => error,
        })?;
        // SAFETY: the handle is ours, and null leaves a setting as it is.
        if unsafe { SetNamedPipeHandleState(pipe.as_raw_handle(), &PIPE_NOWAIT, null(), null()) }
            == 0
        {
            return Err(io::Error::last_os_error());
        }
        Ok(Self(pipe))
    }

    /// Not through `File`, which gives the same answer for an empty pipe as for a closed one.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (pipe, max, mut count) = (self.0.as_raw_handle(), buffer.len() as u32, 0);
        // SAFETY: the handle is ours and not for overlapped use, and there is room for `max`.
        if unsafe { ReadFile(pipe, buffer.as_mut_ptr(), max, &mut count, null_mut()) } != 0 {
            return Ok(count as usize);
        }
        match io::Error::last_os_error() {
            error if is(&error, ERROR_NO_DATA) => Ok(0),
            error if is(&error, ERROR_PIPE_NOT_CONNECTED) => Err(ErrorKind::BrokenPipe.into()),
            error => Err(error),
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }
}
