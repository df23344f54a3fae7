//! Keeps ALSA and JACK from printing. Their errors reach us as results too, and we say one line.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Once;

// It links the library. Its own handler holds for one thread only, and cpal starts others.
use alsa as _;

/// ALSA passes further arguments, which on Linux a function may leave unread.
type AlsaHandler = extern "C" fn(*const c_char, c_int, *const c_char, c_int, *const c_char);
type JackHandler = extern "C" fn(*const c_char);

unsafe extern "C" {
    fn snd_lib_error_set_handler(handler: AlsaHandler) -> c_int;
}

extern "C" fn ignore_alsa(
    _: *const c_char,
    _: c_int,
    _: *const c_char,
    _: c_int,
    _: *const c_char,
) {
}

extern "C" fn ignore_jack(_: *const c_char) {}

pub(super) fn silence_libraries() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // SAFETY: it only stores the pointer, and nothing has used ALSA yet.
        unsafe { snd_lib_error_set_handler(ignore_alsa) };
        silence_jack();
    });
}

/// ALSA's `jack` device loads the library later, and gets this same copy.
fn silence_jack() {
    // SAFETY: the names end in zeros, the library is never closed, and `jack/jack.h` declares both
    // functions to take one such handler.
    unsafe {
        let library = libc::dlopen(c"libjack.so.0".as_ptr(), libc::RTLD_LAZY);
        if library.is_null() {
            return;
        }
        for name in [c"jack_set_error_function", c"jack_set_info_function"] {
            let found = libc::dlsym(library, name.as_ptr());
            let set = std::mem::transmute::<*mut c_void, Option<extern "C" fn(JackHandler)>>(found);
            set.into_iter().for_each(|set| set(ignore_jack));
        }
    }
}
