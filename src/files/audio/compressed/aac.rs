//! Tells HE-AAC from AAC-LC.
//!
//! HE-AAC is AAC-LC at half the rate, with the upper octave in extra data (SBR). Symphonia skips
//! that data without a word, which would pass for a recording that has no treble.

use symphonia::core::packet::Packet;

const FILL_ELEMENT: usize = 6;
const END_ELEMENT: usize = 7;
/// A fill element's count of bytes has four bits, and from this value on eight more.
const LONG_COUNT: usize = 15;

/// `setup` is the AudioSpecificConfig, which need not mention SBR, and which bare frames lack.
pub(super) fn is_high_efficiency(setup: &[u8], first_packets: &[Packet]) -> bool {
    // SBR is either the object type, or flagged in an extension that old decoders do not reach.
    let is_declared = matches!(bits(setup, 0, 5), Some(5 | 29))
        || matches!(setup, [_, _, 0x56, 0xe5, 0x80..=0xff, ..]);
    // About one packet in seventy looks so by chance.
    let with_sbr = first_packets.iter().filter(|packet| ends_with_sbr(&packet.data)).count();
    is_declared || with_sbr > (first_packets.len() / 2).max(2)
}

/// Reading forwards would take a whole decoder, so this looks back from the end of the packet.
fn ends_with_sbr(packet: &[u8]) -> bool {
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = 8 * (last + 1) - packet[last].trailing_zeros() as usize;
    let Some(mut end) = end.checked_sub(3).filter(|&at| bits(packet, at, 3) == Some(END_ELEMENT))
    else {
        return false;
    };
    // Padding to a constant bit rate comes after the SBR data, in fill elements of its own.
    loop {
        let mut padding_start = None;
        for (start, kind) in fill_elements_ending_at(packet, end) {
            match kind {
                0xd | 0xe => return true,
                0 | 1 => padding_start = Some(start),
                _ => {}
            }
        }
        let Some(start) = padding_start else { return false };
        end = start;
    }
}

/// The first bit of each that fits, and the kind of its contents.
fn fill_elements_ending_at(packet: &[u8], end: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..LONG_COUNT + 255).filter_map(move |bytes| {
        let (header, header_bits) = match bytes {
            ..LONG_COUNT => (FILL_ELEMENT << 4 | bytes, 7),
            _ => ((FILL_ELEMENT << 4 | LONG_COUNT) << 8 | (bytes + 1 - LONG_COUNT), 15),
        };
        let start = end.checked_sub(8 * bytes + header_bits)?;
        let kind = if bytes == 0 { 0 } else { bits(packet, start + header_bits, 4)? };
        (bits(packet, start, header_bits)? == header).then_some((start, kind))
    })
}

fn bits(bytes: &[u8], first: usize, count: usize) -> Option<usize> {
    (first..first + count).try_fold(0, |number, bit| {
        Some(number << 1 | usize::from(bytes.get(bit / 8)? >> (7 - bit % 8) & 1))
    })
}
