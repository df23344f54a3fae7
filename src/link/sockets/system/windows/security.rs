//! An access list with one entry. Without it, everyone could read a pipe.

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{HANDLE, INVALID_HANDLE_VALUE, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    GetTokenInformation, PSECURITY_DESCRIPTOR, SECURITY_ATTRIBUTES, TOKEN_QUERY, TOKEN_USER,
    TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

pub(super) struct OnlyThisUser(PSECURITY_DESCRIPTOR);

// SAFETY: the descriptor is plain memory that nothing else points to.
unsafe impl Send for OnlyThisUser {}

fn check(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

impl OnlyThisUser {
    pub(super) fn new() -> io::Result<Self> {
        // Nothing is inherited, and the user may do all.
        let (text, mut descriptor) = (wide(&format!("D:P(A;;GA;;;{})", user_sid()?)), null_mut());
        // SAFETY: the text ends in a zero, and the size is not asked for.
        check(unsafe {
            ConvertStringSecurityDescriptorToSecurityDescriptorW(
                text.as_ptr(),
                SDDL_REVISION_1,
                &mut descriptor,
                null_mut(),
            )
        })?;
        Ok(Self(descriptor))
    }

    /// They point into `self`.
    pub(super) fn attributes(&self) -> SECURITY_ATTRIBUTES {
        SECURITY_ATTRIBUTES {
            nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
            lpSecurityDescriptor: self.0,
            bInheritHandle: 0,
        }
    }
}

impl Drop for OnlyThisUser {
    fn drop(&mut self) {
        // SAFETY: the system has allocated it for us in this way.
        unsafe { LocalFree(self.0) };
    }
}

fn user_sid() -> io::Result<String> {
    // Aligned for `TOKEN_USER`, with room for the longest SID behind it.
    let mut user = [0_u64; 16];
    let (mut token, mut text, mut length) = (null_mut(), null_mut(), 0);
    // SAFETY: each call gets places for its answers, which are read only after it has succeeded.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let (token, buffer_bytes, user) =
            (owned(token)?, size_of_val(&user) as u32, user.as_mut_ptr());
        check(GetTokenInformation(
            token.as_raw_handle(),
            TokenUser,
            user.cast(),
            buffer_bytes,
            &mut length,
        ))?;
        check(ConvertSidToStringSidW((*user.cast::<TOKEN_USER>()).User.Sid, &mut text))?;
        let units: Vec<_> = (0..).map(|at| *text.add(at)).take_while(|&unit| unit != 0).collect();
        LocalFree(text.cast());
        Ok(String::from_utf16_lossy(&units))
    }
}

pub(super) fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}

/// # Safety
/// `handle` has just been returned by the system, and nothing else owns it.
pub(super) unsafe fn owned(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

#[cfg(test)]
mod tests {
    use windows_sys::Win32::Security::Authorization::*;
    use windows_sys::Win32::Security::*;

    use super::super::{Address, Listener};
    use super::*;

    #[test]
    fn a_pipe_admits_this_user_and_nobody_else() {
        let address = Address(crate::link::sockets::identity::random_number());
        let listener = Listener::bind(&address).unwrap();
        let (mut list, mut descriptor, mut entry, mut user) = Default::default();
        // SAFETY: each call gets places for its answers, and the little they allocate is left.
        unsafe {
            let (pipe, none) = (listener.pipe.as_raw_handle(), null_mut());
            let (kind, part) = (SE_KERNEL_OBJECT, DACL_SECURITY_INFORMATION);
            let error = GetSecurityInfo(
                pipe,
                kind,
                part,
                none,
                none,
                &mut list,
                null_mut(),
                &mut descriptor,
            );
            assert_eq!((error, (*list).AceCount), (0, 1));
            check(GetAce(list, 0, &mut entry)).unwrap();
            check(ConvertStringSidToSidW(wide(&user_sid().unwrap()).as_ptr(), &mut user)).unwrap();
            let admitted = &raw mut (*entry.cast::<ACCESS_ALLOWED_ACE>()).SidStart;
            assert_ne!(EqualSid(admitted.cast(), user), 0);
        }
    }
}
