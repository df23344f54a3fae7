//! Bytes in memory, as VST3 reads and writes a state.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;

use vst3::Class;
use vst3::Steinberg::*;

pub(super) struct Stream {
    cursor: RefCell<Cursor<Vec<u8>>>,
    /// The most for one call. A stream with such a limit cannot seek either.
    part_bytes: usize,
    room_bytes: usize,
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl Stream {
    pub(super) fn new(bytes: &[u8]) -> Self {
        Self::in_parts(bytes, usize::MAX, usize::MAX)
    }

    pub(super) fn in_parts(bytes: &[u8], part_bytes: usize, room_bytes: usize) -> Self {
        Self { cursor: RefCell::new(Cursor::new(bytes.to_vec())), part_bytes, room_bytes }
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        self.cursor.borrow().get_ref().clone()
    }
}

/// The caller may pass null for an answer that it does not want.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let length = self.part_bytes.min(length as usize);
        let buffer = unsafe { slice::from_raw_parts_mut(buffer.cast(), length) };
        unsafe { answer(count, self.cursor.borrow_mut().read(buffer).unwrap() as int32) }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let room = self.room_bytes - self.cursor.borrow().get_ref().len();
        let length = self.part_bytes.min(length as usize).min(room);
        let buffer = unsafe { slice::from_raw_parts(buffer.cast(), length) };
        unsafe { answer(count, self.cursor.borrow_mut().write(buffer).unwrap() as int32) }
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        if self.part_bytes != usize::MAX {
            return kNotImplemented;
        }
        let from =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        unsafe {
            answer(position, self.cursor.borrow_mut().seek(from[mode as usize]).unwrap() as int64)
        }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        unsafe { answer(position, self.cursor.borrow().position() as int64) }
    }
}
