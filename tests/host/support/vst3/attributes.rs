//! A track's name and colour, as VST3 hands them over.

use std::ffi::{CStr, c_char, c_void};

use vst3::Class;
use vst3::Steinberg::Vst::ChannelContext::{kChannelColorKey, kChannelNameKey};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::support::plugin::TrackLabel;

type Key = *const c_char;

pub(super) struct Attributes(pub(super) TrackLabel);

impl Class for Attributes {
    type Interfaces = (IAttributeList,);
}

unsafe fn is_same(key: Key, other: Key) -> bool {
    unsafe { CStr::from_ptr(key) == CStr::from_ptr(other) }
}

impl IAttributeListTrait for Attributes {
    unsafe fn getInt(&self, key: Key, value: *mut int64) -> tresult {
        let color = self.0.color.filter(|_| unsafe { is_same(key, kChannelColorKey) });
        let Some([red, green, blue]) = color else { return kResultFalse };
        unsafe { *value = u32::from_be_bytes([255, red, green, blue]).into() };
        kResultOk
    }

    unsafe fn getString(&self, key: Key, text: *mut TChar, room_bytes: uint32) -> tresult {
        let name = self.0.name.filter(|_| unsafe { is_same(key, kChannelNameKey) });
        let Some(name) = name else { return kResultFalse };
        let units = name.encode_utf16().take(room_bytes as usize / 2 - 1).chain([0]);
        units.enumerate().for_each(|(index, unit)| unsafe { *text.add(index) = unit });
        kResultOk
    }

    unsafe fn getFloat(&self, _: Key, _: *mut f64) -> tresult {
        kResultFalse
    }

    unsafe fn getBinary(&self, _: Key, _: *mut *const c_void, _: *mut uint32) -> tresult {
        kResultFalse
    }

    unsafe fn setInt(&self, _: Key, _: int64) -> tresult {
        kNotImplemented
    }

    unsafe fn setFloat(&self, _: Key, _: f64) -> tresult {
        kNotImplemented
    }

    unsafe fn setString(&self, _: Key, _: *const TChar) -> tresult {
        kNotImplemented
    }

    unsafe fn setBinary(&self, _: Key, _: *const c_void, _: uint32) -> tresult {
        kNotImplemented
    }
}
