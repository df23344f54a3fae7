//! Counts the plugin's calls to the system's heap, in release builds too, by putting our own
//! functions into its table of imports.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use libloading::Library;
use windows_sys::Win32::Foundation::HANDLE;
use windows_sys::Win32::System::Diagnostics::Debug::{
    IMAGE_DIRECTORY_ENTRY_IAT, IMAGE_NT_HEADERS64,
};
use windows_sys::Win32::System::LibraryLoader::*;
use windows_sys::Win32::System::Memory::*;
use windows_sys::Win32::System::SystemServices::IMAGE_DOS_HEADER;
use windows_sys::core::{s, w};

use crate::support::note_allocation;

unsafe extern "system" fn allocate(heap: HANDLE, flags: u32, size: usize) -> *mut c_void {
    note_allocation();
    unsafe { HeapAlloc(heap, flags, size) }
}

unsafe extern "system" fn resize(
    heap: HANDLE,
    flags: u32,
    block: *const c_void,
    size: usize,
) -> *mut c_void {
    note_allocation();
    unsafe { HeapReAlloc(heap, flags, block, size) }
}

unsafe extern "system" fn free(heap: HANDLE, flags: u32, block: *const c_void) -> i32 {
    note_allocation();
    unsafe { HeapFree(heap, flags, block) }
}

pub fn watch_allocations(library: &Library) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let counted = [
        (s!("HeapAlloc"), allocate as *const ()),
        (s!("HeapReAlloc"), resize as *const ()),
        (s!("HeapFree"), free as *const ()),
    ];
    unsafe {
        let inside = *library.get::<*const u16>(b"clap_entry").unwrap();
        let how =
            GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
        let mut image = null_mut();
        assert_ne!(GetModuleHandleExW(how, inside, &mut image), 0);
        let headers = image.byte_offset((*image.cast::<IMAGE_DOS_HEADER>()).e_lfanew as isize);
        let directories = (*headers.cast::<IMAGE_NT_HEADERS64>()).OptionalHeader.DataDirectory;
        let imports = directories[usize::from(IMAGE_DIRECTORY_ENTRY_IAT)];
        let table = image.byte_add(imports.VirtualAddress as usize);
        assert_ne!(VirtualProtect(table, imports.Size as usize, PAGE_READWRITE, &mut 0), 0);

        for (name, ours) in counted {
            let real = GetProcAddress(GetModuleHandleW(w!("kernel32.dll")), name).unwrap();
            let entries = 0..imports.Size as usize / size_of::<usize>();
            let entries = entries.map(|index| table.cast::<*const ()>().add(index));
            entries.filter(|&entry| *entry == real as *const ()).for_each(|entry| *entry = ours);
        }
    }
}
