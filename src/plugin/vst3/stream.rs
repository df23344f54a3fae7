//! States through a host's stream, which may take or give them in parts, and may not seek.
//!
//! The framework makes one call and needs to seek, so it gets a stream in memory instead.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;

use nice_plug::wrapper::vst3::vst3::{Class, ComRef, ComWrapper, Steinberg::*};

/// Hundreds of times the largest state. It ends a stream that never does.
const MAX_STATE_BYTES: usize = 64 << 20;
const READ_BYTES: usize = 16 << 10;

/// Reads all of `stream`, and calls `load` with a stream of the same bytes.
pub(super) fn load(
    stream: ComRef<IBStream>,
    load: impl FnOnce(*mut IBStream) -> tresult,
) -> tresult {
    let (mut bytes, mut part) = (Vec::new(), vec![0_u8; READ_BYTES]);
    while bytes.len() <= MAX_STATE_BYTES {
        let mut count = 0;
        // Streams differ in the result that they give with their last bytes, so the count decides.
        // SAFETY: there is room for that many bytes.
        unsafe { stream.read(part.as_mut_ptr().cast(), READ_BYTES as int32, &mut count) };
        match usize::try_from(count).ok().and_then(|count| part.get(..count)) {
            Some([]) | None => return in_memory(bytes, load).0,
            Some(read) => bytes.extend(read),
        }
    }
    kResultFalse
}

/// Writes to `stream` all that `save` writes.
pub(super) fn save(
    stream: ComRef<IBStream>,
    save: impl FnOnce(*mut IBStream) -> tresult,
) -> tresult {
    let (result, mut bytes) = in_memory(Vec::new(), save);
    let mut rest = &mut bytes[..];
    while result == kResultOk && !rest.is_empty() {
        // A stream that gives no count has taken all.
        let mut count = rest.len() as int32;
        // SAFETY: there are that many bytes.
        let outcome = unsafe { stream.write(rest.as_mut_ptr().cast(), count, &mut count) };
        match usize::try_from(count).ok().and_then(|count| rest.get_mut(count..)) {
            Some(later) if outcome == kResultOk && count > 0 => rest = later,
            _ => return kResultFalse,
        }
    }
    result
}

fn in_memory(bytes: Vec<u8>, job: impl FnOnce(*mut IBStream) -> tresult) -> (tresult, Vec<u8>) {
    let stream = ComWrapper::new(MemoryStream(Cursor::new(bytes).into()));
    let result = stream.as_com_ref().map_or(kInternalError, |stream| job(stream.as_ptr()));
    (result, stream.0.take().into_inner())
}

/// Only the framework gets one, and it passes valid buffers.
struct MemoryStream(RefCell<Cursor<Vec<u8>>>);

impl Class for MemoryStream {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, value: std::io::Result<T>) -> tresult {
    let Ok(value) = value else { return kResultFalse };
    // SAFETY: the caller's promise.
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for MemoryStream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        // SAFETY: the buffer has that length, and is filled before it is lent as bytes.
        unsafe {
            buffer.cast::<u8>().write_bytes(0, length as usize);
            let buffer = slice::from_raw_parts_mut(buffer.cast(), length as usize);
            answer(count, self.0.borrow_mut().read(buffer).map(|count| count as int32))
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        // SAFETY: the buffer has that length.
        unsafe {
            let buffer = slice::from_raw_parts(buffer.cast(), length as usize);
            answer(count, self.0.borrow_mut().write(buffer).map(|count| count as int32))
        }
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        use IBStream_::IStreamSeekMode_::{kIBSeekCur, kIBSeekEnd};
        let from = match mode as IBStream_::IStreamSeekMode {
            mode if mode == kIBSeekCur => SeekFrom::Current(offset),
            mode if mode == kIBSeekEnd => SeekFrom::End(offset),
            _ => SeekFrom::Start(offset as u64),
        };
        // SAFETY: the place is null or valid.
        unsafe { answer(position, self.0.borrow_mut().seek(from).map(|at| at as int64)) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        // SAFETY: the place is null or valid.
        unsafe { answer(position, Ok(self.0.borrow().position() as int64)) }
    }
}
