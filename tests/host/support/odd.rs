//! Calls that the formats' own host libraries would not let a test make.

use fastrand::Rng;

use super::Track;

/// One bus. A null pointer is a channel with no buffer, and `None` a bus with no list of them.
pub type Bus = Option<Vec<*mut f32>>;

pub struct OddBlock {
    /// `None` where the host gives no bus at all.
    pub input: Option<Bus>,
    pub output: Option<Bus>,
    pub frames: usize,
}

/// What a format's struct for a bus holds.
pub(super) fn pointers_of(bus: &mut Option<Bus>) -> (*mut *mut f32, usize) {
    match bus {
        Some(Some(channels)) => (channels.as_mut_ptr(), channels.len()),
        _ => (std::ptr::null_mut(), 2),
    }
}

/// None of these needs the order of calls that the format asks for.
pub trait OddCalls {
    /// Returns whether the plugin agreed.
    fn try_activate(&mut self, rate_hz: f64, max_frames: u32, track: Track) -> bool;
    fn force_deactivate(&mut self);
    /// With random events and transport. Returns the output's flags for silence, which were all
    /// set before, or `None` after an error.
    fn process_odd(&mut self, block: &mut OddBlock, random: &mut Rng) -> Option<u64>;
    /// Asks random questions, with null pointers and indices out of range.
    fn ask_oddly(&mut self, random: &mut Rng);
    /// The stream takes `part_bytes` at a time, and fails after `room_bytes`.
    fn save_in_parts(&mut self, part_bytes: usize, room_bytes: usize) -> Option<Vec<u8>>;
    /// The stream cannot seek.
    fn restore_in_parts(&mut self, bytes: &[u8], part_bytes: usize) -> bool;
}

pub(super) fn odd_index(random: &mut Rng, count: i32) -> i32 {
    *random.choice(&[0, 1, -1, count - 1, count, count + 1, i32::MIN, i32::MAX]).unwrap()
}

pub(super) fn odd_value(random: &mut Rng) -> f64 {
    let values = [0.0, 0.5, 1.0, -1.0, 7.5, 1e300, -1e300, f64::NAN, f64::INFINITY];
    *random.choice(&values).unwrap()
}

/// Null one time in three.
pub(super) fn maybe<T>(random: &mut Rng, place: *mut T) -> *mut T {
    if random.u8(..3) == 0 { std::ptr::null_mut() } else { place }
}
