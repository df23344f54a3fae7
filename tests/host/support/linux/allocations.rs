//! Counts calls to the C allocator. The plugin binds to these functions when it is loaded, so
//! they see all its allocations, in release builds too.

use std::ffi::{c_int, c_void};

use libloading::Library;

use crate::support::note_allocation;

/// Nothing is needed beyond the functions below.
pub fn watch_allocations(_: &Library) {}

/// What the whole process holds on the heap now.
pub fn heap_bytes() -> usize {
    // SAFETY: it only reads the allocator's counters.
    let info = unsafe { libc::mallinfo2() };
    info.uordblks + info.hblkhd
}

macro_rules! counted {
    ($name:ident = $real:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?) => {
        unsafe extern "C" {
            fn $real($($argument: $kind),*) $(-> $result)?;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $kind),*) $(-> $result)? {
            note_allocation();
            // SAFETY: this is glibc's own function of the same contract.
            unsafe { $real($($argument),*) }
        }
    };
}
counted!(malloc = __libc_malloc(size: usize) -> *mut c_void);
counted!(calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void);
counted!(realloc = __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void);
counted!(memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void);
counted!(free = __libc_free(block: *mut c_void));

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(
    block: *mut *mut c_void,
    alignment: usize,
    size: usize,
) -> c_int {
    // SAFETY: the caller gives a valid place for the result.
    unsafe {
        *block = memalign(alignment, size);
        if (*block).is_null() { libc::ENOMEM } else { 0 }
    }
}
