//! The channel, and what colour means. Whatever shows the stereo image takes the channel to Stereo.

use egui::Ui;
use nice_plug::prelude::Param;

use crate::analysis::ChannelMix;
use crate::editor::widgets::{Choice, Host, Item};
use crate::settings::{Channel, ColorBy, ViewSettings};

const CHANNELS: [Item<ChannelMix>; 5] = [
    Item::new(ChannelMix::Stereo, "Stereo", "The mean power of all channels, so nothing cancels."),
    Item::new(ChannelMix::Mid, "Mid", "All channels together, as heard in mono."),
    Item::new(ChannelMix::Side, "Side", "What differs between left and right."),
    Item::new(ChannelMix::Left, "Left", "The left channel alone."),
    Item::new(ChannelMix::Right, "Right", "The right channel alone."),
];
const COLOR_MEANINGS: [Item<ColorBy>; 3] = [
    Item::new(ColorBy::Level, "Level", "Colour tells how loud each point is."),
    Item::new(
        ColorBy::Pan,
        "Pan",
        "Blue is left and orange is right. Striped magenta is out of phase, and vanishes in mono.",
    ),
    Item::new(ColorBy::Tracks, "Track", "Each track has its colour, and the loudest shows."),
];
const CHANNEL_WIDTH: f32 = 70.0;

pub(super) fn show(ui: &mut Ui, host: Host, view: &mut ViewSettings, is_compact: bool) {
    let before = host.params.values().channel_mix();
    let mut mix = before;
    let is_stereo_by_default = host.params.stereo.default_plain_value();
    let default = if is_stereo_by_default { ChannelMix::Stereo } else { ChannelMix::Mid };
    let channels = Choice::new("Channel", &CHANNELS, default).in_front(0);
    channels.width(CHANNEL_WIDTH).segments(ui, &mut mix);
    if mix != before {
        set_channel(host, mix);
    }

    let lacks_pan = view.color_by == ColorBy::Pan && mix != ChannelMix::Stereo;
    let shown = if lacks_pan { ColorBy::Level } else { view.color_by };
    let mut color_by = shown;
    let has_tracks = shown == ColorBy::Tracks || !view.tracks.linked().is_empty();
    let on_offer = &COLOR_MEANINGS[..if has_tracks { 3 } else { 2 }];
    let in_front = if is_compact { 0 } else { on_offer.len() };
    let meanings = Choice::new("Colour", on_offer, ColorBy::Level);
    meanings.in_front(in_front).segments(ui, &mut color_by);
    if color_by != shown {
        view.color_by = color_by;
        if color_by == ColorBy::Pan {
            set_channel(host, ChannelMix::Stereo);
        }
    }
}

pub(super) fn set_channel(host: Host, mix: ChannelMix) {
    let channel = match mix {
        ChannelMix::Stereo | ChannelMix::Mid => {
            host.set(&host.params.stereo, mix == ChannelMix::Stereo);
            Channel::Mid
        }
        ChannelMix::Side => Channel::Side,
        ChannelMix::Left => Channel::Left,
        ChannelMix::Right => Channel::Right,
        ChannelMix::Index(_) => return,
    };
    host.set(&host.params.channel, channel);
}
