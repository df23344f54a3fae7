//! Sound that comes in packets. Symphonia unpacks the containers, and decodes all but Opus.

mod aac;
mod codec;
mod container;
mod decoder;
mod flac;
mod frames;
mod joined;
mod matroska;
mod mp4;
mod ogg;
mod opus;
mod packets;
mod parts;
mod sound_track;
#[cfg(test)]
mod tests;

pub(super) use container::Container;
pub(super) use joined::JoinedDecoder;
pub(super) use mp4::{first_track_is_mix, speakers_of_mp4};
pub(super) use parts::Parts;
