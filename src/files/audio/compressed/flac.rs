//! The speakers of a FLAC stream (RFC 9639), which a comment may give as a WAV mask.

use crate::analysis::speakers::{Speaker, Speakers};

pub(super) const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

pub(super) fn speakers(mask: Option<u64>, channels: usize) -> Vec<Speaker> {
    match mask {
        Some(mask) => Speaker::of_mask(mask, channels),
        // The format's own layouts are the usual ones.
        None if channels > 1 => Speakers::guessed(channels).as_slice().to_vec(),
        None => Vec::new(),
    }
}

/// From the comment's value, and whatever follows it.
pub(super) fn parse_mask(value: &str) -> Option<u64> {
    let digits = value.get(2..)?.split(|letter: char| !letter.is_ascii_hexdigit()).next()?;
    u64::from_str_radix(digits, 16).ok()
}

/// From metadata blocks that symphonia does not pass on.
pub(super) fn find_mask(blocks: &[u8]) -> Option<u64> {
    let is_key = |bytes: &[u8]| bytes.eq_ignore_ascii_case(MASK_KEY.as_bytes());
    let start = blocks.windows(MASK_KEY.len()).position(is_key)?;
    // Each comment follows its length.
    let length = u32::from_le_bytes(*blocks[..start].last_chunk()?) as usize;
    let value = blocks[start..].get(MASK_KEY.len() + 1..length)?;
    parse_mask(str::from_utf8(value).ok()?)
}
