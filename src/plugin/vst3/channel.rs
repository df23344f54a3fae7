//! The name and colour of the host's track.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::link::Label;

const NAME_BYTES: usize = size_of::<String128>();

pub(super) fn label_in(list: ComRef<IAttributeList>) -> Label {
    // Twice the room that we declare, since some hosts take bytes for characters.
    let (mut name, mut color) = ([0; NAME_BYTES], 0);
    // SAFETY: the list lives for the host's call, and each answer has its place.
    let [has_name, has_color] = unsafe {
        [
            list.getString(kChannelNameKey, name.as_mut_ptr(), NAME_BYTES as u32) == kResultOk,
            list.getInt(kChannelColorKey, &mut color) == kResultOk,
        ]
    };
    let name = name.split(|&unit| unit == 0).next().filter(|_| has_name);
    let [_alpha, red, green, blue] = (color as u32).to_be_bytes();
    // Transparent black is no colour.
    let color = (has_color && color != 0).then_some([red, green, blue]);
    Label { name: name.map(String::from_utf16_lossy), color }
}
