//! This process's threads, windows and libraries.

use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Output};
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{CloseHandle, HWND, LPARAM, LocalFree};
use windows_sys::Win32::System::Diagnostics::ToolHelp::*;
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::System::Threading::*;
use windows_sys::Win32::UI::WindowsAndMessaging::{EnumThreadWindows, SetCursorPos};

use crate::support::Display;

/// There is one desktop. Whoever runs the tests takes its OpenGL away, as `scripts/cross` does.
pub fn run_on(_: Display, child: &mut Command) -> Output {
    // The last test's pointer would draw its lines into this one's spectrograms.
    unsafe { SetCursorPos(i16::MAX.into(), i16::MAX.into()) };
    // Not pipes: Wine's desktop process would inherit them, and keep them open.
    let files = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
    let [stdout, stderr] = files.each_ref().map(|file| file.reopen().unwrap());
    let status = child.stdout(stdout).stderr(stderr).status().unwrap();
    let [stdout, stderr] = files.map(|file| std::fs::read(file).unwrap());
    Output { status, stdout, stderr }
}

/// The names of this process's threads.
pub fn threads() -> Vec<String> {
    let mut names = Vec::new();
    unsafe {
        let list = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
        let mut entry =
            THREADENTRY32 { dwSize: size_of::<THREADENTRY32>() as u32, ..Default::default() };
        let mut has_entry = Thread32First(list, &mut entry);
        while has_entry != 0 {
            if entry.th32OwnerProcessID == GetCurrentProcessId() {
                names.extend(thread_name(entry.th32ThreadID));
            }
            has_entry = Thread32Next(list, &mut entry);
        }
        CloseHandle(list);
    }
    names
}

/// None if the thread has just ended.
fn thread_name(id: u32) -> Option<String> {
    unsafe {
        let (thread, mut units) = (OpenThread(THREAD_QUERY_LIMITED_INFORMATION, 0, id), null_mut());
        let name = (GetThreadDescription(thread, &mut units) >= 0).then(|| {
            let name: Vec<_> =
                (0..).map(|index| *units.add(index)).take_while(|&unit| unit != 0).collect();
            LocalFree(units.cast());
            String::from_utf16_lossy(&name)
        });
        CloseHandle(thread);
        name
    }
}

/// The top-level windows of this thread, hidden ones too.
pub fn window_count() -> usize {
    unsafe extern "system" fn add(_: HWND, count: LPARAM) -> i32 {
        unsafe { *(count as *mut usize) += 1 };
        1
    }
    let mut count = 0_usize;
    unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(add), &raw mut count as LPARAM) };
    count
}

pub fn is_loaded(library: &Path) -> bool {
    let name: Vec<_> = library.file_name().unwrap().encode_wide().chain([0]).collect();
    !unsafe { GetModuleHandleW(name.as_ptr()) }.is_null()
}
